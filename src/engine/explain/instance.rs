//! Clauses with values in place of their variables.

use std::ops::Range;

use hashbrown::HashMap;

use crate::datalog::{
    Atom, Clause, Comparator, Constant, Constants, Literal, Operator, Program, Term, Value,
    Variable,
};

/// The clause's body, with a variable of its own for each `_` of a positive atom, so that a match
/// says which fact it used.
pub(super) fn named_body(program: &Program, clause: &Clause) -> Vec<Literal> {
    let mut body = clause.body.clone();
    let mut unused = (program.variable_count()..).map(Variable::new);
    for literal in &mut body {
        let Literal::Positive(atom) = literal else { continue };
        for (term, variable) in
            atom.terms.iter_mut().filter(|t| **t == Term::Wildcard).zip(&mut unused)
        {
            *term = Term::Variable(variable);
        }
    }
    body
}

/// What must hold for a clause to derive the fact, and where among those literals its body lies.
///
/// For the head `p(X,Y*Y)` and the fact `p(1,4)`, that is `X = 1`, the body, and `Y*Y = 4`. The
/// arithmetic comes last, because the body may be what keeps it from overflowing.
pub(super) fn conditions(
    head: &Atom,
    fact: &Atom,
    body: &[Literal],
) -> (Vec<Literal>, Range<usize>) {
    let equations = |computes| {
        let pairs = head.terms.iter().cloned().zip(fact.terms.iter().cloned());
        let pairs = pairs.filter(move |(term, _)| term.is_arithmetic() == computes);
        pairs.map(|(term, value)| Literal::Compare(term, Comparator::Equal, value, head.span))
    };
    let start = equations(false).count();
    let all = equations(false).chain(body.iter().cloned()).chain(equations(true));
    (all.collect(), start..start + body.len())
}

/// The variables of some literals, and where each stands in a row of their values.
pub(super) struct Substitution {
    /// The variables, in the order of a row.
    pub(super) output: Vec<Term>,
    places: HashMap<Variable, usize>,
}

impl Substitution {
    pub(super) fn new(literals: &[Literal]) -> Self {
        let (mut output, mut places) = (Vec::new(), HashMap::new());
        let mut add = |variable, _| {
            places.entry(variable).or_insert_with(|| {
                output.push(Term::Variable(variable));
                output.len() - 1
            });
        };
        literals.iter().flat_map(Literal::terms).for_each(|term| term.for_each_use(&mut add));
        Self { output, places }
    }

    /// The literal under the row's values. An atom's arithmetic is worked out, and a comparison's
    /// is left to be seen.
    pub(super) fn apply(
        &self,
        literal: &Literal,
        row: &[Value],
        constants: &mut Constants,
    ) -> Literal {
        literal.map_terms(|term| {
            let term = self.term(term, row, constants);
            let value = literal.atom().and_then(|_| integer(&term, constants));
            value.map_or(term, |value| Term::Constant(constants.intern(Constant::Integer(value))))
        })
    }

    fn term(&self, term: &Term, row: &[Value], constants: &mut Constants) -> Term {
        if let Term::Arithmetic(parts) = term {
            let left = self.term(&parts.0, row, constants);
            return Term::arithmetic(left, parts.1, self.term(&parts.2, row, constants));
        }
        let known = |(variable, offset)| Some((row[*self.places.get(&variable)?], offset));
        match term.as_offset().and_then(known) {
            None => term.clone(),
            Some((value, 0)) => Term::Constant(value),
            Some((value, offset)) => {
                let operator = if offset < 0 { Operator::Subtract } else { Operator::Add };
                let size = constants.intern(Constant::Integer(i64::from(offset).abs()));
                Term::arithmetic(Term::Constant(value), operator, Term::Constant(size))
            }
        }
    }
}

fn integer(term: &Term, constants: &Constants) -> Option<i64> {
    match term {
        Term::Constant(value) => constants.integer(*value),
        Term::Arithmetic(parts) => {
            parts.1.apply(integer(&parts.0, constants)?, integer(&parts.2, constants)?)
        }
        _ => None,
    }
}
