//! The engines behind one call.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::any_chart::AnyChart;
use super::chain::{Automaton, ListedChart, Plan};
use super::general::{self, Model};
use super::matrix::{self, Wanted};
use super::sweep::{LinkIndex, Sweep, Tuning};
use crate::datalog::{Program, RelationId};
use crate::source::{Budget, LimitExceeded, Problem};

/// Input of fewer positions is over soon on any engine, and gets no forecast.
const LONG_INPUT: u32 = 1 << 12;

/// The engine to ask for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The quickest that can take the job.
    #[default]
    Auto,
    /// Plain semi-naive evaluation, for any program.
    General,
    /// Column by column, for chain programs on input that only runs forward.
    Sweep,
    /// Rows of bits, for chain programs on any input.
    Matrix,
}

impl fmt::Display for Engine {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Engine::Auto => "auto",
            Engine::General => "general",
            Engine::Sweep => "sweep",
            Engine::Matrix => "matrix",
        })
    }
}

/// An engine, with what was prepared for it in making the choice.
#[derive(Clone, Debug)]
pub enum Evaluator {
    /// See [`Engine::General`].
    General,
    /// See [`Engine::Sweep`].
    Sweep(Arc<LinkIndex>),
    /// See [`Engine::Matrix`].
    Matrix,
}

/// What an engine spent on one input.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    /// The time in the engine.
    pub time: Duration,
    /// The memory that it held at the end.
    pub bytes: usize,
    /// Its own count of its work, the same on every run.
    pub steps: u64,
}

impl Evaluator {
    /// The engine's name.
    pub fn engine(&self) -> Engine {
        match self {
            Evaluator::General => Engine::General,
            Evaluator::Sweep(_) => Engine::Sweep,
            Evaluator::Matrix => Engine::Matrix,
        }
    }

    /// Evaluates a plan over a whole automaton. The general engine asks for the same clauses and
    /// input as a `program`.
    pub fn evaluate(
        &self,
        plan: &Plan,
        input: &Automaton,
        program: impl FnOnce() -> Program,
        wanted: Wanted,
        budget: &Budget,
    ) -> Result<(AnyChart, Effort), Problem> {
        let started = budget.now();
        let effort = |bytes, steps| Effort { time: budget.since(started), bytes, steps };
        Ok(match self {
            Evaluator::General => {
                let program = program();
                let model = general::evaluate(&program, budget)?;
                let effort = effort(model.bytes(), model.work());
                (AnyChart::Other(Box::new(listed(&program, &model, wanted, plan, input))), effort)
            }
            Evaluator::Sweep(index) => {
                let mut sweep = Box::new(Sweep::new(index.clone(), Tuning::default()));
                sweep.read_lattice(input, *budget)?;
                let effort = effort(sweep.bytes(), sweep.work().steps);
                (AnyChart::Sweep(sweep), effort)
            }
            Evaluator::Matrix => {
                let chart = matrix::evaluate(plan, input, wanted, budget)?;
                let effort = effort(chart.bytes(), chart.work());
                (AnyChart::Matrix(chart.into()), effort)
            }
        })
    }

    /// Refuses at once a bottom-up evaluation of a long text that could not fit.
    ///
    /// Such a text has quadratically many facts, and the general engine or the sweep would take
    /// minutes to fill the memory with them. The matrix engine counts them in a small part of that
    /// time, or sees early that they are too many.
    pub fn forecast(
        &self,
        plan: &Plan,
        input: &Automaton,
        budget: &Budget,
    ) -> Result<(), LimitExceeded> {
        if input.positions < LONG_INPUT
            || self.engine() == Engine::Matrix
            || plan.is_demand_driven()
        {
            return Ok(());
        }
        let relations = Vec::from_iter((0..plan.program_relations).map(RelationId::new));
        let mut chart = matrix::evaluate(plan, input, Wanted::Only(&relations), budget)?;
        if self.engine() == Engine::General {
            let facts: u64 = relations.iter().map(|&relation| chart.count(relation)).sum();
            let limit = budget.limits().max_memory;
            if facts.saturating_mul(general::LEAST_BYTES_PER_PAIR) > limit as u64 {
                return Err(LimitExceeded::Forecast { limit });
            }
        }
        Ok(())
    }
}

/// The general engine's facts, as a chart.
fn listed(
    program: &Program,
    model: &Model,
    wanted: Wanted,
    plan: &Plan,
    input: &Automaton,
) -> ListedChart {
    let derived = program.derived();
    let relations = program.relations.indices().filter(|relation| match wanted {
        Wanted::All => derived[*relation],
        Wanted::Only(relations) => derived[*relation] && relations.contains(relation),
    });
    let facts = relations.flat_map(|relation| {
        model.facts(relation).map(move |fact| {
            let position = |at: usize| fact[at].as_small().expect("a clause derives positions");
            (relation, position(0), position(fact.len() - 1))
        })
    });
    ListedChart::new(plan, input, facts.collect())
}
