//! Datalog text to a checked [`Program`].

mod parser;
mod safety;
mod terms;
mod tokens;

use super::{Program, Query, stratify};
use crate::source::Problem;
use parser::Parser;

/// Reads a program, and checks that its clauses are safe and that it has strata.
pub fn read_program(text: &str) -> Result<Program, Problem> {
    read_more(Program::default(), text)
}

/// Like [`read_program`], for a text that may use the relations that `program` already has.
pub fn read_more(mut program: Program, text: &str) -> Result<Program, Problem> {
    Parser::new(&mut program, text).statements()?;
    stratify(&program).map_err(Problem::Invalid)?;
    Ok(program)
}

/// Reads one atom over the program's relations, such as `p(1,X)`. The `?-` and `.` are optional.
pub fn read_query(program: &mut Program, text: &str) -> Result<Query, Problem> {
    Parser::new(program, text).lone_query()
}
