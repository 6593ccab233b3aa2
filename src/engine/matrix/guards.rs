//! Which positions pass each guard.

use index_vec::{IndexSlice, IndexVec, index_vec};

use super::set::Set;
use crate::engine::chain::{Adjacency, GuardId, Label, Position};

/// Tests single positions against the edges, and whole rows against sets made on first use.
pub(super) struct Guards<'a> {
    /// Each guard's labels, ascending.
    labels: &'a IndexSlice<GuardId, [Vec<Label>]>,
    edges: &'a Adjacency,
    sets: IndexVec<GuardId, Option<Set>>,
    /// Made with the first set.
    by_label: Option<Adjacency>,
    pub(super) bytes: usize,
}

impl<'a> Guards<'a> {
    pub(super) fn new(labels: &'a IndexSlice<GuardId, [Vec<Label>]>, edges: &'a Adjacency) -> Self {
        Self { labels, edges, sets: index_vec![None; labels.len()], by_label: None, bytes: 0 }
    }

    #[inline]
    pub(super) fn passes(&self, guard: GuardId, position: Position) -> bool {
        match &self.sets[guard] {
            Some(set) => set.contains(position),
            None => self.edges.has_any(position, &self.labels[guard]),
        }
    }

    /// The positions that pass.
    #[inline]
    pub(super) fn set(&mut self, guard: GuardId) -> &Set {
        let Self { labels, edges, sets, by_label, bytes } = self;
        sets[guard].get_or_insert_with(|| {
            let by_label = by_label.get_or_insert_with(|| {
                *bytes += edges.bytes();
                edges.by_label()
            });
            // `by_label` has labels in place of positions, up to the highest that an edge carries.
            let label_count = by_label.positions();
            let known = labels[guard].iter().filter(|label| label.raw() < label_count);
            let arcs = known.flat_map(|label| by_label.at(label.raw()));
            let mut sources: Vec<Position> = arcs.map(|&(_, from)| from).collect();
            sources.sort_unstable();
            sources.dedup();
            let mut set = Set::default();
            set.add(&sources);
            *bytes += set.heap_bytes();
            set
        })
    }
}
