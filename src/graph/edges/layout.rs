//! Tells from the first lines of a graph's file which notation it is in, where its edges start, and
//! which column holds what.

use std::ops::ControlFlow;

use super::columns::{EdgeColumns, part_named};
use super::labels::EdgeLabels;
use super::rows::Notation;
use super::triples;
use super::vertices::numeral;
use crate::source::table::{Row, RowSyntax, SAMPLE_ROWS, content_lines};
use crate::source::{Diagnostic, Remark, Scan, ScanError, Setting};

/// A vertex may happen to be named like a terminal. So where two columns both have terminals, one
/// holds the labels only if it has this many times the other's.
const CLEAR_LEAD: u64 = 10;
/// A title, a date and the graph's size. A longer run of short lines is more likely a wrong file.
const MAX_TITLE_LINES: usize = 3;
/// A file that starts so is Turtle, whether or not it parses.
const TURTLE_OPENINGS: [&str; 4] = ["@prefix ", "@base ", "PREFIX ", "BASE <"];

/// How the edges of one file are written.
pub(super) struct EdgeLayout {
    pub(super) notation: Notation,
    /// The byte after any titles and header.
    pub(super) start: u64,
    /// What was skipped.
    pub(super) notes: Vec<Remark>,
}

impl EdgeLayout {
    /// Reads as much of the text as it takes to tell, which is seldom more than its first lines.
    pub(super) fn of(
        text: &mut dyn Scan,
        is_named_turtle: bool,
        stated: Option<EdgeColumns>,
        labels: &mut EdgeLabels,
    ) -> Result<Self, ScanError> {
        let rdf = |notation| Self { notation, start: 0, notes: Vec::new() };
        let head = text.piece_until(0, |it| content_lines(it.text).next().is_some())?;
        let span = content_lines(head.text).next().unwrap_or_default();
        let first = &head.text[span.range()];
        if first.starts_with("<?xml") || first.starts_with("<rdf:RDF") {
            let error = Diagnostic::error("this looks like XML, not an edge list").at(span);
            let hint = "convert it to N-Triples or Turtle, with `rapper -o ntriples` for one";
            return Err(head.remark(error.hint(hint)).into());
        }
        if TURTLE_OPENINGS.iter().any(|opening| first.starts_with(opening)) {
            return Ok(rdf(Notation::Turtle));
        }
        // Any other spelling of a directive may be an edge from a vertex called `@base` or `prefix`.
        let word = first.trim_start_matches('@').to_ascii_lowercase();
        let may_be_turtle =
            is_named_turtle || word.starts_with("prefix") || word.starts_with("base");
        if stated.is_some() {
            return Self::of_table(text, stated, labels);
        }
        // Turtle need not open with a directive, and then starts like one of the other notations.
        let by_lines = if triples::begins_with(first) {
            let lines = if is_named_turtle { usize::MAX } else { SAMPLE_ROWS };
            try_out(Notation::NTriples, text, lines).map(|()| rdf(Notation::NTriples))
        } else {
            Self::of_table(text, None, labels)
        };
        let mut reads_as_turtle = || try_out(Notation::Turtle, text, SAMPLE_ROWS).is_ok();
        let is_turtle = match by_lines {
            Ok(Self { notation: Notation::NTriples, .. }) => false,
            Ok(_) => may_be_turtle && reads_as_turtle(),
            Err(_) => is_named_turtle || reads_as_turtle(),
        };
        if is_turtle { Ok(rdf(Notation::Turtle)) } else { by_lines }
    }

