//! Tells from the first lines of an edge list where its edges start, and which column holds what.

use std::ops::ControlFlow;

use super::columns::{EdgeColumns, part_named};
use super::labels::EdgeLabels;
use super::rows::RowFormat;
use super::triples;
use super::vertices::numeral;
use crate::graph::records::{Fields, SAMPLE_LINES, Separator, content_lines};
use crate::source::{Diagnostic, Remark, Scan, ScanError, Severity, Span};

/// Where two columns both have terminals, one wins if it has this many times the other's.
const CLEAR_LEAD: u64 = 10;
/// A column with this many terminals, where the other has none, wins with no more being read.
const CONCLUSIVE: u64 = 100;
/// How many lines before the edges may be skipped as titles.
const MAX_TITLE_LINES: usize = 3;

const COLUMNS_HINT: &str = "say which is which, as in --columns from,label,to or from,to,label";

/// How the edges of one file are written.
pub(super) struct EdgeLayout {
    pub(super) format: RowFormat,
    /// The byte after any titles and header.
    pub(super) start: u64,
    /// What was skipped.
    pub(super) notes: Vec<Remark>,
}

impl EdgeLayout {
    /// Reads as much of the text as it takes to tell, which is seldom more than its first lines.
    pub(super) fn of(
        text: &mut dyn Scan,
        stated: Option<EdgeColumns>,
        labels: &mut EdgeLabels,
    ) -> Result<Self, ScanError> {
        let head = text.piece_until(0, |it| content_lines(it.text).nth(SAMPLE_LINES).is_some())?;
        if let Some(first) = content_lines(head.text).next() {
            if let Some(error) = triples::other_notation(head.text, first) {
                return Err(head.remark(error).into());
            }
            if stated.is_none() && triples::begins_with(&head.text[first.range()]) {
                return Ok(Self { format: RowFormat::Triple, start: 0, notes: Vec::new() });
            }
        }
        let separator = Separator::of(head.text, |word| labels.is_used(word));
        let mut preamble = Preamble { separator, columns: stated, notes: Vec::new(), end: 0 };
        let first_edge = preamble.read(text, labels)?;
        let Preamble { columns, mut notes, end: mut start, .. } = preamble;
        let mut format =
            RowFormat::Fields(separator, columns.unwrap_or(EdgeColumns::LABEL_IN_MIDDLE));
        let Some(line) = first_edge else { return Ok(Self { format, start, notes }) };

        let mut evidence = Evidence::default();
        format.for_each_row(text, start, |row| {
            evidence.add(row, labels);
            let is_enough = match columns {
                Some(_) => evidence.rows > SAMPLE_LINES as u64,
                None => evidence.is_conclusive(),
            };
            if is_enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        let order = match columns {
            Some(_) => EdgeColumns::LABEL_IN_MIDDLE,
            None => evidence.order(labels).map_err(|error| Remark::new(start, error.at(line)))?,
        };
        format = RowFormat::Fields(separator, columns.unwrap_or(order));
        if evidence.has_unnamed_header(order) {
            notes.push(Remark::new(start, skipped("a header").at(line)));
            start += u64::from(line.end);
        }
        Ok(Self { format, start, notes })
    }
}

/// The lines before the edges.
struct Preamble {
    separator: Separator,
    /// As stated, or else as a header names them.
    columns: Option<EdgeColumns>,
    notes: Vec<Remark>,
    end: u64,
}

impl Preamble {
    /// Reads up to the first edge, and returns its line, counted from the preamble's end.
    fn read(
        &mut self,
        text: &mut dyn Scan,
        labels: &mut EdgeLabels,
    ) -> Result<Option<Span>, ScanError> {
        text.find_map(0, |piece| {
            let mut fields = Fields::new();
            for line in content_lines(piece.text) {
                self.separator.split(piece.text, line, &mut fields);
                if fields.is_empty() {
                    continue;
                }
                let title = title(&fields, labels).filter(|_| self.notes.len() < MAX_TITLE_LINES);
                if let Some(what) = title {
                    self.notes.push(piece.remark(skipped(what).at(line)));
                } else if is_header(&fields, labels) {
                    let names = fields.iter().map(|field| &*field.text);
                    self.columns = self.columns.or(EdgeColumns::of_header(names));
                } else {
                    self.end = piece.offset(line.start as usize);
                    return Ok(Some(Span::new(0, line.range().len())));
                }
            }
            self.end = piece.offset(piece.text.len());
            Ok(None)
        })
    }
}

/// What the line is, if it has too little in it to be an edge.
fn title(fields: &Fields, labels: &mut EdgeLabels) -> Option<&'static str> {
    let words = || fields.iter().flat_map(|field| field.text.split_whitespace());
    if words().count() < 3 && words().all(|word| numeral(word).is_some()) {
        return Some("the graph's size");
    }
    (fields.len() == 1 && !words().any(|word| labels.is_used(word))).then_some("a title")
}

/// `u type v` may well be an edge, but `source type target` is not.
fn is_header(fields: &Fields, labels: &mut EdgeLabels) -> bool {
    let names = fields.iter().map(|field| &*field.text);
    let telling = names.filter(|name| name.len() > 1 && !labels.is_used(name));
    telling.filter(|name| part_named(name).is_some()).count() >= 2
}

fn skipped(what: &str) -> Diagnostic {
    Diagnostic::new(Severity::Note, format!("this line is taken for {what}, and skipped"))
}

/// What the three fields of the rows so far have held.
#[derive(Default)]
struct Evidence {
    rows: u64,
    all: [FieldCounts; 3],
    first: [FieldCounts; 3],
}

#[derive(Clone, Copy, Default)]
struct FieldCounts {
    terminals: u64,
    numerals: u64,
}

impl Evidence {
    fn add(&mut self, row: [&str; 3], labels: &mut EdgeLabels) {
        for (counts, field) in self.all.iter_mut().zip(row) {
            counts.terminals += u64::from(labels.is_used(field));
            counts.numerals += u64::from(numeral(field).is_some());
        }
        self.rows += 1;
        if self.rows == 1 {
            self.first = self.all;
        }
    }

