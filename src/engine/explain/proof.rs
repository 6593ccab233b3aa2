//! Proofs of least depth.

use std::ops::ControlFlow;

use hashbrown::HashMap;
use index_vec::{IndexVec, define_index_type};

use super::depths::depth_of;
use super::instance::{Substitution, conditions, named_body};
use crate::datalog::{Atom, Clause, ClauseId, Comparator, Literal, Program, Term, Value, Variable};
use crate::engine::general::Model;
use crate::source::{Budget, Problem};

define_index_type! {
    /// A step of a [`Proof`].
    pub struct ProofStepId = u32;
}

/// A proof, in which a fact that is needed twice is one step.
#[derive(Clone, Debug)]
pub struct Proof {
    /// The first is the conclusion.
    pub steps: IndexVec<ProofStepId, ProofStep>,
}

/// One thing that holds.
#[derive(Clone, Debug)]
pub struct ProofStep {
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
    Derived(ClauseId, Vec<ProofStepId>),
}

/// Proves facts that hold in a model [with depths](super::depths::with_depths).
pub(super) fn prove(
    program: &Program,
    depths: &mut Model,
    facts: &[Atom],
    budget: &Budget,
) -> Result<Proof, Problem> {
    let definitions = program.definitions();
    let open = |literal| ProofStep { literal, reason: Reason::Checked };
    let mut steps: IndexVec<ProofStepId, _> =
        facts.iter().map(|fact| open(Literal::Positive(fact.clone()))).collect();
    let keys = facts.iter().map(|fact| (fact.relation, fact.values()));
    let mut step_of: HashMap<_, _> = keys.zip(steps.indices()).collect();
    for id in (0..).map(ProofStepId::new) {
        let Some(step) = steps.get(id) else { break };
        let Literal::Positive(fact) = &step.literal else { continue };
        budget.check(depths.bytes() + 2 * steps.len() * size_of::<ProofStep>())?;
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
    depths: &mut Model,
    clauses: &[ClauseId],
    fact: &Atom,
) -> Result<Option<(ClauseId, Vec<Literal>)>, Problem> {
    let depth = depth_of(depths, fact)?;
    if depth == Value::small(0) {
        return Ok(None);
    }
    let mut best: Option<(u64, ClauseId, Vec<Value>)> = None;
    for &id in clauses {
        let Clause { head, .. } = &program.clauses[id];
        let body = named_body(program, &program.clauses[id]);
        let mut output = Substitution::new(&body).output;
        let variables = output.len();
        let mut ranked = shallower_than(depth, body, program.variable_count(), &mut output);
        start_at_the_narrow_end(depths, (head, fact), &mut ranked)?;
        depths.solve(&conditions(head, fact, &ranked).0, &output, |row| {
            let (values, depths) = row.split_at(variables);
            let sum = depths.iter().map(|depth| u64::from(depth.bits())).sum();
            if best.as_ref().is_none_or(|best| (sum, id, values) < (best.0, best.1, &best.2)) {
                best = Some((sum, id, values.to_vec()));
            }
            ControlFlow::Continue(())
        })?;
    }
    let (_, id, values) = best.expect("a derived fact follows from shallower ones");
    let body = named_body(program, &program.clauses[id]);
    let (substitution, constants) = (Substitution::new(&body), depths.constants_mut());
    Ok(Some((id, body.iter().map(|it| substitution.apply(it, &values, constants)).collect())))
}

/// Restricts a body to facts of less than this depth: `a(X), b(X)` becomes
/// `a(X,D1), b(X,D2), D1 < depth, D2 < depth`. The new variables are numbered past the program's
/// `written` ones, and are appended to `output`.
fn shallower_than(
    depth: Value,
    mut body: Vec<Literal>,
    written: usize,
    output: &mut Vec<Term>,
) -> Vec<Literal> {
    let mut tests = Vec::new();
    for literal in &mut body {
        match literal {
            Literal::Positive(atom) => {
                let own = Term::Variable(Variable::new(written + output.len()));
                atom.terms.push(own.clone());
                output.push(own.clone());
                let limit = Term::Constant(depth);
                tests.push(Literal::Compare(own, Comparator::Less, limit, atom.span));
            }
            Literal::Negative(atom) => atom.terms.push(Term::Wildcard),
            Literal::Compare(..) => {}
        }
    }
    body.extend(tests);
    body
}

/// Turns a body of plain atoms around if its last has fewer matches than its first. Each step down
/// a left-recursive list would otherwise try every prefix of the list.
fn start_at_the_narrow_end(
    model: &mut Model,
    (head, fact): (&Atom, &Atom),
    body: &mut [Literal],
) -> Result<(), Problem> {
    // Counting stops here, so that the test costs less than the search that it may save.
    const FEW: usize = 8;
    let count = body.iter().take_while(|literal| literal.is_plain()).count();
    let computes =
        || body.iter().flat_map(Literal::terms).chain(&head.terms).any(Term::is_arithmetic);
    if count < 2 || computes() {
        return Ok(());
    }
    let mut is_narrow = |atom: &[Literal]| {
        let mut matches = 0;
        let tally = |_: &[Value]| {
            matches += 1;
            if matches > FEW { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        model.solve(&conditions(head, fact, atom).0, &Substitution::new(atom).output, tally)?;
        Ok::<_, Problem>(matches <= FEW)
    };
    if !is_narrow(&body[..1])? && is_narrow(&body[count - 1..count])? {
        body[..count].reverse();
    }
    Ok(())
}
