//! The finished columns: short lists of spans, or rows of bits where the chart is dense.
//!
//! A usual column is a 4-byte [`Header`] and an 8-byte [`Record`] for each span. Its prediction is
//! not stored, since it follows from what the spans demand. A column that needs more has
//! [`Extras`].

use std::ops::Range;

use super::ids::{ClosureId, PredictionId, StateId};
use super::memo::Memo;
use crate::engine::chain::ones;

/// The number of a column. With [`Keep::Facts`] it is a position.
pub(super) type Column = u32;

/// How much of the past the sweep keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    /// Every fact, for reading a chart or going back.
    Facts,
    /// Only what still waits. The columns then form a stack, whose height follows the nesting of
    /// the input rather than its length.
    Waiting,
}

/// One span of a column: its origin, and the relations that hold over it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Record {
    pub origin: Column,
    /// Its closure, above [`CAUSE_BITS`] bits of [`Record::cause`]; or [`EXTRAS`].
    tagged: u32,
}

/// A cause is usually the record just before. Three bits reach seven back, and leave 29 for the
/// closure.
const CAUSE_BITS: u32 = 3;
/// Tags a record that is no span. It ends a column that has [`Extras`], and its `origin` is their
/// index.
const EXTRAS: u32 = u32::MAX;

impl Record {
    /// The tag leaves room for this many closures.
    pub(super) const MAX_CLOSURES: usize = (EXTRAS >> CAUSE_BITS) as usize;

    /// `cause` is as for [`Record::cause`], with 0 for `None`.
    #[inline(always)]
    pub(super) fn new(origin: Column, closure: ClosureId, cause: u32) -> Self {
        let cause = if cause >> CAUSE_BITS == 0 { cause } else { 0 };
        Record { origin, tagged: closure.raw() << CAUSE_BITS | cause }
    }

    #[inline(always)]
    pub(super) fn closure(self) -> ClosureId {
        ClosureId::from_raw_unchecked(self.tagged >> CAUSE_BITS)
    }

    #[inline(always)]
    pub(super) fn is_span(self) -> bool {
        self.tagged != EXTRAS
    }

    /// Where to find the right operand of the joins that split this span strictly inside: that many
    /// records back. If (1,2) advanced (0,1) to (0,2), the record of (0,2) points back at that of
    /// (1,2), whose origin is the split.
    ///
    /// `None` if there may be several, or the distance does not fit the tag. For a span that no
    /// join splits, the value means nothing.
    #[inline(always)]
    pub(super) fn cause(self) -> Option<usize> {
        Some(self.tagged as usize % (1 << CAUSE_BITS)).filter(|&distance| distance > 0)
    }
}

/// The index of a column's last record, below three flags. Without a flag, the last record is the
/// only span that may wait, which is all that the single-span loop needs to know.
#[derive(Clone, Copy, Debug)]
pub(super) struct Header(pub u32);

impl Header {
    /// The last record does not tell what waits: another span waits, or it is no span but stands
    /// for [`Extras`].
    pub(super) const NEEDS_SEARCH: u32 = 1 << 31;
    /// A shortcut starts at it.
    pub(super) const SHORTCUT: u32 = 1 << 30;
    /// A shortcut was taken in it, so some of its spans are not recorded.
    pub(super) const INCOMPLETE: u32 = 1 << 29;
    /// The flags leave room for this many records.
    pub(super) const MAX_RECORDS: usize = 1 << 29;

    #[inline(always)]
    pub(super) fn last(self) -> usize {
        self.0 as usize % Self::MAX_RECORDS
    }

    #[inline(always)]
    pub(super) fn has(self, flags: u32) -> bool {
        self.0 & flags != 0
    }
}

/// Up to this many records, two cache lines, reading them all is cheap. A longer column gets
/// [`Extras`], and a longer cascade of joins leaves the single-span loop and gets a shortcut.
pub(super) const FEW_SPANS: usize = 16;

/// What a column has beside its records, if it is long, has no spans, or has seeds.
#[derive(Clone, Debug)]
pub(super) struct Extras {
    column: Column,
    pub prediction: PredictionId,
    /// Copies of the records that wait, in [`Columns::waiting`], so that joins skip the rest.
    pub waiting: Range<usize>,
    /// In [`Columns::runs`]. A column has runs or records, never both.
    pub runs: Range<usize>,
    /// Where its runs' bits start in `Columns::words`.
    first_word: usize,
}

