//! The sweep's operations on sets. Each looks in its memo table, and applies the clauses to single
//! relations only if the answer is not there.

use smallvec::SmallVec;

use super::ids::{
    Action, Closure, ClosureId, FinishedId, LabelSet, Members, Prediction, PredictionId, StateId,
};
use super::index::{Effect, Join, Root};
use super::memo::{Memo, SpanFacts};
use super::sets::SetId;
use crate::datalog::RelationId;

impl Memo {
    /// All that follows inside one span.
    #[inline(always)]
    pub(super) fn close(&mut self, state: StateId, next: LabelSet) -> ClosureId {
        match self.closes.get(state.raw(), next.0.raw()) {
            Some(closure) => ClosureId::from_raw_unchecked(closure),
            None => self.close_anew(state, next),
        }
    }

    /// All that holds over the empty span where these relations are demanded.
    #[inline]
    pub(super) fn predict(&mut self, demanded: SetId, next: LabelSet) -> PredictionId {
        match self.predicts.get(demanded.raw(), next.0.raw()) {
            Some(prediction) => PredictionId::from_raw_unchecked(prediction),
            None => self.predict_anew(demanded, next),
        }
    }

    #[cold]
    fn predict_anew(&mut self, demanded: SetId, next: LabelSet) -> PredictionId {
        let prediction = self.derive_prediction(demanded, next);
        let prediction = self.predictions.push(prediction);
        self.predicts.insert(demanded.raw(), next.0.raw(), prediction.raw());
        prediction
    }

    /// The join of what waits over (I,J) with what finished over (J,K).
    #[inline(always)]
    pub(super) fn advance(&mut self, waiting: StateId, finished: FinishedId) -> StateId {
        match self.advances.get(waiting.raw(), finished.raw()) {
            Some(state) => StateId::from_raw_unchecked(state),
            None => self.advance_anew(waiting, finished),
        }
    }

    /// Remembers `advance` followed by `close` as one answer, for the single-span loop.
    #[cold]
    pub(super) fn advance_and_close(&mut self, waiting: StateId, finished: FinishedId) {
        let closure = match self.derive_join(waiting, finished) {
            StateId::NONE => ClosureId::NONE,
            state => self.close(state, self.finished[finished].1),
        };
        self.advances_closed.insert(waiting.raw(), finished.raw(), closure.raw());
    }

    /// Works out a closure's [`Action`].
    #[cold]
    pub(super) fn find_action(&mut self, id: ClosureId) {
        let Closure { scanned, demanded, lookahead, .. } = self.closures[id];
        let prediction = self.predict(demanded, lookahead);
        let closure = &mut self.closures[id];
        (closure.action, closure.next) = match (scanned, self.predictions[prediction].scanned) {
            (StateId::NONE, StateId::NONE) => (Action::End, StateId::NONE),
            (extended, StateId::NONE) => (Action::Extend, extended),
            (StateId::NONE, started) => (Action::Descend, started),
            _ => (Action::Fork, StateId::NONE),
        };
    }

    #[cold]
    fn close_anew(&mut self, state: StateId, next: LabelSet) -> ClosureId {
        let (closure, members) = self.derive_closure(state, next);
        self.closure_members.push(members);
        let closure = self.closures.push(closure);
        self.closes.insert(state.raw(), next.0.raw(), closure.raw());
        closure
    }

    #[cold]
    fn advance_anew(&mut self, waiting: StateId, finished: FinishedId) -> StateId {
        let state = self.derive_join(waiting, finished);
        self.advances.insert(waiting.raw(), finished.raw(), state.raw());
        state
    }

    /// Closes a span that is not empty. A join stays inside it if its other operand is empty: a
    /// left operand at the origin, which makes it a predicted join, or a right operand at the end.
    fn derive_closure(&mut self, state: StateId, next: LabelSet) -> (Closure, Members) {
        debug_assert_ne!(state, StateId::NONE, "a span has some relation");
        let index = self.index.clone();
        let labels: SmallVec<[u32; 8]> = self.sets.get(next.0).into();
        let (predicted, pending) = self.states[state];
        let mut found = self.scratch.closure.take().expect("closures do not nest");
        for &relation in self.sets.get(pending) {
            found.add(RelationId::from_raw(relation), &index, &labels);
        }
        let mut done = 0;
        while let Some(&relation) = found.relations.get(done) {
            done += 1;
            let relation = RelationId::from_raw(relation);
            for used in index.uses(relation) {
                match *used {
                    Effect::Implies(head) => found.add(head, &index, &labels),
                    Effect::Demands(head) => found.demanded.push(head.raw()),
                    Effect::Steps(label, head) if has(&labels, label.raw()) => {
                        found.scanned.push(head.raw());
                    }
                    Effect::Steps(..) => {}
                    Effect::Waits(join) => {
                        found.waiting.push(join);
                        let Join { head, right, .. } = index.joins[join as usize];
                        if index.nullable[right.index()] && self.holds_empty(right, next) {
                            found.add(head, &index, &labels);
                        }
                    }
                }
            }
            let joins = index.joins_ending_in(relation);
            if !joins.is_empty() {
                found.finished.push(relation.raw());
                let predicted = self.sets.get(predicted);
                let first = predicted.partition_point(|&join| join < joins.start);
                for &join in predicted[first..].iter().take_while(|&&join| join < joins.end) {
                    found.add(index.joins[join as usize].head, &index, &labels);
                }
            }
        }
        let members = self.store_members(&found.relations);
        found.reset();
        let [finished, waiting, scanned, demanded] =
            [&mut found.finished, &mut found.waiting, &mut found.scanned, &mut found.demanded]
                .map(|list| self.sets.intern(list));
        self.scratch.closure = Some(found);
        let closure = Closure {
            finished: self.finished_id(finished, next),
            waiting: self.state(predicted, waiting),
            action: Action::Unknown,
            next: StateId::NONE,
            scanned: self.state(predicted, scanned),
            demanded,
            state,
            lookahead: next,
        };
        (closure, members)
    }

