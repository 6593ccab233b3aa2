//! Proofs of least depth.

use std::ops::ControlFlow;

use hashbrown::HashMap;
use index_vec::{IndexVec, define_index_type};

use super::depths::Depths;
use super::instance::{Substitution, conditions, named_body};
use crate::datalog::{Atom, ClauseId, Literal, Program};
use crate::source::{Budget, Problem};

define_index_type! {
    /// A step of a [`Proof`].
    pub struct StepId = u32;
}

/// A proof, in which a fact that is needed twice is one step.
#[derive(Clone, Debug)]
pub struct Proof {
    /// The first is the conclusion.
    pub steps: IndexVec<StepId, Step>,
}

/// One thing that holds.
#[derive(Clone, Debug)]
pub struct Step {
    /// What holds. It has no variables.
    pub literal: Literal,
    /// Why.
    pub reason: Reason,
}

/// Why a step holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    /// It is a given fact.
    Given,
    /// It is a true comparison, or it negates what cannot be derived.
    Checked,
    /// It follows by the clause from these steps, one for each literal of the body.
    Derived(ClauseId, Vec<StepId>),
}

pub(super) fn prove(
    program: &Program,
    depths: &mut Depths,
    fact: &Atom,
    budget: &Budget,
) -> Result<Proof, Problem> {
    let definitions = program.definitions();
    let open = |literal| Step { literal, reason: Reason::Checked };
    let mut steps = IndexVec::<StepId, _>::from_vec(vec![open(Literal::Positive(fact.clone()))]);
    let mut step_of = HashMap::new();
    for id in (0..).map(StepId::new) {
        let Some(step) = steps.get(id) else { break };
        let Literal::Positive(fact) = &step.literal else { continue };
        budget.check(depths.model.bytes() + 2 * steps.len() * size_of::<Step>())?;
        let Some((clause, premises)) =
            best_match(program, depths, &definitions[fact.relation], fact)?
        else {
            steps[id].reason = Reason::Given;
            continue;
        };
        let add = |premise: Literal| match &premise {
            Literal::Positive(atom) => *step_of
                .entry((atom.relation, atom.values()))
                .or_insert_with(|| steps.push(open(premise))),
            _ => steps.push(open(premise)),
        };
        let premises = premises.into_iter().map(add).collect();
        steps[id].reason = Reason::Derived(clause, premises);
    }
    Ok(Proof { steps })
}

/// Of the matches that derive the fact from shallower ones, the first with the least sum of depths.
/// A given fact has none.
fn best_match(
    program: &Program,
    depths: &mut Depths,
    clauses: &[ClauseId],
    fact: &Atom,
) -> Result<Option<(ClauseId, Vec<Literal>)>, Problem> {
    let depth_of = |depths: &Depths, atom: &Atom| Some(depths.of(atom.relation, &atom.values()?));
    let Some(depth) = depth_of(depths, fact).filter(|&depth| depth > 0) else { return Ok(None) };
    let mut best = None;
    for &id in clauses {
        let clause = &program.clauses[id];
        let body = named_body(program, clause);
        let substitution = Substitution::new(&body);
        let (mut conditions, _) = conditions(&clause.head, fact, &body);
        depths.adapt(&mut conditions);
        let mut rows = Vec::new();
        depths.model.solve(&conditions, &substitution.output, |row| {
            rows.push(row.to_vec());
            ControlFlow::Continue(())
        })?;
        rows.sort_unstable();

        for row in rows {
            let constants = depths.model.constants_mut();
            let premises: Vec<_> =
                body.iter().map(|it| substitution.apply(it, &row, constants)).collect();
            let facts = premises.iter().filter(|premise| matches!(premise, Literal::Positive(_)));
            let below = facts.map(|fact| depth_of(depths, fact.atom()?).filter(|&it| it < depth));
            let Some(sum) = below.sum::<Option<u64>>() else { continue };
            if best.as_ref().is_none_or(|(least, _)| sum < *least) {
                best = Some((sum, (id, premises)));
            }
        }
    }
    Ok(Some(best.expect("a derived fact follows from shallower ones").1))
}
