//! Sets of positions whose size follows their members: a sorted list, or a window of bits.

use smallvec::SmallVec;

use super::vector::{Block, vectorised};
use crate::engine::chain::Position;

/// A list becomes bits once it has this many members for each block that they would take. A block
/// has the size of 16 listed members, so this spends memory for speed: one OR of a block replaces a
/// branch for each member.
const DENSE_MEMBERS: usize = 6;
/// Bits go back to a list rather than grow to fewer members for each block than this, so a member
/// never takes over 32 bytes. The gap to [`DENSE_MEMBERS`] keeps a set from changing back and
/// forth.
const SPARSE_MEMBERS: usize = 2;

/// The end positions of one row.
#[derive(Clone, Debug)]
pub(super) enum Set {
    /// Ascending.
    Sparse(SmallVec<[Position; 4]>),
    Dense {
        /// The index of its first block.
        first: u32,
        /// How many members it has.
        len: u32,
        blocks: Box<[Block]>,
    },
}

/// A stretch of blocks, starting at the block of index `first`. All else is empty.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    pub(super) first: usize,
    pub(super) blocks: &'a [Block],
}

impl<'a> Window<'a> {
    #[inline(always)]
    fn block(self, index: usize) -> &'a Block {
        self.blocks.get(index.wrapping_sub(self.first)).unwrap_or(&Block::EMPTY)
    }

    #[inline(always)]
    pub(super) fn contains(self, position: Position) -> bool {
        self.block(Block::index(position)).contains(position)
    }
}

impl Default for Set {
    fn default() -> Self {
        Set::Sparse(SmallVec::new())
    }
}

impl Set {
    #[inline]
    pub(super) fn len(&self) -> usize {
        match self {
            Set::Sparse(members) => members.len(),
            Set::Dense { len, .. } => *len as usize,
        }
    }

    #[inline]
    pub(super) fn heap_bytes(&self) -> usize {
        match self {
            Set::Sparse(members) if members.spilled() => members.capacity() * size_of::<Position>(),
            Set::Sparse(_) => 0,
            Set::Dense { blocks, .. } => size_of_val(&**blocks),
        }
    }

