//! Which cells are integers, and which were probably meant to be.

use crate::datalog::ConstantRef;
use crate::source::table::{Row, RowPlace};
use crate::source::{Diagnostic, Remark};

/// What people call the columns of a table of names.
const USUAL_NAMES: &str = "from to source target src dst dest destination origin parent child \
    name id key value label node type weight subject predicate object";

/// The integer, if that is how it prints: `007` and `+7` keep their spelling, as text.
pub(super) fn integer(field: &str) -> Option<i64> {
    let digits = field.strip_prefix('-').unwrap_or(field);
    (field == "0" || digits.starts_with(|first| matches!(first, '1'..='9')))
        .then(|| field.parse().ok())?
}

/// Whether a cell could be the name of a column, rather than a number or a mark for a missing one.
pub(super) fn seems_a_name(field: &str) -> bool {
    let is_missing = ["nan", "na", "n/a", "null", "none", "inf", "infinity"];
    field.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && !is_missing.iter().any(|mark| mark.eq_ignore_ascii_case(field))
}

pub(super) fn is_usual_name(field: &str) -> bool {
    USUAL_NAMES.split(' ').any(|name| name.eq_ignore_ascii_case(field))
}

fn seems_numeric(field: &str) -> bool {
    let is_ornament = |c: char| c.is_whitespace() || ".,'’+-−()$€£%eE".contains(c);
    let is_date = || field.bytes().skip(1).filter(|&byte| byte == b'-').count() > 1;
    field.chars().all(|c| c.is_numeric() || is_ornament(c))
        && field.contains(char::is_numeric)
        && !field.starts_with(['e', 'E'])
        && !is_date()
}

/// Watches one column for text that was probably meant as a number, such as `1.5` or a blank, or
/// that is no data at all, such as `Total` below integers.
#[derive(Clone, Default)]
pub(super) struct ColumnWatch {
    integers: usize,
    texts: usize,
    /// The text to warn of, and its row: the first suspect one, or else the first of all.
    oddest: Option<(String, RowPlace)>,
    /// Whether some text is blank or looks like a number.
    is_suspect: bool,
}

impl ColumnWatch {
    /// The constant in one of the column's cells.
    pub(super) fn read<'t>(&mut self, field: &'t str, row: &Row) -> ConstantRef<'t> {
        if let Some(integer) = integer(field) {
            self.integers += 1;
            return ConstantRef::Integer(integer);
        }
        self.texts += 1;
        let is_first_suspect = !self.is_suspect && (field.is_empty() || seems_numeric(field));
        if is_first_suspect || self.oddest.is_none() {
            self.oddest = Some((field.to_owned(), row.place()));
        }
        self.is_suspect |= is_first_suspect;
        ConstantRef::Text(field)
    }

    /// `number` counts the columns from 1.
    pub(super) fn warning(self, number: usize) -> Option<Remark> {
        let (field, row) =
            self.oddest.filter(|_| self.is_suspect || self.integers >= self.texts)?;
        let warning = Diagnostic::warning(match (field.is_empty(), self.is_suspect) {
            (true, _) => format!("a blank in column {number} is read as the text ''"),
            (_, true) => format!("`{field}` is read as text, as are any more like it"),
            _ => format!("`{field}` is text, in a column of integers"),
        });
        let note =
            "an integer is plain digits with no leading zero, within 64 bits; text sorts after it";
        Some(row.remark(warning.note(note)))
    }
}
