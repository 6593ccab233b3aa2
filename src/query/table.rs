//! Given facts from a table, one a row.

use std::sync::Arc;

use super::program::Program;
use crate::datalog::{ConstantRef, FirstRow, RelationId, TableFormat, TableOptions, read_table};
use crate::error::Error;
use crate::source::{LimitExceeded, Message, TextReader};

/// The facts of one relation, one a row, yet to be read. A value is an integer if it is written
/// as one would be printed, and text otherwise.
///
/// ```
/// use dlparse::query::{Program, RunOptions, Table, TableFormat};
///
/// let mut program = Program::new("adult(P) :- age(P,A), A >= 18. ?- adult(P).")?;
/// let mut ages = Table::new("age", "name,age\nann,31\nbob,7\n", TableFormat::Csv).header(true);
/// program.add_table(&mut ages)?;
/// assert_eq!(program.run(&RunOptions::new())?.counts(), [1]);
/// # Ok::<(), dlparse::Error>(())
/// ```
#[derive(Debug)]
pub struct Table {
    relation: String,
    text: TextReader,
    format: TableFormat,
    first_row: FirstRow,
    warnings: Vec<Message>,
}

impl Table {
    /// A table of the relation of this name.
    pub fn new(relation: &str, text: impl Into<TextReader>, format: TableFormat) -> Self {
        let (relation, text) = (relation.into(), text.into());
        Self { relation, text, format, first_row: FirstRow::Guessed, warnings: Vec::new() }
    }

    /// Whether the first row names the columns. By default, a spreadsheet's does if it looks so.
    #[must_use]
    pub fn header(self, has_header: bool) -> Self {
        Self { first_row: if has_header { FirstRow::Header } else { FirstRow::Fact }, ..self }
    }

    /// What was guessed, or looked wrong, when it was last read.
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }

    /// The id and the arity of its relation.
    pub(super) fn relation_in(&self, program: &Program) -> Result<(RelationId, usize), Error> {
        let id = program.relation(&self.relation)?;
        Ok((id, program.inner.relations[id].arity))
    }

    pub(super) fn for_each_fact(
        &mut self,
        arity: usize,
        visit: impl FnMut(&[ConstantRef]) -> Result<(), LimitExceeded>,
    ) -> Result<(), Error> {
        let Self { relation, text, format, first_row, warnings } = self;
        let options = TableOptions { relation, arity, format: *format, first_row: *first_row };
        let remarks = text.scan(|text| read_table(text, options, visit));
        let remarks = remarks.map_err(|error| Error::of_scan(error, text))?;
        *warnings = remarks.into_iter().map(|remark| text.locate(remark)).collect();
        Ok(())
    }
}

impl Program {
    /// Adds a table's rows as given facts. Afterwards the table has its [warnings](Table::warnings).
    /// The facts count against the limit on memory only once the program runs.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the program has no such relation, or at the first row that is wrong;
    /// or [`Error::Limit`]. The rows before that one stay added.
    pub fn add_table(&mut self, table: &mut Table) -> Result<(), Error> {
        let (relation, arity) = table.relation_in(self)?;
        let program = Arc::make_mut(&mut self.inner);
        table.for_each_fact(arity, |fact| {
            program.add_fact(relation, fact);
            Ok(())
        })
    }
}
