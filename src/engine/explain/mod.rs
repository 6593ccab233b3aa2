//! Why a fact holds, or why it does not.
//!
//! Evaluation keeps no provenance. The program is run again in rounds, which gives every fact the
//! least depth of a proof, and a proof is then read from the top: each step is a match of some
//! clause among shallower facts.

mod depths;
mod instance;
mod near_miss;
mod proof;

use super::general::evaluate;
use crate::datalog::{Atom, Constants, Literal, Program, Query, Term, magic_sets};
use crate::source::{Budget, Problem};
use depths::with_depths;
pub use near_miss::NearMiss;
pub use proof::{Proof, ProofStep, ProofStepId, Reason};

/// The answer to "why?".
#[derive(Clone, Debug)]
pub struct Explanation {
    /// The fact in question.
    pub fact: Atom,
    /// What was found.
    pub finding: Finding,
    /// What the values stand for.
    pub constants: Constants,
}

/// Whether a fact holds, with the evidence.
#[derive(Clone, Debug)]
pub enum Finding {
    /// It holds, and no proof is shallower than this.
    Holds(Proof),
    /// It does not. These clauses have a head that fits; the nearest come first.
    Fails(Vec<NearMiss>),
}

/// Explains a fact, all of whose arguments are constants, by the clauses of a safe program.
///
/// With a `demand`, which the fact must match, only what magic sets derive for that query is
/// evaluated. The explanation is in the program's own terms either way.
pub fn explain(
    program: &Program,
    fact: &Atom,
    demand: Option<&Query>,
    budget: &Budget,
) -> Result<Explanation, Problem> {
    let values = fact.values().expect("a fact has only constants");
    let mut model = match demand {
        None => evaluate(program, budget)?,
        Some(query) => {
            evaluate(&magic_sets(program, &with_negated(program, query), budget)?.program, budget)?
        }
    };
    let finding = if model.contains(fact.relation, &values) {
        model = with_depths(program, model, budget)?;
        Finding::Holds(proof::prove(program, &mut model, std::slice::from_ref(fact), budget)?)
    } else {
        Finding::Fails(near_miss::near_misses(program, &mut model, fact)?)
    };
    Ok(Explanation { fact: fact.clone(), finding, constants: model.into_constants() })
}

/// One proof of several distinct facts that hold, which are its first steps.
pub fn prove_each(program: &Program, facts: &[Atom], budget: &Budget) -> Result<Proof, Problem> {
    let mut depths = with_depths(program, evaluate(program, budget)?, budget)?;
    proof::prove(program, &mut depths, facts, budget)
}

/// The query, and for each negated relation one that asks for all its facts. Otherwise a fact could
/// seem absent only because nothing demanded it.
fn with_negated(program: &Program, query: &Query) -> Vec<Query> {
    let literals = program.clauses.iter().flat_map(|clause| &clause.body);
    let whole = literals.filter_map(|literal| {
        let Literal::Negative(atom) = literal else { return None };
        Some(Query { atom: Atom::new(atom.relation, atom.terms.iter().map(|_| Term::Wildcard)) })
    });
    whole.chain([query.clone()]).collect()
}
