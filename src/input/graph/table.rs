//! An edge list as three columns of words, and which of them holds the labels.

use std::borrow::Cow;
use std::mem::take;

use super::columns::{EdgeColumns, part_named};
use super::triples;
use super::words::{Words, numeral};
use crate::input::records::{Fields, Separator, content_lines, drop_comment};
use crate::input::terminals::Glossary;
use crate::source::{Budget, Diagnostic, Problem, Severity, Span, escape_for_terminal};

/// Where two columns both have terminals, one wins if it has this many times the other's.
const CLEAR_LEAD: usize = 10;
/// How many lines before the edges may be skipped as titles.
const MAX_TITLE_LINES: usize = 3;
/// How many lines are read between two looks at the budget.
const CHECK_INTERVAL: usize = 1 << 16;

const COLUMNS_HINT: &str = "say which is which, as in --columns from,label,to or from,to,label";

pub(super) struct Table<'t> {
    pub(super) words: Words<'t>,
    /// Each edge's `from`, `label` and `to`.
    pub(super) rows: Vec<[u32; 3]>,
    pub(super) is_rdf: bool,
    pub(super) notes: Vec<Diagnostic>,
}

impl<'t> Table<'t> {
    pub(super) fn read(
        text: &'t str,
        columns: Option<EdgeColumns>,
        labels: &mut Labels,
        budget: &Budget,
    ) -> Result<Self, Problem> {
        let (rows, notes) = Default::default();
        let mut table = Table { words: Words::new(text.len()), rows, is_rdf: false, notes };
        let Some(first) = content_lines(text).next() else { return Ok(table) };
        if let Some(error) = triples::other_notation(text, first) {
            return Err(error.into());
        }
        if columns.is_none() && triples::begins_with(&text[first.range()]) {
            table.is_rdf = true;
            for line in content_lines(text) {
                table.push(triples::read(text, line)?, budget)?;
            }
        } else {
            table.read_fields(text, columns, labels, budget)?;
        }
        Ok(table)
    }

    fn read_fields(
        &mut self,
        text: &'t str,
        stated: Option<EdgeColumns>,
        labels: &mut Labels,
        budget: &Budget,
    ) -> Result<(), Problem> {
        let separator = Separator::of(text, |word| labels.is_used(word));
        let (mut columns, mut first_edge) = (stated, None);
        let mut fields = Fields::new();
        for line in content_lines(text) {
            if first_edge.is_some()
                && let EdgeColumns { places: [from, label, to], width: 3 } =
                    columns.unwrap_or(EdgeColumns::LABEL_IN_MIDDLE)
                && let Some(words) = separator.three_words(&text[line.range()])
            {
                self.push([words[from].into(), words[label].into(), words[to].into()], budget)?;
                continue;
            }
            separator.split(text, line, &mut fields);
            if fields.is_empty() {
                continue;
            }
            if first_edge.is_none() {
                if let Some(named) = self.preamble(&fields, line, labels) {
                    columns = columns.or(named);
                    continue;
                }
                first_edge = Some(line);
            }
            let EdgeColumns { places, width } = columns.unwrap_or(EdgeColumns::LABEL_IN_MIDDLE);
            if fields.len() != 3 || width != 3 {
                check_width(&mut fields, columns, line)?;
            }
            if let Some(&empty) = places.iter().find(|&&place| fields[place].text.is_empty()) {
                return Err(Diagnostic::error("this field is empty").at(fields[empty].span).into());
            }
            self.push(places.map(|place| take(&mut fields[place].text)), budget)?;
        }
        let Some(first_edge) = first_edge else { return Ok(()) };
        if columns.is_none() {
            self.find_labels(first_edge, labels)?;
        }
        self.drop_unnamed_header(first_edge, labels);
        Ok(())
    }

    /// `Some` for a line before the edges that is none itself, with the columns that it names.
    fn preamble(
        &mut self,
        fields: &Fields,
        line: Span,
        labels: &mut Labels,
    ) -> Option<Option<EdgeColumns>> {
        let names = || fields.iter().map(|field| &*field.text);
        let words = || names().flat_map(str::split_whitespace);
        let is_size = words().count() < 3 && words().all(|word| numeral(word).is_some());
        let is_title = fields.len() == 1 && !words().any(|word| labels.is_used(word));
        if (is_size || is_title) && self.notes.len() < MAX_TITLE_LINES {
            let what = if is_size { "the graph's size" } else { "a title" };
            let note = format!("this line is taken for {what}, and skipped");
            self.notes.push(Diagnostic::new(Severity::Note, note).at(line));
            return Some(None);
        }
        // `u type v` may well be an edge, but `source type target` is not.
        let telling = names().filter(|name| name.len() > 1 && !labels.is_used(name));
        let is_header = telling.filter(|name| part_named(name).is_some()).count() >= 2;
        is_header.then(|| EdgeColumns::of_header(names()))
    }

