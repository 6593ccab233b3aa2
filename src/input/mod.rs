//! Text to tokens, pattern to automaton, edge list to graph.

mod graph;
mod lexer;
mod records;
mod regular;
mod terminals;
mod transition;

pub use graph::{
    BadColumns, Crossing, EdgeColumns, EdgeList, Graph, GraphOptions, TextArena, VertexName,
    VertexNames, WrittenEdge,
};
pub use lexer::{
    Lattice, LatticeEdge, Lexer, LexerCache, Overlap, PartialMatch, Stop, Wording, lint_tokens,
    spell_out,
};
pub use regular::{Acceptor, Nfa};
pub use transition::Transition;
