//! Facts of many relations, packed into two vectors.

use super::{Printer, Program, RelationId, Value};

/// Facts of one program, gathered in any order.
#[derive(Clone, Debug, Default)]
pub struct FactList {
    facts: Vec<ListedFact>,
    values: Vec<Value>,
}

#[derive(Clone, Copy, Debug)]
struct ListedFact {
    relation: RelationId,
    round: u32,
    start: usize,
}

impl FactList {
    /// Adds a fact.
    pub fn push(&mut self, relation: RelationId, fact: &[Value]) {
        self.push_step(0, relation, fact);
    }

    /// Facts that each come with the round that derived them. Round 0 is for given ones.
    pub fn from_steps<'f>(steps: impl Iterator<Item = (u64, RelationId, &'f [Value])>) -> Self {
        let mut list = Self::default();
        steps.for_each(|(round, relation, fact)| list.push_step(round as u32, relation, fact));
        list
    }

    /// Sorts by round, relation name and arguments, integers before text, and drops repeats.
    pub fn sort(&mut self, printer: Printer) {
        let relations = &printer.program().relations;
        let fact =
            |entry: &ListedFact| &self.values[entry.start..][..relations[entry.relation].arity];
        let order = |left: &ListedFact, right: &ListedFact| {
            left.round.cmp(&right.round).then_with(|| {
                if left.relation != right.relation {
                    return relations[left.relation].name.cmp(&relations[right.relation].name);
                }
                printer.constants().compare_facts(fact(left), fact(right))
            })
        };
        self.facts.sort_by(order);
        self.facts.dedup_by(|left, right| order(left, right).is_eq());
    }

    /// Each fact, with its round and its relation.
    pub fn iter<'a>(
        &'a self,
        program: &'a Program,
    ) -> impl ExactSizeIterator<Item = (u32, RelationId, &'a [Value])> {
        self.facts.iter().map(|&ListedFact { relation, round, start }| {
            (round, relation, &self.values[start..][..program.relations[relation].arity])
        })
    }

    fn push_step(&mut self, round: u32, relation: RelationId, fact: &[Value]) {
        self.facts.push(ListedFact { relation, round, start: self.values.len() });
        self.values.extend_from_slice(fact);
    }
}

impl<F: AsRef<[Value]>> FromIterator<(RelationId, F)> for FactList {
    fn from_iter<I: IntoIterator<Item = (RelationId, F)>>(facts: I) -> Self {
        let mut list = Self::default();
        facts.into_iter().for_each(|(relation, fact)| list.push(relation, fact.as_ref()));
        list
    }
}
