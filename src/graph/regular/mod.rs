//! Regular languages over a grammar's terminals: patterns, and automata from files.

mod file;
mod nfa;
mod pattern;

pub use nfa::Nfa;

use crate::engine::chain::Position;
use crate::grammar::Transition;

/// An automaton with no empty moves. Its start is state 0, and if it has no cycle, every transition
/// leads to a higher state.
#[derive(Clone, Debug, Default)]
pub struct Acceptor {
    /// Each state's name.
    pub states: Vec<String>,
    /// In any order, without repeats.
    pub transitions: Vec<Transition>,
    /// In any order.
    pub accepting: Vec<Position>,
}