    /// Closes the empty span, where demands take effect and both operands of a join are at hand.
    fn derive_prediction(&mut self, demanded: SetId, next: LabelSet) -> Prediction {
        let (index, labels) = (&*self.index, self.sets.get(next.0));
        let mut found = self.scratch.prediction.take().expect("predictions do not nest");
        let demanded = self.sets.get(demanded).iter().copied().map(RelationId::from_raw);
        for relation in demanded.chain(index.everywhere.iter().copied()) {
            found.add(relation, index, labels);
        }
        let mut done = 0;
        while let Some(&relation) = found.relations.get(done) {
            done += 1;
            let relation = RelationId::from_raw(relation);
            let join_if_met = |found: &mut SpanFacts, join: u32| {
                let Join { head, left, right } = index.joins[join as usize];
                if found.seen[left.index()] && found.seen[right.index()] {
                    found.add(head, index, labels);
                }
            };
            for used in index.uses(relation) {
                match *used {
                    Effect::Implies(head) | Effect::Demands(head) => found.add(head, index, labels),
                    Effect::Steps(label, head) if has(labels, label.raw()) => {
                        found.scanned.push(head.raw());
                    }
                    Effect::Steps(..) => {}
                    Effect::Waits(join) => {
                        found.waiting.push(join);
                        join_if_met(&mut found, join);
                    }
                }
            }
            index.joins_ending_in(relation).for_each(|join| join_if_met(&mut found, join));
        }
        let relations = self.store_members(&found.relations);
        found.reset();
        let predicted = self.sets.intern(&mut found.waiting);
        let scanned = self.sets.intern(&mut found.scanned);
        self.scratch.prediction = Some(found);
        Prediction { relations, predicted, scanned: self.state(predicted, scanned) }
    }

    /// The heads of the waiting joins whose right operand has finished.
    fn derive_join(&mut self, waiting: StateId, finished: FinishedId) -> StateId {
        let ((predicted, joins), (finished, next)) =
            (self.states[waiting], self.finished[finished]);
        let (finished, labels) = (self.sets.get(finished), self.sets.get(next.0));
        for &join in self.sets.get(joins) {
            let Join { head, right, .. } = self.index.joins[join as usize];
            if has(finished, right.raw()) && self.index.admits(head, labels) {
                self.scratch.list.push(head.raw());
            }
        }
        let heads = self.sets.intern(&mut self.scratch.list);
        self.state(predicted, heads)
    }

    /// For lattices: what holds after one edge, when the relations were closed under the labels of
    /// all the edges that leave the position.
    pub(super) fn derive_step(
        &mut self,
        predicted: SetId,
        from: Members,
        edge: LabelSet,
    ) -> StateId {
        let mut heads = std::mem::take(&mut self.scratch.list);
        let labels = self.sets.get(edge.0);
        let uses = self.relations(from).flat_map(|relation| self.index.uses(relation));
        heads.extend(uses.filter_map(|used| match *used {
            Effect::Steps(label, head) if has(labels, label.raw()) => Some(head.raw()),
            _ => None,
        }));
        let set = self.sets.intern(&mut heads);
        self.scratch.list = heads;
        self.state(predicted, set)
    }

    /// Whether a join's right operand holds over the empty span where its left operand ends.
    fn holds_empty(&mut self, right: RelationId, next: LabelSet) -> bool {
        let demanded = match self.index.roots[right] {
            Root::Demand(demand) => self.set_of([demand.raw()]),
            _ => SetId::EMPTY,
        };
        let prediction = self.predict(demanded, next);
        self.contains(self.predictions[prediction].relations, right)
    }
}

fn has(sorted: &[u32], member: u32) -> bool {
    sorted.binary_search(&member).is_ok()
}