/// Origins that share a closure, as a stretch of a row of bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct BitRun {
    pub closure: ClosureId,
    pub waiting: StateId,
    /// The word of the row that it starts at.
    pub first_word: u32,
    len: u32,
    offset: usize,
}

/// A run grows by at most this many words at once, so it bridges up to three empty ones. They take
/// the room of a new [`BitRun`]; across a wider gap, a new run is smaller.
const MAX_GAP: u32 = 4;

/// A column is stored as runs only if they average this many spans. A run with one word takes the
/// room of four records, and a span takes one record, or two if it waits. So runs break even
/// between two spans and four.
const MIN_SPANS_PER_RUN: usize = 3;

/// Every finished column. Within one, records run from the nearest origin to the farthest.
#[derive(Debug, Default)]
pub(super) struct Columns {
    pub headers: Vec<Header>,
    pub records: Vec<Record>,
    pub waiting: Vec<Record>,
    pub runs: Vec<BitRun>,
    extras: Vec<Extras>,
    words: Vec<u64>,
    /// While packing: each closure's latest run, and each span's run.
    latest_run: Vec<usize>,
    run_of_span: Vec<usize>,
}

/// How a new column is to be stored.
#[derive(Clone, Copy, Debug)]
pub(super) struct Storage {
    pub prediction: PredictionId,
    /// Whether it has seeds: demands that come from no span, so its prediction must be stored.
    pub seeded: bool,
    /// Whether to try rows of bits.
    pub try_rows: bool,
    /// Whether a shortcut passed over some of its spans.
    pub incomplete: bool,
}

impl Columns {
    pub(super) fn len(&self) -> Column {
        self.headers.len() as Column
    }

    /// Drops the columns from `len` on.
    pub(super) fn truncate(&mut self, len: Column) {
        self.headers.truncate(len as usize);
        self.records.truncate(self.headers.last().map_or(0, |header| header.last() + 1));
        // The single-span loop overwrites columns without coming here. So extras may be stale even
        // below `len`, if their column no longer points to any.
        while let Some(top) = self.extras.last() {
            if top.column < self.len() && self.extras(top.column).is_some() {
                break;
            }
            self.waiting.truncate(top.waiting.start);
            self.runs.truncate(top.runs.start);
            self.words.truncate(top.first_word);
            self.extras.pop();
        }
    }

    /// Adds a column of these spans. Returns whether it is stored as rows of bits.
    pub(super) fn push(&mut self, spans: &[Record], storage: Storage, memo: &Memo) -> bool {
        debug_assert!(spans.is_sorted_by(|a, b| a.origin > b.origin), "nearest origin first");
        debug_assert!(spans.first().is_none_or(|span| span.origin < self.len()), "no empty span");
        let waits = |span: &&Record| memo.closures[span.closure()].waiting != StateId::NONE;
        let (first_run, first_word) = (self.runs.len(), self.words.len());
        let packed = storage.try_rows && spans.len() > FEW_SPANS && self.pack(spans, memo);
        let mut flags = if storage.incomplete { Header::INCOMPLETE } else { 0 };
        if !packed {
            self.records.extend_from_slice(spans);
        }
        if storage.seeded || spans.is_empty() || spans.len() > FEW_SPANS {
            let first_waiting = self.waiting.len();
            if !packed {
                self.waiting.extend(spans.iter().filter(waits));
            }
            self.records.push(Record { origin: self.extras.len() as u32, tagged: EXTRAS });
            self.extras.push(Extras {
                column: self.len(),
                prediction: storage.prediction,
                waiting: first_waiting..self.waiting.len(),
                runs: first_run..self.runs.len(),
                first_word,
            });
            flags |= Header::NEEDS_SEARCH;
        } else if spans[..spans.len() - 1].iter().any(|span| waits(&span)) {
            flags |= Header::NEEDS_SEARCH;
        }
        self.headers.push(Header(flags | (self.records.len() - 1) as u32));
        packed
    }

    #[inline(always)]
    pub(super) fn extras(&self, column: Column) -> Option<&Extras> {
        let last = self.records[self.headers[column as usize].last()];
        (!last.is_span()).then(|| &self.extras[last.origin as usize])
    }

    /// A column's records.
    #[inline(always)]
    pub(super) fn spans(&self, column: Column) -> &[Record] {
        let column = column as usize;
        let first = if column == 0 { 0 } else { self.headers[column - 1].last() + 1 };
        let last = self.headers[column].last();
        &self.records[first..last + usize::from(self.records[last].is_span())]
    }

