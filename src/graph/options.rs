//! The choices in reading a graph, and in asking for its paths.

use crate::compile::Strategy;
use crate::engine::Engine;

/// How to read a [`Graph`](super::Graph).
///
/// ```
/// use dlparse::graph::{Graph, GraphOptions};
///
/// let grammar = dlparse::Grammar::new("siblings -> parent parent_r")?;
/// let options = GraphOptions::new().columns("label,from,to").inverse("_r");
/// let graph = Graph::read(&grammar, "parent bob ann\nparent cy ann", &options)?;
/// assert_eq!((graph.vertex_count(), graph.edge_count()), (3, 4));
/// # Ok::<(), dlparse::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct GraphOptions {
    pub(super) columns: Option<String>,
    pub(super) inverse: Option<String>,
    pub(super) drops_labels: bool,
}

/// Which paths are wanted, and how to find them.
///
/// A vertex is named as the graph writes it, but an IRI may go without its angle brackets.
///
/// ```
/// use dlparse::graph::{Graph, GraphOptions, PathQuery};
///
/// let grammar = dlparse::Grammar::new("S -> S a | a")?;
/// let graph = Graph::read(&grammar, "1 a 2\n2 a 3", &GraphOptions::new())?;
/// assert_eq!(graph.paths(&PathQuery::new())?.count(), 3);
/// assert_eq!(graph.paths(&PathQuery::new().source("2"))?.count(), 1);
/// # Ok::<(), dlparse::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PathQuery {
    pub(super) sources: Vec<String>,
    pub(super) targets: Vec<String>,
    strategy: Option<Strategy>,
    pub(super) engine: Engine,
}

impl GraphOptions {
    /// The defaults: the text tells its own columns, edges run one way, and labels are kept.
    pub fn new() -> Self {
        Self::default()
    }

    /// The order of an edge list's columns, with `_` for one to skip: `from,to,_,label`. Reading
    /// fails unless it has `from`, `label` and `to` once each.
    pub fn columns(self, names: &str) -> Self {
        Self { columns: Some(names.into()), ..self }
    }

    /// Adds each edge backwards too, with this after its label.
    pub fn inverse(self, suffix: &str) -> Self {
        Self { inverse: Some(suffix.into()), ..self }
    }

    /// Whether to keep the text of each edge's label, as is the default. Without, reading takes less
    /// time and memory, and a [`Witness`](super::Witness) has the names of terminals in their place.
    pub fn keep_labels(self, keeps: bool) -> Self {
        Self { drops_labels: !keeps, ..self }
    }
}

impl PathQuery {
    /// Asks for the paths between all vertices.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a vertex where paths may start. With none, they start anywhere.
    pub fn source(mut self, vertex: &str) -> Self {
        self.sources.push(vertex.into());
        self
    }

    /// Adds a vertex where paths may end. With none, they end anywhere.
    pub fn target(mut self, vertex: &str) -> Self {
        self.targets.push(vertex.into());
        self
    }

    /// Which program the grammar becomes. The default is magic sets if there is a source or a
    /// target, and naive otherwise. The pairs stay the same.
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy: Some(strategy), ..self }
    }

    /// Which engine evaluates it. The sweep takes only graphs without cycles. The pairs stay the same.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Whether it has a source or a target.
    pub(super) fn is_bound(&self) -> bool {
        !self.sources.is_empty() || !self.targets.is_empty()
    }

    pub(super) fn is_magic(&self) -> bool {
        self.strategy.map_or(self.is_bound(), |strategy| strategy == Strategy::Magic)
    }

    /// Whether demand has to flow backwards along the paths.
    pub(super) fn starts_at_targets(&self) -> bool {
        self.is_magic() && self.is_bound() && self.sources.is_empty()
    }
}
