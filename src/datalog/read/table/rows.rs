//! Cuts a table into rows, and each row into values.

use std::ops::{ControlFlow, Range};

use csv::{ReaderBuilder, StringRecord};

use super::layout::TableLayout;
use super::{TableFormat, TableOptions};
use crate::source::{Diagnostic, Remark, Scan, ScanError, Span, TextPiece, counted, is_line_end};

/// One row, within the piece that it was read from.
pub(super) struct TableRow<'r> {
    layout: &'r TableLayout<'r>,
    piece: TextPiece<'r>,
    record: &'r StringRecord,
    /// With some of the line ends around it.
    bytes: Range<usize>,
}

/// Where a row lies in the whole table.
#[derive(Clone, Copy)]
pub(super) struct RowPlace {
    start: u64,
    length: usize,
}

impl TableLayout<'_> {
    /// Visits each row that is not blank, until `visit` breaks off with a value.
    pub(super) fn for_each_row<T>(
        &self,
        text: &mut dyn Scan,
        mut visit: impl FnMut(&TableRow) -> ControlFlow<T>,
    ) -> Result<Option<T>, ScanError> {
        let mut builder = ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(self.separator);
        builder.quoting(self.options.format != TableFormat::Facts);
        let (mut start, mut least, mut record) = (self.start, 0, StringRecord::new());
        loop {
            let piece = text.piece(start, least)?;
            let (mut reader, mut done) = (builder.from_reader(piece.text.as_bytes()), 0);
            while reader.read_record(&mut record).expect("the text is UTF-8, and in memory") {
                let end = reader.position().byte() as usize;
                // A value in quotes may go on in the next piece.
                if end == piece.text.len() && !piece.is_last {
                    break;
                }
                let row = TableRow { layout: self, piece, record: &record, bytes: done..end };
                if !row.is_blank()
                    && let ControlFlow::Break(value) = visit(&row)
                {
                    return Ok(Some(value));
                }
                done = end;
            }
            if piece.is_last {
                return Ok(None);
            }
            // From the last line end, as the reader would drop a U+FEFF that it began with.
            let resumed = done.saturating_sub(1);
            (start, least) = (piece.offset(resumed), 2 * (piece.text.len() - resumed));
        }
    }
}

impl TableRow<'_> {
    pub(super) fn fields(&self) -> impl Iterator<Item = &str> {
        let TableLayout { separator, options: TableOptions { format, arity, .. }, .. } =
            *self.layout;
        let fields = self.record.iter().filter(move |field| separator != b' ' || !field.is_empty());
        fields.enumerate().map(move |(column, field)| {
            let trimmed = field.trim();
            let quoted = || format!("\"{}\"", field.replace('"', "\"\""));
            // Surplus values are only counted, and to search the row for each would be quadratic.
            let is_quoted = || column < arity && self.written().contains(&quoted());
            if trimmed.is_empty() || (trimmed.len() < field.len() && is_quoted()) {
                return field;
            }
            // The reader leaves the quotes of `a, "b"`, as it does all in a file without quoting.
            let keeps_quotes = format == TableFormat::Facts || field.starts_with(' ');
            let inner = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
            inner.filter(|_| keeps_quotes).unwrap_or(trimmed)
        })
    }

    /// Fails unless the row is one whole fact. Blank columns after it do not count.
    pub(super) fn check(&self) -> Result<(), Remark> {
        let TableOptions { relation, arity, format, .. } = self.layout.options;
        if format != TableFormat::Facts && self.has_open_quote() {
            let error = Diagnostic::error("a quote in this row is never closed")
                .hint("a quote inside a quoted value is written twice");
            return Err(RowPlace { length: 0, ..self.place() }.remark(error));
        }
        let counts = |(column, field): &(usize, &str)| {
            *column < arity || !(field.trim().is_empty() || (arity == 0 && *field == "()"))
        };
        let found = self.fields().enumerate().filter(counts).last().map_or(0, |(last, _)| last + 1);
        if found == arity {
            return Ok(());
        }
        let separator = if format == TableFormat::Csv { "commas" } else { "tabs" };
        let values = counted(found, "value");
        let error =
            Diagnostic::error(format!("this row has {values}, but `{relation}` has {arity}"))
                .hint(format!("each row is one fact, with {separator} between its values"));
        Err(self.place().remark(error))
    }

    pub(super) fn place(&self) -> RowPlace {
        let from_start = self.piece.text[self.bytes.clone()].trim_start_matches(is_line_end);
        let start = self.piece.offset(self.bytes.end - from_start.len());
        RowPlace { start, length: self.written().len() }
    }

    fn written(&self) -> &str {
        self.piece.text[self.bytes.clone()].trim_matches(is_line_end)
    }

    /// Only quotes tell a row of one empty text from a blank one.
    fn is_blank(&self) -> bool {
        self.record.iter().all(|field| field.trim().is_empty())
            && !(self.layout.options.arity == 1 && self.written().starts_with('"'))
    }

    fn has_open_quote(&self) -> bool {
        let runs_on =
            self.bytes.end == self.piece.text.len() || self.record.as_slice().contains(is_line_end);
        let fields = || self.written().split(char::from(self.layout.separator));
        runs_on
            && fields().any(|field| field.starts_with('"'))
            && self.written().matches('"').count() % 2 == 1
    }
}

impl RowPlace {
    pub(super) fn end(self) -> u64 {
        self.start + self.length as u64
    }

    /// Marks the row.
    pub(super) fn remark(self, diagnostic: Diagnostic) -> Remark {
        Remark::new(self.start, diagnostic.at(Span::new(0, self.length)))
    }
}
