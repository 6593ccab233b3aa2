//! A quick look at the sweep's spans, for readers that would otherwise ask the same things again.

use fixedbitset::FixedBitSet;

use super::columns::{Columns, Header, Record, find};
use super::run::Sweep;
use crate::datalog::RelationId;
use crate::engine::chain::Position;

/// The spans of a chart that are stored in full, one by one.
#[derive(Clone, Copy, Debug)]
pub struct SpanTable<'a> {
    headers: &'a [Header],
    records: &'a [Record],
    nullable: &'a FixedBitSet,
}

/// A span of an [`SpanTable`]. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SpanId(u32);

/// Spans of one shape, which is never 0, hold the same relations. For each join, they also agree
/// on whether it splits at the span's start, inside it, or at its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SpanKind(pub u32);

/// How many records are tried one by one before searching the rest.
const NEAR: usize = 4;

impl Sweep {
    /// A quicker way to most spans than [`Chart`](crate::engine::chain::Chart)'s questions.
    pub fn span_table(&self) -> SpanTable<'_> {
        let Columns { headers, records, .. } = &self.columns;
        SpanTable { headers, records, nullable: &self.memo.index.nullable }
    }
}

impl SpanTable<'_> {
    /// The span, which must hold some fact and not be empty, unless it is stored in another way.
    #[inline(always)]
    pub fn find(&self, from: Position, to: Position) -> Option<SpanId> {
        let header = self.headers[to as usize];
        let last = header.last();
        if !header.has(Header::LEAPS | Header::SEVERAL) && self.records[last].origin == from {
            return Some(SpanId(last as u32));
        }
        self.search(from, to)
    }

    /// The shape of a span.
    #[inline(always)]
    pub fn kind(&self, span: SpanId) -> SpanKind {
        SpanKind(self.records[span.0 as usize].closure().raw())
    }

    /// For a span that some join splits inside: where, and the span to the right of that, unless
    /// it may be split in several places.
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
        if header.has(Header::LEAPS) {
            return None;
        }
        let first = self.headers[to as usize - 1].last() + 1;
        let end = header.last() + usize::from(self.records[header.last()].is_span());
        let spans = &self.records[first..end];
        let at = match spans.len() {
            ..=NEAR => spans.iter().position(|span| span.origin == from),
            _ => find(spans, from).ok(),
        };
        at.map(|at| SpanId((first + at) as u32))
    }
}
