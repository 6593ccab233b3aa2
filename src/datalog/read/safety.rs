//! Safety: every variable gets its values from facts, so that every relation can be listed.

use hashbrown::HashSet;

use crate::datalog::{Atom, Bound, Literal, Program, Term, Variable, schedule};
use crate::source::{Diagnostic, Span};

/// An error for each unsafe variable of a clause. `mentions` has the variables as written, in
/// order, `None` being `_`.
pub(super) fn check_safety(
    program: &Program,
    head: &Atom,
    body: &[Literal],
    mentions: &[(Option<Variable>, Span)],
) -> Vec<Diagnostic> {
    // Whether each `_` is a whole argument in the body, in the order written.
    let mut harmless = Vec::new();
    head.terms.iter().for_each(|t| note_wildcards(t, false, &mut harmless));
    for literal in body {
        literal.terms().for_each(|t| note_wildcards(t, literal.atom().is_some(), &mut harmless));
    }
    let unbound = |bound: &Bound| -> Vec<Diagnostic> {
        let (mut harmless, mut reported) = (harmless.iter().copied(), HashSet::new());
        let error = |&(variable, span): &(Option<Variable>, Span)| match variable {
            None => (harmless.next() == Some(false)).then(|| {
                Diagnostic::error("`_` is unsafe here: it has no value")
                    .at(span)
                    .hint("`_` can only be a whole argument of an atom in the body")
            }),
            Some(variable) => (!bound.contains(variable) && reported.insert(variable))
                .then(|| unsafe_variable(program.variable_name(variable), variable, body).at(span)),
        };
        mentions.iter().filter_map(error).collect()
    };

    let mut bound = Bound::default();
    schedule(body, &mut bound);
    // In `p(X, Y*2)`, an unbound Y keeps the atom from binding X. The error should name just Y, so
    // X is blamed only if nothing else is.
    let mut blameless = bound.clone();
    let atoms = body.iter().filter(|literal| matches!(literal, Literal::Positive(_)));
    blameless.bind(atoms.flat_map(Literal::terms));
    let errors = unbound(&blameless);
    if errors.is_empty() { unbound(&bound) } else { errors }
}

fn note_wildcards(term: &Term, is_harmless: bool, out: &mut Vec<bool>) {
    match term {
        Term::Wildcard => out.push(is_harmless),
        Term::Arithmetic(parts) => {
            note_wildcards(&parts.0, false, out);
            note_wildcards(&parts.2, false, out);
        }
        _ => {}
    }
}

fn unsafe_variable(name: &str, variable: Variable, body: &[Literal]) -> Diagnostic {
    let error = Diagnostic::error(format!("unsafe variable `{name}`: nothing gives it a value"));
    let mentions_it = |literal: &&Literal| literal.terms().any(|term| term.mentions(variable));
    let add_atom = format!("add an atom with `{name}` as an argument to the body");
    match body.iter().find(mentions_it) {
        None if body.is_empty() => {
            error.hint(format!("a fact has no variables; for the text, write '{name}'"))
        }
        None => error.hint(add_atom),
        Some(Literal::Negative(_)) => error
            .note("a negated atom only tests values")
            .hint(format!("{add_atom}, or write `_` to mean \"for no value at all\"")),
        Some(Literal::Compare(..)) => error
            .note("a comparison only tests values, but for `X = ...` with the other side known")
            .hint(add_atom),
        Some(Literal::Positive(_)) => error
            .note("matching a fact can undo `X+1` or `X-1`, but no other arithmetic")
            .hint(add_atom),
    }
}
