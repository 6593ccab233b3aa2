//! The interned sets, and the memo tables over them. `closure` fills the tables that depend on the
//! clauses.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use super::ids::{
    Action, Closure, ClosureId, FinishedId, LabelSet, Members, Prediction, PredictionId, StateId,
};
use super::index::LinkIndex;
use super::sets::{SetId, Sets};
use super::table::{MemoTable, MemoView};
use crate::datalog::RelationId;
use crate::engine::chain::Label;

/// [`Members`] of up to this many relations stay unsorted. Most are never searched, and a
/// vectorised scan of so few is cheap.
const UNSORTED_MEMBERS: usize = 128;

/// What the sweep has learnt about a plan. It stays valid from one input to the next.
#[derive(Debug)]
pub(super) struct Memo {
    pub index: Arc<LinkIndex>,
    pub sets: Sets,
    /// Each state's predicted joins, and its set.
    pub states: IndexVec<StateId, (SetId, SetId)>,
    pub finished: IndexVec<FinishedId, (SetId, LabelSet)>,
    pub closures: IndexVec<ClosureId, Closure>,
    pub closure_members: IndexVec<ClosureId, Members>,
    pub predictions: IndexVec<PredictionId, Prediction>,
    pub scratch: Scratch,
    members: Vec<u32>,
    // These two give equal pairs equal ids, so they are never cleared. The rest are only caches.
    state_ids: MemoTable,
    finished_ids: MemoTable,
    pub closes: MemoTable,
    pub predicts: MemoTable,
    pub advances: MemoTable,
    pub advances_closed: MemoTable,
    state_unions: MemoTable,
    set_unions: MemoTable,
}

/// The answers that a [`Memo`] already has, as plain slices that a loop can keep in registers.
#[derive(Clone, Copy)]
pub(super) struct MemoSnapshot<'a> {
    closures: &'a [Closure],
    closes: MemoView<'a>,
    advances_closed: MemoView<'a>,
}

impl Memo {
    /// Empty tables that hold up to `capacity` entries each.
    pub(super) fn new(index: Arc<LinkIndex>, capacity: usize) -> Self {
        let none = LabelSet(SetId::EMPTY);
        let nothing = Closure {
            finished: FinishedId::NONE,
            waiting: StateId::NONE,
            action: Action::End,
            next: StateId::NONE,
            scanned: StateId::NONE,
            demanded: SetId::EMPTY,
            state: StateId::NONE,
            lookahead: none,
        };
        Memo {
            scratch: Scratch::new(index.relation_count()),
            index,
            sets: Sets::new(),
            states: index_vec![(SetId::EMPTY, SetId::EMPTY)],
            finished: index_vec![(SetId::EMPTY, none)],
            closures: index_vec![nothing],
            closure_members: index_vec![Members::default()],
            predictions: IndexVec::new(),
            members: Vec::new(),
            state_ids: MemoTable::new(usize::MAX),
            finished_ids: MemoTable::new(usize::MAX),
            closes: MemoTable::new(capacity),
            predicts: MemoTable::new(capacity),
            advances: MemoTable::new(capacity),
            advances_closed: MemoTable::new(capacity),
            state_unions: MemoTable::new(capacity),
            set_unions: MemoTable::new(capacity),
        }
    }

    pub(super) fn lookahead(&mut self, labels: impl IntoIterator<Item = Label>) -> LabelSet {
        LabelSet(self.set_of(labels.into_iter().map(Label::raw)))
    }

    pub(super) fn set_of(&mut self, members: impl IntoIterator<Item = u32>) -> SetId {
        self.scratch.list.extend(members);
        self.sets.intern(&mut self.scratch.list)
    }

