//! The derived facts of a chain program, whichever engine holds them.

use super::Position;
use crate::datalog::RelationId;

/// The two operands of a join, `left(I,K), right(K,J)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Split {
    /// The relation before the split.
    pub left: RelationId,
    /// The relation after it.
    pub right: RelationId,
}

/// What a chart has spent, which grows as it decodes facts to answer questions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Decoding {
    /// Its steps so far.
    pub steps: u64,
    /// The memory that it holds for decoded facts.
    pub bytes: usize,
}

/// Questions about every relation of a [`Plan`](super::Plan), the prefixes too.
///
/// A fact `m(J)` of one argument counts as `m(J,J)`. The methods take `&mut self` because an engine
/// may decode facts only when asked.
pub trait Chart {
    /// Whether `relation(from,to)` was derived.
    fn holds(&mut self, relation: RelationId, from: Position, to: Position) -> bool;

    /// Appends, in ascending order, every K with `left(from,K)` and `right(K,to)`. The pair must
    /// be the body of a join whose head holds over `(from,to)`.
    fn splits(&mut self, join: Split, from: Position, to: Position, out: &mut Vec<Position>);

    /// Every relation that holds over a span, if they are at most `most` and the engine can list
    /// them without trying each.
    fn relations(
        &mut self,
        _from: Position,
        _to: Position,
        _most: usize,
    ) -> Option<Vec<RelationId>> {
        None
    }

    /// What answering has cost so far, for the caller to count against its budget.
    fn decoding(&self) -> Decoding {
        Decoding::default()
    }

    /// Visits every derived fact once, in any order.
    fn for_each_fact(&mut self, visit: &mut dyn FnMut(RelationId, Position, Position));
}

/// [`Vec::retain`] for the positions from index `first` on.
#[inline]
pub(crate) fn retain_from(
    positions: &mut Vec<Position>,
    first: usize,
    mut keeps: impl FnMut(Position) -> bool,
) {
    let mut kept = first;
    for at in first..positions.len() {
        positions[kept] = positions[at];
        kept += usize::from(keeps(positions[at]));
    }
    positions.truncate(kept);
}
