//! Facts from a table: one row a fact.

mod values;

use csv::{ReaderBuilder, StringRecord};

use crate::datalog::{Constant, Program, RelationId, Value};
use crate::source::{Diagnostic, Severity, Span, counted};
use values::{Column, integer, seems_a_name};

/// What people call the columns of a table of names.
const COLUMN_NAMES: [&str; 22] = [
    "from",
    "to",
    "source",
    "target",
    "src",
    "dst",
    "dest",
    "destination",
    "origin",
    "parent",
    "child",
    "name",
    "id",
    "key",
    "value",
    "label",
    "node",
    "type",
    "weight",
    "subject",
    "predicate",
    "object",
];

/// How many rows are looked at to tell the separator and the header.
const SAMPLE: usize = 100;

/// The kinds of table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableFormat {
    /// Tabs or else spaces between the values, no escapes, and no header.
    Facts,
    /// Tabs, with a spreadsheet's quotes.
    Tsv,
    /// Commas, or else semicolons or tabs, with a spreadsheet's quotes.
    Csv,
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

    fn separators(self) -> &'static [u8] {
        match self {
            Self::Facts => b"\t ",
            Self::Tsv => b"\t,; ",
            Self::Csv => b",;\t",
        }
    }
}

/// Adds a table's rows to a relation's given facts, and returns what was guessed or looks wrong.
///
/// A value is an integer if it is written as one would be printed, and text otherwise. Unless
/// `has_header` says, a spreadsheet's first row is a header if it looks like one.
pub fn read_table(
    program: &mut Program,
    relation: RelationId,
    text: &str,
    format: TableFormat,
    has_header: Option<bool>,
) -> Result<Vec<Diagnostic>, Diagnostic> {
    let table = Table::new(text, format, program, relation)?;
    let mut remarks = Vec::new();
    let mut rows = table.rows();
    let is_guessed = has_header.is_none() && format != TableFormat::Facts && table.seems_headed();
    if has_header.unwrap_or(is_guessed) {
        rows.advance();
    }
    if is_guessed {
        let note = Diagnostic::new(Severity::Note, "the first row is taken for a header");
        remarks.push(note.at(rows.span()).hint("say which with --header or --no-header"));
    }

    let mut columns = vec![Column::default(); table.arity];
    let mut fact: Vec<Value> = Vec::new();
    while rows.advance() {
        rows.check(&program.relations[relation].name)?;
        fact.clear();
        for (column, field) in columns.iter_mut().zip(rows.fields()) {
            fact.push(if let Some(integer) = integer(field) {
                column.note_integer();
                program.constants.intern(Constant::Integer(integer))
            } else {
                column.note_text(field, || rows.span());
                program.constants.text(field)
            });
        }
        program.relations[relation].add_fact(&fact);
    }
    remarks.extend(columns.into_iter().zip(1..).filter_map(|(it, number)| it.warning(number)));
    Ok(remarks)
}

#[derive(Clone, Copy)]
struct Table<'t> {
    text: &'t str,
    /// Where the rows start, after any comments.
    start: usize,
    format: TableFormat,
    separator: u8,
    arity: usize,
}

impl<'t> Table<'t> {
    fn new(
        text: &'t str,
        format: TableFormat,
        program: &Program,
        relation: RelationId,
    ) -> Result<Self, Diagnostic> {
        let (name, arity) = (&program.relations[relation].name, program.relations[relation].arity);
        let mut separators = format.separators();
        let mut start = 0;
        for line in text.split_inclusive(['\n', '\r']) {
            let (length, line) = (line.len(), line.trim_end_matches(['\n', '\r']));
            if line.starts_with(&format!("{name}(")) && line.trim_end().ends_with(").") {
                return Err(Diagnostic::error("this is Datalog, not a table")
                    .at(Span::new(start, start + line.len()))
                    .hint(
                        "put such facts in the program, or write only the values, a row a fact",
                    ));
            }
            match line.strip_prefix("sep=").filter(|separator| separator.len() == 1) {
                Some(separator) => separators = separator.as_bytes(),
                None if line.trim().is_empty() || line.starts_with("# ") => {}
                None => break,
            }
            start += length;
        }

        let table = |&separator| Self { text, start, format, separator, arity };
        let fitting_rows = |table: &Self| {
            let mut rows = table.rows();
            (0..SAMPLE).filter(|_| rows.advance() && rows.check(name).is_ok()).count()
        };
        // With one column there is nothing to tell a separator by.
        let candidates = separators[..if arity > 1 { separators.len() } else { 1 }].iter();
        // Spaces may be part of a value, so they separate only where nothing else could.
        let is_likely = |&&separator: &&u8| separator != b' ' || !text[start..].contains('\t');
        let best = candidates.filter(is_likely).map(table).rev().max_by_key(fitting_rows);
        Ok(best.unwrap_or(table(&separators[0])))
    }

