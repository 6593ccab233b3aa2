//! The LR(0) automaton, its LALR(1) and LR(1) lookaheads, and what precedence and `%prefer shift`
//! make of its conflicts.
//!
//! Precedence declarations mean what they do in Bison, and Bison defines them on this automaton.

mod actions;
mod automaton;
mod canonical;
mod declared;
mod lalr;
mod overrule;

pub use actions::{ConflictCount, LrActions, ReductionSets};
pub use automaton::{Goto, GotoId, Item, LrAutomaton, LrState, LrStateId};
pub(crate) use canonical::Canonical;
pub use overrule::Overruled;
