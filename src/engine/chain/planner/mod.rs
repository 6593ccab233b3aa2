//! Recognises a chain program from its clauses, and cuts them into links.
//!
//! A program is *demand-driven* if some clause tests a position against a relation of one argument,
//! as magic sets do. Its clauses build on their first atom, so the usual ones are one link each. In
//! any other program every clause is cut from an empty prefix that holds everywhere.

mod shape;

use std::ops::Range;

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};

use super::{GuardId, Label, LabelSource, Link, Plan};
use crate::datalog::{ClauseId, Program, RelationId, Value};
use shape::{Allowed, GuardAtoms, Stretch, WalkReader};

/// Why the tuned engines cannot take a program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{relation}` {obstacle}")]
pub struct NotChain {
    /// The name of the relation at fault.
    pub relation: String,
    /// What is wrong with it.
    pub obstacle: Obstacle,
}

/// What keeps a relation out of a chain program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each variant's message says what it is")]
pub enum Obstacle {
    #[error("has a clause with a negation")]
    Negation,
    #[error("has a clause with a comparison")]
    Comparison,
    #[error("is derived, but has neither one argument nor two")]
    Arity,
    #[error("has a clause whose body is not one walk from the head's first argument to its last")]
    NoWalk,
    #[error("has a fact whose position is not a natural number")]
    Position,
    #[error("is used as the set of all positions, but its facts leave some out")]
    MissingPosition,
}

impl NotChain {
    pub(super) fn new(program: &Program, relation: RelationId, obstacle: Obstacle) -> Self {
        Self { relation: program.relations[relation].name.clone(), obstacle }
    }
}

impl Plan {
    /// Plans a program whose input comes separately, as positions counted from 0.
    ///
    /// A relation of one argument that has no clauses stands for every position if it has no facts
    /// either, or is named `pos`. [`Grounded`](super::Grounded) checks that against given facts.
    pub fn new(program: &Program) -> Result<Plan, NotChain> {
        let (mut plan, seeds) = plan_clauses(program)?;
        for (head, value) in seeds {
            let at = value.as_small();
            let at = at.ok_or_else(|| NotChain::new(program, head, Obstacle::Position))?;
            plan.links.push(Link::Seed { head, at });
        }
        Ok(plan)
    }
}

/// The plan without its seeds, and the seeds, whose positions are not yet numbered.
pub(super) fn plan_clauses(
    program: &Program,
) -> Result<(Plan, Vec<(RelationId, Value)>), NotChain> {
    let usages = usages(program);
    let mut reader = WalkReader::new(&usages);
    let mut walks = Vec::with_capacity(program.clauses.len());
    for clause in &program.clauses {
        let (head, first) = (clause.head.relation, reader.stretches.len());
        let lookahead = reader.read(clause).map_err(|why| NotChain::new(program, head, why))?;
        walks.push(ClauseWalk { head, stretches: first..reader.stretches.len(), lookahead });
    }
    let WalkReader { stretches, mut every_position, .. } = reader;
    every_position.sort_unstable();
    every_position.dedup();

    let mut planner = ChainPlanner::new(program, every_position);
    planner.guard_heads(&walks);
    let mut seeded: IndexVec<RelationId, bool> = usages.iter().map(|usage| usage.derived).collect();
    let mut demand_driven = false;
    for stretch in &stretches {
        if let Stretch::Filter(set) = *stretch {
            (seeded[set], demand_driven) = (true, true);
        }
    }
    for (id, walk) in walks.iter().enumerate() {
        let stretches = &stretches[walk.stretches.clone()];
        if demand_driven {
            planner.extend(walk, stretches);
        } else {
            planner.plan.prefixes[ClauseId::new(id)] = Some(planner.cut(walk, stretches));
        }
    }
    let seeds = planner.given_facts(&seeded);
    Ok((planner.finish(), seeds))
}

/// What a relation is to the clauses that use it.
#[derive(Clone, Copy, Debug)]
struct Usage {
    derived: bool,
    every_position: bool,
    /// `k`, if every fact has the form `p(I,I+k)`.
    width: Option<i32>,
}