    fn rows(self) -> Rows<'t> {
        let reader = ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(self.separator)
            .quoting(self.format != TableFormat::Facts)
            .from_reader(&self.text.as_bytes()[self.start..]);
        Rows { table: self, reader, record: StringRecord::new() }
    }

    /// Whether the first row is all names, and has the usual ones or tops a column of integers.
    fn seems_headed(self) -> bool {
        let mut rows = self.rows();
        let is_usual = |field: &str| COLUMN_NAMES.iter().any(|it| it.eq_ignore_ascii_case(field));
        if !(rows.advance() && rows.fields().take(self.arity).all(seems_a_name)) {
            return false;
        }
        if self.arity > 0 && rows.fields().take(self.arity).all(is_usual) {
            return true;
        }
        let mut integers = vec![0; self.arity];
        let mut count = 0;
        while count < SAMPLE && rows.advance() {
            count += 1;
            let columns = integers.iter_mut().zip(rows.fields());
            columns.for_each(|(sum, field)| *sum += usize::from(integer(field).is_some()));
        }
        count > 0 && integers.contains(&count)
    }
}

struct Rows<'t> {
    table: Table<'t>,
    reader: csv::Reader<&'t [u8]>,
    record: StringRecord,
}

impl Rows<'_> {
    /// Moves to the next row that is not blank, if there is one.
    fn advance(&mut self) -> bool {
        while self.reader.read_record(&mut self.record).expect("the text is UTF-8, and in memory") {
            // Only quotes tell a row of empty texts from a blank one.
            if self.record.iter().any(|it| !it.trim().is_empty()) || self.is_quoted_blank() {
                return true;
            }
        }
        false
    }

    fn is_quoted_blank(&self) -> bool {
        self.table.arity == 1 && self.table.text[self.span().range()].starts_with('"')
    }

    fn fields(&self) -> impl Iterator<Item = &str> {
        let Table { separator, format, arity, .. } = self.table;
        let fields = self.record.iter().filter(move |field| separator != b' ' || !field.is_empty());
        fields.enumerate().map(move |(column, field)| {
            let trimmed = field.trim();
            let quoted = || format!("\"{}\"", field.replace('"', "\"\""));
            // Surplus values are only counted, and to search the row for each would be quadratic.
            let is_quoted =
                || column < arity && self.table.text[self.span().range()].contains(&quoted());
            if trimmed.is_empty() || (trimmed.len() < field.len() && is_quoted()) {
                return field;
            }
            // The reader leaves the quotes of `a, "b"`, as it does all in a file without quoting.
            let keeps_quotes = format == TableFormat::Facts || field.starts_with(' ');
            let inner = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
            inner.filter(|_| keeps_quotes).unwrap_or(trimmed)
        })
    }

    fn span(&self) -> Span {
        let offset = |position: &csv::Position| self.table.start + position.byte() as usize;
        let (start, end) =
            (self.record.position().map_or(0, offset), offset(self.reader.position()));
        let row = self.table.text[start..end].trim_start_matches(['\n', '\r']);
        let start = end - row.len();
        Span::new(start, start + row.trim_end_matches(['\n', '\r']).len())
    }

    /// Fails unless the row is one whole fact. Blank columns after it do not count.
    fn check(&self, name: &str) -> Result<(), Diagnostic> {
        let Table { text, arity, format, .. } = self.table;
        let is_last = self.table.start + self.reader.position().byte() as usize == text.len();
        if format != TableFormat::Facts
            && (is_last || self.record.as_slice().contains(['\n', '\r']))
            && self.has_open_quote()
        {
            let start = self.span().start as usize;
            return Err(Diagnostic::error("a quote in this row is never closed")
                .at(Span::new(start, start))
                .hint("a quote inside a quoted value is written twice"));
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
        Err(Diagnostic::error(format!("this row has {values}, but `{name}` has {arity}"))
            .at(self.span())
            .hint(format!("each row is one fact, with {separator} between its values")))
    }

    fn has_open_quote(&self) -> bool {
        let row = &self.table.text[self.span().range()];
        let opens = row.split(char::from(self.table.separator)).any(|field| field.starts_with('"'));
        opens && row.matches('"').count() % 2 == 1
    }
}
