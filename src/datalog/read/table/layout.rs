//! Tells from the first rows of a table where its facts start, and what separates their values.

use std::ops::ControlFlow;

use super::rows::TableRow;
use super::values::{integer, is_usual_name, seems_a_name};
use super::{FirstRow, TableFormat, TableOptions};
use crate::source::{Diagnostic, Remark, Scan, ScanError, Severity, line_spans};

/// How many rows are looked at to tell the separator and the header.
const SAMPLE_ROWS: usize = 100;

/// How the rows of one table are written.
#[derive(Clone, Copy)]
pub(super) struct TableLayout<'a> {
    pub(super) options: TableOptions<'a>,
    /// Where the rows start, after any comments.
    pub(super) start: u64,
    pub(super) separator: u8,
}

impl<'a> TableLayout<'a> {
    /// Takes the separator under which the most rows fit the relation.
    pub(super) fn of(text: &mut dyn Scan, options: TableOptions<'a>) -> Result<Self, ScanError> {
        let usual: &[u8] = match options.format {
            TableFormat::Facts => b"\t ",
            TableFormat::Tsv => b"\t,; ",
            TableFormat::Csv => b",;\t",
        };
        let mut best = Self { options, start: 0, separator: usual[0] };
        // With one column there is nothing to tell a separator by.
        if best.skip_preamble(text)? || options.arity <= 1 {
            return Ok(best);
        }
        let mut most = best.fitting_rows(text)?;
        for &separator in &usual[1..] {
            let other = Self { separator, ..best };
            let fitting = other.fitting_rows(text)?;
            // Spaces may be part of a value, so they separate only where nothing else could.
            if fitting > most && !(separator == b' ' && other.has_tab(text)?) {
                (best, most) = (other, fitting);
            }
        }
        Ok(best)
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
        let header = self.for_each_row(text, |row| ControlFlow::Break(row.place()))?;
        let Some(header) = header else { return Ok(None) };
        self.start = header.end();
        let note = Diagnostic::new(Severity::Note, "the first row is taken for a header");
        Ok(is_guessed.then(|| header.remark(note.hint("say which with --header or --no-header"))))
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
                        (self.separator, names_separator) = (separator, true);
                    }
                    _ if line.trim().is_empty() || line.starts_with("# ") => {}
                    _ => {
                        self.start = piece.offset(span.start as usize);
                        return Ok(Some(()));
                    }
                }
            }
            self.start = piece.offset(piece.text.len());
            Ok(None)
        })?;
        Ok(names_separator)
    }

    fn fitting_rows(self, text: &mut dyn Scan) -> Result<usize, ScanError> {
        let mut fitting = 0;
        self.sample(text, SAMPLE_ROWS, |row| fitting += usize::from(row.check().is_ok()))?;
        Ok(fitting)
    }

    fn has_tab(self, text: &mut dyn Scan) -> Result<bool, ScanError> {
        Ok(text.find_map(self.start, |piece| Ok(piece.text.find('\t')))?.is_some())
    }

    /// Whether the first row is all names, and has the usual ones or tops a column of integers.
    fn seems_headed(self, text: &mut dyn Scan) -> Result<bool, ScanError> {
        let arity = self.options.arity;
        let (mut are_names, mut are_usual) = (false, false);
        let (mut rows, mut integers) = (0, vec![0; arity]);
        self.sample(text, 1 + SAMPLE_ROWS, |row| {
            if rows == 0 {
                are_names = row.fields().take(arity).all(seems_a_name);
                are_usual = arity > 0 && row.fields().take(arity).all(is_usual_name);
            }
            rows += 1;
            let columns = integers.iter_mut().zip(row.fields());
            columns.for_each(|(sum, field)| *sum += usize::from(integer(field).is_some()));
        })?;
        Ok(are_names && (are_usual || (rows > 1 && integers.contains(&(rows - 1)))))
    }

    /// Visits the first `count` rows.
    fn sample(
        self,
        text: &mut dyn Scan,
        mut count: usize,
        mut visit: impl FnMut(&TableRow),
    ) -> Result<(), ScanError> {
        self.for_each_row(text, |row| {
            visit(row);
            count -= 1;
            if count == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        Ok(())
    }
}
