//! The sweep over a string, one column at a time.

use std::sync::Arc;

use super::agenda::{Agenda, Cause, PendingSpan};
use super::columns::{Column, Columns, FEW_SPANS, Header, Keep, Record, Storage};
use super::decoded::Decoded;
use super::ids::{FinishedId, LabelSet, PredictionId, StateId};
use super::index::LinkIndex;
use super::memo::Memo;
use super::sets::SetId;
use super::shortcuts::Shortcuts;
use crate::datalog::RelationId;
use crate::engine::chain::{Label, Position};
use crate::source::{Budget, LimitExceeded};

/// Evaluates one plan on one input after another, and keeps its memo tables warm between them.
#[derive(Debug)]
pub struct Sweep {
    pub(super) memo: Memo,
    pub(super) columns: Columns,
    pub(super) shortcuts: Shortcuts,
    pub(super) frontier: Frontier,
    /// The spans of the column that was evaluated last.
    pub(super) spans: Vec<Record>,
    pub(super) decoded: Decoded,
    pub(super) keep: Keep,
    pub(super) tuning: Tuning,
    pub(super) work: Work,
    pub(super) budget: Budget,
    agenda: Agenda,
    /// The set of all labels, once it is needed.
    pub(super) any: Option<LabelSet>,
    /// The count of steps at which to look at the budget again.
    next_check: u64,
}

/// All that the input so far means for the rest: the spans that reach its end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frontier {
    /// The origin and state of each span that read the last token, ascending by origin.
    pub(super) scanned: Vec<(Column, StateId)>,
    /// What is demanded here by a given fact, as the goal is at position 0.
    pub(super) seeds: SetId,
    /// The column that stands for position 0. That is column 0, unless a branch set out from
    /// position 0 and so added its own after the columns that were kept.
    pub(super) first_column: Column,
}

impl Frontier {
    pub(super) fn of(scanned: Vec<(Column, StateId)>, seeds: SetId) -> Self {
        Frontier { scanned, seeds, first_column: 0 }
    }
}

/// The sweep's optimisations. They change its speed, never its facts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tuning {
    /// The entries that a memo table holds before it is cleared.
    pub memo_capacity: usize,
    /// Whether stretches with one live span take the loop that is made for them.
    pub single_span_loop: bool,
    /// The length from which a cascade of joins gets a shortcut.
    pub shortcut_from: Option<usize>,
    /// How often a column may reach an origin again before it hands over to rows of bits.
    pub rows_from: Option<usize>,
}

impl Default for Tuning {
    fn default() -> Self {
        Tuning {
            // A full table then takes 24 MiB.
            memo_capacity: 1 << 20,
            single_span_loop: true,
            // Shorter cascades are left to the single-span loop, which takes no shortcuts.
            shortcut_from: Some(FEW_SPANS),
            // Rows cost time to set up and lose the causes, so a little ambiguity should not start
            // them.
            rows_from: Some(64),
        }
    }
}

/// What one input cost, in counts that repeat from run to run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Work {
    /// Spans closed, and joins of sets or of rows.
    pub steps: u64,
    /// Columns that are stored as rows of bits.
    pub dense_columns: u64,
    /// Shortcuts taken.
    pub shortcuts: u64,
}

/// The steps between two looks at the budget: enough to hide the cost of reading the clock.
const STEPS_PER_CHECK: u64 = 1 << 14;

/// Columns of up to about this many bytes keep their room for the next input, so that a batch of
/// short inputs allocates nothing. A long input should not hold on to its memory.
const KEPT_BYTES: usize = 1 << 20;

impl Sweep {
    /// A sweep with cold tables. Call [`Sweep::begin`] before each input.
    pub fn new(index: Arc<LinkIndex>, tuning: Tuning) -> Self {
        Sweep {
            memo: Memo::new(index, tuning.memo_capacity),
            columns: Columns::default(),
            shortcuts: Shortcuts::default(),
            frontier: Frontier::of(Vec::new(), SetId::EMPTY),
            spans: Vec::new(),
            decoded: Decoded::default(),
            keep: Keep::Facts,
            tuning,
            work: Work::default(),
            agenda: Agenda::default(),
            any: None,
            budget: Budget::default(),
            next_check: 0,
        }
    }

