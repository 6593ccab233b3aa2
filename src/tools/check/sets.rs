//! FIRST and FOLLOW, as users get them.

use std::sync::Arc;

use super::left_out::unless_too_large;
use crate::error::Terminal;
use crate::grammar::Grammar;
use crate::grammar::analysis::{Analysis, TerminalSet};
use crate::source::{Budget, Message, Problem};

/// The FIRST and FOLLOW sets, from [`Check::sets`](super::Check::sets).
#[derive(Clone, Debug)]
pub struct Sets {
    grammar: Arc<Grammar>,
    analysis: Option<Analysis>,
    left_out: Vec<Message>,
}

/// What a nonterminal's texts start with, and what comes after them in a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NonterminalSets {
    /// The nonterminal's name.
    pub name: String,
    /// Whether it derives the empty text.
    pub is_nullable: bool,
    /// The terminals that its texts start with, in the grammar's order.
    pub first: Vec<Terminal>,
    /// The terminals that come after it, in the grammar's order.
    pub follow: Vec<Terminal>,
    /// Whether the end of the input can come after it.
    pub may_be_last: bool,
}

impl Sets {
    /// Those of each nonterminal, with the ones that EBNF becomes. They are listed one at a time,
    /// since all the lists together may be far larger than the bit sets that they come from.
    pub fn iter(&self) -> impl Iterator<Item = NonterminalSets> + Send + Sync {
        let list = |set: &TerminalSet| {
            set.terminals().map(|terminal| Terminal::new(&self.grammar, terminal)).collect()
        };
        self.analysis.iter().flat_map(move |Analysis { nullable, first, follow, .. }| {
            self.grammar.nonterminals.iter_enumerated().map(move |(id, it)| NonterminalSets {
                name: it.name.clone(),
                is_nullable: nullable[id],
                first: list(&first[id]),
                follow: list(&follow[id]),
                may_be_last: follow[id].contains_end(),
            })
        })
    }

    /// A note if they passed a limit on size or memory. There are none then.
    pub fn left_out(&self) -> &[Message] {
        &self.left_out
    }

    pub(super) fn of(grammar: Arc<Grammar>, budget: &Budget) -> Result<Self, Problem> {
        let mut left_out = Vec::new();
        let analysis = unless_too_large("the sets", Analysis::of(&grammar, budget), &mut left_out)?;
        Ok(Self { grammar, analysis, left_out })
    }
}
