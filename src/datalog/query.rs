//! Which facts answer a query.

use super::{Atom, Constants, Term, Value};

/// `?- atom.` Its arguments are constants, variables, `_` and offsets such as `X+1`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Query {
    /// The pattern that answers match.
    pub atom: Atom,
}

impl Query {
    /// The query that keeps this many of a fact's first arguments, and has `_` for the rest.
    pub fn binding(fact: &Atom, bound: usize) -> Self {
        let mut atom = fact.clone();
        atom.terms.iter_mut().skip(bound).for_each(|term| *term = Term::Wildcard);
        Self { atom }
    }

    /// Whether a fact of the query's relation is an answer.
    pub fn matches(&self, fact: &[Value], constants: &Constants) -> bool {
        let arguments = || self.atom.terms.iter().zip(fact.iter().copied());
        let fits = |(term, value): (&Term, Value)| {
            let Some((variable, offset)) = term.as_offset() else {
                return *term == Term::Wildcard || *term == Term::Constant(value);
            };
            let same_variable = |(other, other_value): (&Term, Value)| {
                let (_, offset) = other.as_offset().filter(|(other, _)| *other == variable)?;
                Some((offset, other_value))
            };
            let (first_offset, first) =
                arguments().find_map(same_variable).unwrap_or((offset, value));
            if (offset, first_offset) == (0, 0) {
                return value == first;
            }
            let solved = |value, offset: i32| constants.integer(value)?.checked_sub(offset.into());
            solved(value, offset).is_some_and(|it| Some(it) == solved(first, first_offset))
        };
        arguments().all(fits)
    }
}
