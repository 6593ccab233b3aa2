//! The result of an evaluation.

use std::ops::{ControlFlow, Range};

use index_vec::IndexVec;

use super::join::Database;
use super::plan::{Goal, plan};
use super::run::SortedRun;
use crate::datalog::{Constants, Literal, Program, RelationId, Term, Value};
use crate::source::{Problem, Span};

/// Every fact that follows from a program, the given ones included.
pub struct Model {
    database: Database,
    arities: IndexVec<RelationId, usize>,
    history: History,
}

impl Model {
    pub(super) fn new(program: &Program, database: Database, history: Option<History>) -> Self {
        let arities = program.relations.iter().map(|relation| relation.arity).collect();
        Self { database, arities, history: history.unwrap_or_default() }
    }

    /// The facts of a relation, each once, in an order that is fixed but means nothing.
    pub fn facts(&self, relation: RelationId) -> impl Iterator<Item = &[Value]> {
        let rows = self.database.tables[relation].primary().iter().flat_map(SortedRun::rows);
        rows.map(move |row| &row[..self.arities[relation]])
    }

    /// How many facts a relation has.
    pub fn count(&self, relation: RelationId) -> usize {
        self.database.tables[relation].len()
    }

    /// Whether the fact holds.
    pub fn contains(&self, relation: RelationId, fact: &[Value]) -> bool {
        self.database.tables[relation].primary().iter().any(|run| !run.seek(fact).is_empty())
    }

    /// Each derived fact with the round that first derived it, from 1, in order of rounds. A round
    /// uses only the facts of earlier ones, and given facts are not listed. Empty unless the model
    /// comes from [`evaluate_in_steps`](super::evaluate_in_steps).
    pub fn steps(&self) -> impl Iterator<Item = (u64, RelationId, &[Value])> {
        self.history.batches.iter().flat_map(move |batch| {
            let arity = self.arities[batch.relation];
            let rows = self.history.values[batch.values.clone()].chunks_exact(arity.max(1));
            rows.map(move |row| (batch.round, batch.relation, &row[..arity]))
        })
    }

    /// The program's constants, and the integers that arithmetic added.
    pub fn constants(&self) -> &Constants {
        &self.database.constants
    }

    /// The same, with the facts freed.
    pub fn into_constants(self) -> Constants {
        self.database.constants
    }

    /// The same, for adding to.
    pub(crate) fn constants_mut(&mut self) -> &mut Constants {
        &mut self.database.constants
    }

    /// How many rows the joins looked at: a measure of work that repeats.
    pub fn work(&self) -> u64 {
        self.database.ledger.steps
    }

    /// Roughly the memory that the model holds.
    pub fn bytes(&self) -> usize {
        self.database.ledger.bytes
    }

    /// Visits the values of the `output` terms in matches of a safe body, until told to stop. Of a
    /// long body's matches, which may be exponentially many, some are left out, but never all.
    pub(crate) fn solve(
        &mut self,
        body: &[Literal],
        output: &[Term],
        mut visit: impl FnMut(&[Value]) -> ControlFlow<()>,
    ) -> Result<(), Problem> {
        let span = body.first().map_or(Span::default(), Literal::span);
        let join = plan(body, Goal::Witnesses, (output, span), &mut self.database);
        join.run(&mut self.database, |row, _, _| visit(&row[..output.len()]))
    }
}

/// The derived facts in the order of their rounds.
#[derive(Default)]
pub(super) struct History {
    batches: Vec<RoundFacts>,
    values: Vec<Value>,
}

struct RoundFacts {
    round: u64,
    relation: RelationId,
    values: Range<usize>,
}

impl History {
    /// Notes the new facts of a round, and returns the bytes that it took.
    pub(super) fn record(
        &mut self,
        round: u64,
        id: RelationId,
        arity: usize,
        run: &SortedRun,
    ) -> usize {
        let start = self.values.len();
        self.values.extend(run.rows().flat_map(|row| &row[..arity.max(1)]));
        self.batches.push(RoundFacts { round, relation: id, values: start..self.values.len() });
        size_of::<RoundFacts>() + size_of_val(&self.values[start..])
    }
}
