//! Speculative lexing: reads eight stretches of the text at once, guessing the state at the start
//! of each.
//!
//! A DFA is slow for two reasons. Each look-up needs the result of the one before, so the processor
//! mostly waits; and each token's end is a branch that it cannot predict. So a *window* of the text
//! is cut into eight *lanes*, and one loop advances them all by a byte in turn. Their look-ups
//! overlap, and the loop has no branch. The [`ByteTable`] has a *cell* for each state and byte,
//! with the next state and a [`Code`] that says whether a token ended before the byte; the loop
//! only writes down the codes. Here "token" includes skipped text, such as a comment.
//!
//! The state at the start of a lane is not known, so each lane guesses that a token starts there. A
//! wrong guess usually corrects itself within a token or two, since a lexer's runs from different
//! states soon converge. Mytkowicz, Musuvathi and Schulte's data-parallel state machines rest on
//! the same fact, but follow every start state; a lane follows one, and is checked afterwards.
//!
//! # An example
//!
//! Take names, numbers, `=` and `;`, and lanes of eight bytes. A letter below a byte says that a
//! name, a number (`d`) or a sign (`s`) ended before it, and a dot that none did.
//!
//! ```text
//!         lane 0            lane 1
//! offset  0 1 2 3 4 5 6 7   8 9 10 11 12 13 14 15
//! text    a = 1 ; b = x y   2 3 z  ;  c  =  4  ;
//! code    . n s d s n s .   . . d  n  s  n  s  d
//! ```
//!
//! Lane 1 starts inside the name `xy23z`, and misreads its tail as the number `23` and the name
//! `z`. The *exact scan*, which reads one token at a time from a known state, then picks from the
//! codes:
//!
//! 1. It reads `a`, to offset 1. Lane 0 also ends a token there, so the rest of that lane's tokens
//!    are taken: `=`, `1`, `;`, `b`, `=`, to offset 6.
//! 2. It reads `xy23z`, to offset 11, and so passes over the false number.
//! 3. Lane 1 also ends a token at 11, so `;`, `c`, `=`, `4` are taken.
//!
//! # Why the tokens are right
//!
//! A guess is never trusted. A lane's tokens count only from an offset where it and the exact scan
//! both end a token. There both start the next token on the same text, so from then on they are in
//! the same state. That holds with anchors too, since they look back only at the last byte, which
//! both have read. Where the lane does not agree, or meets an empty cell, the exact scan reads one
//! more token and asks again. A bad guess thus costs time, and nothing else.
//!
//! # When guesses fail
//!
//! Only the exact scan fills cells, and those that would need backtracking stay empty. A lane that
//! starts inside a string soon meets an empty cell. It then guesses that it is in a string, and
//! recovers at the closing quote ([`ByteTable::for_guessing`]). But if it takes that quote for an
//! opening one, it may read every string inside out, and the whole lane is lost. After a window
//! that gives few tokens, the lanes pause, and for longer each time.

use std::mem::MaybeUninit;

use super::table::{ByteTable, Code};
use super::{TokenBatch, vector};
use crate::source::Span;

/// Enough look-ups in flight to hide their latency, and few enough that each lane's state stays in
/// a register.
const LANES: usize = 8;

/// The codes that one bit mask covers.
const BLOCK: usize = 64;

/// The bytes in a lane. Each lane leaves a token or two to the exact scan, so it should hold
/// many; but a window and its codes, here 26 KiB, should fit the first-level cache. With 16 blocks,
/// the lanes would lie a power of two apart, and compete for the same sets of that cache.
const LANE: usize = 17 * BLOCK;

/// A window pays if it gives a token for every so many bytes. With fewer, either the guesses fail
/// or the tokens are so long that the table's vector skipping is quicker.
const MAX_BYTES_PER_TOKEN: usize = 64;

/// After a window that did not pay, the lanes pause for one window's length, and for twice as long
/// after each further one, up to this many. So unsuitable text has only one window in 33 run.
const MAX_PAUSE: usize = 32;

#[derive(Clone, Debug)]
pub(super) struct Lanes {
    /// For each byte of the window, the [`Code`] that its lane read there.
    codes: Vec<u16>,
    /// How many tokens were taken from the last window, until [`Lanes::count_down`] has judged it.
    taken: Option<usize>,
    expected_tokens: usize,
    /// The bytes to scan before the next run.
    pause_left: usize,
    /// The length of the last pause, in windows.
    pause_windows: usize,
    #[cfg(test)]
    pub(super) test: TestHooks,
}

/// What tests set and observe.
#[cfg(test)]
#[derive(Clone, Debug, Default)]
pub(super) struct TestHooks {
    /// Whether to use lanes of two blocks, so that a short text crosses many.
    pub(super) short_lanes: bool,
    /// All the tokens that lanes have given.
    pub(super) tokens: usize,
}

impl Lanes {
    /// The lanes start with a short pause, since only the exact scan fills the table.
    pub(super) fn new() -> Self {
        Self {
            codes: Vec::new(),
            taken: None,
            expected_tokens: 0,
            pause_left: LANE,
            pause_windows: 0,
            #[cfg(test)]
            test: TestHooks::default(),
        }
    }

