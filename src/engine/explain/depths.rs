//! The least depth of a proof of each fact.

use std::ops::ControlFlow;

use crate::datalog::{Atom, Literal, Program, Term, Value, Variable};
use crate::engine::general::{Model, evaluate, evaluate_in_steps};
use crate::source::{Budget, Problem};

/// The model in which every relation has one more argument: the least depth of a proof of the fact.
/// That is 0 for a given fact, and a negation adds none.
pub(super) fn with_depths(
    program: &Program,
    model: Model,
    budget: &Budget,
) -> Result<Model, Problem> {
    let replayed = evaluate_in_steps(&replay(program, model), budget)?;
    let mut ranked = Program::default();
    ranked.constants = replayed.constants().clone();
    for relation in &program.relations {
        ranked.add_relation(relation.name.clone(), relation.arity + 1);
    }
    let given = (program.relations.iter_enumerated())
        .flat_map(|(id, relation)| relation.facts().map(move |fact| (0, id, fact)));
    let mut row = Vec::new();
    for (round, relation, fact) in given.chain(replayed.steps()) {
        row.clear();
        row.extend(fact.iter().chain([&Value::small(round as u32)]));
        ranked.relations[relation].add_fact(&row);
    }
    drop(replayed);
    evaluate(&ranked, budget)
}

/// The depth of a fact that holds, in a model [`with_depths`].
pub(super) fn depth_of(depths: &mut Model, fact: &Atom) -> Result<Value, Problem> {
    let (mut atom, mut depth) = (fact.clone(), Value::default());
    let output = [Term::Variable(Variable::new(0))];
    atom.terms.extend(output.clone());
    depths.solve(&[Literal::Positive(atom)], &output, |row| {
        depth = row[0];
        ControlFlow::Break(())
    })?;
    Ok(depth)
}

/// A program that derives the model's facts again by the same clauses, but all in one stratum, so
/// that a fact's round is its depth. A copy of the model settles the negations, and keeps the
/// evaluation to the facts that were demanded.
fn replay(program: &Program, model: Model) -> Program {
    let mut replay = program.clone();
    replay.constants = model.constants().clone();
    for (id, relation) in program.relations.iter_enumerated() {
        let copy = replay.add_relation(format!("copy of {}", relation.name), relation.arity);
        model.facts(id).for_each(|fact| replay.relations[copy].add_fact(fact));
    }
    let to_copy = program.relations.len();
    for clause in &mut replay.clauses {
        for literal in &mut clause.body {
            if let Literal::Negative(atom) = literal {
                atom.relation += to_copy;
            }
        }
        let known = Atom { relation: clause.head.relation + to_copy, ..clause.head.clone() };
        clause.body.push(Literal::Positive(known));
    }
    replay
}
