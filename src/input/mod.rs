//! Text to tokens, pattern to automaton, edge list to graph.

mod lexer;

pub use lexer::{Lattice, LatticeEdge, Lexer, LexerCache, PartialMatch, Stop, spell_out};