fn usages(program: &Program) -> IndexVec<RelationId, Usage> {
    let mut usages: IndexVec<RelationId, Usage> = (program.relations.iter())
        .map(|relation| Usage {
            derived: false,
            every_position: relation.arity == 1
                && (relation.facts().len() == 0 || relation.name == "pos"),
            width: None,
        })
        .collect();
    for clause in &program.clauses {
        let usage = &mut usages[clause.head.relation];
        let has_facts = program.relations[clause.head.relation].facts().len() > 0;
        let width = match clause.head.terms.as_slice() {
            [from, to] if !has_facts => shape::width(from, to),
            _ => None,
        };
        let width = width.filter(|_| !usage.derived || usage.width == width);
        *usage = Usage { derived: true, every_position: false, width };
    }
    usages
}

/// A clause, read.
struct ClauseWalk {
    head: RelationId,
    stretches: Range<usize>,
    lookahead: Option<GuardAtoms>,
}

struct ChainPlanner<'a> {
    program: &'a Program,
    plan: Plan,
    labels: HashMap<LabelSource, Label>,
    guards: HashMap<GuardAtoms, GuardId>,
    /// The lookahead that all of a relation's clauses share.
    shared: IndexVec<RelationId, Option<GuardAtoms>>,
}

impl<'a> ChainPlanner<'a> {
    fn new(program: &'a Program, every_position: Vec<RelationId>) -> Self {
        let count = program.relations.len();
        let plan = Plan {
            program_relations: count,
            links: Vec::with_capacity(program.clauses.len() + 1),
            guard_of: index_vec![None; count],
            prefixes: index_vec![None; program.clauses.len()],
            every_position,
            ..Plan::default()
        };
        let shared = index_vec![None; count];
        Self { program, plan, labels: HashMap::new(), guards: HashMap::new(), shared }
    }

    /// Guards each relation whose clauses agree on a lookahead. A given fact has none.
    fn guard_heads(&mut self, walks: &[ClauseWalk]) {
        let relations = self.program.relations.iter();
        let mut seen: IndexVec<RelationId, bool> =
            relations.map(|relation| relation.facts().len() > 0).collect();
        for walk in walks {
            let agrees = !seen[walk.head] || self.shared[walk.head] == walk.lookahead;
            self.shared[walk.head] = walk.lookahead.filter(|_| agrees);
            seen[walk.head] = true;
        }
        for relation in self.shared.indices() {
            self.plan.guard_of[relation] = self.shared[relation].map(|test| self.guard(test));
        }
    }

    /// Cuts a clause into prefixes, and returns the empty one.
    fn cut(&mut self, walk: &ClauseWalk, stretches: &[Stretch]) -> RelationId {
        let first = self.hidden();
        self.plan.links.push(Link::Everywhere { head: first });
        let last = stretches.iter().fold(first, |from, stretch| self.append(None, from, *stretch));
        self.conclude(walk, last);
        first
    }

    /// Plans a clause of a demand-driven program, in as few links as it allows.
    fn extend(&mut self, walk: &ClauseWalk, stretches: &[Stretch]) {
        let fits = self.shared[walk.head] == walk.lookahead;
        let is_unary = self.is_unary(walk.head);
        // Where the link that ends the walk can put its facts.
        let direct = Some(walk.head).filter(|_| fits && (!is_unary || stretches.is_empty()));
        let (mut last, rest) = match stretches {
            [Stretch::Span(from), rest @ ..] => (*from, rest),
            [Stretch::Filter(from)] if is_unary => (*from, &[][..]),
            [Stretch::Filter(demand), rest @ ..] => {
                let head = direct.filter(|_| rest.is_empty()).unwrap_or_else(|| self.hidden());
                self.plan.links.push(Link::Start { head, demand: *demand });
                (head, rest)
            }
            _ => {
                let head = direct.filter(|_| stretches.is_empty()).unwrap_or_else(|| self.hidden());
                self.plan.links.push(Link::Everywhere { head });
                (head, stretches)
            }
        };
        for (index, stretch) in rest.iter().enumerate() {
            last = self.append(direct.filter(|_| index + 1 == rest.len()), last, *stretch);
        }
        if !fits && !self.is_hidden(last) {
            let head = self.hidden();
            self.plan.links.push(match stretches {
                [Stretch::Filter(_)] => Link::Start { head, demand: last },
                _ => Link::Copy { head, from: last },
            });
            last = head;
        }
        if last != walk.head {
            self.conclude(walk, last);
        }
    }

