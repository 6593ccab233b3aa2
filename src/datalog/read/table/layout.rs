//! Where the facts of a table start, and how its rows become values.

use super::values::{integer, is_usual_name, seems_a_name};
use super::{FirstRow, TableFormat, TableOptions};
use crate::source::table::{Row, RowPlace, RowStyle, RowSyntax, SAMPLE_ROWS};
use crate::source::{Diagnostic, Remark, Scan, ScanError, Setting, Severity, counted, line_spans};

/// How the rows of one table are written.
#[derive(Clone, Copy)]
pub(super) struct TableLayout<'a> {
    options: TableOptions<'a>,
    /// Where the rows start, after any comments.
    start: u64,
    syntax: RowSyntax,
}

impl<'a> TableLayout<'a> {
    /// Takes the separator under which the most rows fit the relation.
    pub(super) fn of(text: &mut dyn Scan, options: TableOptions<'a>) -> Result<Self, ScanError> {
        let (style, mut usual): (_, &[u8]) = match options.format {
            TableFormat::Facts => (RowStyle::Unquoted, b"\t "),
            TableFormat::Tsv => (RowStyle::Spreadsheet, b"\t,; "),
            TableFormat::Csv => (RowStyle::Spreadsheet, b",;\t"),
        };
        let mut layout =
            Self { options, start: 0, syntax: RowSyntax { style, separator: usual[0] } };
        // With one column there is nothing to tell a separator by.
        if layout.skip_preamble(text)? || options.arity <= 1 {
            return Ok(layout);
        }
        let fits = |row: &Row| (!layout.is_blank(row)).then(|| layout.check(row).is_ok().into());
        loop {
            let best = RowSyntax::likeliest(style, usual, (text, layout.start), fits)?;
            let syntax = best.unwrap_or(layout.syntax);
            // Spaces may be part of a value, so they separate only in a table that has no tab.
            if syntax.separator != b' '
                || text.find_map(layout.start, |piece| Ok(piece.text.find('\t')))?.is_none()
            {
                return Ok(Self { syntax, ..layout });
            }
            usual = &usual[..usual.len() - 1];
        }
    }

    /// Moves the start past any header. If that was a guess, it comes with a note.
    pub(super) fn skip_header(&mut self, text: &mut dyn Scan) -> Result<Option<Remark>, ScanError> {
        let TableOptions { first_row, format, .. } = self.options;
        let is_guessed = first_row == FirstRow::Guessed
            && format != TableFormat::Facts
            && self.seems_headed(text)?;
        if !is_guessed && first_row != FirstRow::Header {
            return Ok(None);
        }
        let Some(header) = self.find_map(text, |row| Ok(Some(row.place())))? else {
            return Ok(None);
        };
        self.start = header.end();
        let note = Diagnostic::new(Severity::Note, "the first row is taken for a header");
        Ok(is_guessed.then(|| header.remark(note.changed_by(Setting::Header))))
    }

    /// The first answer that `visit` gives to the rows that are not blank.
    pub(super) fn find_map<T>(
        &self,
        text: &mut dyn Scan,
        mut visit: impl FnMut(&Row) -> Result<Option<T>, ScanError>,
    ) -> Result<Option<T>, ScanError> {
        let filled = |row: &Row| if self.is_blank(row) { Ok(None) } else { visit(row) };
        self.syntax.find_map(text, self.start, filled)
    }

