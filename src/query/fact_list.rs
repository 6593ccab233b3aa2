//! Facts as text, sorted, one a line.

use std::io::{self, Write};

use crate::datalog::{Printer, RelationId, Value};

/// Facts to print, gathered in any order. Repeats are printed once.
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

    /// The facts of [`Model::steps`](crate::engine::general::Model::steps), to be printed in
    /// groups by round.
    pub fn from_steps<'f>(steps: impl Iterator<Item = (u64, RelationId, &'f [Value])>) -> Self {
        let mut list = Self::default();
        steps.for_each(|(round, relation, fact)| list.push_step(round as u32, relation, fact));
        list
    }

    /// Writes the facts by relation name and then by arguments, integers before text. Each round
    /// of steps is headed by a comment, so the output is Datalog either way.
    pub fn write(mut self, out: &mut impl Write, printer: Printer) -> io::Result<()> {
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

        let mut round = 0;
        for entry in &self.facts {
            if std::mem::replace(&mut round, entry.round) != entry.round {
                writeln!(out, "% round {round}")?;
            }
            writeln!(out, "{}.", printer.fact(entry.relation, fact(entry)))?;
        }
        Ok(())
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
