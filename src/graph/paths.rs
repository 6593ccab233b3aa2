//! The answer to a path query, by the names of its vertices.

use std::fmt;
use std::sync::Arc;

use hashbrown::HashMap;

use super::ends::spell_ends;
use super::options::PathQuery;
use super::reading::Graph;
use super::search::{Pairs, PathSearch};
use crate::engine::{Choice, Engine};
use crate::error::Error;
use crate::source::escape_for_terminal;

/// The pairs of vertices that are joined by a path whose labels spell a sentence.
///
/// They stay in the engine's compact form, which listing them may rearrange. That is why it takes
/// `&mut self`.
///
/// ```
/// use dlparse::graph::{Graph, GraphOptions, PathQuery};
///
/// let grammar = dlparse::Grammar::new("S -> a S b | a b")?;
/// let graph = Graph::read(&grammar, "x a x\nx b y\ny b z", &GraphOptions::new())?;
/// let mut paths = graph.paths(&PathQuery::new())?;
/// assert!(paths.pairs().eq([("x", "y"), ("x", "z")]));
/// let mut all = Vec::new();
/// paths.for_each_witness(|path| Ok::<_, dlparse::Error>(all.push(path.to_string())))?;
/// assert_eq!(all[0], "x -a-> x -b-> y");
/// # Ok::<(), dlparse::Error>(())
/// ```
pub struct Paths {
    search: PathSearch,
    choice: Choice,
    pairs: Pairs,
    count: u64,
}

/// A shortest path for one pair. It displays as `a -open-> b -close-> c`, with control characters
/// escaped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness<'g> {
    from: &'g str,
    steps: Vec<(&'g str, &'g str)>,
}

impl Graph {
    /// Answers a query. If the grammar derives ε, every vertex is paired with itself.
    ///
    /// # Errors
    /// [`Error::Invalid`] if a source or a target is no vertex, or the engine that was asked for
    /// cannot take the job; [`Error::Grammar`]; or [`Error::Limit`].
    pub fn paths(&self, query: &PathQuery) -> Result<Paths, Error> {
        let query = spell_ends(query, self.name.as_deref(), |visit| {
            self.edges.vertices.for_each(visit);
            Ok(())
        })?;
        let budget = self.grammar.budget();
        let search = PathSearch::new(&self.grammar, Arc::clone(&self.edges), &query, &budget)?;
        let (choice, mut pairs) = search.pairs(&budget)?;
        Ok(Paths { count: pairs.count(), search, choice, pairs })
    }
}

impl Paths {
    /// How many pairs there are.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Each pair `(from, to)`, sorted: names that are numbers first and by value, then the others.
    pub fn pairs(&mut self) -> impl Iterator<Item = (&str, &str)> {
        let vertices = &self.search.edges.vertices;
        // Slicing a name out of the arena checks both of its ends, so do that once for each vertex.
        let (order, names) = (vertices.sorted(), Vec::from_iter(vertices.written().iter()));
        self.pairs.in_order(order).map(move |(from, to)| (names[from as usize], names[to as usize]))
    }

    /// Visits a shortest path for each pair, in the order of [`Paths::pairs`]. An error of `visit`
    /// ends it. This evaluates the query again, and keeps more facts.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn for_each_witness<'g, E: From<Error>>(
        &'g mut self,
        mut visit: impl FnMut(Witness<'g>) -> Result<(), E>,
    ) -> Result<(), E> {
        let PathSearch { grammar, edges, .. } = &self.search;
        let pairs: Vec<_> = self.pairs.in_order(edges.vertices.sorted()).collect();
        let (names, labels) =
            (edges.vertices.written(), HashMap::<_, _>::from_iter(edges.labelled()));
        self.search.witnesses(&pairs, &grammar.budget(), |from, path| {
            let steps = path.iter().map(|step| {
                let terminal = &grammar.model.terminals[step.label].name;
                (labels.get(step).copied().unwrap_or(terminal), names.get(step.to))
            });
            visit(Witness { from: names.get(from), steps: steps.collect() })
        })
    }

    /// The engine that found them. It is never [`Engine::Auto`].
    pub fn engine(&self) -> Engine {
        self.choice.evaluator.engine()
    }

    /// Why that one, in words that can follow "because". The wording may change between releases.
    pub fn reason(&self) -> &str {
        &self.choice.reason
    }
}

impl<'g> Witness<'g> {
    /// The vertex where it starts.
    pub fn from(&self) -> &'g str {
        self.from
    }

    /// The vertex where it ends.
    pub fn to(&self) -> &'g str {
        self.steps.last().map_or(self.from, |&(_, to)| to)
    }

    /// The label of each edge, and the vertex that it leads to.
    pub fn steps(&self) -> &[(&'g str, &'g str)] {
        &self.steps
    }
}

impl fmt::Display for Witness<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&escape_for_terminal(self.from))?;
        self.steps.iter().try_for_each(|(label, to)| {
            write!(out, " -{}-> {}", escape_for_terminal(label), escape_for_terminal(to))
        })
    }
}

impl fmt::Debug for Paths {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Paths").field("count", &self.count).finish_non_exhaustive()
    }
}