    #[inline(always)]
    pub(super) fn window(&self) -> Option<Window<'_>> {
        match self {
            Set::Sparse(_) => None,
            Set::Dense { first, blocks, .. } => Some(Window { first: *first as usize, blocks }),
        }
    }

    #[inline(always)]
    pub(super) fn contains(&self, position: Position) -> bool {
        match self {
            Set::Sparse(members) => {
                members.last().is_some_and(|&last| position <= last)
                    && members.binary_search(&position).is_ok()
            }
            Set::Dense { first, blocks, .. } => {
                Window { first: *first as usize, blocks }.contains(position)
            }
        }
    }

    /// Appends the members up to and including `last`, in order.
    pub(super) fn list_through(&self, last: Position, out: &mut Vec<Position>) {
        match self {
            Set::Sparse(members) => {
                out.extend_from_slice(&members[..members.partition_point(|&at| at <= last)]);
            }
            Set::Dense { first, blocks, .. } => {
                let start = out.len();
                for (index, block) in (*first as usize..=Block::index(last)).zip(blocks) {
                    block.list(index, out);
                }
                out.truncate(start + out[start..].partition_point(|&at| at <= last));
            }
        }
    }

    /// Appends the members in order.
    pub(super) fn list(&self, out: &mut Vec<Position>) {
        self.list_through(Position::MAX, out);
    }

    /// Lists in order what `source` has, `allowed` has too, and this set lacks.
    pub(super) fn lacking(&self, source: Window, allowed: Option<&Set>, out: &mut Vec<Position>) {
        out.clear();
        // With fewer allowed positions than the source has words, test those one by one.
        if let Some(Set::Sparse(few)) = allowed.filter(|it| it.len() < 8 * source.blocks.len()) {
            let is_fresh = |&at: &Position| source.contains(at) && !self.contains(at);
            return out.extend(few.iter().copied().filter(is_fresh));
        }
        let ours = self.window().unwrap_or(Window { first: 0, blocks: &[] });
        let mask = allowed.and_then(Set::window);
        vectorised(
            #[inline(always)]
            || {
                for (index, block) in (source.first..).zip(source.blocks) {
                    let fresh = block.without(ours.block(index));
                    mask.map_or(fresh, |mask| fresh.and(mask.block(index))).list(index, out);
                }
            },
        );
        if let Some(allowed @ Set::Sparse(_)) = allowed {
            out.retain(|&position| allowed.contains(position));
        }
        if matches!(self, Set::Sparse(members) if !members.is_empty()) {
            out.retain(|&position| !self.contains(position));
        }
    }

    /// Adds a position and says whether it is new, if that takes neither a search nor more room.
    #[inline(always)]
    pub(super) fn insert_in_place(&mut self, position: Position) -> Option<bool> {
        match self {
            Set::Sparse(members) if members.is_empty() => {
                members.push(position);
                Some(true)
            }
            Set::Sparse(_) => None,
            Set::Dense { first, len, blocks } => {
                let block = blocks.get_mut(Block::index(position).wrapping_sub(*first as usize))?;
                let is_new = block.insert(position);
                *len += u32::from(is_new);
                Some(is_new)
            }
        }
    }

    /// Adds positions that are ascending, and not yet members.
    #[inline]
    pub(super) fn add(&mut self, fresh: &[Position]) {
        debug_assert!(fresh.is_sorted_by(|a, b| a < b), "ascending, without repeats");
        let (Some(&low), Some(&high)) = (fresh.first(), fresh.last()) else { return };
        match self {
            Set::Dense { first, len, blocks } => {
                let first = *first as usize;
                if Block::index(low) < first || Block::index(high) >= first + blocks.len() {
                    return self.widen_and_add(fresh);
                }
                *len += fresh.len() as u32;
                for &position in fresh {
                    let is_new = blocks[Block::index(position) - first].insert(position);
                    debug_assert!(is_new, "`len` counts each member once");
                }
            }
            Set::Sparse(members) => {
                merge(members, fresh);
                let (low, high) = (members[0], members[members.len() - 1]);
                let (first, end) = (Block::index(low), Block::index(high) + 1);
                if members.len() >= (end - first) * DENSE_MEMBERS {
                    let members = std::mem::take(members);
                    let blocks = vec![Block::EMPTY; end - first].into();
                    *self = Set::Dense { first: first as u32, len: 0, blocks };
                    self.add(&members);
                }
            }
        }
    }

    #[cold]
    fn widen_and_add(&mut self, fresh: &[Position]) {
        let Some(old) = self.window() else { return };
        let first = old.first.min(Block::index(fresh[0]));
        let end = (old.first + old.blocks.len()).max(Block::index(fresh[fresh.len() - 1]) + 1);
        *self = if self.len() + fresh.len() < (end - first) * SPARSE_MEMBERS {
            let mut members = Vec::with_capacity(self.len() + fresh.len());
            self.list(&mut members);
            Set::Sparse(members.into())
        } else {
            let blocks = (first..end).map(|index| *old.block(index)).collect();
            Set::Dense { first: first as u32, len: self.len() as u32, blocks }
        };
        self.add(fresh);
    }
}

/// Merges from the back, so that adding at the end moves nothing.
#[inline]
fn merge(members: &mut SmallVec<[Position; 4]>, fresh: &[Position]) {
    let mut unmoved = members.len();
    members.extend_from_slice(fresh);
    let members = members.as_mut_slice();
    if unmoved == 0 || members[unmoved - 1] < fresh[0] {
        return;
    }
    // A binary search and a block move pay only if they skip many members for each new one.
    let searches = unmoved > 8 * fresh.len();
    for (before, &position) in fresh.iter().enumerate().rev() {
        if searches {
            let at = members[..unmoved].partition_point(|&member| member < position);
            members.copy_within(at..unmoved, at + before + 1);
            unmoved = at;
        }
        while unmoved > 0 && members[unmoved - 1] > position {
            unmoved -= 1;
            members[unmoved + before + 1] = members[unmoved];
        }
        members[unmoved + before] = position;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn sets_agree_with_a_tree_and_stay_small() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            let (mut set, mut oracle) = (Set::default(), BTreeSet::new());
            for _ in 0..20 {
                let (base, spread) = (random.u32(..1 << 14), 1 << random.u32(1..20));
                let batch = (0..random.usize(..80)).map(|_| base + random.u32(..spread));
                let fresh: BTreeSet<u32> = batch.filter(|&at| !set.contains(at)).collect();
                assert!(fresh.is_disjoint(&oracle));
                set.add(&Vec::from_iter(fresh.iter().copied()));
                oracle.extend(fresh);

                let mut members = Vec::new();
                set.list_through(base, &mut members);
                assert!(members.iter().eq(oracle.range(..=base)));
                assert_eq!(set.len(), oracle.len());
                assert!(set.heap_bytes() <= 32 * set.len());
            }
        }
    }
}
