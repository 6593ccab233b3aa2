//! A grammar over many strings at once: the paths of a graph, or the sentences of a pattern.

mod edges;
mod intersection;
#[cfg(feature = "dataflow")]
mod path_program;
mod paths;
mod regular;
mod terminals;
mod transition;

pub use edges::{
    BadColumns, Crossing, EdgeColumns, EdgeList, Graph, GraphOptions, TextArena, VertexName,
    VertexNames, WrittenEdge,
};
pub use intersection::Intersection;
#[cfg(feature = "dataflow")]
pub use path_program::{EdgeFacts, PathProgram};
pub use paths::{Pair, Pairs, PathQuery, PathSearch};
pub use regular::{Acceptor, Nfa};
