//! The reader of delimited text: edge lists, automaton files and tables of facts.
//!
//! A [`RowSyntax`] cuts a text into rows of fields, a piece at a time, and finds the separator under
//! which the first rows make most sense. What makes sense, and so which row is a header, is for the
//! caller to say: an edge has a terminal in it, and a fact has its relation's arity.

mod spreadsheet;
mod typed;

use std::borrow::Cow;

use smallvec::SmallVec;

use super::{Diagnostic, Remark, Scan, ScanError, Severity, Span, TextPiece};
pub(crate) use typed::{content_lines, trim_start};

/// How many rows are read to tell the separator or a header: enough to outvote a few titles and
/// odd lines, and few enough to read again for each candidate.
pub(crate) const SAMPLE_ROWS: usize = 100;

/// The conventions for quotes, blanks and comments. They conflict, so no one style can serve all:
/// `#1` is a comment to a person and a value to a spreadsheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RowStyle {
    /// As people type: a row on each line, comments, quotes of any kind, and free use of blanks.
    Typed,
    /// RFC 4180: a field in double quotes may go on over several lines, and blanks are kept.
    Spreadsheet,
    /// As that, but a quote is a character like any other.
    Unquoted,
}

/// How the rows of one text are written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RowSyntax {
    pub(crate) style: RowStyle,
    /// In ASCII. A space stands for any run of spaces, and in typed text for other blanks too.
    pub(crate) separator: u8,
}

/// One field, without its quotes.
#[derive(Clone, Debug)]
pub(crate) struct Field<'t> {
    pub(crate) text: Cow<'t, str>,
    pub(crate) span: Span,
    pub(crate) is_quoted: bool,
}

pub(crate) type Fields<'t> = SmallVec<[Field<'t>; 4]>;

/// A cursor over the rows of one piece. Its spans count from the start of the piece.
pub(crate) struct Row<'t> {
    pub(crate) syntax: RowSyntax,
    pub(crate) piece: TextPiece<'t>,
    /// Without its line end.
    pub(crate) span: Span,
    /// A row of nothing but separators may have none.
    pub(crate) fields: Fields<'t>,
    /// Whether it is typed with spaces in place of tabs.
    lacks_tabs: bool,
    rest: &'t str,
}

/// Where a row lies in the whole text.
#[derive(Clone, Copy)]
pub(crate) struct RowPlace {
    pub(crate) start: u64,
    pub(crate) length: usize,
}

impl RowSyntax {
    /// The first of the separators under which the first rows from the byte `start` on score
    /// highest, if any scores at all. A row with no score is not counted.
    pub(crate) fn likeliest(
        style: RowStyle,
        separators: &[u8],
        (text, start): (&mut dyn Scan, u64),
        mut score: impl FnMut(&Row) -> Option<usize>,
    ) -> Result<Option<Self>, ScanError> {
        let mut best = (0, None);
        for syntax in separators.iter().map(|&separator| Self { style, separator }) {
            let (mut rows, mut total) = (0, 0);
            syntax.find_map(text, start, |row| {
                score(row).inspect(|score| (rows, total) = (rows + 1, total + score));
                Ok((rows == SAMPLE_ROWS).then_some(()))
            })?;
            if total > best.0 {
                best = (total, Some(syntax));
            }
        }
        Ok(best.1)
    }

    /// The first answer that `visit` gives to the rows from the byte `start` on.
    pub(crate) fn find_map<T>(
        self,
        text: &mut dyn Scan,
        mut start: u64,
        mut visit: impl FnMut(&Row) -> Result<Option<T>, ScanError>,
    ) -> Result<Option<T>, ScanError> {
        let mut least = 0;
        loop {
            let mut row = self.rows(text.piece(start, least)?);
            while row.advance() {
                if let Some(answer) = visit(&row)? {
                    return Ok(Some(answer));
                }
            }
            if row.piece.is_last {
                return Ok(None);
            }
            // What is left may be part of a row. Doubling keeps the work of reading it again linear.
            (start, least) = (row.piece.offset(row.read()), 2 * row.rest.len());
        }
    }

    /// A cursor that stands before the first row of the piece.
    pub(crate) fn rows(self, piece: TextPiece<'_>) -> Row<'_> {
        let (span, fields, lacks_tabs) = Default::default();
        Row { syntax: self, piece, span, fields, lacks_tabs, rest: piece.text }
    }
}

impl<'t> Row<'t> {
    /// Moves to the next row, and returns whether the piece holds all of one.
    #[inline]
    pub(crate) fn advance(&mut self) -> bool {
        match self.syntax.style {
            RowStyle::Typed => self.advance_typed(),
            RowStyle::Spreadsheet | RowStyle::Unquoted => self.advance_in_spreadsheet(),
        }
    }

    /// The row as it is written.
    pub(crate) fn written(&self) -> &'t str {
        &self.piece.text[self.span.range()]
    }

    pub(crate) fn texts(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|field| &*field.text)
    }

    pub(crate) fn place(&self) -> RowPlace {
        let start = self.piece.offset(self.span.start as usize);
        RowPlace { start, length: self.span.range().len() }
    }

    /// How many bytes of the piece the cursor has passed.
    fn read(&self) -> usize {
        self.piece.text.len() - self.rest.len()
    }
}

impl RowPlace {
    pub(crate) fn end(self) -> u64 {
        self.start + self.length as u64
    }

    /// Marks the row.
    pub(crate) fn remark(self, diagnostic: Diagnostic) -> Remark {
        Remark::new(self.start, diagnostic.at(Span::new(0, self.length)))
    }

    /// The note that the row is `what`, such as a title, and no data.
    pub(crate) fn skipped(self, what: &str) -> Remark {
        let note = format!("this line is taken for {what}, and skipped");
        self.remark(Diagnostic::new(Severity::Note, note))
    }
}
