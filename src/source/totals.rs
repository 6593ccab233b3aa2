//! Running totals over a text, so that measuring any prefix takes constant time.

/// Bytes of text between two stored totals. The totals then add a few percent to the text, and a
/// look-up measures only two cache lines of it.
const STRIDE: usize = 128;

/// The totals of one additive measure, such as characters, at regular places in one text.
#[derive(Clone, Debug)]
pub(super) struct RunningTotals {
    totals: Vec<usize>,
}

impl RunningTotals {
    pub(super) fn new(text: &str, measure: impl Fn(&str) -> usize) -> Self {
        let mut totals = vec![0];
        for block in 0..text.len() / STRIDE {
            let stretch = &text[block_start(text, block)..block_start(text, block + 1)];
            totals.push(totals[block] + measure(stretch));
        }
        Self { totals }
    }

    /// The measure of `text[..offset]`, given the text and measure that built the totals.
    pub(super) fn before(
        &self,
        text: &str,
        offset: usize,
        measure: impl Fn(&str) -> usize,
    ) -> usize {
        let block = offset / STRIDE;
        self.totals[block] + measure(&text[block_start(text, block)..offset])
    }
}

fn block_start(text: &str, block: usize) -> usize {
    text.floor_char_boundary(block * STRIDE)
}