    /// The spans that wait in a column, as records and as runs. Some that do not wait may be among
    /// them.
    #[inline(always)]
    pub(super) fn waiters(&self, column: Column) -> (&[Record], &[BitRun]) {
        let header = self.headers[column as usize];
        if !header.has(Header::NEEDS_SEARCH) {
            return (std::slice::from_ref(&self.records[header.last()]), &[]);
        }
        match self.extras(column) {
            Some(extras) => {
                (&self.waiting[extras.waiting.clone()], &self.runs[extras.runs.clone()])
            }
            None => (self.spans(column), &[]),
        }
    }

    #[inline(always)]
    pub(super) fn runs_of(&self, column: Column) -> &[BitRun] {
        self.extras(column).map_or(&[], |extras| &self.runs[extras.runs.clone()])
    }

    #[inline]
    pub(super) fn words(&self, run: &BitRun) -> &[u64] {
        &self.words[run.offset..][..run.len as usize]
    }

    #[inline]
    pub(super) fn run_has(&self, run: &BitRun, origin: Column) -> bool {
        let word = (origin / 64).wrapping_sub(run.first_word);
        word < run.len && self.words[run.offset + word as usize] >> (origin % 64) & 1 == 1
    }

    /// A run's origins, ascending.
    pub(super) fn origins(&self, run: &BitRun) -> impl Iterator<Item = Column> {
        let words = self.words(run).iter().zip(run.first_word..);
        words.flat_map(|(&word, at)| ones(word).map(move |bit| at * 64 + bit))
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.headers.as_slice())
            + (self.records.len() + self.waiting.len()) * size_of::<Record>()
            + size_of_val(self.extras.as_slice())
            + size_of_val(self.runs.as_slice())
            + size_of_val(self.words.as_slice())
    }

    /// Appends the spans as runs, unless they share too few closures for that to pay.
    fn pack(&mut self, spans: &[Record], memo: &Memo) -> bool {
        let first_run = self.runs.len();
        self.latest_run.resize(memo.closures.len(), 0);
        self.run_of_span.clear();
        for span in spans {
            let (closure, word) = (span.closure(), span.origin / 64);
            let latest = &mut self.latest_run[closure.index()];
            match self.runs.get_mut(*latest).filter(|_| *latest >= first_run) {
                Some(run) if run.closure == closure && run.first_word - word <= MAX_GAP => {
                    run.len += run.first_word - word;
                    run.first_word = word;
                }
                _ => {
                    *latest = self.runs.len();
                    let waiting = memo.closures[closure].waiting;
                    self.runs.push(BitRun {
                        closure,
                        waiting,
                        first_word: word,
                        len: 1,
                        offset: 0,
                    });
                }
            }
            self.run_of_span.push(*latest);
        }
        if (self.runs.len() - first_run) * MIN_SPANS_PER_RUN > spans.len() {
            self.runs.truncate(first_run);
            return false;
        }
        for run in &mut self.runs[first_run..] {
            run.offset = self.words.len();
            self.words.resize(run.offset + run.len as usize, 0);
        }
        for (span, &run) in spans.iter().zip(&self.run_of_span) {
            let run = &self.runs[run];
            let word = run.offset + (span.origin / 64 - run.first_word) as usize;
            self.words[word] |= 1 << (span.origin % 64);
        }
        true
    }
}

/// The place of an origin among a column's records, or where it would go.
#[inline]
pub(super) fn find(spans: &[Record], origin: Column) -> Result<usize, usize> {
    let (Some(nearest), Some(farthest)) = (spans.first(), spans.last()) else { return Err(0) };
    if farthest.origin == origin {
        return Ok(spans.len() - 1);
    }
    // A binary search of a long column misses the cache at every level. Its origins are mostly
    // evenly spaced, as in a list, so first try where interpolation puts this one.
    if spans.len() > FEW_SPANS && (farthest.origin..=nearest.origin).contains(&origin) {
        let back = |origin| u64::from(nearest.origin - origin);
        let guess = (back(origin) * (spans.len() as u64 - 1) / back(farthest.origin)) as usize;
        if spans[guess].origin == origin {
            return Ok(guess);
        }
    }
    spans.binary_search_by(|span| origin.cmp(&span.origin))
}