    /// Adds the link from `from` over `stretch`, into `head` or else into a new prefix.
    fn append(
        &mut self,
        head: Option<RelationId>,
        from: RelationId,
        stretch: Stretch,
    ) -> RelationId {
        let right = match stretch {
            Stretch::Edge(source) => {
                let (label, head) = (self.label(source), head.unwrap_or_else(|| self.hidden()));
                self.plan.links.push(Link::Step { head, from, label });
                return head;
            }
            Stretch::Span(right) => right,
            Stretch::Filter(demand) => {
                let head = self.hidden();
                self.plan.links.push(Link::Start { head, demand });
                head
            }
        };
        let head = head.unwrap_or_else(|| self.hidden());
        self.plan.links.push(Link::Join { head, left: from, right });
        head
    }

    /// Passes a finished walk to its head. `from` is hidden unless the head has the walk's guard.
    fn conclude(&mut self, walk: &ClauseWalk, from: RelationId) {
        let head = walk.head;
        if self.shared[head] != walk.lookahead {
            self.plan.guard_of[from] = walk.lookahead.map(|test| self.guard(test));
        }
        let is_unary = self.is_unary(head);
        self.plan.links.push(if is_unary {
            Link::Demand { head, from }
        } else {
            Link::Copy { head, from }
        });
    }

    /// Brings in the given facts of these relations: as seeds, or as a step over each.
    fn given_facts(&mut self, wanted: &IndexVec<RelationId, bool>) -> Vec<(RelationId, Value)> {
        let mut seeds = Vec::new();
        for (head, relation) in self.program.relations.iter_enumerated() {
            if !wanted[head] || relation.facts().len() == 0 {
                continue;
            }
            if relation.arity == 1 {
                seeds.extend(relation.facts().map(|fact| (head, fact[0])));
            } else {
                let walk = ClauseWalk { head, stretches: 0..0, lookahead: None };
                self.cut(&walk, &[Stretch::Edge(LabelSource::Forward(head))]);
            }
        }
        seeds
    }

    fn finish(mut self) -> Plan {
        for guard in &mut self.plan.guards {
            guard.grow(self.plan.labels.len());
        }
        self.plan
    }

    fn hidden(&mut self) -> RelationId {
        self.plan.guard_of.push(None)
    }

    fn is_hidden(&self, relation: RelationId) -> bool {
        relation.index() >= self.plan.program_relations
    }

    fn is_unary(&self, relation: RelationId) -> bool {
        self.program.relations[relation].arity == 1
    }

    fn label(&mut self, source: LabelSource) -> Label {
        *self.labels.entry(source).or_insert_with(|| self.plan.labels.push(source))
    }

    fn guard(&mut self, lookahead: GuardAtoms) -> GuardId {
        if let Some(&known) = self.guards.get(&lookahead) {
            return known;
        }
        let GuardAtoms { input, allowed } = lookahead;
        let relations = &self.program.relations;
        let source =
            if relations[input].arity == 2 { LabelSource::Token } else { LabelSource::Labelled };
        let mut labels = FixedBitSet::with_capacity(self.plan.labels.len());
        let mut allow = |value| labels.grow_and_insert(self.label(source(input, value)).index());
        match allowed {
            Allowed::One(value) => allow(value),
            Allowed::Set(set) => relations[set].facts().for_each(|fact| allow(fact[0])),
        }
        let guard = self.plan.guards.push(labels);
        self.guards.insert(lookahead, guard);
        guard
    }
}
