//! The LR(0) automaton, its LALR(1) lookaheads, and what precedence makes of its conflicts.
//!
//! Precedence declarations mean what they do in Bison, and Bison defines them on this automaton.

mod actions;
mod automaton;
mod lalr;
mod overrule;

pub use actions::{ConflictCount, LrActions, ReductionSets};
pub use automaton::{Goto, GotoId, Item, LrAutomaton, LrState, LrStateId};
pub use overrule::Overruled;
