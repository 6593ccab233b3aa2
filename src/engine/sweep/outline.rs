//! A quick look at the sweep's spans, for readers that would otherwise ask the same things again.

use fixedbitset::FixedBitSet;

use super::columns::{Columns, Header, Record, find};
use super::run::Sweep;
use crate::datalog::RelationId;
use crate::engine::chain::Position;

/// The spans of a chart that are stored in full, one by one.
#[derive(Clone, Copy, Debug)]
pub struct Outline<'a> {
    headers: &'a [Header],
    records: &'a [Record],
    nullable: &'a FixedBitSet,
}

/// A span of an [`Outline`]. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spot(u32);

/// Spans of one shape, which is never 0, hold the same relations. For each join, they also agree
/// on whether it splits at the span's start, inside it, or at its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape(pub u32);

/// How many records are tried one by one before searching the rest.
const NEAR: usize = 4;

impl Sweep {
    /// A quicker way to most spans than [`Chart`](crate::engine::chain::Chart)'s questions.
    pub fn outline(&self) -> Outline<'_> {
        let Columns { headers, records, .. } = &self.columns;
        Outline { headers, records, nullable: &self.memo.index.nullable }
    }
}

impl Outline<'_> {
    /// The span, which must hold some fact and not be empty, unless it is stored in another way.
    #[inline(always)]
    pub fn find(&self, from: Position, to: Position) -> Option<Spot> {
        let header = self.headers[to as usize];
        let last = header.last();
        if !header.has(Header::LEAPS | Header::SEVERAL) && self.records[last].origin == from {
            return Some(Spot(last as u32));
        }
        self.search(from, to)
    }

    /// The shape of a span.
    #[inline(always)]
    pub fn shape(&self, spot: Spot) -> Shape {
        Shape(self.records[spot.0 as usize].closure().raw())
    }

    /// For a span that some join splits inside: where, and the span to the right of that, unless
    /// it may be split in several places.
    #[inline(always)]
    pub fn inner_split(&self, spot: Spot) -> Option<(Position, Spot)> {
        let right = spot.0 as usize - self.records[spot.0 as usize].cause()?;
        Some((self.records[right].origin, Spot(right as u32)))
    }

    /// Whether the relation can hold over an empty span.
    pub fn may_be_empty(&self, relation: RelationId) -> bool {
        self.nullable.contains(relation.index())
    }

    fn search(&self, from: Position, to: Position) -> Option<Spot> {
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
        at.map(|at| Spot((first + at) as u32))
    }
}
