//! The order in which a body's literals can be evaluated.

use hashbrown::HashSet;

use super::{Comparator, Literal, Term, Variable};

/// The variables of one clause that have a value so far.
#[derive(Clone, Debug, Default)]
pub struct Bound(HashSet<Variable>);

impl Bound {
    /// Whether the variable has a value.
    pub fn contains(&self, variable: Variable) -> bool {
        self.0.contains(&variable)
    }

    /// Whether the term has a value.
    pub fn knows(&self, term: &Term) -> bool {
        term.is_known(&|variable| self.contains(variable))
    }

    /// Notes that the terms were matched against values.
    pub fn bind<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) {
        self.0.extend(terms.into_iter().filter_map(Term::as_offset).map(|(variable, _)| variable));
    }

    /// Whether the literal can be evaluated now.
    pub fn is_ready(&self, literal: &Literal) -> bool {
        match literal {
            Literal::Positive(atom) => {
                let matched = |variable| {
                    self.contains(variable)
                        || atom.terms.iter().filter_map(Term::as_offset).any(|(v, _)| v == variable)
                };
                atom.terms.iter().all(|term| !term.is_arithmetic() || term.is_known(&matched))
            }
            Literal::Negative(atom) => {
                atom.terms.iter().all(|term| *term == Term::Wildcard || self.knows(term))
            }
            Literal::Compare(left, comparator, right, _) => {
                let assignable =
                    |term: &Term| *comparator == Comparator::Equal && term.as_offset().is_some();
                match (self.knows(left), self.knows(right)) {
                    (true, true) => true,
                    (true, false) => assignable(right),
                    (false, true) => assignable(left),
                    (false, false) => false,
                }
            }
        }
    }
}

/// The indexes of the body's literals, in the order of evaluation, given what is `bound` at first.
///
/// That is the written order, except that a literal waits for the variables it needs, and a simple
/// comparison goes as early as it can. A literal that is never ready is left out: the clause is
/// unsafe.
pub fn schedule(body: &[Literal], bound: &mut Bound) -> Vec<usize> {
    let is_simple_comparison = |index: &usize| {
        matches!(body[*index], Literal::Compare(..))
            && !body[*index].terms().any(Term::is_arithmetic)
    };
    let (mut waiting, in_place): (Vec<_>, Vec<_>) = (0..body.len()).partition(is_simple_comparison);
    let mut in_place = in_place.into_iter();
    let mut order = Vec::with_capacity(body.len());
    loop {
        while let Some(ready) = waiting.iter().position(|&index| bound.is_ready(&body[index])) {
            let index = waiting.remove(ready);
            bound.bind(body[index].terms());
            order.push(index);
        }
        match in_place.next() {
            Some(index) => waiting.push(index),
            None => return order,
        }
    }
}
