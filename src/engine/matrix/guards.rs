//! Which positions pass each guard.

use index_vec::{IndexSlice, IndexVec, index_vec};

use super::adjacency::{Adjacency, with_label};
use super::vector::Block;
use crate::engine::chain::{GuardId, Label, Position};

/// Tests single positions against the edges, and whole rows against masks made on first use.
pub(super) struct Guards<'a> {
    /// Each guard's labels, ascending.
    labels: &'a IndexSlice<GuardId, [Vec<Label>]>,
    edges: &'a Adjacency,
    masks: IndexVec<GuardId, Option<Box<[Block]>>>,
    /// Each edge's label and source, sorted. Filled with the first mask.
    sources: Vec<(Label, Position)>,
    pub(super) bytes: usize,
}

impl<'a> Guards<'a> {
    pub(super) fn new(labels: &'a IndexSlice<GuardId, [Vec<Label>]>, edges: &'a Adjacency) -> Self {
        Self { labels, edges, masks: index_vec![None; labels.len()], sources: Vec::new(), bytes: 0 }
    }

    #[inline]
    pub(super) fn passes(&self, guard: GuardId, position: Position) -> bool {
        match &self.masks[guard] {
            Some(mask) => mask[Block::index(position)].contains(position),
            None => self.edges.has_any(position, &self.labels[guard]),
        }
    }

    /// The positions that pass, in blocks from 0.
    #[inline]
    pub(super) fn mask(&mut self, guard: GuardId) -> &[Block] {
        if self.masks[guard].is_none() {
            self.make_mask(guard);
        }
        self.masks[guard].as_deref().unwrap_or_default()
    }

    #[cold]
    fn make_mask(&mut self, guard: GuardId) {
        if self.sources.is_empty() {
            self.sources.extend(self.edges.all().map(|(from, (label, _))| (label, from)));
            self.sources.sort_unstable_by_key(|&(label, _)| label);
            self.bytes += size_of_val(&*self.sources);
        }
        let mut mask = vec![Block::EMPTY; Block::index(self.edges.positions()) + 1];
        for &label in &self.labels[guard] {
            for &(_, from) in with_label(&self.sources, label) {
                mask[Block::index(from)].insert(from);
            }
        }
        self.bytes += size_of_val(&*mask);
        self.masks[guard] = Some(mask.into());
    }
}