    #[inline(always)]
    pub(super) fn known(&self) -> MemoSnapshot<'_> {
        let (closes, advances_closed) = (self.closes.view(), self.advances_closed.view());
        MemoSnapshot { closures: self.closures.as_raw_slice(), closes, advances_closed }
    }

    /// Merges two states of one span.
    #[inline]
    pub(super) fn union(&mut self, first: StateId, second: StateId) -> StateId {
        if first == second {
            return first;
        }
        if let Some(state) = self.state_unions.get(first.raw(), second.raw()) {
            return StateId::from_raw_unchecked(state);
        }
        let (predicted, relations) = self.states[first];
        debug_assert_eq!(predicted, self.states[second].0, "states of one span share an origin");
        let relations = self.merge(relations, self.states[second].1);
        let state = self.state(predicted, relations);
        self.state_unions.insert(first.raw(), second.raw(), state.raw());
        state
    }

    #[inline]
    pub(super) fn union_of_sets(&mut self, first: SetId, second: SetId) -> SetId {
        if first == second || first == SetId::EMPTY || second == SetId::EMPTY {
            // The empty set has the lowest id.
            return first.max(second);
        }
        if let Some(set) = self.set_unions.get(first.raw(), second.raw()) {
            return SetId::from_raw_unchecked(set);
        }
        let set = self.merge(first, second);
        self.set_unions.insert(first.raw(), second.raw(), set.raw());
        set
    }

    /// Interns a state.
    pub(super) fn state(&mut self, predicted: SetId, set: SetId) -> StateId {
        if set == SetId::EMPTY {
            return StateId::NONE;
        }
        if let Some(state) = self.state_ids.get(predicted.raw(), set.raw()) {
            return StateId::from_raw_unchecked(state);
        }
        let state = self.states.push((predicted, set));
        self.state_ids.insert(predicted.raw(), set.raw(), state.raw());
        state
    }

    pub(super) fn finished_id(&mut self, set: SetId, next: LabelSet) -> FinishedId {
        if set == SetId::EMPTY {
            return FinishedId::NONE;
        }
        if let Some(finished) = self.finished_ids.get(set.raw(), next.0.raw()) {
            return FinishedId::from_raw_unchecked(finished);
        }
        let finished = self.finished.push((set, next));
        self.finished_ids.insert(set.raw(), next.0.raw(), finished.raw());
        finished
    }

    pub(super) fn store_members(&mut self, relations: &[u32]) -> Members {
        let start = self.members.len();
        self.members.extend_from_slice(relations);
        if relations.len() > UNSORTED_MEMBERS {
            self.members[start..].sort_unstable();
        }
        Members { start, len: relations.len() as u32 }
    }

    pub(super) fn relations(&self, members: Members) -> impl Iterator<Item = RelationId> {
        self.slice(members).iter().copied().map(RelationId::from_raw)
    }

    pub(super) fn contains(&self, members: Members, relation: RelationId) -> bool {
        match self.slice(members) {
            short if short.len() <= UNSORTED_MEMBERS => short.contains(&relation.raw()),
            sorted => sorted.binary_search(&relation.raw()).is_ok(),
        }
    }

    pub(super) fn member_count(&self, members: Members) -> usize {
        self.slice(members).len()
    }

    pub(super) fn bytes(&self) -> usize {
        let tables = [
            &self.state_ids,
            &self.finished_ids,
            &self.closes,
            &self.predicts,
            &self.advances,
            &self.advances_closed,
            &self.state_unions,
            &self.set_unions,
        ];
        tables.iter().map(|table| table.bytes()).sum::<usize>()
            + self.sets.bytes()
            + self.members.len() * 4
            + (self.states.len() + self.finished.len()) * 8
            + self.closures.len() * (size_of::<Closure>() + size_of::<Members>())
            + self.predictions.len() * size_of::<Prediction>()
    }

    fn slice(&self, members: Members) -> &[u32] {
        &self.members[members.start..][..members.len as usize]
    }

    fn merge(&mut self, first: SetId, second: SetId) -> SetId {
        let list = &mut self.scratch.list;
        list.extend_from_slice(self.sets.get(first));
        list.extend_from_slice(self.sets.get(second));
        // A stable sort finds the two runs and merges them.
        list.sort();
        self.sets.intern(list)
    }
}

impl<'a> MemoSnapshot<'a> {
    #[inline(always)]
    pub(super) fn closure(self, id: ClosureId) -> &'a Closure {
        &self.closures[id.index()]
    }

    #[inline(always)]
    pub(super) fn close(self, state: StateId, next: LabelSet) -> Option<ClosureId> {
        self.closes.get(state.raw(), next.0.raw()).map(ClosureId::from_raw_unchecked)
    }

    /// [`Memo::advance`] and [`Memo::close`] in one look-up.
    #[inline(always)]
    pub(super) fn advance_and_close(
        self,
        waiting: StateId,
        finished: FinishedId,
    ) -> Option<ClosureId> {
        self.advances_closed.get(waiting.raw(), finished.raw()).map(ClosureId::from_raw_unchecked)
    }
}

/// Buffers that every derivation reuses.
#[derive(Debug)]
pub(super) struct Scratch {
    pub list: Vec<u32>,
    // Deriving a closure may derive a prediction on the way, so each has its own.
    pub closure: Option<Box<SpanFacts>>,
    pub prediction: Option<Box<SpanFacts>>,
}

/// The relations found to hold over one span, and what they mean for other spans.
#[derive(Debug, Default)]
pub(super) struct SpanFacts {
    pub seen: Vec<bool>,
    /// In the order found; also the work list.
    pub relations: Vec<u32>,
    pub waiting: Vec<u32>,
    pub finished: Vec<u32>,
    pub demanded: Vec<u32>,
    pub scanned: Vec<u32>,
}

impl Scratch {
    fn new(relations: usize) -> Self {
        let new = || Box::new(SpanFacts { seen: vec![false; relations], ..SpanFacts::default() });
        Scratch { list: Vec::new(), closure: Some(new()), prediction: Some(new()) }
    }
}

impl SpanFacts {
    #[inline]
    pub(super) fn add(&mut self, relation: RelationId, index: &LinkIndex, next: &[u32]) {
        if !self.seen[relation.index()] && index.admits(relation, next) {
            self.seen[relation.index()] = true;
            self.relations.push(relation.raw());
        }
    }

    pub(super) fn reset(&mut self) {
        for relation in self.relations.drain(..) {
            self.seen[relation as usize] = false;
        }
    }
}