    #[inline]
    fn push(&mut self, row: [Cow<'t, str>; 3], budget: &Budget) -> Result<(), Problem> {
        let ([from, label, to], words) = (row, &mut self.words);
        self.rows.push([words.intern(from), words.intern(label), words.intern(to)]);
        if self.rows.len().is_multiple_of(CHECK_INTERVAL) {
            budget.check(size_of_val(&*self.rows) + self.words.bytes())?;
        }
        Ok(())
    }

    /// Tells from the terminals whether labels are in the middle or last, and puts them in the middle.
    fn find_labels(&mut self, first_edge: Span, labels: &mut Labels) -> Result<(), Diagnostic> {
        let mut is_used = vec![None; self.words.texts.len()];
        let mut hits = |column: usize| {
            let words = self.rows.iter().map(|row| row[column] as usize);
            let mut test = |word: usize| {
                *is_used[word].get_or_insert_with(|| labels.is_used(&self.words.texts[word]))
            };
            words.filter(|&word| test(word)).count()
        };
        let (middle, last) = (hits(1), hits(2));
        let all = self.rows.len();
        let wins = |ours, theirs| ours > theirs && (ours == all || ours >= theirs * CLEAR_LEAD);
        if wins(last, middle) {
            self.rows.iter_mut().for_each(|row| row.swap(1, 2));
        }
        if wins(middle, last) || wins(last, middle) {
            return Ok(());
        }
        let error = Diagnostic::error("cannot tell which column holds the labels").at(first_edge);
        let is_first =
            self.rows.iter().any(|row| labels.is_used(&self.words.texts[row[0] as usize]));
        Err(match (middle, is_first) {
            (0, true) => error
                .note("only the first column has terminals of the grammar")
                .hint("if it holds the labels, add --columns label,from,to"),
            (0, false) => error
                .note(format!("no field is a terminal; {}", labels.glossary.summary()))
                .hint(COLUMNS_HINT),
            _ => error
                .note(format!("{middle} middle fields are terminals, and so are {last} last ones"))
                .hint(COLUMNS_HINT),
        })
    }

    /// Above vertices that are all numbers, words with a label of no use are a header.
    fn drop_unnamed_header(&mut self, line: Span, labels: &mut Labels) {
        let text = |word: u32| &*self.words.texts[word as usize];
        let numbered = |row: &[u32; 3]| [row[0], row[2]].map(|end| numeral(text(end)).is_some());
        let Some((first, rest)) = self.rows.split_first() else { return };
        let is_odd = numbered(first) == [false; 2] && !labels.is_used(text(first[1]));
        if is_odd && !rest.is_empty() && rest.iter().all(|row| numbered(row) == [true; 2]) {
            self.rows.remove(0);
            let note = "this line is taken for a header, and skipped";
            self.notes.push(Diagnostic::new(Severity::Note, note).at(line));
        }
    }
}

/// Drops a trailing comment or full stop, and then requires the right number of fields.
#[cold]
fn check_width(
    fields: &mut Fields,
    columns: Option<EdgeColumns>,
    line: Span,
) -> Result<(), Diagnostic> {
    let expected = columns.unwrap_or(EdgeColumns::LABEL_IN_MIDDLE);
    drop_comment(fields, expected.needed());
    if fields.len() == expected.width + 1 && fields[expected.width].text == "." {
        fields.pop();
    }
    if (expected.needed()..=expected.width).contains(&fields.len()) {
        return Ok(());
    }
    let found = match &fields[..] {
        [only] => format!("only `{}`", escape_for_terminal(&only.text)),
        _ => fields.len().to_string(),
    };
    let message = format!("expected {} fields for an edge, but found {found}", expected.width);
    Err(Diagnostic::error(message).at(line).hint(if fields.len() > expected.width {
        "quote a name that holds the separator, or skip a column, as in --columns from,label,to,_; \
         `#` starts a comment"
    } else if fields.iter().any(|field| field.text.ends_with('"')) {
        "a name in quotes cannot go on over several lines"
    } else {
        "an edge is two vertices and a label, between spaces, tabs or commas; `#` starts a comment"
    }))
}

/// The grammar's terminals, as labels see them.
pub(super) struct Labels<'g> {
    pub(super) glossary: Glossary<'g>,
    /// What marks the label of an edge that is followed backwards.
    pub(super) inverse: Option<&'g str>,
}

impl Labels<'_> {
    /// Whether an edge of this label can be on a path, in either direction.
    fn is_used(&mut self, label: &str) -> bool {
        let Self { glossary, inverse } = self;
        !glossary.label(label).is_empty()
            || inverse.is_some_and(|suffix| !glossary.label(&format!("{label}{suffix}")).is_empty())
    }
}