    /// The bytes that it keeps from one input to the next.
    pub fn memo_bytes(&self) -> usize {
        self.memo.bytes()
    }

    /// Frees the last input's columns, unless they are small enough to keep for the next.
    pub fn release(&mut self) {
        // `bytes` counts only what is in use, and so misses a stack that was once tall. Adding one
        // for each record that there is room for bounds that too, at eight times the limit.
        if self.columns.records.capacity() + self.columns.bytes() > KEPT_BYTES {
            (self.columns, self.shortcuts, self.decoded, self.agenda) = Default::default();
        }
    }

    /// Forgets the last input, and stands at position 0 of the next.
    pub fn begin(&mut self, keep: Keep, budget: Budget) {
        self.columns.truncate(0);
        (self.shortcuts, self.decoded, self.work) = Default::default();
        (self.keep, self.budget, self.next_check) = (keep, budget, STEPS_PER_CHECK);
        self.frontier.scanned.clear();
        (self.frontier.seeds, self.frontier.first_column) = (self.seeds_at(0), 0);
    }

    /// Sets room aside for the columns of so many tokens.
    pub fn reserve(&mut self, tokens: usize) {
        self.columns.headers.reserve(tokens);
        self.columns.records.reserve(2 * tokens);
    }

    /// Gives back the room that the columns did not need.
    pub fn shrink_to_fit(&mut self) {
        self.columns.headers.shrink_to_fit();
        self.columns.records.shrink_to_fit();
    }

    /// Interns a set of labels. The id is valid for as long as this sweep lives.
    pub fn lookahead(&mut self, labels: impl IntoIterator<Item = Label>) -> LabelSet {
        self.memo.lookahead(labels)
    }

    /// Reads tokens until one fits no span, and returns how many did. The sweep then stands before
    /// that token. Only the seeds at position 0 count: others need [`Sweep::read_lattice`].
    pub fn read(&mut self, tokens: &[LabelSet]) -> Result<usize, LimitExceeded> {
        let mut done = 0;
        while done < tokens.len() {
            let batch = &tokens[done..tokens.len().min(done + STEPS_PER_CHECK as usize)];
            let single = self.read_single_spans(batch);
            done += single;
            self.check_limits()?;
            if let Some(&token) = batch.get(single) {
                if !self.read_one(token)? {
                    break;
                }
                done += 1;
            }
        }
        Ok(done)
    }

    /// Reads one token if it fits some span, and says whether it did.
    pub fn read_one(&mut self, token: LabelSet) -> Result<bool, LimitExceeded> {
        let storage = self.evaluate(token)?;
        let started = self.memo.predictions[storage.prediction].scanned;
        let closures = &self.memo.closures;
        let mut extended = (self.spans.iter().rev())
            .map(|span| (span.origin, closures[span.closure()].scanned))
            .filter(|&(_, state)| state != StateId::NONE)
            .peekable();
        if started == StateId::NONE && extended.peek().is_none() {
            return Ok(false);
        }
        if self.frontier.scanned.is_empty() {
            // Only position 0 has no span before it.
            self.frontier.first_column = self.columns.len();
        }
        self.frontier.scanned.clear();
        self.frontier.scanned.extend(extended);
        self.frontier.seeds = SetId::EMPTY;
        // Pop the columns that no span can come back to. A waiting span matters only if something
        // starts here that it could be joined with.
        if self.keep == Keep::Waiting {
            let waits = |span: &Record| closures[span.closure()].waiting != StateId::NONE;
            self.spans.retain(|span| started != StateId::NONE && waits(span));
            let nearest_waiting = self.spans.first().map(|span| span.origin);
            let nearest = self.frontier.scanned.last().map(|span| span.0).max(nearest_waiting);
            // Column 0 is never popped, since the goal is known by having it as its origin.
            self.columns.truncate(nearest.unwrap_or(0) + 1);
        }
        if started != StateId::NONE {
            self.frontier.scanned.push((self.columns.len(), started));
        }
        if started != StateId::NONE || self.keep == Keep::Facts {
            self.store(storage);
        }
        Ok(true)
    }

