//! Regular languages over a grammar's terminals: patterns, and automata from files.

mod file;
mod nfa;
mod pattern;

pub(super) use nfa::{Acceptor, Nfa};
