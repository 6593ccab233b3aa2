//! Reads facts back from the columns, only when they are asked for.
//!
//! A fact holds if its relation is in the closure of its span. Where a shortcut passed over spans,
//! the column is first *restored*: evaluated again without shortcuts, as far back as the question
//! needs.

use super::columns::{Column, Header, Record, find};
use super::decoded::Causes;
use super::ids::{ClosureId, FinishedId, Members, PredictionId, StateId};
use super::run::Sweep;
use super::sets::SetId;
use crate::datalog::RelationId;
use crate::engine::chain::{Chart, Decoding, Position, Split, retain_from};

/// Up to this many spans are each tried as a split. A longer column gets an index of causes, or
/// reading a list of n elements from it would take n² tries.
const SEARCHED_SPANS: usize = 32;
/// An index of causes is given up at this many for each span, so its size stays linear in the
/// column. So ambiguous a column has many splits for each span anyway.
const MAX_CAUSES_PER_SPAN: usize = 8;

impl Chart for Sweep {
    fn holds(&mut self, relation: RelationId, from: Position, to: Position) -> bool {
        self.members(relation, from, to).is_some_and(|set| self.memo.contains(set, relation))
    }

    fn splits(&mut self, join: Split, from: Position, to: Position, out: &mut Vec<Position>) {
        let nullable = |relation: RelationId| self.memo.index.nullable[relation.index()];
        let (at_start, at_end) = (nullable(join.left), nullable(join.right) && from < to);
        if !self.may_be_skipped(join.right, to) && !self.columns.runs_of(to).is_empty() {
            return self.dense_splits(join, from, to, out);
        }
        let first = out.len();
        out.extend(at_start.then_some(from));
        if to - from > 1 {
            self.inner_candidates(join.right, from, to, out);
        }
        out.extend(at_end.then_some(to));
        self.work.steps += (out.len() - first) as u64;
        retain_from(out, first, |split| {
            self.holds(join.left, from, split) && self.holds(join.right, split, to)
        });
    }

    fn relations(&mut self, from: Position, to: Position, most: usize) -> Option<Vec<RelationId>> {
        let incomplete = self.columns.headers.get(to as usize)?.has(Header::INCOMPLETE);
        let spans = if incomplete { self.restored(from, to) } else { self.columns.spans(to) };
        let closure = spans[find(spans, from).ok().filter(|_| from < to)?].closure();
        let members = self.memo.closure_members[closure];
        (self.memo.member_count(members) <= most).then(|| self.memo.relations(members).collect())
    }

    fn decoding(&self) -> Decoding {
        Decoding { steps: self.work.steps, bytes: self.decoded.bytes() }
    }

    fn for_each_fact(&mut self, visit: &mut dyn FnMut(RelationId, Position, Position)) {
        self.for_each_span(|sweep, set, from, to| {
            sweep.memo.relations(set).for_each(|relation| visit(relation, from, to));
        });
    }
}

impl Sweep {
    /// How many facts are stored, which leaves out those that shortcuts passed over.
    pub fn stored_facts(&mut self) -> u64 {
        let mut facts = 0;
        for column in 0..self.columns.len() {
            let prediction = self.prediction_at(column);
            let sets = self.stored_spans(column).map(|s| self.memo.closure_members[s.closure()]);
            let sets = sets.chain([self.memo.predictions[prediction].relations]);
            facts += sets.map(|set| self.memo.member_count(set) as u64).sum::<u64>();
        }
        facts
    }

    /// A column's spans as stored, in no order.
    pub(super) fn stored_spans(&self, column: Column) -> impl Iterator<Item = Record> {
        let runs = self.columns.runs_of(column).iter();
        let packed = runs.flat_map(|run| {
            self.columns.origins(run).map(|origin| Record::new(origin, run.closure, 0))
        });
        self.columns.spans(column).iter().copied().chain(packed)
    }

    pub(super) fn prediction_at(&mut self, column: Column) -> PredictionId {
        if let Some(extras) = self.columns.extras(column) {
            return extras.prediction;
        }
        let spans = self.columns.spans(column);
        let next = self.memo.closures[spans[0].closure()].lookahead;
        let demanded = spans.iter().fold(SetId::EMPTY, |demanded, span| {
            self.memo.union_of_sets(demanded, self.memo.closures[span.closure()].demanded)
        });
        self.memo.predict(demanded, next)
    }

    fn for_each_span(&mut self, mut visit: impl FnMut(&Sweep, Members, Position, Position)) {
        for column in 0..self.columns.len() {
            let prediction = self.prediction_at(column);
            visit(self, self.memo.predictions[prediction].relations, column, column);
            if self.columns.headers[column as usize].has(Header::INCOMPLETE) {
                self.restore(column, 0);
            } else {
                self.spans = self.stored_spans(column).collect();
            }
            for span in &self.spans {
                visit(self, self.memo.closure_members[span.closure()], span.origin, column);
            }
        }
    }

    /// The relations over a span. If `relation` holds there it is among them, but others may have
    /// been skipped.
    fn members(&mut self, relation: RelationId, from: Position, to: Position) -> Option<Members> {
        if from > to || to >= self.columns.len() {
            return None;
        }
        if from == to {
            let prediction = self.prediction_at(to);
            return Some(self.memo.predictions[prediction].relations);
        }
        let spans = self.spans_with(relation, from, to);
        let closure = match find(spans, from) {
            Ok(at) => spans[at].closure(),
            Err(_) => {
                let mut runs = self.columns.runs_of(to).iter();
                runs.find(|run| self.columns.run_has(run, from))?.closure
            }
        };
        Some(self.memo.closure_members[closure])
    }

