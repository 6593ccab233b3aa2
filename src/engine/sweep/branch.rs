//! Going back, and trying several continuations of one input. All of it needs
//! [`Keep::Facts`].

use super::columns::{Keep, Record};
use super::ids::{FinishedId, StateId};
use super::run::{Frontier, Sweep};
use super::sets::SetId;
use crate::datalog::RelationId;
use crate::engine::chain::Position;

impl Sweep {
    /// Goes back to stand after `position` tokens.
    pub fn rewind(&mut self, position: Position) {
        self.columns.truncate(position);
        self.frontier = self.frontier_at(position);
    }

    /// Where the sweep stood after `position` tokens.
    pub fn frontier_at(&mut self, position: Position) -> Frontier {
        let Some(column) = position.checked_sub(1) else {
            return Frontier::of(Vec::new(), self.seeds_at(0));
        };
        debug_assert_eq!(self.keep, Keep::Facts, "columns are positions");
        let prediction = self.prediction_at(column);
        let after_token = |span: Record| (span.origin, self.memo.closures[span.closure()].scanned);
        let mut scanned: Vec<_> = self.stored_spans(column).map(after_token).collect();
        scanned.push((column, self.memo.predictions[prediction].scanned));
        scanned.retain(|&(_, state)| state != StateId::NONE);
        scanned.sort_unstable();
        Frontier::of(scanned, SetId::EMPTY)
    }

    /// Goes on from an earlier frontier, whose origins must lie in the first `kept` columns. Those
    /// stay in place for other branches, and new columns follow them. So a column's number is its
    /// position again only after [`Sweep::rewind`].
    pub fn branch(&mut self, from: &Frontier, kept: Position) {
        self.columns.truncate(kept);
        self.frontier.scanned.clone_from(&from.scanned);
        (self.frontier.seeds, self.frontier.first_column) = (from.seeds, from.first_column);
    }

    /// The relations that the last token was read into, each with its origin.
    pub fn pending(&self) -> impl Iterator<Item = (RelationId, Position)> {
        self.frontier.scanned.iter().flat_map(|&(origin, state)| {
            let relations = self.memo.sets.get(self.memo.states[state].1);
            relations.iter().map(move |&relation| (RelationId::from_raw(relation), origin))
        })
    }

    /// What a fact of `right` from this position would be joined into: each head with its origin.
    pub fn awaiting(
        &mut self,
        position: Position,
        right: RelationId,
    ) -> Vec<(RelationId, Position)> {
        let prediction = self.prediction_at(position);
        let (memo, mut heads) = (&self.memo, Vec::new());
        let joins = memo.index.joins_ending_in(right);
        let mut add = |waiting: SetId, origin| {
            let met = memo.sets.get(waiting).iter().filter(|join| joins.contains(join));
            heads.extend(met.map(|&join| (memo.index.joins[join as usize].head, origin)));
        };
        add(memo.predictions[prediction].predicted, position);
        let (records, runs) = self.columns.waiters(position);
        for record in records {
            add(memo.states[memo.closures[record.closure()].waiting].1, record.origin);
        }
        for run in runs {
            self.columns.origins(run).for_each(|origin| add(memo.states[run.waiting].1, origin));
        }
        heads
    }

    /// The origins of the spans that end at a position, each with whether a right operand is
    /// among its relations.
    pub fn origins(&self, position: Position) -> impl Iterator<Item = (Position, bool)> {
        let finishes =
            |span: Record| self.memo.closures[span.closure()].finished != FinishedId::NONE;
        self.stored_spans(position).map(move |span| (span.origin, finishes(span)))
    }
}
