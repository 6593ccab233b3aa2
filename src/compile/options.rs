//! The choices that decide which program a grammar becomes.

use crate::engine::chain::Position;

/// Which program a grammar becomes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// One clause for each production, evaluated bottom-up: CYK.
    Naive,
    /// Those clauses rewritten by magic sets: Earley.
    #[default]
    Magic,
}

/// How the clauses read their input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum InputKind {
    /// A string: `tok(K,'+')`.
    #[default]
    Tokens,
    /// A lattice, a pattern or a graph: `edge(K,'+',L)`.
    Edges,
}

/// What [`compile`](super::compile) is to make.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CompileOptions {
    /// Naive or magic.
    pub strategy: Strategy,
    /// Tokens or edges.
    pub input: InputKind,
    /// Leaves out every optimising rewrite: lookahead, and the removal of useless productions.
    pub textbook: bool,
    /// Whether magic clauses test the next token. The input must then end in an end marker.
    pub lookahead: bool,
    /// The positions where a sentence may start: magic sets demands the start symbol at each.
    pub sources: Vec<Position>,
}

impl Default for CompileOptions {
    fn default() -> Self {
        Self {
            strategy: Strategy::Magic,
            input: InputKind::Tokens,
            textbook: false,
            lookahead: true,
            sources: vec![0],
        }
    }
}
