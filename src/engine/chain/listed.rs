//! A chart over a plain list of facts, such as the general engine derives.

use hashbrown::HashMap;

use super::{Adjacency, Automaton, Chart, Decoding, Link, Plan, Position, Split};
use crate::datalog::RelationId;

/// The facts of a program's own relations, with the plan's prefixes worked out when asked for.
#[derive(Debug)]
pub struct ListedChart {
    plan: Plan,
    /// Sorted.
    facts: Vec<(RelationId, Position, Position)>,
    leaving: Adjacency,
    /// The one link that defines each prefix.
    definitions: Vec<Option<Link>>,
    /// Where each prefix ends, by origin; ascending.
    prefix_rows: HashMap<(RelationId, Position), Vec<Position>>,
    decoding: Decoding,
}

impl ListedChart {
    /// Takes every fact of the derived relations, with `m(J)` written as `(m,J,J)`, in any order.
    pub fn new(
        plan: &Plan,
        input: &Automaton,
        mut facts: Vec<(RelationId, Position, Position)>,
    ) -> Self {
        let mut definitions = vec![None; plan.relation_count() - plan.program_relations];
        for &link in &plan.links {
            if let Link::Seed { head, at } = link {
                facts.push((head, at, at));
            } else if let Some(prefix) = link.head().index().checked_sub(plan.program_relations) {
                definitions[prefix] = Some(link);
            }
        }
        facts.sort_unstable();
        facts.dedup();
        let (prefix_rows, decoding) = Default::default();
        let (plan, leaving) = (plan.clone(), Adjacency::leaving(input));
        Self { plan, facts, leaving, definitions, prefix_rows, decoding }
    }

    fn definition(&self, relation: RelationId) -> Option<Link> {
        self.definitions[relation.index().checked_sub(self.plan.program_relations)?]
    }

    /// Works out the row of a prefix, after those of the shorter prefixes that it extends.
    fn fill(&mut self, relation: RelationId, from: Position) {
        let mut missing = Vec::new();
        let mut next = self.definition(relation);
        while let Some(link) = next.filter(|link| !self.is_filled(link.head(), from)) {
            missing.push(link);
            next = link.first_operand().and_then(|shorter| self.definition(shorter));
        }
        while let Some(link) = missing.pop() {
            let mut row = self.apply(link, from);
            self.decoding.steps += 1 + row.len() as u64;
            row.sort_unstable();
            row.dedup();
            if let Some(guard) = self.plan.guard_of[link.head()] {
                let guard = &self.plan.guards[guard];
                row.retain(|&to| {
                    self.leaving.at(to).iter().any(|arc| guard.contains(arc.0.index()))
                });
            }
            row.shrink_to_fit();
            // The ends, and about two vectors' worth for the entry in the map.
            self.decoding.bytes += 2 * size_of_val(&row) + size_of_val(&row[..]);
            self.prefix_rows.insert((link.head(), from), row);
        }
    }

    fn is_filled(&self, prefix: RelationId, from: Position) -> bool {
        self.prefix_rows.contains_key(&(prefix, from))
    }

    fn apply(&mut self, link: Link, origin: Position) -> Vec<Position> {
        let reached = link.first_operand().map_or(vec![origin], |from| self.row(from, origin));
        match link {
            Link::Step { label, .. } => {
                reached.into_iter().flat_map(|at| self.leaving.over(at, label)).collect()
            }
            Link::Join { right, .. } => {
                reached.into_iter().flat_map(|at| self.row(right, at)).collect()
            }
            _ => reached,
        }
    }

    /// Every `to` with `relation(from,to)`, ascending.
    fn row(&mut self, relation: RelationId, from: Position) -> Vec<Position> {
        if self.definition(relation).is_some() {
            self.fill(relation, from);
            return self.prefix_rows[&(relation, from)].clone();
        }
        let first = self.facts.partition_point(|fact| (fact.0, fact.1) < (relation, from));
        let row = self.facts[first..].iter();
        row.take_while(|fact| (fact.0, fact.1) == (relation, from)).map(|fact| fact.2).collect()
    }
}

impl Chart for ListedChart {
    fn holds(&mut self, relation: RelationId, from: Position, to: Position) -> bool {
        if self.definition(relation).is_none() {
            return self.facts.binary_search(&(relation, from, to)).is_ok();
        }
        self.fill(relation, from);
        self.prefix_rows[&(relation, from)].binary_search(&to).is_ok()
    }

    fn splits(&mut self, join: Split, from: Position, to: Position, out: &mut Vec<Position>) {
        let middles = self.row(join.left, from);
        self.decoding.steps += middles.len() as u64;
        out.extend(middles.into_iter().filter(|&middle| self.holds(join.right, middle, to)));
    }

    fn decoding(&self) -> Decoding {
        self.decoding
    }

    fn for_each_fact(&mut self, visit: &mut dyn FnMut(RelationId, Position, Position)) {
        for &(relation, from, to) in &self.facts {
            visit(relation, from, to);
        }
        for from in 0..self.leaving.positions() {
            for prefix in self.plan.program_relations..self.plan.relation_count() {
                let prefix = RelationId::new(prefix);
                self.row(prefix, from).into_iter().for_each(|to| visit(prefix, from, to));
            }
            self.prefix_rows.clear();
            self.decoding.bytes = 0;
        }
    }
}
