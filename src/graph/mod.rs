//! A grammar over many strings at once: the paths of a [`Graph`], or the sentences of a [`Pattern`].
//!
//! A string is an automaton with one path, and a grammar's clauses run as well on any other. On a
//! graph that is known as context-free path querying, or CFL reachability. On a pattern it is the
//! intersection of a context-free language with a regular one.
//!
//! ```
//! use dlparse::Grammar;
//! use dlparse::graph::{Graph, GraphOptions, PathQuery};
//!
//! let grammar = Grammar::new("S -> open S close | open close")?;
//! let edges = [("a", "open", "b"), ("b", "close", "c"), ("c", "close", "d")];
//! let graph = Graph::from_edges(&grammar, edges, &GraphOptions::new())?;
//! assert!(graph.paths(&PathQuery::new())?.pairs().eq([("a", "c")]));
//! # Ok::<(), dlparse::Error>(())
//! ```

#[cfg(feature = "dataflow")]
mod cluster;
mod edges;
mod ends;
mod forward;
mod intersection;
mod matching;
mod options;
mod paths;
mod reading;
mod regular;
mod search;
mod terminals;

#[cfg(feature = "dataflow")]
pub use cluster::GatheredPaths;
pub use matching::{Pattern, Sentence};
pub use options::{GraphOptions, PathQuery};
pub use paths::{Paths, Witness};
pub use reading::Graph;
