//! Relations that are used and never filled, as a misspelt name is.

use crate::datalog::{Literal, Program, RelationId};
use crate::source::Diagnostic;

/// A warning at the first use of each relation that has no facts and no clauses, unless it
/// `may_be_empty`.
pub fn undefined_relations(
    program: &Program,
    may_be_empty: impl Fn(RelationId) -> bool,
) -> Vec<Diagnostic> {
    let mut defined = program.derived();
    for (id, relation) in program.relations.iter_enumerated() {
        defined[id] |= relation.facts().len() > 0 || may_be_empty(id);
    }
    let bodies = program.clauses.iter().flat_map(|clause| &clause.body).filter_map(Literal::atom);
    let atoms = bodies.chain(program.queries.iter().map(|query| &query.atom));
    // An atom with an empty span is not in the text, so there is nothing to mark.
    let atoms = atoms.filter(|atom| !atom.span.range().is_empty());
    let mut known = defined.clone();
    let undefined = atoms.filter(|atom| !std::mem::replace(&mut known[atom.relation], true));
    let warnings = undefined.take(super::MAX_DIAGNOSTICS).map(|atom| {
        let name = &program.relations[atom.relation].name;
        let warning = Diagnostic::warning(format!("`{name}` has no facts and no clauses"));
        program.suggest_relation(warning.mark(atom.span, "never holds"), name, |id| defined[id])
    });
    warnings.collect()
}
