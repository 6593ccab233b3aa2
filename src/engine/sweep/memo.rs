//! The interned sets of relations, and the tables that remember what the clauses do to them.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use super::closure::Scratch;
use super::ids::{Closure, ClosureId, FinishedId, LabelSet, Onward, Opening, OpeningId, StateId};
use super::index::LinkIndex;
use super::sets::{SetId, Sets};
use super::table::{MemoTable, MemoView};
use crate::datalog::RelationId;
use crate::engine::chain::Label;

/// A stretch of [`Memo::members`]. Only a long one is sorted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Members {
    start: usize,
    len: u32,
}

/// Up to here a vectorised scan finds a member sooner than sorting would pay off.
const UNSORTED_MEMBERS: usize = 128;

/// What the sweep has learnt about a plan. It stays valid from one input to the next.
#[derive(Debug)]
pub(super) struct Memo {
    pub index: Arc<LinkIndex>,
    pub sets: Sets,
    pub states: IndexVec<StateId, (SetId, SetId)>,
    pub finished: IndexVec<FinishedId, (SetId, LabelSet)>,
    pub closures: IndexVec<ClosureId, Closure>,
    pub closure_members: IndexVec<ClosureId, Members>,
    pub openings: IndexVec<OpeningId, Opening>,
    pub scratch: Scratch,
    members: Vec<u32>,
    // Interning gives ids their meaning, so these two never forget.
    state_ids: MemoTable,
    finished_ids: MemoTable,
    closes: MemoTable,
    opens: MemoTable,
    advances: MemoTable,
    advances_closed: MemoTable,
    state_unions: MemoTable,
    set_unions: MemoTable,
}

/// The answers that a [`Memo`] already has.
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
            onward: Onward::End,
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
            openings: IndexVec::new(),
            members: Vec::new(),
            state_ids: MemoTable::new(usize::MAX),
            finished_ids: MemoTable::new(usize::MAX),
            closes: MemoTable::new(capacity),
            opens: MemoTable::new(capacity),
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
    pub(super) fn open(&mut self, demanded: SetId, next: LabelSet) -> OpeningId {
        match self.opens.get(demanded.raw(), next.0.raw()) {
            Some(opening) => OpeningId::from_raw_unchecked(opening),
            None => self.open_anew(demanded, next),
        }
    }

    #[cold]
    fn open_anew(&mut self, demanded: SetId, next: LabelSet) -> OpeningId {
        let opening = self.derive_opening(demanded, next);
        let opening = self.openings.push(opening);
        self.opens.insert(demanded.raw(), next.0.raw(), opening.raw());
        opening
    }

    /// The join of what waits over (I,K) with what finished over (K,J).
    #[inline(always)]
    pub(super) fn advance(&mut self, waiting: StateId, finished: FinishedId) -> StateId {
        match self.advances.get(waiting.raw(), finished.raw()) {
            Some(state) => StateId::from_raw_unchecked(state),
            None => self.advance_anew(waiting, finished),
        }
    }

    /// Makes [`MemoSnapshot::advance_and_close`] known for these operands.
    #[cold]
    pub(super) fn advance_and_close(&mut self, waiting: StateId, finished: FinishedId) {
        let closure = match self.derive_join(waiting, finished) {
            StateId::NONE => ClosureId::NONE,
            state => self.close(state, self.finished[finished].1),
        };
        self.advances_closed.insert(waiting.raw(), finished.raw(), closure.raw());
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
        let (context, relations) = self.states[first];
        let relations = self.merge(relations, self.states[second].1);
        let state = self.state(context, relations);
        self.state_unions.insert(first.raw(), second.raw(), state.raw());
        state
    }

    #[inline]
    pub(super) fn union_of_sets(&mut self, first: SetId, second: SetId) -> SetId {
        if first == second || first == SetId::EMPTY || second == SetId::EMPTY {
            return first.max(second);
        }
        if let Some(set) = self.set_unions.get(first.raw(), second.raw()) {
            return SetId::from_raw_unchecked(set);
        }
        let set = self.merge(first, second);
        self.set_unions.insert(first.raw(), second.raw(), set.raw());
        set
    }

    /// Works out a closure's [`Onward`].
    #[cold]
    pub(super) fn decide(&mut self, id: ClosureId) {
        let Closure { scanned, demanded, lookahead, .. } = self.closures[id];
        let opening = self.open(demanded, lookahead);
        let closure = &mut self.closures[id];
        (closure.onward, closure.next) = match (scanned, self.openings[opening].scanned) {
            (StateId::NONE, StateId::NONE) => (Onward::End, StateId::NONE),
            (extended, StateId::NONE) => (Onward::Extend, extended),
            (StateId::NONE, started) => (Onward::Descend, started),
            _ => (Onward::Fork, StateId::NONE),
        };
    }

    pub(super) fn state(&mut self, context: SetId, set: SetId) -> StateId {
        if set == SetId::EMPTY {
            return StateId::NONE;
        }
        if let Some(state) = self.state_ids.get(context.raw(), set.raw()) {
            return StateId::from_raw_unchecked(state);
        }
        let state = self.states.push((context, set));
        self.state_ids.insert(context.raw(), set.raw(), state.raw());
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
            &self.opens,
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
            + self.openings.len() * size_of::<Opening>()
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
