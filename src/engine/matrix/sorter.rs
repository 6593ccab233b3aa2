//! Sorts distinct positions in linear time, by setting a bit for each and reading the bits in
//! order.

use std::mem::take;

use crate::engine::chain::{Position, ones};

/// Up to this many positions, comparing them is quicker.
const FEW: usize = 12;
/// Reading this many words of the summary costs about as much as comparisons do for one position.
const WORDS_PER_POSITION: usize = 16;

/// All its bits are clear between two calls.
pub(super) struct Sorter {
    /// A bit for each position.
    words: Vec<u64>,
    /// A bit for each of those words that is not zero, so that gaps are passed quickly.
    summary: Vec<u64>,
}

impl Sorter {
    pub(super) fn new(positions: u32) -> Self {
        let words = (positions as usize).div_ceil(64);
        Self { words: vec![0; words], summary: vec![0; words.div_ceil(64)] }
    }

    /// Sorts a list that has no repeats.
    #[inline]
    pub(super) fn sort(&mut self, list: &mut [Position]) {
        if list.is_sorted() {
            return;
        }
        if list.len() <= FEW.max(self.summary.len() / WORDS_PER_POSITION) {
            list.sort_unstable();
        } else {
            self.sort_by_bits(list);
        }
    }

    fn sort_by_bits(&mut self, list: &mut [Position]) {
        for &position in &*list {
            let word = position as usize / 64;
            self.words[word] |= 1 << (position % 64);
            self.summary[word / 64] |= 1 << (word % 64);
        }
        let mut next = 0;
        for (high, summary) in self.summary.iter_mut().enumerate() {
            for word in ones(take(summary)).map(|low| high * 64 + low as usize) {
                for bit in ones(take(&mut self.words[word])) {
                    list[next] = word as u32 * 64 + bit;
                    next += 1;
                }
            }
        }
        debug_assert_eq!(next, list.len(), "the list had repeats");
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn one_sorter_sorts_list_after_list() {
        let (mut random, mut sorter) = (fastrand::Rng::with_seed(1), Sorter::new(20_000));
        for _ in 0..200 {
            let spread = random.u32(1..=20_000);
            let sorted: BTreeSet<_> =
                (0..random.usize(..300)).map(|_| 19_999 - random.u32(..spread)).collect();
            let mut list = Vec::from_iter(sorted.iter().copied());
            random.shuffle(&mut list);
            sorter.sort(&mut list);
            assert!(list.iter().eq(&sorted));
        }
    }
}
