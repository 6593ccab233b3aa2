//! Datalog text to a checked [`Program`].

mod parser;
mod safety;
mod table;
mod terms;
mod tokens;
mod undefined;

use super::{Atom, Program, Query, stratify};
use crate::source::{Diagnostic, Problem};
use parser::ProgramReader;
pub use table::{FirstRow, TableFormat, TableOptions, read_table};
pub use undefined::undefined_relations;

/// No more errors or warnings than this are given: they fill a few screens, and later ones often
/// follow from the first.
const MAX_DIAGNOSTICS: usize = 20;

/// Reads a program, and checks that its clauses are safe and that it has strata.
pub fn read_program(text: &str) -> Result<Program, Problem> {
    read_more(Program::default(), text)
}

/// Like [`read_program`], for a text that may use the relations that `program` already has.
pub fn read_more(mut program: Program, text: &str) -> Result<Program, Problem> {
    ProgramReader::new(&mut program, text).statements()?;
    stratify(&program).map_err(first_errors)?;
    Ok(program)
}

/// Reads one atom over the program's relations, such as `p(1,X)`. The `?-` and `.` are optional.
pub fn read_query(program: &mut Program, text: &str) -> Result<Query, Problem> {
    ProgramReader::new(program, text).lone_query()
}

/// Like [`read_query`], for an atom whose arguments are all constants.
pub fn read_fact(program: &mut Program, text: &str) -> Result<Atom, Problem> {
    let Query { atom } = read_query(program, text)?;
    if atom.values().is_some() {
        return Ok(atom);
    }
    let error = Diagnostic::error("a fact has no variables").at(atom.span);
    Err(error.hint("give every argument, and quote text that starts with a capital").into())
}

fn first_errors(mut errors: Vec<Diagnostic>) -> Problem {
    errors.truncate(MAX_DIAGNOSTICS);
    Problem::Invalid(errors)
}
