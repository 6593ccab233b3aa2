//! Evaluating a program that brings its own facts, on whichever engine suits it.

use index_vec::IndexVec;

use super::any_chart::AnyChart;
use super::chain::Grounded;
use super::choose::{Choice, Refusal, choose};
use super::evaluator::Engine;
use super::general::{self, Model};
use super::matrix::Wanted;
use crate::datalog::{Constants, Program, RelationId, Value};
use crate::source::{Budget, Problem};

/// A program, and the engine that is to evaluate it.
pub struct Job<'p> {
    program: &'p Program,
    choice: Choice,
    grounded: Option<Grounded>,
}

impl<'p> Job<'p> {
    /// Chooses the engine. A chain program gets a tuned one, whoever wrote it.
    pub fn new(program: &'p Program, asked: Engine) -> Result<Self, Refusal> {
        let grounded = Grounded::new(program);
        let is_forward = grounded.as_ref().is_ok_and(|it| it.automaton.runs_forward(&it.plan));
        let choice = choose(asked, grounded.as_ref().map(|it| &it.plan), is_forward)?;
        let grounded = grounded.ok().filter(|_| choice.evaluator.engine() != Engine::General);
        Ok(Self { program, choice, grounded })
    }

    /// Which engine it is, and why.
    pub fn choice(&self) -> &Choice {
        &self.choice
    }

    /// Derives the facts of the `wanted` relations, and perhaps of others.
    pub fn run(self, wanted: Wanted, budget: &Budget) -> Result<Derived<'p>, Problem> {
        let Self { program, choice, grounded } = self;
        let Some(grounded) = grounded else {
            return Ok(Derived::of_model(program, general::evaluate(program, budget)?));
        };
        let Grounded { plan, automaton, .. } = &grounded;
        let (chart, effort) =
            choice.evaluator.evaluate(plan, automaton, || program.clone(), wanted, budget)?;
        Ok(Derived {
            program,
            store: Holding::Chart(Box::new(grounded), chart),
            bytes: effort.bytes,
        })
    }
}

/// The facts of a program, whichever engine holds them.
pub struct Derived<'p> {
    program: &'p Program,
    store: Holding,
    bytes: usize,
}

enum Holding {
    #[cfg(feature = "dataflow")]
    Given,
    Model(Box<Model>),
    Chart(Box<Grounded>, AnyChart),
}

impl<'p> Derived<'p> {
    /// The facts that the general engine found for the program.
    pub fn of_model(program: &'p Program, model: Model) -> Self {
        Self { program, bytes: model.bytes(), store: Holding::Model(Box::new(model)) }
    }

    /// The given facts of a program that was evaluated elsewhere. They have no repeats.
    #[cfg(feature = "dataflow")]
    pub fn of_given(program: &'p Program) -> Self {
        Self { program, store: Holding::Given, bytes: 0 }
    }

    /// What the values stand for, unless the program's own constants say it all.
    pub fn into_constants(self) -> Option<Constants> {
        if let Holding::Model(model) = self.store { Some(model.into_constants()) } else { None }
    }

    /// Roughly the memory that the engine held at its end.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// [`Model::steps`], if the general engine holds the facts.
    pub fn steps(&self) -> impl Iterator<Item = (u64, RelationId, &[Value])> {
        let model = if let Holding::Model(model) = &self.store { Some(model) } else { None };
        model.into_iter().flat_map(|model| model.steps())
    }

    /// How many facts the relations that have clauses hold.
    pub fn count(&mut self) -> u64 {
        let (derived, mut count) = (self.program.derived(), 0);
        if let Holding::Model(model) = &self.store {
            let relations = derived.indices().filter(|&relation| derived[relation]);
            return relations.map(|relation| model.count(relation) as u64).sum();
        }
        self.for_each_fact(|relation| derived[relation], |_, _, _| count += 1);
        count
    }

    /// Visits each answer to each of the program's queries, with that query's index, in any order.
    pub fn for_each_answer(
        &mut self,
        mut visit: impl FnMut(usize, RelationId, &[Value], &Constants),
    ) {
        let mut asked: IndexVec<_, Vec<_>> =
            self.program.relations.iter().map(|_| vec![]).collect();
        for (index, query) in self.program.queries.iter().enumerate() {
            asked[query.atom.relation].push((index, query));
        }
        self.for_each_fact(
            |relation| !asked[relation].is_empty(),
            |relation, fact, constants| {
                for (index, _) in asked[relation].iter().filter(|it| it.1.matches(fact, constants))
                {
                    visit(*index, relation, fact, constants);
                }
            },
        );
    }

    /// Visits each fact of the relations that are `selected` once, in any order.
    pub fn for_each_fact(
        &mut self,
        selected: impl Fn(RelationId) -> bool,
        mut visit: impl FnMut(RelationId, &[Value], &Constants),
    ) {
        let program = self.program;
        let relations = program.relations.indices().filter(|&relation| selected(relation));
        match &mut self.store {
            #[cfg(feature = "dataflow")]
            Holding::Given => {
                for relation in relations {
                    let facts = program.relations[relation].facts();
                    facts.for_each(|fact| visit(relation, fact, &program.constants));
                }
            }
            Holding::Model(model) => {
                for relation in relations {
                    model.facts(relation).for_each(|fact| visit(relation, fact, model.constants()));
                }
            }
            Holding::Chart(grounded, chart) => {
                let derived = program.derived();
                grounded.for_each_fact(program, &mut **chart, |relation, fact| {
                    if derived[relation] && selected(relation) {
                        visit(relation, fact, &program.constants);
                    }
                });
                for relation in relations.filter(|&relation| !derived[relation]) {
                    let mut given: Vec<_> = program.relations[relation].facts().collect();
                    given.sort_unstable();
                    given.dedup();
                    given.into_iter().for_each(|fact| visit(relation, fact, &program.constants));
                }
            }
        }
    }
}