    /// The bytes that the lanes read in one run.
    #[inline(always)]
    pub(super) fn window(&self) -> usize {
        LANES * self.lane()
    }

    /// A constant outside tests, so the loops need no bounds checks.
    #[inline(always)]
    fn lane(&self) -> usize {
        #[cfg(test)]
        if self.test.short_lanes {
            return 2 * BLOCK;
        }
        LANE
    }

    /// Sets the pause by how the last window paid, if that is not done yet, and takes `scanned`
    /// bytes off it. Returns whether it is over.
    #[inline]
    pub(super) fn count_down(&mut self, scanned: usize) -> bool {
        if let Some(taken) = self.taken.take() {
            let paid = taken >= self.window() / MAX_BYTES_PER_TOKEN;
            self.pause_windows =
                if paid { 0 } else { (2 * self.pause_windows).clamp(1, MAX_PAUSE) };
            self.pause_left = self.pause_windows * self.window();
            // A quarter more, since the next window may be denser, and the tokens that do not fit
            // the batch are read in vain.
            self.expected_tokens = taken + taken / 4;
        }
        self.pause_left = self.pause_left.saturating_sub(scanned);
        self.pause_left == 0
    }

    /// The room that a batch should have for the next window.
    pub(super) fn expected_tokens(&self) -> usize {
        self.expected_tokens
    }

    /// Fills `codes` for a window of the text.
    pub(super) fn run(&mut self, table: &mut ByteTable, window: &[u8]) {
        let (length, window) = (self.lane(), &window[..self.window()]);
        self.taken = Some(0);
        self.codes.resize(window.len(), Code::UNKNOWN.0);
        let codes = &mut self.codes[..window.len()];
        let (rows, start) = table.for_guessing();
        let mut cells = [start; LANES];
        for step in 0..length {
            for (lane, cell) in cells.iter_mut().enumerate() {
                let at = lane * length + step;
                debug_assert!(cell.row() < rows.len(), "every cell leads to a row");
                // SAFETY: `cell` is `start` or was read from `rows`, and all such cells lead to a
                // row that exists. Only `table.rs` can make a cell with a row in it, and it takes
                // the number from `ByteTable::row`, which adds the row first; an empty cell leads
                // to row 0, which is always there. Rows are dropped only together with all cells,
                // by replacing the whole table, and `fill` discards a cell that it worked out
                // before that. The table cannot change while `rows` borrows it.
                *cell = unsafe { rows.get_unchecked(cell.row()) }[usize::from(window[at])];
                codes[at] = cell.code().0;
            }
        }
    }

    /// The exact scan has ended a token at `offset`, in the window that starts at `base`. If the
    /// lane there did too, takes its tokens, until it ends, meets an empty cell, or comes to a
    /// block whose tokens might not all fit the batch.
    pub(super) fn take_if_agreed(
        &mut self,
        base: usize,
        offset: &mut usize,
        batch: &mut TokenBatch,
    ) {
        if [Code::UNKNOWN, Code::INSIDE].contains(&Code(self.codes[*offset - base])) {
            return;
        }
        let room = batch.room;
        match batch.spans {
            Some(_) => self.take::<true>(base, offset, batch),
            None => self.take::<false>(base, offset, batch),
        }
        self.taken = self.taken.map(|earlier| earlier + room - batch.room);
        #[cfg(test)]
        {
            self.test.tokens += room - batch.room;
        }
    }

    /// Turns a lane's codes into tokens. It finds the token ends in each block as a bit mask, and
    /// so visits only those.
    fn take<const SPANS: bool>(&self, base: usize, offset: &mut usize, batch: &mut TokenBatch) {
        let first = *offset - base + 1;
        let end = first.next_multiple_of(self.lane());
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
            let mut ends = vector::differing(block, Code::INSIDE.0) & wanted;
            wanted = u64::MAX;
            if ends.count_ones() as usize > batch.room - count {
                break;
            }
            while ends != 0 {
                let bit = ends.trailing_zeros() as usize;
                ends &= ends - 1;
                let (code, at) = (Code(block[bit]), base + index * BLOCK + bit);
                if code == Code::UNKNOWN {
                    break 'lane;
                }
                // White space and comments are written too, but not counted, so the next token
                // overwrites them. That saves a branch.
                class_slots[count] = MaybeUninit::new(code.class());
                if SPANS {
                    span_slots[count] = MaybeUninit::new(Span::new(start, at));
                }
                count += usize::from(code.is_token());
                start = at;
            }
        }
        debug_assert!(count <= batch.room && start < base + end, "within the batch and the lane");
        // SAFETY: the first `count` spare slots are initialised, since `count` grows only just
        // after slot `count` is written, and that write is bounds-checked. Spans are written, and
        // their length changed, only with `SPANS`.
        unsafe {
            batch.classes.set_len(batch.classes.len() + count);
            spans.set_len(spans.len() + if SPANS { count } else { 0 });
        }
        batch.room -= count;
        *offset = start;
    }
}
