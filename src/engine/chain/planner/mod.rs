//! Recognises a chain program from its clauses, and cuts them into links.
//!
//! A program is *demand-driven* if some clause tests a position against a relation of one argument,
//! as magic sets do. Its clauses are mostly links already, and are cut only where they must be. In
//! any other program, every clause gets an empty prefix that holds everywhere, and one more prefix
//! for each atom: the items of its production.

mod walk;

use std::ops::Range;

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};

use super::{ClausePrefix, GuardId, Label, LabelSource, Link, Plan};
use crate::datalog::{ClauseId, Program, RelationId, Value};
pub use walk::Obstacle;
use walk::{Allowed, GuardAtoms, Stretch, WalkReader, usages};

/// Why the tuned engines cannot take a program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{relation}` {obstacle}")]
pub struct NotChain {
    /// The name of the relation at fault.
    pub relation: String,
    /// What is wrong with it.
    pub obstacle: Obstacle,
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
            planner.cut(Some(ClauseId::new(id)), walk, stretches);
        }
    }
    let seeds = planner.given_facts(&seeded);
    Ok((planner.finish(), seeds))
}

/// A clause, as a walk and the lookahead at its end.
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

    /// Cuts a walk into prefixes, and lists them in the plan if it is the body of a `clause`.
    fn cut(&mut self, clause: Option<ClauseId>, walk: &ClauseWalk, stretches: &[Stretch]) {
        let mut relation = self.new_prefix();
        self.plan.links.push(Link::Everywhere { head: relation });
        for length in 0..=stretches.len() {
            let prefix = clause.map(|clause| ClausePrefix { relation, clause, length });
            self.plan.prefixes.extend(prefix);
            match stretches.get(length) {
                Some(&stretch) => relation = self.append(None, relation, stretch),
                None => self.conclude(walk, relation),
            }
        }
    }

    /// Plans a clause of a demand-driven program, in as few links as it allows.
    fn extend(&mut self, walk: &ClauseWalk, stretches: &[Stretch]) {
        let fits = self.shared[walk.head] == walk.lookahead;
        let is_unary = self.is_unary(walk.head);
        // The last link can derive the head directly, unless a guard or a demand must come between.
        let direct = Some(walk.head).filter(|_| fits && (!is_unary || stretches.is_empty()));
        let (mut last, rest) = match stretches {
            [Stretch::Span(from), rest @ ..] => (*from, rest),
            [Stretch::Filter(from)] if is_unary => (*from, &[][..]),
            [Stretch::Filter(demand), rest @ ..] => {
                let head = direct.filter(|_| rest.is_empty()).unwrap_or_else(|| self.new_prefix());
                self.plan.links.push(Link::Start { head, demand: *demand });
                (head, rest)
            }
            _ => {
                let head =
                    direct.filter(|_| stretches.is_empty()).unwrap_or_else(|| self.new_prefix());
                self.plan.links.push(Link::Everywhere { head });
                (head, stretches)
            }
        };
        for (index, stretch) in rest.iter().enumerate() {
            last = self.append(direct.filter(|_| index + 1 == rest.len()), last, *stretch);
        }
        if !fits && !self.is_prefix(last) {
            let head = self.new_prefix();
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
                let (label, head) = (self.label(source), head.unwrap_or_else(|| self.new_prefix()));
                self.plan.links.push(Link::Step { head, from, label });
                return head;
            }
            Stretch::Span(right) => right,
            Stretch::Filter(demand) => {
                let head = self.new_prefix();
                self.plan.links.push(Link::Start { head, demand });
                head
            }
        };
        let head = head.unwrap_or_else(|| self.new_prefix());
        self.plan.links.push(Link::Join { head, left: from, right });
        head
    }

    /// Adds the link from a whole body, `from`, to its head. If the head's other clauses do not
    /// share this one's lookahead, the guard goes on `from`, which must then be a prefix.
    fn conclude(&mut self, walk: &ClauseWalk, from: RelationId) {
        let head = walk.head;
        if self.shared[head] != walk.lookahead {
            debug_assert!(self.is_prefix(from), "other clauses may read a program's relation");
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
                self.cut(None, &walk, &[Stretch::Edge(LabelSource::Forward(head))]);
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

    fn new_prefix(&mut self) -> RelationId {
        self.plan.guard_of.push(None)
    }

    fn is_prefix(&self, relation: RelationId) -> bool {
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
