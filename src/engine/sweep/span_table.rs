//! Direct access to the sweep's stored spans.
//!
//! [`Chart`](crate::engine::chain::Chart) answers one question about one relation at a time. A
//! reader of trees is quicker if it finds a span's record once, and reuses what it learnt from
//! earlier spans of the same [`SpanKind`].

use fixedbitset::FixedBitSet;

use super::columns::{Columns, Header, Record, find};
use super::run::Sweep;
use crate::datalog::RelationId;
use crate::engine::chain::Position;

/// The spans of a chart that have a record of their own. That leaves out empty spans, columns
/// stored as rows of bits, and columns in which a shortcut was taken.
#[derive(Clone, Copy, Debug)]
pub struct SpanTable<'a> {
    headers: &'a [Header],
    records: &'a [Record],
    nullable: &'a FixedBitSet,
}

/// A span of a [`SpanTable`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SpanId(u32);

/// The number of a span's closure, which is never 0. Spans of one kind hold the same relations. For
/// each join, they also agree on whether it splits at the span's start, inside it, or at its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SpanKind(pub u32);

/// Up to this many records, trying each is quicker than a binary search. Most columns have no more.
const SCANNED_RECORDS: usize = 4;

impl Sweep {
    /// A quicker way to most spans than [`Chart`](crate::engine::chain::Chart)'s questions.
    pub fn span_table(&self) -> SpanTable<'_> {
        let Columns { headers, records, .. } = &self.columns;
        SpanTable { headers, records, nullable: &self.memo.index.nullable }
    }
}

impl SpanTable<'_> {
    /// The span from `from` to `to`, if it is in the table. Some fact must hold over it, and it
    /// must not be empty.
    #[inline(always)]
    pub fn find(&self, from: Position, to: Position) -> Option<SpanId> {
        let header = self.headers[to as usize];
        debug_assert!(from < to, "empty spans have no record");
        let last = header.last();
        if !header.has(Header::INCOMPLETE | Header::NEEDS_SEARCH)
            && self.records[last].origin == from
        {
            return Some(SpanId(last as u32));
        }
        self.search(from, to)
    }

    /// The kind of a span.
    #[inline(always)]
    pub fn kind(&self, span: SpanId) -> SpanKind {
        SpanKind(self.records[span.0 as usize].closure().raw())
    }

    /// Where joins split a span strictly inside, and the span from there to its end. `None` if
    /// there may be several such places. Ask only if some join does split it inside.
    #[inline(always)]
    pub fn inner_split(&self, span: SpanId) -> Option<(Position, SpanId)> {
        let right = span.0 as usize - self.records[span.0 as usize].cause()?;
        Some((self.records[right].origin, SpanId(right as u32)))
    }

    /// Whether the relation can hold over an empty span.
    pub fn may_be_empty(&self, relation: RelationId) -> bool {
        self.nullable.contains(relation.index())
    }

    fn search(&self, from: Position, to: Position) -> Option<SpanId> {
        let header = self.headers[to as usize];
        if header.has(Header::INCOMPLETE) {
            return None;
        }
        let first = self.headers[to as usize - 1].last() + 1;
        let end = header.last() + usize::from(self.records[header.last()].is_span());
        let spans = &self.records[first..end];
        let at = match spans.len() {
            ..=SCANNED_RECORDS => spans.iter().position(|span| span.origin == from),
            _ => find(spans, from).ok(),
        };
        at.map(|at| SpanId((first + at) as u32))
    }
}
