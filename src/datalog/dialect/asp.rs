//! Answer-set programs, for clingo. A stratified program has one answer set, which is its model.

use std::io::{self, Write};

use super::{Dialect, Variables, applied, empty_relations, is_ascii_word, relation_names};
use crate::datalog::print::write_commented;
use crate::datalog::{Atom, Clause, ClauseId, Constant, ConstantRef, Literal, Program, Term};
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
    let asp = Dialect { program, names: relation_names(program, is_allowed), quote };
    for id in empty_relations(program) {
        writeln!(out, "#defined {}/{}.", asp.names[id], program.relations[id].arity)?;
    }
    for fact in program.relations.indices().flat_map(|id| asp.facts(id)) {
        writeln!(out, "{fact}")?;
    }
    let clauses = program.clauses.iter().map(|it| clause(&asp, it));
    write_commented(out, clauses.zip(program.clauses.indices().map(comment)).collect())?;
    if !program.queries.is_empty() {
        writeln!(out, "#show.")?;
    }
    for query in &program.queries {
        let answer = answer(&asp, &query.atom);
        writeln!(out, "#show {answer} : {answer}.")?;
    }
    Ok(Ok(()))
}

/// A tab or a carriage return may stand in a string as it is; other controls must not be printed.
fn is_expressible(constant: &ConstantRef) -> bool {
    match constant {
        Constant::Integer(integer) => integer.unsigned_abs() <= i32::MAX as u64,
        Constant::Text(text) => text.chars().all(|it| !it.is_control() || "\t\n\r".contains(it)),
    }
}

fn clause(asp: &Dialect, Clause { head, body }: &Clause) -> String {
    let variables = Variables::new(asp.program, head, body);
    let term = |term: &Term| asp.term(term, &variables);
    let atom = |atom: &Atom| applied(&asp.names[atom.relation], atom.terms.iter().map(term));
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
fn answer(asp: &Dialect, atom: &Atom) -> String {
    let mut variables = Variables::new(asp.program, atom, &[]);
    let argument = |term: &Term| match term {
        Term::Wildcard => variables.fresh("V"),
        _ => asp.term(term, &variables),
    };
    applied(&asp.names[atom.relation], atom.terms.iter().map(argument))
}

/// All text is a string, so that it sorts as it does here.
fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}
