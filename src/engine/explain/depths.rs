//! The least depth of a proof of each fact.

use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::datalog::{Atom, Constants, Literal, Program, RelationId, Value};
use crate::engine::general::{Model, evaluate_in_steps};
use crate::source::{Budget, Problem};

type Fact = (RelationId, SmallVec<[Value; 4]>);

/// The facts of a model, each with the least depth of its proofs. A negation has no depth.
pub(super) struct Depths {
    pub(super) model: Model,
    /// Given facts are left out.
    depths: HashMap<Fact, u64>,
    /// Relation `r` of the model is copied to `r + copies`.
    copies: usize,
}

impl Depths {
    /// Derives the model's facts again by the program's own clauses, all in one stratum, so that a
    /// fact's round is its depth. A copy of the model settles the negations, and keeps the
    /// evaluation to the facts that were demanded.
    pub(super) fn new(program: &Program, model: Model, budget: &Budget) -> Result<Self, Problem> {
        let mut replay = program.clone();
        replay.constants = model.constants().clone();
        let copies = program.relations.len();
        for (id, relation) in program.relations.iter_enumerated() {
            let copy = replay.add_relation(format!("copy of {}", relation.name), relation.arity);
            model.facts(id).for_each(|fact| replay.relations[copy].add_fact(fact));
        }
        drop(model);
        for clause in &mut replay.clauses {
            redirect_negations(&mut clause.body, copies);
            let known = Atom { relation: clause.head.relation + copies, ..clause.head.clone() };
            clause.body.push(Literal::Positive(known));
        }

        let model = evaluate_in_steps(&replay, budget)?;
        let count = program.relations.indices().map(|relation| model.count(relation)).sum();
        budget.check(model.bytes() + 2 * count * size_of::<(Fact, u64)>())?;
        let mut depths = HashMap::with_capacity(count);
        depths
            .extend(model.steps().map(|(round, relation, fact)| ((relation, fact.into()), round)));
        Ok(Self { model, depths, copies })
    }

    /// The depth of a fact that holds: 0 if it is given.
    pub(super) fn of(&self, relation: RelationId, fact: &[Value]) -> u64 {
        self.depths.get(&(relation, fact.into())).copied().unwrap_or(0)
    }

    /// Makes a body fit to be solved in [`Depths::model`].
    pub(super) fn adapt(&self, body: &mut [Literal]) {
        redirect_negations(body, self.copies);
    }

    pub(super) fn into_constants(self) -> Constants {
        self.model.constants().clone()
    }
}

fn redirect_negations(body: &mut [Literal], copies: usize) {
    for literal in body {
        if let Literal::Negative(atom) = literal {
            atom.relation += copies;
        }
    }
}
