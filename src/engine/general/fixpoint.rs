//! Rounds of derivation, stratum by stratum, until nothing is new.

use std::ops::ControlFlow;

use index_vec::IndexVec;

use super::join::{Database, NestedLoops};
use super::model::{History, Model};
use super::plan::{Goal, plan};
use super::table::Staged;
use crate::datalog::{Clause, Literal, Program, RelationId, stratify};
use crate::source::{Budget, LimitExceeded, Problem};

/// Stops a program that counts for ever. It derives one fact a round, and so would take minutes to
/// reach the limit on memory.
const MAX_ROUNDS: u64 = 10_000_000;

/// A program that does end may need some rounds for each token of a long input, so the limit on
/// rounds grows with the given facts.
const MORE_ROUNDS_PER_GIVEN_FACT: u64 = 100;

/// Derives all that follows from a safe program. Fails if it has no strata, or if it overflows.
pub fn evaluate(program: &Program, budget: &Budget) -> Result<Model, Problem> {
    Fixpoint::new(program, budget, None).reach()
}

/// Like [`evaluate`], and keeps the round that first derived each fact: see [`Model::steps`].
pub fn evaluate_in_steps(program: &Program, budget: &Budget) -> Result<Model, Problem> {
    Fixpoint::new(program, budget, Some(History::default())).reach()
}

struct Fixpoint<'p> {
    program: &'p Program,
    database: Database,
    staged: IndexVec<RelationId, Staged>,
    /// The relations for which the current round has derived something.
    touched: Vec<RelationId>,
    /// The relations that the last round added to.
    changed: Vec<RelationId>,
    rounds: u64,
    max_rounds: u64,
    history: Option<History>,
}

/// A clause to run at the start of its stratum, or when one relation of its body has changed.
struct Trigger<'p> {
    clause: &'p Clause,
    goal: Goal,
    /// Planned when first needed: most clauses of a large grammar never are.
    join: Option<NestedLoops>,
}

impl<'p> Fixpoint<'p> {
    fn new(program: &'p Program, budget: &Budget, history: Option<History>) -> Self {
        let given: usize = program.relations.iter().map(|relation| relation.facts().len()).sum();
        Self {
            program,
            database: Database::new(program, budget),
            staged: program.relations.iter().map(|_| Staged::default()).collect(),
            touched: Vec::new(),
            changed: Vec::new(),
            rounds: 0,
            max_rounds: MAX_ROUNDS + MORE_ROUNDS_PER_GIVEN_FACT * given as u64,
            history,
        }
    }

    fn reach(mut self) -> Result<Model, Problem> {
        let program = self.program;
        let strata = stratify(program).map_err(Problem::Invalid)?;
        let derived = program.derived();
        let mut triggers: IndexVec<_, Vec<Trigger>> = derived.iter().map(|_| Vec::new()).collect();
        let mut clauses: Vec<&Clause> = program.clauses.iter().collect();
        let stratum = |clause: &Clause| strata[clause.head.relation];
        clauses.sort_by_key(|clause| stratum(clause));
        self.database.ledger.check(&self.database.constants)?;

        for clauses in clauses.chunk_by(|first, second| stratum(first) == stratum(second)) {
            for &clause in clauses {
                self.fire(&mut Trigger { clause, goal: Goal::All, join: None })?;
                for (index, literal) in clause.body.iter().enumerate() {
                    if let Literal::Positive(atom) = literal
                        && derived[atom.relation]
                        && strata[atom.relation] == stratum(clause)
                    {
                        let trigger = Trigger { clause, goal: Goal::New(index), join: None };
                        triggers[atom.relation].push(trigger);
                    }
                }
            }
            while self.end_round()? {
                for index in 0..self.changed.len() {
                    triggers[self.changed[index]]
                        .iter_mut()
                        .try_for_each(|each| self.fire(each))?;
                }
            }
            if Some(&stratum(clauses[0])) < strata.iter().max() {
                clauses.iter().for_each(|c| self.database.tables[c.head.relation].compact());
            }
        }
        Ok(Model::new(program, self.database, self.history))
    }

    fn fire(&mut self, trigger: &mut Trigger) -> Result<(), Problem> {
        let Clause { head, body } = trigger.clause;
        let join = match &mut trigger.join {
            Some(join) => join,
            unplanned => {
                let tables = &self.database.tables;
                let is_empty = |(index, literal): (usize, &Literal)| {
                    let Literal::Positive(atom) = literal else { return false };
                    tables[atom.relation].runs(0, trigger.goal.view(index)).is_empty()
                };
                if body.iter().enumerate().any(is_empty) {
                    return Ok(());
                }
                let join = plan(body, trigger.goal, (&head.terms, head.span), &mut self.database);
                self.database.ledger.bytes += join.bytes();
                self.database.ledger.check(&self.database.constants)?;
                unplanned.insert(join)
            }
        };
        let staged = &mut self.staged[head.relation];
        let was_idle = staged.is_idle();
        let mut room = staged.room(&self.database.tables[head.relation]);
        join.run(&mut self.database, move |row, tables, ledger| {
            if staged.push(row, &mut ledger.bytes) >= room {
                staged.sift(&tables[head.relation], &mut ledger.bytes);
                room = staged.room(&tables[head.relation]);
            }
            ControlFlow::Continue(())
        })?;
        if was_idle && !self.staged[head.relation].is_idle() {
            self.touched.push(head.relation);
        }
        Ok(())
    }

    /// Makes the staged facts recent, and says whether any was new.
    fn end_round(&mut self) -> Result<bool, LimitExceeded> {
        let database = &mut self.database;
        self.changed.drain(..).for_each(|relation| database.tables[relation].settle());
        for relation in self.touched.drain(..) {
            let table = &database.tables[relation];
            let Some(run) = self.staged[relation].take(table, &mut database.ledger.bytes) else {
                continue;
            };
            if let Some(history) = &mut self.history {
                let arity = self.program.relations[relation].arity;
                database.ledger.bytes += history.record(self.rounds + 1, relation, arity, &run);
            }
            database.change(relation, |table| table.push_recent(run));
            self.changed.push(relation);
        }
        self.rounds += u64::from(!self.changed.is_empty());
        if self.rounds > self.max_rounds {
            let what = "rounds of derivation";
            return Err(LimitExceeded::Size { what, limit: self.max_rounds });
        }
        Ok(!self.changed.is_empty())
    }
}