    fn of_table(
        text: &mut dyn Scan,
        mut columns: Option<EdgeColumns>,
        labels: &mut EdgeLabels,
    ) -> Result<Self, ScanError> {
        let syntax = RowSyntax::of_edges(text, |word| labels.is_used(word))?;
        let (mut notes, mut start) = (Vec::new(), 0);
        let first_edge = syntax.find_map(text, 0, |row| {
            if row.fields.is_empty() {
                return Ok(None);
            } else if let Some(what) = title(row, labels).filter(|_| notes.len() < MAX_TITLE_LINES)
            {
                notes.push(row.place().skipped(what));
            } else if is_header(row, labels) {
                columns = columns.or(EdgeColumns::of_header(row.texts()));
            } else {
                return Ok(Some(row.place()));
            }
            start = row.place().end();
            Ok(None)
        })?;
        let mut notation = Notation::Table(syntax, columns.unwrap_or(EdgeColumns::LABEL_IN_MIDDLE));
        let Some(first_edge) = first_edge else { return Ok(Self { notation, start, notes }) };

        let mut evidence = Evidence::default();
        notation.for_each_edge(text, start, |edge| {
            evidence.add(edge, labels);
            let is_enough = match columns {
                Some(_) => evidence.rows > SAMPLE_ROWS as u64,
                None => evidence.is_conclusive(),
            };
            if is_enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        // Known columns were put in order before the evidence saw them.
        let order = match columns {
            Some(_) => EdgeColumns::LABEL_IN_MIDDLE,
            None => evidence.order(labels).map_err(|error| first_edge.remark(error))?,
        };
        notation = Notation::Table(syntax, columns.unwrap_or(order));
        if evidence.has_unnamed_header(order) {
            notes.push(first_edge.skipped("a header"));
            start = first_edge.end();
        }
        Ok(Self { notation, start, notes })
    }
}

/// Fails if one of the first `edges` cannot be read in this notation.
fn try_out(notation: Notation, text: &mut dyn Scan, mut edges: usize) -> Result<(), ScanError> {
    let count = |_: [&str; 3]| {
        edges -= 1;
        if edges == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    notation.for_each_edge(text, 0, count).map(drop)
}

/// What the line is, if it has too little in it to be an edge.
fn title(row: &Row, labels: &mut EdgeLabels) -> Option<&'static str> {
    let words = || row.texts().flat_map(str::split_whitespace);
    if words().count() < 3 && words().all(|word| numeral(word).is_some()) {
        return Some("the graph's size");
    }
    (row.fields.len() == 1 && !words().any(|word| labels.is_used(word))).then_some("a title")
}

/// `u type v` may well be an edge, but `source type target` is not.
fn is_header(row: &Row, labels: &mut EdgeLabels) -> bool {
    let telling = row.texts().filter(|name| name.len() > 1 && !labels.is_used(name));
    telling.filter(|name| part_named(name).is_some()).count() >= 2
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

    /// Whether one column has a sample's worth of terminals, and the other none.
    fn is_conclusive(&self) -> bool {
        let [_, middle, last] = self.all.map(|counts| counts.terminals);
        middle.min(last) == 0 && middle.max(last) >= SAMPLE_ROWS as u64
    }

    /// Whether the labels are in the middle or last.
    fn order(&self, labels: &EdgeLabels) -> Result<EdgeColumns, Diagnostic> {
        let [first, middle, last] = self.all.map(|counts| counts.terminals);
        let wins =
            |ours, theirs| ours > theirs && (ours == self.rows || ours >= theirs * CLEAR_LEAD);
        let error = Diagnostic::error("cannot tell which column holds the labels")
            .changed_by(Setting::Columns);
        match (first, middle) {
            _ if wins(middle, last) => Ok(EdgeColumns::LABEL_IN_MIDDLE),
            _ if wins(last, middle) => Ok(EdgeColumns::LABEL_LAST),
            (1.., 0) => Err(error
                .note("only the first column has terminals of the grammar")
                .hint("if it holds the labels, the columns are label,from,to")),
            (0, 0) => Err(error.note(format!("no field is a terminal; {}", labels.summary()))),
            _ => Err(error.note(format!(
                "{middle} middle fields are terminals, and so are {last} last ones"
            ))),
        }
    }

    /// Whether the first row is like `caller kind callee` above `1 call 2`: its label is no
    /// terminal, and it alone has vertices that are not numbers.
    fn has_unnamed_header(&self, order: EdgeColumns) -> bool {
        let [from, label, to] = order.places;
        let tops_numerals =
            |end: usize| self.first[end].numerals == 0 && self.all[end].numerals == self.rows - 1;
        self.rows > 1
            && self.first[label].terminals == 0
            && [from, to].into_iter().all(tops_numerals)
    }
}