    fn is_conclusive(&self) -> bool {
        let [_, middle, last] = self.all.map(|counts| counts.terminals);
        middle.min(last) == 0 && middle.max(last) >= CONCLUSIVE
    }

    /// Whether the labels are in the middle or last.
    fn order(&self, labels: &EdgeLabels) -> Result<EdgeColumns, Diagnostic> {
        let [first, middle, last] = self.all.map(|counts| counts.terminals);
        let wins =
            |ours, theirs| ours > theirs && (ours == self.rows || ours >= theirs * CLEAR_LEAD);
        let error = Diagnostic::error("cannot tell which column holds the labels");
        match (first, middle) {
            _ if wins(middle, last) => Ok(EdgeColumns::LABEL_IN_MIDDLE),
            _ if wins(last, middle) => Ok(EdgeColumns::LABEL_LAST),
            (1.., 0) => Err(error
                .note("only the first column has terminals of the grammar")
                .hint("if it holds the labels, add --columns label,from,to")),
            (0, 0) => Err(error
                .note(format!("no field is a terminal; {}", labels.summary()))
                .hint(COLUMNS_HINT)),
            _ => Err(error
                .note(format!("{middle} middle fields are terminals, and so are {last} last ones"))
                .hint(COLUMNS_HINT)),
        }
    }

    /// Above vertices that are all numbers, words with a label of no use are a header.
    fn has_unnamed_header(&self, order: EdgeColumns) -> bool {
        let [from, label, to] = order.places;
        let tops_numerals =
            |end: usize| self.first[end].numerals == 0 && self.all[end].numerals == self.rows - 1;
        self.rows > 1
            && self.first[label].terminals == 0
            && [from, to].into_iter().all(tops_numerals)
    }
}
