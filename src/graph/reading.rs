//! A graph as users of the library hold it.

use std::fmt;
use std::sync::Arc;

use super::edges::{EdgeLabels, EdgeList, Edges, EdgesBuilder};
use super::options::GraphOptions;
use crate::error::Error;
use crate::parse::Grammar;
use crate::source::{Message, TextReader};

/// A directed graph whose edges are labelled with the terminals of one [`Grammar`]. It keeps to
/// that grammar's limits, and is cheap to clone. [`Graph::paths`] queries it.
///
/// A label stands for the token of that name, the literal of that text, or else every regex token
/// that matches all of it. An edge with any other label is on no path, but its vertices count.
///
/// ```
/// use dlparse::graph::{Graph, GraphOptions};
///
/// let grammar = dlparse::Grammar::new("S -> call S return | ε")?;
/// let text = "source,target,type\nmain,f,call\nf,log,write\n";
/// let graph = Graph::read(&grammar, text, &GraphOptions::new())?;
/// assert!(graph.vertices().eq(["main", "f", "log"]));
/// assert_eq!(graph.edge_count(), 1);
/// # Ok::<(), dlparse::Error>(())
/// ```
#[derive(Clone)]
pub struct Graph {
    pub(super) grammar: Grammar,
    pub(super) edges: Arc<Edges>,
    /// That of its file, if it has one.
    pub(super) name: Option<Arc<str>>,
    warnings: Arc<[Message]>,
}

impl Graph {
    /// Reads an edge list, N-Triples or Turtle. The content tells which, helped by a name that ends
    /// in `.ttl`. Turtle needs the cargo feature `turtle`.
    ///
    /// # Errors
    /// [`Error::Invalid`] at the first line that is no edge, or if the columns cannot be told;
    /// [`Error::Grammar`] if a token's regex is refused; or [`Error::Limit`].
    pub fn read(
        grammar: &Grammar,
        text: impl Into<TextReader>,
        options: &GraphOptions,
    ) -> Result<Self, Error> {
        let text = &mut text.into();
        let mut builder = EdgesBuilder::new(text.scan(|it| it.size()), options, grammar.budget());
        let mut list = EdgeList::open(grammar, text, options)?;
        list.for_each(|edge| builder.add(edge))?;
        let warnings = list.into_warnings().into();
        let (edges, name) = (builder.finish().into(), Some(text.name().into()));
        Ok(Self { grammar: grammar.clone(), edges, name, warnings })
    }

    /// The graph of these edges, each `(from, label, to)`.
    ///
    /// # Errors
    /// [`Error::Grammar`] if a token's regex is refused, or [`Error::Limit`].
    pub fn from_edges<V: AsRef<str>, L: AsRef<str>>(
        grammar: &Grammar,
        edges: impl IntoIterator<Item = (V, L, V)>,
        options: &GraphOptions,
    ) -> Result<Self, Error> {
        let mut labels = EdgeLabels::new(grammar, options)?;
        // With no file to go by, any vertex may be a large number, so all are hashed.
        let mut builder = EdgesBuilder::new(0, options, grammar.budget());
        for (from, label, to) in edges {
            builder.add(labels.edge([from.as_ref(), label.as_ref(), to.as_ref()]))?;
        }
        labels.check()?;
        let warnings = labels.into_warnings().map(|warning| warning.unplaced()).collect();
        Ok(Self { grammar: grammar.clone(), edges: builder.finish().into(), name: None, warnings })
    }

    /// The notes and warnings from reading it: a line that was skipped, or labels of no use.
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }

    /// The names of its vertices, in the order of their first mention.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = &str> {
        self.edges.vertices.written().iter()
    }

    /// How many vertices it has.
    pub fn vertex_count(&self) -> usize {
        self.edges.vertices.count()
    }

    /// How many edges a path can take: one for each edge given, direction, and terminal of its label.
    pub fn edge_count(&self) -> usize {
        self.edges.transitions.len()
    }
}

impl fmt::Debug for Graph {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (vertices, edges) = (self.vertex_count(), self.edge_count());
        out.debug_struct("Graph")
            .field("vertices", &vertices)
            .field("edges", &edges)
            .finish_non_exhaustive()
    }
}
