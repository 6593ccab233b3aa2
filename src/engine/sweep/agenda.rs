//! The spans of the current column that are not closed yet, handed out nearest origin first.
//!
//! They begin as a sorted list. Under `s -> s s`, every span of a column adds to every farther one,
//! and merging those one by one would be slow. So once the same origins are reached again and
//! again, the column counts as *dense*, and the list hands over to a row of bits for each pending
//! state, with a bit for each origin. One OR then adds a state to 64 spans.

use std::ops::Range;

use super::columns::Column;
use super::ids::StateId;
use super::memo::Memo;
use crate::engine::chain::ones;

/// A span that is yet to be closed.
#[derive(Clone, Copy, Debug)]
pub(super) struct PendingSpan {
    pub origin: Column,
    pub state: StateId,
    pub cause: Cause,
}

/// The span whose finished relations advanced another into being, by its index in their column. Its
/// origin is where the join splits, which saves a search when a tree is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cause(pub u32);

impl Cause {
    /// No join: the span came from the frontier.
    pub(super) const EDGE: Cause = Cause(u32::MAX - 1);
    /// Several, or not known.
    pub(super) const MANY: Cause = Cause(u32::MAX);
}

/// Each span that is handed out allows this many more merges. So a column is dense only if its
/// merges outgrow its spans, and not just because it is long.
const MERGES_PER_SPAN: usize = 2;

/// An insertion into the list counts as one merge for so many entries that it moves.
const MOVES_PER_MERGE: usize = 64;

#[derive(Debug, Default)]
pub(super) struct Agenda {
    /// Ascending by origin.
    list: Vec<PendingSpan>,
    rows: StateRows,
    /// How many more times an origin may be reached again before the column counts as dense.
    merges_left: usize,
    columns: Column,
    pub dense: bool,
}

impl Agenda {
    /// Starts a column that has `columns` before it.
    pub(super) fn begin(&mut self, columns: Column, merges_left: usize) {
        if self.dense {
            self.rows.clear();
        }
        self.list.clear();
        (self.columns, self.merges_left, self.dense) = (columns, merges_left, false);
    }

    #[inline(always)]
    pub(super) fn add(&mut self, new: PendingSpan, memo: &mut Memo) {
        debug_assert!(new.origin < self.columns, "a span starts at a finished column");
        if !self.dense && self.list.last().is_none_or(|last| last.origin < new.origin) {
            self.list.push(new);
        } else {
            self.merge(new, memo);
        }
    }

    fn merge(&mut self, new: PendingSpan, memo: &mut Memo) {
        if self.dense {
            return self.rows.add(new.state, new.origin / 64, &[1 << (new.origin % 64)], memo);
        }
        match self.list.binary_search_by_key(&new.origin, |pending| pending.origin) {
            Ok(at) => {
                let old = &mut self.list[at];
                old.state = memo.union(old.state, new.state);
                old.cause = if old.cause == Cause::EDGE { new.cause } else { Cause::MANY };
                self.spend(1, memo);
            }
            Err(at) => {
                self.list.insert(at, new);
                self.spend((self.list.len() - at) / MOVES_PER_MERGE, memo);
            }
        }
    }

    /// Adds a state at every origin in a stretch of a row.
    #[inline(always)]
    pub(super) fn add_row(
        &mut self,
        state: StateId,
        first_word: u32,
        words: &[u64],
        memo: &mut Memo,
    ) {
        if !self.dense {
            self.hand_over(memo);
        }
        self.rows.add(state, first_word, words, memo);
    }

    #[inline(always)]
    pub(super) fn pop(&mut self, memo: &mut Memo) -> Option<PendingSpan> {
        if self.dense {
            return self.rows.pop(memo);
        }
        self.merges_left = self.merges_left.saturating_add(MERGES_PER_SPAN);
        self.list.pop()
    }

    pub(super) fn bytes(&self) -> usize {
        self.rows.rows.iter().map(|row| row.words.len() * 8).sum()
    }

    fn spend(&mut self, work: usize, memo: &mut Memo) {
        match self.merges_left.checked_sub(work) {
            Some(left) => self.merges_left = left,
            None => self.hand_over(memo),
        }
    }

    #[cold]
    fn hand_over(&mut self, memo: &mut Memo) {
        self.dense = true;
        self.rows.begin(self.columns);
        for pending in std::mem::take(&mut self.list) {
            self.add(pending, memo);
        }
    }
}

