//! FIRST and FOLLOW, as users get them.

use crate::error::{Error, Terminal};
use crate::grammar::analysis::{Analysis, TerminalSet};
use crate::parse::Grammar;

/// What a nonterminal's texts start with, and what comes after them in a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NonterminalSets {
    name: String,
    is_nullable: bool,
    first: Vec<Terminal>,
    follow: Vec<Terminal>,
    may_be_last: bool,
}

impl Grammar {
    /// The FIRST and FOLLOW sets of each nonterminal, with those that EBNF becomes. They count only
    /// productions that derive some text, and ignore precedence.
    ///
    /// ```
    /// let grammar = dlparse::Grammar::new("S -> A b\nA -> a | ε")?;
    /// let a = grammar.first_and_follow()?.find(|sets| sets.name() == "A").unwrap();
    /// assert!(a.is_nullable() && !a.may_be_last());
    /// assert_eq!((a.first()[0].name(), a.follow()[0].name()), ("a", "b"));
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn first_and_follow(
        &self,
    ) -> Result<impl ExactSizeIterator<Item = NonterminalSets> + Send + Sync + use<>, Error> {
        let model = self.model.clone();
        let analysis = Analysis::of(&model, &self.budget()).map_err(|limit| self.error(limit))?;
        // One at a time, since all the lists together may be far larger than the bit sets.
        Ok((0..model.nonterminals.len()).map(move |index| {
            let list = |set: &TerminalSet| {
                set.terminals().map(|terminal| Terminal::new(&model, terminal)).collect()
            };
            NonterminalSets {
                name: model.nonterminals[index].name.clone(),
                is_nullable: analysis.nullable[index],
                first: list(&analysis.first[index]),
                follow: list(&analysis.follow[index]),
                may_be_last: analysis.follow[index].contains_end(),
            }
        }))
    }
}

impl NonterminalSets {
    /// The nonterminal's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it derives the empty text.
    pub fn is_nullable(&self) -> bool {
        self.is_nullable
    }

    /// The terminals that its texts start with, in the grammar's order.
    pub fn first(&self) -> &[Terminal] {
        &self.first
    }

    /// The terminals that come after it, in the grammar's order.
    pub fn follow(&self) -> &[Terminal] {
        &self.follow
    }

    /// Whether the end of the input can come after it.
    pub fn may_be_last(&self) -> bool {
        self.may_be_last
    }
}