    /// Whether `goal` would hold over the whole input, if `end` came next.
    pub fn reaches(&mut self, goal: RelationId, end: LabelSet) -> Result<bool, LimitExceeded> {
        let storage = self.evaluate(end)?;
        Ok(self.spans_goal(goal, storage.prediction))
    }

    /// Like [`Sweep::reaches`], but adds the last column, which completes the chart.
    pub fn finish(&mut self, goal: RelationId, end: LabelSet) -> Result<bool, LimitExceeded> {
        // No later column could take a shortcut, so look for none.
        let learning = self.tuning.shortcut_from.take();
        let storage = self.evaluate(end);
        self.tuning.shortcut_from = learning;
        let storage = storage?;
        let reached = self.spans_goal(goal, storage.prediction);
        if self.keep == Keep::Facts {
            self.store(storage);
        }
        Ok(reached)
    }

    /// What this input has cost so far.
    pub fn work(&self) -> Work {
        self.work
    }

    /// The bytes held for columns and memo tables.
    pub fn bytes(&self) -> usize {
        self.columns.bytes()
            + self.memo.bytes()
            + self.shortcuts.bytes()
            + self.agenda.bytes()
            + self.decoded.bytes()
    }

    /// Works out the next column, into `spans`. The frontier and the stored facts stay as they are,
    /// so a caller may try one token after another.
    pub(super) fn evaluate(&mut self, next: LabelSet) -> Result<Storage, LimitExceeded> {
        self.check_limits()?;
        let shortcuts_before = self.work.shortcuts;
        let scanned = std::mem::take(&mut self.frontier.scanned);
        let joined = self.close_spans(scanned.iter().copied(), next, None);
        self.frontier.scanned = scanned;
        let incomplete = self.work.shortcuts > shortcuts_before;
        // Rows of bits lose the causes, but a column without joins has none to lose, and later
        // joins read rows 64 origins at a time. Under `e -> e + e | e * e`, the column after a `+`
        // has no join, yet holds `e -> e + . e` from every earlier operand. With such columns as
        // rows, a thousand operands took a twentieth of the time.
        let try_rows = self.agenda.dense || (!joined && self.tuning.rows_from.is_some());
        if let Some(stride) = self.tuning.shortcut_from
            && (incomplete || self.spans.len() > stride)
            && !try_rows
        {
            self.work.steps +=
                self.shortcuts.learn(&self.spans, &mut self.columns, &mut self.memo, stride);
        }
        let mut demanded = self.frontier.seeds;
        for span in &self.spans {
            let more = self.memo.closures[span.closure()].demanded;
            demanded = self.memo.union_of_sets(demanded, more);
        }
        let seeded = self.frontier.seeds != SetId::EMPTY;
        Ok(Storage { prediction: self.memo.predict(demanded, next), seeded, try_rows, incomplete })
    }

