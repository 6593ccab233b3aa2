//! The input's edges, grouped by the position at one end.

use crate::engine::chain::{Automaton, Label, Position};

/// An edge as seen from one end: its label, and the other end.
pub(super) type Arc = (Label, Position);

/// Each position's arcs, sorted.
#[derive(Debug)]
pub(super) struct Adjacency {
    starts: Vec<u32>,
    arcs: Vec<Arc>,
}

impl Adjacency {
    pub(super) fn leaving(input: &Automaton) -> Self {
        let arcs = input.edges.iter().map(|edge| (edge.from, (edge.label, edge.to)));
        Self::group(input.positions, arcs)
    }

    /// The same edges, seen from their other ends.
    pub(super) fn reversed(&self) -> Self {
        Self::group(self.positions(), self.all().map(|(from, (label, to))| (to, (label, from))))
    }

    /// The edges' sources, with each label's number in the place of a position.
    pub(super) fn by_label(&self) -> Self {
        let labels = self.arcs.iter().map(|arc| arc.0.raw() + 1).max().unwrap_or(0);
        Self::group(labels, self.all().map(|(from, (label, _))| (label.raw(), (label, from))))
    }

    pub(super) fn positions(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.starts) + size_of_val(&*self.arcs)
    }

    #[inline]
    pub(super) fn at(&self, position: Position) -> &[Arc] {
        let position = position as usize;
        &self.arcs[self.starts[position] as usize..self.starts[position + 1] as usize]
    }

    /// Where the arcs with this label lead.
    pub(super) fn over(&self, position: Position, label: Label) -> impl Iterator<Item = Position> {
        with_label(self.at(position), label).iter().map(|&(_, to)| to)
    }

    /// Whether the position has an arc with one of these labels, which are ascending.
    #[inline]
    pub(super) fn has_any(&self, position: Position, labels: &[Label]) -> bool {
        let arcs = self.at(position);
        if labels.len() < arcs.len() {
            labels.iter().any(|&label| !with_label(arcs, label).is_empty())
        } else {
            arcs.iter().any(|(label, _)| labels.binary_search(label).is_ok())
        }
    }

    fn all(&self) -> impl Iterator<Item = (Position, Arc)> + Clone {
        (0..self.positions()).flat_map(|from| self.at(from).iter().map(move |&arc| (from, arc)))
    }

    fn group(positions: u32, all: impl Iterator<Item = (Position, Arc)> + Clone) -> Self {
        let mut starts = vec![0; positions as usize + 1];
        all.clone().for_each(|(at, _)| starts[at as usize] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut arcs = vec![(Label::new(0), 0); total as usize];
        all.for_each(|(at, arc)| {
            starts[at as usize] -= 1;
            arcs[starts[at as usize] as usize] = arc;
        });
        for ends in starts.windows(2).filter(|ends| ends[1] - ends[0] > 1) {
            arcs[ends[0] as usize..ends[1] as usize].sort_unstable();
        }
        Self { starts, arcs }
    }
}

/// The entries of a sorted list that have this label.
#[inline(always)]
pub(super) fn with_label<T>(sorted: &[(Label, T)], label: Label) -> &[(Label, T)] {
    let rest = &sorted[sorted.partition_point(|entry| entry.0 < label)..];
    &rest[..rest.iter().take_while(|entry| entry.0 == label).count()]
}
