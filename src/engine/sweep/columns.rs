//! The finished columns: short lists of spans, or rows of bits where the chart is dense.

use std::ops::Range;

use super::ids::{ClosureId, OpeningId, StateId};
use super::memo::Memo;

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
    tagged: u32,
}

/// The low bits of a record's tag hold [`Record::cause`], and the rest its closure.
const CAUSE_BITS: u32 = 3;
/// Not a span: it ends a wide column, and its origin is an index into [`Columns::wide`].
const WIDE: u32 = u32::MAX;

impl Record {
    /// The tag leaves room for this many closures.
    pub(super) const MAX_CLOSURES: usize = (WIDE >> CAUSE_BITS) as usize;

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
        self.tagged != WIDE
    }

    /// If any span was joined into this one, it is the record this far before it. `None` if there
    /// may be several, or it is far.
    #[inline(always)]
    pub(super) fn cause(self) -> Option<usize> {
        Some(self.tagged as usize % (1 << CAUSE_BITS)).filter(|&distance| distance > 0)
    }
}

/// Where a column's last record is, and what is unusual about the column.
#[derive(Clone, Copy, Debug)]
pub(super) struct Header(pub u32);

impl Header {
    /// Not only its last record waits.
    pub(super) const SEVERAL: u32 = 1 << 31;
    /// A shortcut starts at it.
    pub(super) const SHORTCUT: u32 = 1 << 30;
    /// A shortcut was taken in it, so some of its spans are not recorded.
    pub(super) const LEAPS: u32 = 1 << 29;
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

/// The most records that a column has without being wide.
pub(super) const NARROW: usize = 16;

/// What a column has beside its records when reading those would be slow or not enough.
#[derive(Clone, Debug)]
pub(super) struct Wide {
    column: Column,
    pub opening: OpeningId,
    /// In [`Columns::waiting`].
    pub waiting: Range<usize>,
    /// In [`Columns::runs`]. A column has runs or records, never both.
    pub runs: Range<usize>,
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

/// A run ends at a gap of more words than this, so a dense stretch costs nothing for the rest.
const MAX_GAP: u32 = 4;

/// Every finished column. Within one, records run from the nearest origin to the farthest.
#[derive(Debug, Default)]
pub(super) struct Columns {
    pub headers: Vec<Header>,
    pub records: Vec<Record>,
    pub waiting: Vec<Record>,
    pub runs: Vec<BitRun>,
    wide: Vec<Wide>,
    words: Vec<u64>,
    /// While packing: each closure's latest run, and each span's run.
    latest_run: Vec<usize>,
    run_of_span: Vec<usize>,
}

/// How a new column is to be stored.
#[derive(Clone, Copy, Debug)]
pub(super) struct Storage {
    pub opening: OpeningId,
    /// Whether its opening cannot be told from its spans.
    pub seeded: bool,
    pub dense: bool,
    pub leaps: bool,
}

impl Columns {
    pub(super) fn len(&self) -> Column {
        self.headers.len() as Column
    }

    /// Drops the columns from `len` on.
    pub(super) fn truncate(&mut self, len: Column) {
        self.headers.truncate(len as usize);
        self.records.truncate(self.headers.last().map_or(0, |header| header.last() + 1));
        // The single-span loop overwrites columns without coming here, so look at each one.
        while let Some(top) = self.wide.last() {
            if top.column < self.len() && self.wide(top.column).is_some() {
                break;
            }
            self.waiting.truncate(top.waiting.start);
            self.runs.truncate(top.runs.start);
            self.words.truncate(top.first_word);
            self.wide.pop();
        }
    }

    /// Adds a column of these spans. Returns whether it is stored as rows of bits.
    pub(super) fn push(&mut self, spans: &[Record], storage: Storage, memo: &Memo) -> bool {
        let waits = |span: &&Record| memo.closures[span.closure()].waiting != StateId::NONE;
        let (first_run, first_word) = (self.runs.len(), self.words.len());
        let packed = storage.dense && spans.len() > NARROW && self.pack(spans, memo);
        let mut flags = if storage.leaps { Header::LEAPS } else { 0 };
        if !packed {
            self.records.extend_from_slice(spans);
        }
        if storage.seeded || spans.is_empty() || spans.len() > NARROW {
            let first_waiting = self.waiting.len();
            if !packed {
                self.waiting.extend(spans.iter().filter(waits));
            }
            self.records.push(Record { origin: self.wide.len() as u32, tagged: WIDE });
            self.wide.push(Wide {
                column: self.len(),
                opening: storage.opening,
                waiting: first_waiting..self.waiting.len(),
                runs: first_run..self.runs.len(),
                first_word,
            });
            flags |= Header::SEVERAL;
        } else if spans[..spans.len() - 1].iter().any(|span| waits(&span)) {
            flags |= Header::SEVERAL;
        }
        self.headers.push(Header(flags | (self.records.len() - 1) as u32));
        packed
    }

    #[inline(always)]
    pub(super) fn wide(&self, column: Column) -> Option<&Wide> {
        let last = self.records[self.headers[column as usize].last()];
        (!last.is_span()).then(|| &self.wide[last.origin as usize])
    }

    /// A column's records.
    #[inline(always)]
    pub(super) fn spans(&self, column: Column) -> &[Record] {
        let column = column as usize;
        let first = if column == 0 { 0 } else { self.headers[column - 1].last() + 1 };
        let last = self.headers[column].last();
        &self.records[first..last + usize::from(self.records[last].is_span())]
    }

    /// Records that include all of a column's that wait, and its runs.
    #[inline(always)]
    pub(super) fn waiters(&self, column: Column) -> (&[Record], &[BitRun]) {
        let header = self.headers[column as usize];
        if !header.has(Header::SEVERAL) {
            return (std::slice::from_ref(&self.records[header.last()]), &[]);
        }
        match self.wide(column) {
            Some(wide) => (&self.waiting[wide.waiting.clone()], &self.runs[wide.runs.clone()]),
            None => (self.spans(column), &[]),
        }
    }

    #[inline(always)]
    pub(super) fn runs_of(&self, column: Column) -> &[BitRun] {
        self.wide(column).map_or(&[], |wide| &self.runs[wide.runs.clone()])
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
            + size_of_val(self.wide.as_slice())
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
        if (self.runs.len() - first_run) * 3 > spans.len() {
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
    // A long chain's origins are mostly evenly spaced, and searching it is all cache misses.
    if spans.len() > NARROW && (farthest.origin..=nearest.origin).contains(&origin) {
        let back = |origin| u64::from(nearest.origin - origin);
        let guess = (back(origin) * (spans.len() as u64 - 1) / back(farthest.origin)) as usize;
        if spans[guess].origin == origin {
            return Ok(guess);
        }
    }
    spans.binary_search_by(|span| origin.cmp(&span.origin))
}

/// The set bits of a word, ascending.
pub(super) fn ones(mut word: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros())?;
        word &= word - 1;
        Some(bit)
    })
}
