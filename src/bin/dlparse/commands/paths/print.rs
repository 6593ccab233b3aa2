//! Pairs and paths in the graph's own words, with control characters escaped.

use std::io::{self, Write};

use dlparse::internal::engine::chain::Position;
use dlparse::internal::grammar::Transition;
use dlparse::internal::graph::{Graph, Pair, Pairs, TextArena, VertexNames};
use dlparse::internal::source::escape_for_terminal;
use hashbrown::HashMap;

use crate::shell::Output;

/// Prints the pairs and paths of one graph.
pub struct PathPrinter<'g> {
    /// Each vertex as it prints.
    names: TextArena,
    labels: HashMap<Transition, &'g str>,
}

impl<'g> PathPrinter<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        let mut names = TextArena::default();
        graph.vertices.for_each(|name| _ = names.push(&escape_for_terminal(name)));
        Self { names, labels: graph.labelled().collect() }
    }

    pub fn pair(&self, out: &mut Output, (from, to): Pair) -> io::Result<()> {
        [self.name(from), b"\t", self.name(to), b"\n"].iter().try_for_each(|it| out.write_all(it))
    }

    pub fn witness(&self, out: &mut Output, pair: Pair, path: &[Transition]) -> io::Result<()> {
        let (from, to) = (self.name(pair.0), self.name(pair.1));
        [from, b"\t", to, b"\t", from].iter().try_for_each(|part| out.write_all(part))?;
        for step in path {
            write!(out, " -{}-> ", escape_for_terminal(self.labels[step]))?;
            out.write_all(self.name(step.to))?;
        }
        writeln!(out)
    }

    fn name(&self, vertex: Position) -> &[u8] {
        self.names.bytes_of(vertex)
    }
}

/// Visits the pairs in the order of their vertices' names.
pub fn in_order(
    vertices: &VertexNames,
    pairs: &mut Pairs,
    mut visit: impl FnMut(Pair) -> io::Result<()>,
) -> io::Result<()> {
    let order = vertices.sorted();
    let mut ranks = vec![0; order.len()];
    (0..).zip(&order).for_each(|(rank, &vertex): (u32, _)| ranks[vertex as usize] = rank);
    let mut ends = Vec::new();
    for &from in &order {
        pairs.ends(from, &mut ends);
        ends.iter_mut().for_each(|end| *end = ranks[*end as usize]);
        ends.sort_unstable();
        ends.drain(..).try_for_each(|rank| visit((from, order[rank as usize])))?;
    }
    Ok(())
}
