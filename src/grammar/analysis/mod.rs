//! What a grammar's nonterminals derive.
//!
//! Each analysis is a hand-written pass. The ascent rules in `rules/` say the same in Datalog, and
//! are the passes' oracle in `tests/grammar/rules.rs`. They cost too much to run in their place:
//! `docs/grammar-tools.md` has the figures.

mod derivable;
mod first_follow;
mod inclusion;
mod meter;
mod shortest;
mod terminal_set;

use index_vec::IndexVec;

pub use derivable::{derivable, nullable, productive, reachable, useful};
use first_follow::first_and_follow;
pub(crate) use inclusion::close_under_inclusion;
pub(crate) use meter::SetMeter;
pub use shortest::{Context, Contexts, Shortest};
pub use terminal_set::TerminalSet;

use super::{Grammar, NonterminalId, ProductionId, Symbol};
use crate::source::{Budget, LimitExceeded};

/// Nullable, FIRST and FOLLOW together.
///
/// The sets are exact: FIRST counts only productions that derive some text, and FOLLOW only those
/// that some sentence uses.
#[derive(Clone, Debug)]
pub struct Analysis {
    /// The nonterminals that derive the empty text.
    pub nullable: IndexVec<NonterminalId, bool>,
    /// The nonterminals that derive some text.
    pub productive: IndexVec<NonterminalId, bool>,
    /// The productions that some sentence uses.
    pub useful: IndexVec<ProductionId, bool>,
    /// The terminals that a nonterminal's texts start with.
    pub first: IndexVec<NonterminalId, TerminalSet>,
    /// What comes after a nonterminal in a sentence: terminals, and the end of the input.
    pub follow: IndexVec<NonterminalId, TerminalSet>,
}

impl Analysis {
    /// Analyses a grammar.
    ///
    /// # Errors
    /// If the sets pass a limit.
    pub fn of(grammar: &Grammar, budget: &Budget) -> Result<Self, LimitExceeded> {
        let nullable = nullable(grammar);
        let productive = productive(grammar);
        let useful = useful(grammar, &productive);
        let (first, follow) = first_and_follow(grammar, &nullable, &productive, &useful, budget)?;
        Ok(Self { nullable, productive, useful, first, follow })
    }

    /// The useful productions of each nonterminal, in order.
    pub fn alternatives(&self, grammar: &Grammar) -> IndexVec<NonterminalId, Vec<ProductionId>> {
        let mut alternatives = grammar.alternatives();
        alternatives.iter_mut().for_each(|ids| ids.retain(|&id| self.useful[id]));
        alternatives
    }

    /// Adds FIRST of a sequence of symbols to `set`, and tells whether the sequence is nullable.
    pub fn add_first(&self, symbols: &[Symbol], set: &mut TerminalSet) -> bool {
        symbols.iter().all(|&symbol| match symbol {
            Symbol::Terminal(terminal) => {
                set.insert(terminal);
                false
            }
            Symbol::Nonterminal(nonterminal) => {
                set.union_with(&self.first[nonterminal]);
                self.nullable[nonterminal]
            }
        })
    }
}
