//! Facts, decoded from the columns only when they are asked for.

use hashbrown::HashMap;

use super::columns::{Column, Header, Record, find};
use super::ids::{ClosureId, FinishedId, OpeningId, StateId};
use super::memo::Members;
use super::run::Sweep;
use super::sets::SetId;
use crate::datalog::RelationId;
use crate::engine::chain::{Chart, Decoding, Position, Split, retain_from};
use crate::source::Budget;

/// What was worked out for earlier questions.
#[derive(Debug, Default)]
pub(super) struct Decoded {
    /// Columns with their skipped spans filled in, and the farthest origin that each is complete to.
    unfolded: HashMap<Column, (Column, Vec<Record>)>,
    /// For long columns, each span's origin paired with the origin of a span joined into it.
    /// `None` if there are so many pairs that searching is as quick.
    causes: HashMap<(Column, bool), Option<Causes>>,
    entries: usize,
}

type Causes = Vec<(Column, Column)>;

impl Decoded {
    pub(super) fn bytes(&self) -> usize {
        self.entries * size_of::<Record>()
    }

    /// Both maps are caches, and start afresh when they pass their share of the memory.
    fn make_room(&mut self, entries: usize, budget: &Budget) {
        if self.bytes() > budget.limits().max_memory / DECODED_SHARE {
            *self = Decoded::default();
        }
        self.entries += entries + 8;
    }
}

/// One part in so many of the memory limit goes to [`Decoded`].
const DECODED_SHARE: usize = 8;
/// Up to this many spans are searched for a split, rather than indexed.
const SEARCHED_SPANS: usize = 32;

impl Chart for Sweep {
    fn holds(&mut self, relation: RelationId, from: Position, to: Position) -> bool {
        self.members(relation, from, to).is_some_and(|set| self.memo.contains(set, relation))
    }

