//! A plan's links, filed under the relation that triggers them.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};

use crate::datalog::RelationId;
use crate::engine::chain::{GuardId, Label, Link, Plan, Position, group_by_key};

/// Why the sweep cannot take a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the right side of a join is not demanded by its left side")]
pub struct Unsupported;

/// A plan in the form that the sweep reads. It never changes, so threads share it.
#[derive(Debug)]
pub struct LinkIndex {
    /// Grouped by relation; `first_use` says where each group starts.
    uses: Vec<Effect>,
    first_use: Vec<u32>,
    /// Sorted by right operand, so a sorted set of joins keeps those for one relation together.
    pub(super) joins: Vec<Join>,
    first_join: Vec<u32>,
    /// Where each relation's spans can start.
    pub(super) roots: IndexVec<RelationId, Root>,
    /// The relations that can hold over an empty span.
    pub(super) nullable: FixedBitSet,
    pub(super) everywhere: Vec<RelationId>,
    /// Sorted by position.
    pub(super) seeds: Vec<(Position, RelationId)>,
    pub(super) label_count: usize,
    guard_of: IndexVec<RelationId, Option<GuardId>>,
    guards: IndexVec<GuardId, FixedBitSet>,
}

/// What a new fact of some relation leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effect {
    /// This relation holds over the same span: a copy, or the start of what was demanded.
    Implies(RelationId),
    /// This relation is demanded at the fact's end.
    Demands(RelationId),
    /// This relation holds after one more edge.
    Steps(Label, RelationId),
    /// The fact is the left operand of the join of this number.
    Waits(u32),
}

/// `head(I,K) :- left(I,J), right(J,K).`
#[derive(Clone, Copy, Debug)]
pub(super) struct Join {
    pub head: RelationId,
    pub left: RelationId,
    pub right: RelationId,
}

/// Where the spans of a relation can start. A head starts where its first operand does, so this is
/// inherited from the `Start` and `Everywhere` links.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Root {
    /// Nowhere: it has no such spans.
    Nothing,
    /// Just where this relation is demanded.
    Demand(RelationId),
    Everywhere,
    /// In more than one of these ways.
    Mixed,
}

impl LinkIndex {
    /// Files a plan's links.
    ///
    /// A span is closed before the demands of its column are all known. That is sound only if each
    /// join's right operand starts everywhere or on its left operand's own demand, as it does in
    /// what magic sets writes.
    pub fn new(plan: &Plan) -> Result<LinkIndex, Unsupported> {
        let count = plan.relation_count();
        let (mut uses, mut joins) = (Vec::with_capacity(plan.links.len()), Vec::new());
        let (mut seeds, mut everywhere, mut starts) = (Vec::new(), Vec::new(), Vec::new());
        for link in &plan.links {
            match *link {
                Link::Seed { head, at } => seeds.push((at, head)),
                Link::Everywhere { head } => {
                    everywhere.push(head);
                    starts.push((head, Root::Everywhere));
                }
                Link::Start { head, demand } => {
                    uses.push((demand, Effect::Implies(head)));
                    starts.push((head, Root::Demand(demand)));
                }
                Link::Demand { head, from } => uses.push((from, Effect::Demands(head))),
                Link::Step { head, from, label } => uses.push((from, Effect::Steps(label, head))),
                Link::Copy { head, from } => uses.push((from, Effect::Implies(head))),
                Link::Join { head, left, right } => joins.push(Join { head, left, right }),
            }
        }
        seeds.sort_unstable();
        let (first_join, joins) =
            group_by_key(count, joins.iter().map(|&join| (join.right.raw(), join)));
        uses.extend(joins.iter().zip(0..).map(|(join, number)| (join.left, Effect::Waits(number))));
        let (first_use, uses) =
            group_by_key(count, uses.iter().map(|&(relation, used)| (relation.raw(), used)));
        let mut index = LinkIndex {
            uses,
            first_use,
            joins,
            first_join,
            roots: index_vec![Root::Nothing; count],
            nullable: FixedBitSet::with_capacity(count),
            everywhere,
            seeds,
            label_count: plan.labels.len(),
            guard_of: plan.guard_of.clone(),
            guards: plan.guards.clone(),
        };
        index.find_nullable(starts.iter().map(|&(head, _)| head).collect());
        index.find_roots(starts);
        index
            .joins
            .iter()
            .all(|join| index.is_demanded_in_time(join))
            .then_some(index)
            .ok_or(Unsupported)
    }

    pub(super) fn relation_count(&self) -> usize {
        self.roots.len()
    }

    pub(super) fn uses(&self, relation: RelationId) -> &[Effect] {
        let (start, end) = (self.first_use[relation.index()], self.first_use[relation.index() + 1]);
        &self.uses[start as usize..end as usize]
    }

    /// The numbers of the joins whose right operand this is.
    pub(super) fn joins_ending_in(&self, relation: RelationId) -> Range<u32> {
        self.first_join[relation.index()]..self.first_join[relation.index() + 1]
    }

    /// Whether a fact of the relation may end where these labels come next.
    pub(super) fn admits(&self, relation: RelationId, next: &[u32]) -> bool {
        self.guard_of[relation].is_none_or(|guard| {
            next.iter().any(|&label| self.guards[guard].contains(label as usize))
        })
    }

    fn find_nullable(&mut self, mut todo: Vec<RelationId>) {
        while let Some(relation) = todo.pop() {
            if self.nullable.put(relation.index()) {
                continue;
            }
            let both_nullable = |join: u32| {
                let Join { head, left, right } = self.joins[join as usize];
                (self.nullable[left.index()] && self.nullable[right.index()]).then_some(head)
            };
            todo.extend(self.uses(relation).iter().filter_map(|used| match *used {
                Effect::Implies(head) => Some(head),
                Effect::Waits(join) => both_nullable(join),
                Effect::Demands(_) | Effect::Steps(..) => None,
            }));
            todo.extend(self.joins_ending_in(relation).filter_map(both_nullable));
        }
    }

    fn find_roots(&mut self, mut todo: Vec<(RelationId, Root)>) {
        while let Some((relation, root)) = todo.pop() {
            let root = match self.roots[relation] {
                Root::Nothing => root,
                known if known == root || known == Root::Mixed => continue,
                _ => Root::Mixed,
            };
            self.roots[relation] = root;
            todo.extend(self.uses(relation).iter().filter_map(|used| match *used {
                Effect::Implies(head) | Effect::Steps(_, head) => Some((head, root)),
                Effect::Waits(join) => Some((self.joins[join as usize].head, root)),
                Effect::Demands(_) => None,
            }));
        }
    }

    /// Whether the left operand alone tells if the right one starts at its end.
    fn is_demanded_in_time(&self, join: &Join) -> bool {
        match self.roots[join.right] {
            Root::Nothing | Root::Everywhere => true,
            Root::Demand(demand) => self.uses(join.left).contains(&Effect::Demands(demand)),
            Root::Mixed => false,
        }
    }
}
