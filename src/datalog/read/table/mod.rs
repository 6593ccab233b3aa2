//! Facts from a table: one row a fact.

mod layout;
mod values;

use smallvec::SmallVec;

use crate::datalog::ConstantRef;
use crate::source::{LimitExceeded, Remark, Scan, ScanError};
use layout::TableLayout;
use values::ColumnWatch;

/// The kinds of table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TableFormat {
    /// Tabs or else spaces between the values, no escapes, and no header.
    Facts,
    /// Tabs, with a spreadsheet's quotes.
    Tsv,
    /// Commas, or else semicolons or tabs, with a spreadsheet's quotes.
    Csv,
}

/// What the first row of a table is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FirstRow {
    /// The names of the columns.
    Header,
    /// A fact.
    Fact,
    /// In a spreadsheet, a header if it looks like one. Otherwise a fact.
    Guessed,
}

/// How to read a table.
#[derive(Clone, Copy, Debug)]
pub struct TableOptions<'a> {
    /// The name of the relation, for messages.
    pub relation: &'a str,
    /// How many values each row has.
    pub arity: usize,
    /// What kind of table it is.
    pub format: TableFormat,
    /// Whether it has a header.
    pub first_row: FirstRow,
}

impl TableFormat {
    /// The format that a file's extension stands for.
    pub fn of_extension(extension: &str) -> Option<Self> {
        match extension.to_ascii_lowercase().as_str() {
            "facts" => Some(Self::Facts),
            "tsv" => Some(Self::Tsv),
            "csv" => Some(Self::Csv),
            _ => None,
        }
    }
}

/// Visits each of a table's facts, and returns what was guessed or looks wrong. A value is an
/// integer if it is written as one would be printed, and text otherwise.
pub fn read_table(
    text: &mut dyn Scan,
    options: TableOptions,
    mut visit: impl FnMut(&[ConstantRef]) -> Result<(), LimitExceeded>,
) -> Result<Vec<Remark>, ScanError> {
    let mut layout = TableLayout::of(text, options)?;
    let note = layout.skip_header(text)?;
    let mut columns = vec![ColumnWatch::default(); options.arity];
    layout.find_map(text, |row| {
        layout.check(row)?;
        let cells = columns.iter_mut().zip(layout.values(row));
        let fact: SmallVec<[_; 8]> = cells.map(|(column, value)| column.read(value, row)).collect();
        visit(&fact)?;
        Ok(None::<()>)
    })?;
    let warnings = columns.into_iter().zip(1..).filter_map(|(it, number)| it.warning(number));
    Ok(note.into_iter().chain(warnings).collect())
}