    /// Whether a shortcut may have passed over a fact of this relation in this column.
    #[inline]
    fn may_be_skipped(&self, relation: RelationId, column: Column) -> bool {
        self.columns.headers[column as usize].has(Header::INCOMPLETE)
            && self.shortcuts.skips(relation)
    }

    /// Records of column `to` that, with its runs, have every fact of `relation` back to `from`.
    #[inline]
    fn spans_with(&mut self, relation: RelationId, from: Position, to: Position) -> &[Record] {
        if self.may_be_skipped(relation, to) {
            self.restored(from, to)
        } else {
            self.columns.spans(to)
        }
    }

    fn restored(&mut self, from: Position, to: Position) -> &[Record] {
        if self.decoded.restored.get(&to).is_none_or(|known| known.0 > from) {
            // Go back twice as far as asked, so that a series of ever longer questions takes linear
            // time in all.
            let farthest = from.saturating_sub(to - from);
            self.restore(to, farthest);
            self.decoded.make_room(self.spans.len(), &self.budget);
            self.decoded.causes.remove(&(to, true));
            self.decoded.restored.insert(to, (farthest, self.spans.clone()));
        }
        &self.decoded.restored[&to].1
    }

    /// Evaluates a column again, without shortcuts, into `spans`.
    fn restore(&mut self, column: Column, farthest: Column) {
        let closures = &self.memo.closures;
        let mut stored: Vec<_> =
            self.stored_spans(column).map(|span| (span.origin, closures[span.closure()])).collect();
        stored.sort_unstable_by_key(|span| span.0);
        let scanned = stored.iter().map(|(origin, closure)| (*origin, closure.state));
        self.close_spans(scanned, stored[0].1.lookahead, Some(farthest));
    }

    /// [`Chart::splits`] where the last column is rows of bits.
    fn dense_splits(&mut self, join: Split, from: Column, to: Column, out: &mut Vec<Column>) {
        let first = out.len();
        for run in self.columns.runs_of(to).iter().rev() {
            if self.memo.contains(self.memo.closure_members[run.closure], join.right) {
                out.extend(self.columns.origins(run).filter(|&origin| origin >= from));
            }
        }
        // A stable sort merges the runs.
        out[first..].sort();
        if self.holds(join.right, to, to) {
            out.push(to);
        }
        self.work.steps += (out.len() - first) as u64;
        // Most columns have the same few closures, so remember the last that had the left operand.
        let mut known = ClosureId::NONE;
        retain_from(out, first, |split| {
            let runs = self.columns.runs_of(split).iter();
            match runs.rev().find(|run| self.columns.run_has(run, from)).map(|run| run.closure) {
                Some(closure) if closure == known => true,
                Some(closure)
                    if self.memo.contains(self.memo.closure_members[closure], join.left) =>
                {
                    known = closure;
                    true
                }
                _ => self.holds(join.left, from, split),
            }
        });
    }

    /// Appends, ascending, the positions strictly inside a span at which a join may split it. The
    /// caller tests each.
    fn inner_candidates(
        &mut self,
        right: RelationId,
        from: Column,
        to: Column,
        out: &mut Vec<Column>,
    ) {
        let skipped = self.may_be_skipped(right, to);
        let first = out.len();
        let incomplete = self.columns.headers[to as usize].has(Header::INCOMPLETE);
        let spans = self.spans_with(right, from, to);
        let found = find(spans, from);
        let nearer = &spans[..found.unwrap_or_else(|at| at)];
        // A record's cause is the only split, unless a shortcut was taken in the column and these
        // records are not the restored ones: a skipped span may then be a cause too.
        if let Some(distance) =
            found.ok().and_then(|at| spans[at].cause()).filter(|_| skipped == incomplete)
        {
            return out.extend(nearer.len().checked_sub(distance).map(|at| nearer[at].origin));
        }
        if nearer.len() > SEARCHED_SPANS
            && let Some(causes) = self.causes(to, skipped)
        {
            let causes = &causes[causes.partition_point(|cause| cause.0 < from)..];
            return out.extend(causes.iter().take_while(|c| c.0 == from).map(|cause| cause.1));
        }
        let spans = self.spans_with(right, from, to).iter();
        out.extend(spans.map(|span| span.origin).take_while(|&origin| origin > from));
        out[first..].reverse();
    }

    fn causes(&mut self, column: Column, restored: bool) -> Option<&[(Column, Column)]> {
        if !self.decoded.causes.contains_key(&(column, restored)) {
            let causes = self.find_causes(column, restored);
            self.decoded.make_room(causes.as_ref().map_or(0, Vec::len), &self.budget);
            self.decoded.causes.insert((column, restored), causes);
        }
        self.decoded.causes[&(column, restored)].as_deref()
    }

    fn find_causes(&mut self, column: Column, restored: bool) -> Option<Causes> {
        let spans =
            if restored { &self.decoded.restored[&column].1 } else { self.columns.spans(column) };
        let mut causes = Vec::new();
        for span in spans {
            let finished = self.memo.closures[span.closure()].finished;
            if finished == FinishedId::NONE {
                continue;
            }
            let (records, runs) = self.columns.waiters(span.origin);
            if !runs.is_empty() || causes.len() > MAX_CAUSES_PER_SPAN * spans.len() {
                return None;
            }
            for record in records {
                let waiting = self.memo.closures[record.closure()].waiting;
                if self.memo.advance(waiting, finished) != StateId::NONE {
                    causes.push((record.origin, span.origin));
                }
            }
        }
        causes.sort_unstable();
        Some(causes)
    }
}
