//! The input's edges, grouped by the position at one end.

use super::{Automaton, Label, Position, group_by_key};

/// An *arc*, or an edge as seen from one end: its label, and the other end.
type Neighbour = (Label, Position);

/// Each position's arcs, sorted.
#[derive(Debug)]
pub(crate) struct Adjacency {
    starts: Vec<u32>,
    arcs: Vec<Neighbour>,
}

impl Adjacency {
    pub(crate) fn leaving(input: &Automaton) -> Self {
        let arcs = input.edges.iter().map(|edge| (edge.from, (edge.label, edge.to)));
        Self::group(input.positions, arcs)
    }

    /// The edges that arrive at each position, each once however often the input has it.
    pub(crate) fn arriving(input: &Automaton) -> Self {
        let mut edges = input.edges.clone();
        edges.sort();
        edges.dedup();
        Self::group(input.positions, edges.iter().map(|edge| (edge.to, (edge.label, edge.from))))
    }

    /// The same edges, seen from their other ends.
    pub(crate) fn reversed(&self) -> Self {
        Self::group(self.positions(), self.all().map(|(from, (label, to))| (to, (label, from))))
    }

    /// The edges grouped by label: `at(label)` lists the positions that an edge with that label
    /// leaves.
    pub(crate) fn by_label(&self) -> Self {
        let labels = self.arcs.iter().map(|arc| arc.0.raw() + 1).max().unwrap_or(0);
        Self::group(labels, self.all().map(|(from, (label, _))| (label.raw(), (label, from))))
    }

    pub(crate) fn positions(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.starts) + size_of_val(&*self.arcs)
    }

    #[inline]
    pub(crate) fn at(&self, position: Position) -> &[Neighbour] {
        let position = position as usize;
        &self.arcs[self.starts[position] as usize..self.starts[position + 1] as usize]
    }

    /// Where the arcs with this label lead.
    pub(crate) fn over(&self, position: Position, label: Label) -> impl Iterator<Item = Position> {
        with_label(self.at(position), label).iter().map(|&(_, to)| to)
    }

    /// Whether the position has an arc with one of these labels, which are ascending.
    #[inline]
    pub(crate) fn has_any(&self, position: Position, labels: &[Label]) -> bool {
        let arcs = self.at(position);
        if labels.len() < arcs.len() {
            labels.iter().any(|&label| !with_label(arcs, label).is_empty())
        } else {
            arcs.iter().any(|(label, _)| labels.binary_search(label).is_ok())
        }
    }

    fn all(&self) -> impl Iterator<Item = (Position, Neighbour)> + Clone {
        (0..self.positions()).flat_map(|from| self.at(from).iter().map(move |&arc| (from, arc)))
    }

    fn group(positions: u32, all: impl Iterator<Item = (Position, Neighbour)> + Clone) -> Self {
        let (starts, mut arcs) = group_by_key(positions as usize, all);
        for ends in starts.windows(2).filter(|ends| ends[1] - ends[0] > 1) {
            let arcs = &mut arcs[ends[0] as usize..ends[1] as usize];
            if !arcs.is_sorted() {
                arcs.sort_unstable();
            }
        }
        Self { starts, arcs }
    }
}

/// The entries of a sorted list that have this label.
#[inline(always)]
pub(crate) fn with_label<T>(sorted: &[(Label, T)], label: Label) -> &[(Label, T)] {
    let rest = &sorted[sorted.partition_point(|entry| entry.0 < label)..];
    &rest[..rest.iter().take_while(|entry| entry.0 == label).count()]
}
