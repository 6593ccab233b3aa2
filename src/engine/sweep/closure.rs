//! Where the clauses are applied: the sweep comes here whenever a memo table has no answer.

use smallvec::SmallVec;

use super::ids::{Closure, FinishedId, LabelSet, Onward, Opening, StateId};
use super::index::{Effect, Join, LinkIndex, Root};
use super::memo::{Members, Memo};
use super::sets::SetId;
use crate::datalog::RelationId;

/// Buffers that every derivation reuses.
#[derive(Debug)]
pub(super) struct Scratch {
    pub list: Vec<u32>,
    // A closure asks for openings while it is under way, so each has its own.
    closing: Option<Box<SpanFacts>>,
    opening: Option<Box<SpanFacts>>,
}

/// The relations found to hold over one span, and what they mean for other spans.
#[derive(Debug, Default)]
struct SpanFacts {
    seen: Vec<bool>,
    /// In the order found; also the work list.
    relations: Vec<u32>,
    waiting: Vec<u32>,
    finished: Vec<u32>,
    demanded: Vec<u32>,
    scanned: Vec<u32>,
}

impl Scratch {
    pub(super) fn new(relations: usize) -> Self {
        let new = || Box::new(SpanFacts { seen: vec![false; relations], ..SpanFacts::default() });
        Scratch { list: Vec::new(), closing: Some(new()), opening: Some(new()) }
    }
}

impl SpanFacts {
    #[inline]
    fn add(&mut self, relation: RelationId, index: &LinkIndex, next: &[u32]) {
        if !self.seen[relation.index()] && index.admits(relation, next) {
            self.seen[relation.index()] = true;
            self.relations.push(relation.raw());
        }
    }

    fn reset(&mut self) {
        for relation in self.relations.drain(..) {
            self.seen[relation as usize] = false;
        }
    }
}

impl Memo {
    /// Closes a span that is not empty. Joins stay inside it when their other operand is empty:
    /// the left one at the origin, which the context lists, or the right one at the end.
    pub(super) fn derive_closure(&mut self, state: StateId, next: LabelSet) -> (Closure, Members) {
        let index = self.index.clone();
        let labels: SmallVec<[u32; 8]> = self.sets.get(next.0).into();
        let (context, pending) = self.states[state];
        let mut found = self.scratch.closing.take().expect("closures do not nest");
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
                let context = self.sets.get(context);
                let first = context.partition_point(|&join| join < joins.start);
                for &join in context[first..].iter().take_while(|&&join| join < joins.end) {
                    found.add(index.joins[join as usize].head, &index, &labels);
                }
            }
        }
        let members = self.store_members(&found.relations);
        found.reset();
        let [finished, waiting, scanned, demanded] =
            [&mut found.finished, &mut found.waiting, &mut found.scanned, &mut found.demanded]
                .map(|list| self.sets.intern(list));
        self.scratch.closing = Some(found);
        let closure = Closure {
            finished: self.finished_id(finished, next),
            waiting: self.state(context, waiting),
            onward: Onward::Unknown,
            next: StateId::NONE,
            scanned: self.state(context, scanned),
            demanded,
            state,
            lookahead: next,
        };
        (closure, members)
    }

    /// Closes the empty span, where demands take effect and both operands of a join are at hand.
    pub(super) fn derive_opening(&mut self, demanded: SetId, next: LabelSet) -> Opening {
        let (index, labels) = (&*self.index, self.sets.get(next.0));
        let mut found = self.scratch.opening.take().expect("openings do not nest");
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
        let context = self.sets.intern(&mut found.waiting);
        let scanned = self.sets.intern(&mut found.scanned);
        self.scratch.opening = Some(found);
        Opening { relations, context, scanned: self.state(context, scanned) }
    }

    /// The heads of the waiting joins whose right operand has finished.
    pub(super) fn derive_join(&mut self, waiting: StateId, finished: FinishedId) -> StateId {
        let ((context, joins), (finished, next)) = (self.states[waiting], self.finished[finished]);
        let (finished, labels) = (self.sets.get(finished), self.sets.get(next.0));
        for &join in self.sets.get(joins) {
            let Join { head, right, .. } = self.index.joins[join as usize];
            if has(finished, right.raw()) && self.index.admits(head, labels) {
                self.scratch.list.push(head.raw());
            }
        }
        let heads = self.sets.intern(&mut self.scratch.list);
        self.state(context, heads)
    }

    /// What holds after an edge that bears only some of the labels that a set was closed under.
    pub(super) fn derive_step(&mut self, context: SetId, from: Members, edge: LabelSet) -> StateId {
        let mut heads = std::mem::take(&mut self.scratch.list);
        let labels = self.sets.get(edge.0);
        let uses = self.relations(from).flat_map(|relation| self.index.uses(relation));
        heads.extend(uses.filter_map(|used| match *used {
            Effect::Steps(label, head) if has(labels, label.raw()) => Some(head.raw()),
            _ => None,
        }));
        let set = self.sets.intern(&mut heads);
        self.scratch.list = heads;
        self.state(context, set)
    }

    /// Whether a join's right operand holds over the empty span where its left operand ends.
    fn holds_empty(&mut self, right: RelationId, next: LabelSet) -> bool {
        let demanded = match self.index.roots[right] {
            Root::Demand(demand) => self.set_of([demand.raw()]),
            _ => SetId::EMPTY,
        };
        let opening = self.open(demanded, next);
        self.contains(self.openings[opening].relations, right)
    }
}

fn has(sorted: &[u32], member: u32) -> bool {
    sorted.binary_search(&member).is_ok()
}