    /// The row's fields, without the blanks around them unless the row has those in quotes.
    pub(super) fn values<'r>(&self, row: &'r Row) -> impl Iterator<Item = &'r str> {
        let TableOptions { format, arity, .. } = self.options;
        row.texts().enumerate().map(move |(column, field)| {
            let trimmed = field.trim();
            let quoted = || format!("\"{}\"", field.replace('"', "\"\""));
            // Surplus values are only counted, and to search the row for each would be quadratic.
            let is_quoted = || column < arity && row.written().contains(&quoted());
            if trimmed.is_empty() || (trimmed.len() < field.len() && is_quoted()) {
                return field;
            }
            // A field still has its quotes after a space, as in `a, "b"`, and in a `.facts` file.
            let keeps_quotes = format == TableFormat::Facts || field.starts_with(' ');
            let inner = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
            inner.filter(|_| keeps_quotes).unwrap_or(trimmed)
        })
    }

    /// Fails unless the row is one whole fact. Blank columns after it do not count.
    pub(super) fn check(&self, row: &Row) -> Result<(), Remark> {
        let TableOptions { relation, arity, format, .. } = self.options;
        if row.has_open_quote() {
            let error = Diagnostic::error("a quote in this row is never closed")
                .hint("a quote inside a quoted value is written twice");
            return Err(RowPlace { length: 0, ..row.place() }.remark(error));
        }
        let mut found = row.fields.len();
        if found > arity {
            let counts = |value: &str| !(value.trim().is_empty() || (arity == 0 && value == "()"));
            let surplus = self.values(row).zip(1..).skip(arity).filter(|(value, _)| counts(value));
            found = surplus.last().map_or(arity, |(_, number)| number);
        }
        if found == arity {
            return Ok(());
        }
        let separator = if format == TableFormat::Csv { "commas" } else { "tabs" };
        let values = counted(found, "value");
        let error =
            Diagnostic::error(format!("this row has {values}, but `{relation}` has {arity}"))
                .hint(format!("each row is one fact, with {separator} between its values"));
        Err(row.place().remark(error))
    }

    /// In a table of one column, `""` is a fact: the empty text.
    fn is_blank(&self, row: &Row) -> bool {
        row.texts().all(|field| field.trim().is_empty())
            && !(self.options.arity == 1 && row.written().starts_with('"'))
    }

    /// Moves the start past the opening comments. Returns whether they name the separator.
    fn skip_preamble(&mut self, text: &mut dyn Scan) -> Result<bool, ScanError> {
        let (opening, mut names_separator) = (format!("{}(", self.options.relation), false);
        text.find_map(0, |piece| {
            for span in line_spans(piece.text) {
                let line = &piece.text[span.range()];
                if line.starts_with(&opening) && line.trim_end().ends_with(").") {
                    let error = Diagnostic::error("this is Datalog, not a table").at(span).hint(
                        "put such facts in the program, or write only the values, a row a fact",
                    );
                    return Err(piece.remark(error).into());
                }
                match line.as_bytes() {
                    &[b's', b'e', b'p', b'=', separator] => {
                        (self.syntax.separator, names_separator) = (separator, true);
                    }
                    _ if line.trim().is_empty() || line.starts_with("# ") => {}
                    _ => {
                        // A comment that was put before a file leaves its byte-order mark here.
                        let row = line.strip_prefix('\u{feff}').unwrap_or(line);
                        self.start = piece.offset(span.end as usize - row.len());
                        return Ok(Some(()));
                    }
                }
            }
            self.start = piece.offset(piece.text.len());
            Ok(None)
        })?;
        Ok(names_separator)
    }

    /// Whether the first row is all names, and has the usual ones or tops a column of integers.
    fn seems_headed(self, text: &mut dyn Scan) -> Result<bool, ScanError> {
        let arity = self.options.arity;
        let (mut are_names, mut are_usual) = (false, false);
        let (mut rows, mut integers) = (0, vec![0; arity]);
        self.find_map(text, |row| {
            if rows == 0 {
                are_names = self.values(row).take(arity).all(seems_a_name);
                are_usual = arity > 0 && self.values(row).take(arity).all(is_usual_name);
            }
            rows += 1;
            let columns = integers.iter_mut().zip(self.values(row));
            columns.for_each(|(sum, value)| *sum += usize::from(integer(value).is_some()));
            Ok((rows > SAMPLE_ROWS).then_some(()))
        })?;
        Ok(are_names && (are_usual || (rows > 1 && integers.contains(&(rows - 1)))))
    }
}
