//! Which engine evaluates a program, and why. The choice changes speed, never facts.

use std::fmt;
use std::sync::Arc;

use super::chain::{NotChain, Plan};
use super::evaluator::{Engine, Evaluator};
use super::sweep::{LinkIndex, Unsupported};

/// The engine that will run.
#[derive(Clone, Debug)]
pub struct Choice {
    /// The engine.
    pub evaluator: Evaluator,
    /// Why, in words that can follow "because".
    pub reason: String,
}

/// `sweep, because ...`
impl fmt::Display for Choice {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}, because {}", self.evaluator.engine(), self.reason)
    }
}

/// Why the engine that was asked for cannot take the job.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    /// The program is no chain program.
    #[error("the {0} engine takes only chain programs, and {1}")]
    NotChain(Engine, NotChain),
    /// The sweep was asked to read a cycle, or an edge that leads back.
    #[error("the sweep engine takes only input whose edges all run forward")]
    NotForward,
    /// The sweep cannot order the program's joins.
    #[error("the sweep engine cannot take this program: {0}")]
    Unsupported(#[from] Unsupported),
}

/// Chooses the engine for a program, given its plan or the reason why it has none, and whether its
/// input [runs forward](super::chain::Automaton::runs_forward). Under [`Engine::Auto`] this never fails.
pub fn choose(
    asked: Engine,
    plan: Result<&Plan, &NotChain>,
    is_forward: bool,
) -> Result<Choice, Refusal> {
    let evaluator = match (asked, plan) {
        (Engine::Auto, _) => return Ok(quickest(plan, is_forward)),
        (Engine::General, _) => Evaluator::General,
        (_, Err(why)) => return Err(Refusal::NotChain(asked, why.clone())),
        (Engine::Matrix, Ok(_)) => Evaluator::Matrix,
        (Engine::Sweep, Ok(_)) if !is_forward => return Err(Refusal::NotForward),
        (Engine::Sweep, Ok(plan)) => Evaluator::Sweep(Arc::new(LinkIndex::new(plan)?)),
    };
    Ok(Choice { evaluator, reason: "it was asked for".into() })
}

fn quickest(plan: Result<&Plan, &NotChain>, is_forward: bool) -> Choice {
    let matrix = |reason: &str| (Evaluator::Matrix, reason.into());
    let (evaluator, reason) = match plan {
        Err(why) => (Evaluator::General, format!("this is no chain program: {why}")),
        Ok(plan) if !plan.is_demand_driven() => matrix("the clauses apply at every position"),
        Ok(_) if !is_forward => matrix("the input has edges that lead back"),
        Ok(plan) => match LinkIndex::new(plan) {
            Ok(index) => (
                Evaluator::Sweep(Arc::new(index)),
                "the clauses follow demand, and the input runs forward".into(),
            ),
            Err(why) => matrix(&why.to_string()),
        },
    };
    Choice { evaluator, reason }
}
