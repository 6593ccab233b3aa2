//! The union of many sets, as a join needs it.

use super::set::{Set, Window};
use super::vector::Block;
use crate::engine::chain::Position;

/// The search in `close_left_recursion` follows listed ends at once, but ends that come as bits go
/// back through the worklist. For a dense set of up to this many members, listing them is cheaper.
const FEW_MEMBERS: u32 = 64;

/// The union of some sets, gathered in bits that span the whole input. It remembers which it set,
/// so that clearing it costs no more than filling it did.
pub(super) struct Union {
    blocks: Vec<Block>,
    /// The blocks that dense sets went into.
    touched: std::ops::Range<usize>,
    /// The members that were added one by one, without repeats.
    listed: Vec<Position>,
}

impl Union {
    pub(super) fn new(positions: u32) -> Self {
        let blocks = vec![Block::EMPTY; Block::index(positions) + 1];
        Self { blocks, touched: 0..0, listed: Vec::new() }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, set: &Set) {
        match set {
            Set::Sparse(members) => members.iter().for_each(|&position| self.insert(position)),
            Set::Dense { first, blocks, .. } => {
                let range = *first as usize..*first as usize + blocks.len();
                for (ours, theirs) in self.blocks[range.clone()].iter_mut().zip(blocks) {
                    *ours = ours.or(theirs);
                }
                let start = if self.touched.is_empty() { range.start } else { self.touched.start };
                self.touched = start.min(range.start)..self.touched.end.max(range.end);
            }
        }
    }

    /// Like [`Union::add`], but the new members from a small set are listed even if it is dense.
    #[inline(always)]
    pub(super) fn add_listing(&mut self, set: &Set) {
        match set {
            Set::Dense { first, len: ..=FEW_MEMBERS, blocks } => {
                for (index, theirs) in (*first as usize..).zip(blocks) {
                    let ours = &mut self.blocks[index];
                    theirs.without(ours).list(index, &mut self.listed);
                    *ours = ours.or(theirs);
                }
            }
            _ => self.add(set),
        }
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, position: Position) {
        if self.blocks[Block::index(position)].insert(position) {
            self.listed.push(position);
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.touched.is_empty() && self.listed.is_empty()
    }

    /// The members that were added one by one, in that order.
    #[inline(always)]
    pub(super) fn listed(&self) -> &[Position] {
        &self.listed
    }

    /// The union in two parts, which may overlap.
    pub(super) fn parts(&self) -> (Window<'_>, &[Position]) {
        let blocks = &self.blocks[self.touched.clone()];
        (Window { first: self.touched.start, blocks }, &self.listed)
    }

    pub(super) fn clear(&mut self) {
        self.blocks[std::mem::take(&mut self.touched)].fill(Block::EMPTY);
        for position in self.listed.drain(..) {
            self.blocks[Block::index(position)].remove(position);
        }
    }

    /// Appends the members in order, and empties the union.
    pub(super) fn drain_into(&mut self, out: &mut Vec<Position>) {
        let start = out.len();
        for index in self.touched.clone() {
            self.blocks[index].list(index, out);
        }
        out.extend(self.listed.iter().filter(|&&at| !self.touched.contains(&Block::index(at))));
        out[start..].sort_unstable();
        self.clear();
    }
}