/// The dense form. It works down one word of 64 origins at a time: on reaching a word, it gives
/// each origin in it the union of the states whose rows have that bit.
#[derive(Debug, Default)]
struct StateRows {
    /// The first `used` are this column's. All others are zero.
    rows: Vec<StateRow>,
    used: usize,
    /// For each state, the number of its row plus one, or 0 if it has none.
    row_of: Vec<u32>,
    /// A bit for each word that may have origins, so that gaps are passed quickly.
    touched: Vec<u64>,
    /// A range of words that is already set in `touched`. Most rows cover the same range, and so
    /// skip the marking.
    marked: Range<usize>,
    /// The words in a row.
    width: usize,
    /// The current word, its origins that are still pending, and the merged state of each.
    word: usize,
    pending: u64,
    states: Vec<StateId>,
}

#[derive(Debug)]
struct StateRow {
    state: StateId,
    words: Vec<u64>,
}

impl StateRows {
    fn begin(&mut self, columns: Column) {
        self.word = columns.div_ceil(64) as usize;
        (self.width, self.marked) = (self.word + 1, 0..0);
        self.touched.resize(self.width.div_ceil(64), 0);
        self.states.resize(64, StateId::NONE);
    }

    /// Zeroes whatever is left, which is nothing unless the column was given up early.
    fn clear(&mut self) {
        while self.next_word() {}
        for row in &self.rows[..self.used] {
            self.row_of[row.state.index()] = 0;
        }
        (self.used, self.pending) = (0, 0);
    }

    #[inline(always)]
    fn add(&mut self, state: StateId, first_word: u32, words: &[u64], memo: &mut Memo) {
        let (first, mut end) = (first_word as usize, first_word as usize + words.len());
        debug_assert!(end <= self.word + 1, "nearer origins are closed already");
        let row = self.row(state);
        // The current word has been read into `states`, so what is new in it must go there too.
        if end > self.word {
            end -= 1;
            let new = words[words.len() - 1] & !self.rows[row].words[end];
            if new != 0 {
                self.merge(state, new, memo);
            }
        }
        for (word, new) in self.rows[row].words[first..].iter_mut().zip(words) {
            *word |= new;
        }
        if self.marked.start <= first && end <= self.marked.end {
            return;
        }
        if end - first >= self.marked.len() {
            self.marked = first..end;
        }
        let mut at = first;
        while at < end {
            let count = (end - at).min(64 - at % 64);
            self.touched[at / 64] |= u64::MAX >> (64 - count) << (at % 64);
            at += count;
        }
    }

    #[inline(always)]
    fn pop(&mut self, memo: &mut Memo) -> Option<PendingSpan> {
        while self.pending == 0 {
            if !self.next_word() {
                return None;
            }
            for row in 0..self.used {
                self.merge(self.rows[row].state, self.rows[row].words[self.word], memo);
            }
        }
        let bit = self.pending.ilog2();
        self.pending ^= 1 << bit;
        let origin = self.word as u32 * 64 + bit;
        Some(PendingSpan { origin, state: self.states[bit as usize], cause: Cause::MANY })
    }

    /// Adds a state to some origins of the current word.
    #[inline]
    fn merge(&mut self, state: StateId, origins: u64, memo: &mut Memo) {
        for bit in ones(origins) {
            let slot = &mut self.states[bit as usize];
            *slot = if self.pending >> bit & 1 == 1 { memo.union(*slot, state) } else { state };
        }
        self.pending |= origins;
    }

    /// Zeroes the current word, and moves to the next lower one that was touched.
    fn next_word(&mut self) -> bool {
        for row in &mut self.rows[..self.used] {
            row.words[self.word] = 0;
        }
        let Some(at) = self.touched[..=self.word / 64].iter().rposition(|&bits| bits != 0) else {
            return false;
        };
        let bit = self.touched[at].ilog2();
        self.touched[at] ^= 1 << bit;
        self.word = at * 64 + bit as usize;
        true
    }

    #[inline]
    fn row(&mut self, state: StateId) -> usize {
        match self.row_of.get(state.index()) {
            Some(&row) if row > 0 => row as usize - 1,
            _ => self.new_row(state),
        }
    }

    fn new_row(&mut self, state: StateId) -> usize {
        if self.used == self.rows.len() {
            self.rows.push(StateRow { state, words: Vec::new() });
        }
        let row = &mut self.rows[self.used];
        row.state = state;
        row.words.resize(row.words.len().max(self.width), 0);
        self.used += 1;
        self.row_of.resize(self.row_of.len().max(state.index() + 1), 0);
        self.row_of[state.index()] = self.used as u32;
        self.used - 1
    }
}