    /// Closes the scanned spans and all that they advance, from the nearest origin to the farthest,
    /// into `spans`. Returns whether any join applied.
    ///
    /// With `restore_to`, takes no shortcut, and stops after that origin.
    pub(super) fn close_spans(
        &mut self,
        scanned: impl Iterator<Item = (Column, StateId)>,
        next: LabelSet,
        restore_to: Option<Column>,
    ) -> bool {
        let Sweep { memo, columns, agenda, spans, shortcuts, work, .. } = self;
        agenda.begin(columns.len(), self.tuning.rows_from.unwrap_or(usize::MAX));
        for (origin, state) in scanned {
            agenda.add(PendingSpan { origin, state, cause: Cause::EDGE }, memo);
        }
        spans.clear();
        let mut joined = false;
        while let Some(PendingSpan { origin, state, cause }) = agenda.pop(memo) {
            if restore_to.is_some_and(|farthest| origin < farthest) {
                break;
            }
            debug_assert!(
                spans.last().is_none_or(|last| origin < last.origin),
                "each span is closed once, nearest origin first"
            );
            joined |= cause != Cause::EDGE;
            let id = memo.close(state, next);
            let here = Cause(spans.len() as u32);
            // `Cause::MANY` saturates to 0, which makes the chart search the column for splits. A
            // span that no join made has none to find, so it gets a dummy 1: the chart then tests
            // one position, and rejects it.
            let distance = if cause == Cause::EDGE { 1 } else { here.0.saturating_sub(cause.0) };
            spans.push(Record::new(origin, id, distance));
            let finished = memo.closures[id].finished;
            work.steps += 1;
            if finished == FinishedId::NONE {
                // It is the right operand of no join.
            } else if let Some(target) = shortcuts.get(columns, origin, finished)
                && restore_to.is_none()
            {
                let (origin, state) = (target.origin, target.state);
                agenda.add(PendingSpan { origin, state, cause: Cause::MANY }, memo);
                work.shortcuts += 1;
            } else {
                let (records, runs) = columns.waiters(origin);
                work.steps += (records.len() + runs.len()) as u64;
                for record in records {
                    let state = memo.advance(memo.closures[record.closure()].waiting, finished);
                    if state != StateId::NONE {
                        agenda.add(PendingSpan { origin: record.origin, state, cause: here }, memo);
                    }
                }
                for run in runs {
                    let state = memo.advance(run.waiting, finished);
                    if state != StateId::NONE {
                        agenda.add_row(state, run.first_word, columns.words(run), memo);
                    }
                }
            }
        }
        joined
    }

    /// Adds `spans` as the next column.
    pub(super) fn store(&mut self, storage: Storage) {
        self.work.dense_columns += u64::from(self.columns.push(&self.spans, storage, &self.memo));
    }

    pub(super) fn seeds_at(&mut self, position: Position) -> SetId {
        let index = self.memo.index.clone();
        let first = index.seeds.partition_point(|seed| seed.0 < position);
        let seeds = index.seeds[first..].iter().take_while(|seed| seed.0 == position);
        self.memo.set_of(seeds.map(|seed| seed.1.raw()))
    }

    /// Whether `goal` holds from position 0 to the column in `spans`. A shortcut never passes over
    /// that span: a cascade ends at position 0 at the latest, and its last span is recorded.
    fn spans_goal(&self, goal: RelationId, prediction: PredictionId) -> bool {
        let whole = match self.spans.last() {
            Some(span) if span.origin == self.frontier.first_column => {
                self.memo.closure_members[span.closure()]
            }
            _ if self.frontier.scanned.is_empty() => self.memo.predictions[prediction].relations,
            _ => return false,
        };
        self.memo.contains(whole, goal)
    }

    #[inline]
    fn check_limits(&mut self) -> Result<(), LimitExceeded> {
        if self.work.steps < self.next_check {
            return Ok(());
        }
        self.next_check = self.work.steps + STEPS_PER_CHECK;
        // Ids must fit their bits until the next check. By then the single-span loop may have added
        // `FEW_SPANS` records for each step, and one long column a record for each earlier column.
        // New closures have no such simple bound, so half their ids are kept spare. Closures belong
        // to spans, so running out of either is reported as too many spans.
        if (self.columns.records.len() + 2 * STEPS_PER_CHECK as usize * FEW_SPANS)
            + self.columns.headers.len()
            >= Header::MAX_RECORDS
            || self.memo.closures.len() >= Record::MAX_CLOSURES / 2
        {
            let limit = Header::MAX_RECORDS as u64;
            return Err(LimitExceeded::Size { what: "spans in a chart", limit });
        }
        self.budget.check(self.bytes())
    }
}