    fn splits(&mut self, join: Split, from: Position, to: Position, out: &mut Vec<Position>) {
        let nullable = |relation: RelationId| self.memo.index.nullable[relation.index()];
        let (at_start, at_end) = (nullable(join.left), nullable(join.right) && from < to);
        if !self.is_folded(join.right, to) && !self.columns.runs_of(to).is_empty() {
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
        let leaps = self.columns.headers.get(to as usize)?.has(Header::LEAPS);
        let spans = if leaps { self.unfolded(from, to) } else { self.columns.spans(to) };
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
            let opening = self.opening_at(column);
            let sets = self.stored_spans(column).map(|s| self.memo.closure_members[s.closure()]);
            let sets = sets.chain([self.memo.openings[opening].relations]);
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

    pub(super) fn opening_at(&mut self, column: Column) -> OpeningId {
        if let Some(wide) = self.columns.wide(column) {
            return wide.opening;
        }
        let spans = self.columns.spans(column);
        let next = self.memo.closures[spans[0].closure()].lookahead;
        let demanded = spans.iter().fold(SetId::EMPTY, |demanded, span| {
            self.memo.union_of_sets(demanded, self.memo.closures[span.closure()].demanded)
        });
        self.memo.open(demanded, next)
    }

    fn for_each_span(&mut self, mut visit: impl FnMut(&Sweep, Members, Position, Position)) {
        for column in 0..self.columns.len() {
            let opening = self.opening_at(column);
            visit(self, self.memo.openings[opening].relations, column, column);
            if self.columns.headers[column as usize].has(Header::LEAPS) {
                self.unfold(column, 0);
            } else {
                self.spans = self.stored_spans(column).collect();
            }
            for span in &self.spans {
                visit(self, self.memo.closure_members[span.closure()], span.origin, column);
            }
        }
    }

    /// The relations over a span, complete as far as `relation` goes.
    fn members(&mut self, relation: RelationId, from: Position, to: Position) -> Option<Members> {
        if from > to || to >= self.columns.len() {
            return None;
        }
        if from == to {
            let opening = self.opening_at(to);
            return Some(self.memo.openings[opening].relations);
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
    fn is_folded(&self, relation: RelationId, column: Column) -> bool {
        self.columns.headers[column as usize].has(Header::LEAPS) && self.shortcuts.skips(relation)
    }

    /// Records of column `to` that, with its runs, have every fact of `relation` back to `from`.
    #[inline]
    fn spans_with(&mut self, relation: RelationId, from: Position, to: Position) -> &[Record] {
        if self.is_folded(relation, to) { self.unfolded(from, to) } else { self.columns.spans(to) }
    }

    fn unfolded(&mut self, from: Position, to: Position) -> &[Record] {
        if self.decoded.unfolded.get(&to).is_none_or(|known| known.0 > from) {
            // Twice as far as asked, so that ever longer questions stay linear in all.
            let farthest = from.saturating_sub(to - from);
            self.unfold(to, farthest);
            self.decoded.make_room(self.spans.len(), &self.budget);
            self.decoded.causes.remove(&(to, true));
            self.decoded.unfolded.insert(to, (farthest, self.spans.clone()));
        }
        &self.decoded.unfolded[&to].1
    }

    /// Evaluates a column again, without shortcuts, into `spans`.
    fn unfold(&mut self, column: Column, farthest: Column) {
        let closures = &self.memo.closures;
        let mut stored: Vec<_> =
            self.stored_spans(column).map(|span| (span.origin, closures[span.closure()])).collect();
        stored.sort_unstable_by_key(|span| span.0);
        let threads = stored.iter().map(|(origin, closure)| (*origin, closure.state));
        self.close_spans(threads, stored[0].1.lookahead, Some(farthest));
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

    /// Appends, ascending, positions strictly inside a span that include all its joins' splits.
    fn inner_candidates(
        &mut self,
        right: RelationId,
        from: Column,
        to: Column,
        out: &mut Vec<Column>,
    ) {
        let folded = self.is_folded(right, to);
        let first = out.len();
        let leaps = self.columns.headers[to as usize].has(Header::LEAPS);
        let spans = self.spans_with(right, from, to);
        let found = find(spans, from);
        let nearer = &spans[..found.unwrap_or_else(|at| at)];
        // In a folded column, the span itself may have been passed over in part.
        if let Some(distance) =
            found.ok().and_then(|at| spans[at].cause()).filter(|_| folded == leaps)
        {
            return out.extend(nearer.len().checked_sub(distance).map(|at| nearer[at].origin));
        }
        if nearer.len() > SEARCHED_SPANS
            && let Some(causes) = self.causes(to, folded)
        {
            let causes = &causes[causes.partition_point(|cause| cause.0 < from)..];
            return out.extend(causes.iter().take_while(|c| c.0 == from).map(|cause| cause.1));
        }
        let spans = self.spans_with(right, from, to).iter();
        out.extend(spans.map(|span| span.origin).take_while(|&origin| origin > from));
        out[first..].reverse();
    }

    fn causes(&mut self, column: Column, unfolded: bool) -> Option<&[(Column, Column)]> {
        if !self.decoded.causes.contains_key(&(column, unfolded)) {
            let causes = self.find_causes(column, unfolded);
            self.decoded.make_room(causes.as_ref().map_or(0, Vec::len), &self.budget);
            self.decoded.causes.insert((column, unfolded), causes);
        }
        self.decoded.causes[&(column, unfolded)].as_deref()
    }

    fn find_causes(&mut self, column: Column, unfolded: bool) -> Option<Causes> {
        let spans =
            if unfolded { &self.decoded.unfolded[&column].1 } else { self.columns.spans(column) };
        let mut causes = Vec::new();
        for span in spans {
            let finished = self.memo.closures[span.closure()].finished;
            if finished == FinishedId::NONE {
                continue;
            }
            let (records, runs) = self.columns.waiters(span.origin);
            if !runs.is_empty() || causes.len() > 8 * spans.len() {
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
