//! Answer-set programs, for clingo. A stratified program has one answer set, which is its model.

use std::io::{self, Write};

use index_vec::IndexVec;

use super::{Variables, applied, empty_relations, is_ascii_word, relation_names};
use crate::datalog::print::write_commented;
use crate::datalog::{Atom, Clause, ClauseId, Constant, Literal, Program, RelationId, Term, Value};
use crate::source::Diagnostic;

/// Writes a safe program, each clause with its `comment` if it has one. Clingo shows the answers to
/// the queries, or everything if there are none.
///
/// Writes nothing, and gives the inner error, if clingo has no way to spell some constant.
pub fn write_asp(
    out: &mut impl Write,
    program: &Program,
    comment: impl FnMut(ClauseId) -> Option<String>,
) -> io::Result<Result<(), Diagnostic>> {
    if let Some(constant) = program.constants.pooled_constants().find(|it| !is_expressible(it)) {
        return Ok(Err(Diagnostic::error(match constant {
            Constant::Integer(integer) => {
                format!("clingo's integers have 32 bits, too few for {integer}")
            }
            Constant::Text(text) => format!("clingo's strings have no escape for {text:?}"),
        })));
    }
    let is_allowed = |name: &str, _| name != "not" && is_ascii_word(name, char::is_ascii_lowercase);
    let writer = AspWriter { program, names: relation_names(program, is_allowed) };
    for id in empty_relations(program) {
        writeln!(out, "#defined {}/{}.", writer.names[id], program.relations[id].arity)?;
    }
    for (id, relation) in program.relations.iter_enumerated() {
        for fact in relation.facts() {
            let arguments = fact.iter().map(|&value| writer.constant(value));
            writeln!(out, "{}.", applied(&writer.names[id], arguments))?;
        }
    }
    let clauses = program.clauses.iter().map(|clause| writer.clause(clause));
    write_commented(out, clauses.zip(program.clauses.indices().map(comment)).collect())?;
    if !program.queries.is_empty() {
        writeln!(out, "#show.")?;
    }
    for query in &program.queries {
        let answer = writer.answer(&query.atom);
        writeln!(out, "#show {answer} : {answer}.")?;
    }
    Ok(Ok(()))
}

/// A tab or a carriage return may stand in a string as it is; other controls must not be printed.
fn is_expressible(constant: &Constant) -> bool {
    match constant {
        Constant::Integer(integer) => integer.unsigned_abs() <= i32::MAX as u64,
        Constant::Text(text) => text.chars().all(|it| !it.is_control() || "\t\n\r".contains(it)),
    }
}

struct AspWriter<'p> {
    program: &'p Program,
    names: IndexVec<RelationId, String>,
}

impl AspWriter<'_> {
    fn clause(&self, Clause { head, body }: &Clause) -> String {
        let variables = Variables::new(self.program, head, body);
        let term = |term| self.term(term, &variables);
        let atom = |atom: &'_ Atom| {
            applied(
                &self.names[atom.relation],
                atom.terms.iter().map(|it| self.term(it, &variables)),
            )
        };
        let literals = body.iter().map(|literal| match literal {
            Literal::Positive(positive) => atom(positive),
            Literal::Negative(negative) => format!("not {}", atom(negative)),
            Literal::Compare(left, comparator, right, _) => {
                format!("{} {} {}", term(left), comparator.symbol(), term(right))
            }
        });
        format!("{} :- {}.", atom(head), literals.collect::<Vec<_>>().join(", "))
    }

    /// The query's atom, with a name for each `_`.
    fn answer(&self, atom: &Atom) -> String {
        let mut variables = Variables::new(self.program, atom, &[]);
        let argument = |term: &Term| match term {
            Term::Wildcard => variables.fresh("V"),
            _ => self.term(term, &variables),
        };
        applied(&self.names[atom.relation], atom.terms.iter().map(argument))
    }

    fn term(&self, term: &Term, variables: &Variables) -> String {
        variables.spell(term, &self.program.constants, |value| self.constant(value))
    }

    /// All text is a string, so that it sorts as it does here.
    fn constant(&self, value: Value) -> String {
        match self.program.constants.get(value) {
            Constant::Integer(integer) => integer.to_string(),
            Constant::Text(text) => {
                format!(
                    "\"{}\"",
                    text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n")
                )
            }
        }
    }
}
