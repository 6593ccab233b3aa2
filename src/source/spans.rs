//! A long list of spans, in about three bytes each.

use super::Span;

/// The spans of a text's tokens. After the chart and the tree, they are the most that a parse holds.
#[derive(Clone, Debug, Default)]
pub struct Spans {
    blocks: Vec<SpanBlock>,
    /// The spans that fit no block, each after its index.
    outliers: Vec<(usize, Span)>,
    len: usize,
}

/// A block stores each start as 16 bits from its own. So few tokens seldom stretch over 64 KiB, and
/// the block's own start adds little to each.
const PER_BLOCK: usize = 32;
/// Stands for the length of a span that is too long or too far for its block.
const OUTLIER: u8 = u8::MAX;

#[derive(Clone, Debug)]
struct SpanBlock {
    base: u32,
    offsets: [u16; PER_BLOCK],
    lengths: [u8; PER_BLOCK],
}

impl Spans {
    /// An empty list with room for so many spans.
    pub fn with_capacity(spans: usize) -> Self {
        Self { blocks: Vec::with_capacity(spans.div_ceil(PER_BLOCK)), ..Self::default() }
    }

    /// Appends spans. Any are allowed, but short ones in text order take the least room.
    pub fn extend(&mut self, mut spans: &[Span]) {
        while let Some(first) = spans.first() {
            let at = self.len % PER_BLOCK;
            if at == 0 {
                let (offsets, lengths) = ([0; PER_BLOCK], [0; PER_BLOCK]);
                self.blocks.push(SpanBlock { base: first.start, offsets, lengths });
            }
            let taken;
            (taken, spans) = spans.split_at(spans.len().min(PER_BLOCK - at));
            let block = &mut self.blocks[self.len / PER_BLOCK];
            let mut any_outlier = false;
            // Free of branches, so that it is vectorised.
            for ((span, offset), length) in
                taken.iter().zip(&mut block.offsets[at..]).zip(&mut block.lengths[at..])
            {
                let (from_base, bytes) =
                    (span.start.wrapping_sub(block.base), span.end - span.start);
                let is_outlier = (from_base > u16::MAX.into()) | (bytes >= OUTLIER.into());
                (*offset, *length) =
                    (from_base as u16, if is_outlier { OUTLIER } else { bytes as u8 });
                any_outlier |= is_outlier;
            }
            if any_outlier {
                let marked = (self.len..).zip(taken).zip(&block.lengths[at..]);
                let outliers = marked.filter(|&(_, &length)| length == OUTLIER);
                self.outliers.extend(outliers.map(|((index, &span), _)| (index, span)));
            }
            self.len += taken.len();
        }
    }

    /// The span at an index, which must be in the list.
    #[inline]
    pub fn at(&self, index: usize) -> Span {
        debug_assert!(index < self.len);
        let (block, at) = (&self.blocks[index / PER_BLOCK], index % PER_BLOCK);
        if block.lengths[at] == OUTLIER {
            return self.outliers[self.outliers.partition_point(|outlier| outlier.0 < index)].1;
        }
        let start = block.base + u32::from(block.offsets[at]);
        Span { start, end: start + u32::from(block.lengths[at]) }
    }

    /// The span at an index, if there is one.
    pub fn get(&self, index: usize) -> Option<Span> {
        (index < self.len).then(|| self.at(index))
    }

    /// The last span.
    pub fn last(&self) -> Option<Span> {
        self.len.checked_sub(1).map(|last| self.at(last))
    }

    /// The spans in order.
    pub fn iter(&self) -> impl Iterator<Item = Span> {
        (0..self.len).map(|index| self.at(index))
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Gives back the room that was not needed.
    pub fn shrink_to_fit(&mut self) {
        self.blocks.shrink_to_fit();
    }

    /// The memory that they take.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.blocks[..]) + size_of_val(&self.outliers[..])
    }
}

impl FromIterator<Span> for Spans {
    fn from_iter<I: IntoIterator<Item = Span>>(list: I) -> Self {
        let list = Vec::from_iter(list);
        let mut spans = Self::with_capacity(list.len());
        spans.extend(&list);
        spans
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_spans_come_back_as_they_went_in() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut list, mut spans, mut at) = (Vec::new(), Spans::default(), 1 << 20);
        for _ in 0..200 {
            let next = |_| {
                at = at + [0, 1, 3, 2100, 70_000][rng.usize(..5)] - rng.usize(..2);
                Span::new(at, at + [0, 1, 9, 254, 255, 256, 70_000][rng.usize(..7)])
            };
            let batch: Vec<_> = (0..list.len() % 71 + 1).map(next).collect();
            spans.extend(&batch);
            list.extend(batch);
        }
        assert_eq!(Vec::from_iter(spans.iter()), list);
        assert_eq!((spans.last(), spans.get(list.len())), (list.last().copied(), None));
    }
}
