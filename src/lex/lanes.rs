//! Reads several stretches of the text at once, guessing the state at the start of each.
//!
//! One reader of the table waits for each load; several, interleaved, keep the processor busy, and
//! none of them branches. A guess is never trusted: a lane's tokens count only from a place where
//! it and the exact scan both end a token, since from there on the two are in the same state.

use std::mem::MaybeUninit;

use super::table::{ByteTable, Code};
use super::{TokenBatch, vector};
use crate::source::Span;

const LANES: usize = 8;

/// Tests use short lanes, so that short texts cross many.
const LANE: usize = if cfg!(test) { 2 * BLOCK } else { 17 * BLOCK };

/// The codes that one bit mask covers.
const BLOCK: usize = 64;

/// The bytes that the lanes read in one run.
pub(super) const WINDOW: usize = LANES * LANE;

/// The most windows for which lanes rest after they did not pay.
const MAX_REST: usize = 32;

#[derive(Clone, Debug)]
pub(super) struct Lanes {
    /// The code that its lane read at each byte of the window.
    codes: Vec<Code>,
    /// The tokens taken from the last window, until that has been judged.
    harvested: Option<usize>,
    expected_tokens: usize,
    /// The bytes to scan before the next run.
    rest: usize,
    /// The windows of rest that the next poor run earns.
    penalty: usize,
}

impl Lanes {
    /// The first run waits until the table has learnt something.
    pub(super) fn new() -> Self {
        Self { codes: Vec::new(), harvested: None, expected_tokens: 0, rest: LANE, penalty: 0 }
    }

    /// Whether to run now, after `scanned` more bytes without lanes. They rest where guesses fail,
    /// and where tokens are so long that skipping runs is faster.
    #[inline]
    pub(super) fn are_due(&mut self, scanned: usize) -> bool {
        if let Some(harvested) = self.harvested.take() {
            let paid = harvested >= WINDOW / 64;
            self.penalty = if paid { 0 } else { (2 * self.penalty).clamp(1, MAX_REST) };
            self.rest = self.penalty * WINDOW;
            self.expected_tokens = harvested + harvested / 4;
        }
        self.rest = self.rest.saturating_sub(scanned);
        self.rest == 0
    }

    /// The room that a batch should have for the next window.
    pub(super) fn expected_tokens(&self) -> usize {
        self.expected_tokens
    }

    pub(super) fn run(&mut self, table: &mut ByteTable, window: &[u8; WINDOW]) {
        self.harvested = Some(0);
        self.codes.resize(WINDOW, Code::UNKNOWN);
        let codes = &mut self.codes[..WINDOW];
        let (rows, start) = table.for_guessing();
        let mut cells = [start; LANES];
        for step in 0..LANE {
            for (lane, cell) in cells.iter_mut().enumerate() {
                let at = lane * LANE + step;
                // SAFETY: every cell of a table leads to one of its rows.
                *cell = unsafe { rows.get_unchecked(cell.row()) }[usize::from(window[at])];
                codes[at] = cell.code();
            }
        }
    }

    /// If a lane agrees that a token starts at `offset`, takes its tokens from there, until it
    /// ends or meets an empty cell. The window starts at `base`.
    pub(super) fn harvest(&mut self, base: usize, offset: &mut usize, batch: &mut TokenBatch) {
        if [Code::UNKNOWN, Code::INSIDE].contains(&self.codes[*offset - base]) {
            return;
        }
        let room = batch.room;
        match batch.spans {
            Some(_) => self.take::<true>(base, offset, batch),
            None => self.take::<false>(base, offset, batch),
        }
        self.harvested = self.harvested.map(|earlier| earlier + room - batch.room);
    }

    fn take<const SPANS: bool>(&self, base: usize, offset: &mut usize, batch: &mut TokenBatch) {
        let first = *offset - base + 1;
        let end = first.next_multiple_of(LANE);
        let mut no_spans = Vec::new();
        let spans = batch.spans.as_deref_mut().unwrap_or(&mut no_spans);
        batch.classes.reserve(LANE);
        spans.reserve(if SPANS { LANE } else { 0 });
        let class_slots = batch.classes.spare_capacity_mut();
        let span_slots = spans.spare_capacity_mut();

        let (mut count, mut start) = (0, *offset);
        let mut wanted = u64::MAX << (first % BLOCK);
        let blocks =
            self.codes[..end].as_chunks::<BLOCK>().0.iter().enumerate().skip(first / BLOCK);
        'lane: for (index, block) in blocks {
            let mut ends = vector::differing(block, Code::INSIDE) & wanted;
            wanted = u64::MAX;
            if ends.count_ones() as usize > batch.room - count {
                break;
            }
            while ends != 0 {
                let bit = ends.trailing_zeros() as usize;
                ends &= ends - 1;
                let (code, at) = (block[bit], base + index * BLOCK + bit);
                if code == Code::UNKNOWN {
                    break 'lane;
                }
                // What is skipped is written too, and then overwritten: that takes no branch.
                class_slots[count] = MaybeUninit::new(code.class());
                if SPANS {
                    span_slots[count] = MaybeUninit::new(Span::new(start, at));
                }
                count += usize::from(code.is_token());
                start = at;
            }
        }
        // SAFETY: `count` passes a slot only once it is written; a span's slot, only with `SPANS`.
        unsafe {
            batch.classes.set_len(batch.classes.len() + count);
            spans.set_len(spans.len() + if SPANS { count } else { 0 });
        }
        batch.room -= count;
        *offset = start;
    }
}
