//! Cuts an edge list or RDF into `from`, `label` and `to`.

use std::ops::ControlFlow;

use super::columns::EdgeColumns;
use super::{triples, turtle};
use crate::source::table::{Row, RowSyntax};
use crate::source::{Diagnostic, Scan, ScanError, Setting, escape_for_terminal};

/// How the edges of a file are written.
#[derive(Clone, Copy, Debug)]
pub(super) enum Notation {
    Table(RowSyntax, EdgeColumns),
    NTriples,
    Turtle,
}

impl Notation {
    /// Visits each edge from the byte `start` on, until `visit` breaks off with a value.
    #[inline]
    pub(super) fn for_each_edge<T>(
        self,
        text: &mut dyn Scan,
        start: u64,
        mut visit: impl FnMut([&str; 3]) -> ControlFlow<T>,
    ) -> Result<Option<T>, ScanError> {
        let (syntax, columns) = match self {
            Self::Table(syntax, columns) => (syntax, columns),
            Self::NTriples => return triples::for_each(text, visit),
            Self::Turtle => return turtle::for_each(text, visit),
        };
        text.find_map(start, |piece| {
            let mut row = syntax.rows(piece);
            loop {
                let words = if columns.width == 3 { row.take_three_words() } else { None };
                let [from, label, to] = columns.places;
                let edge = match words {
                    Some(words) => [words[from], words[label], words[to]],
                    None if next_edge(&mut row, columns).map_err(|it| piece.remark(it))? => {
                        columns.places.map(|place| &*row.fields[place].text)
                    }
                    None => return Ok(None),
                };
                if let ControlFlow::Break(value) = visit(edge) {
                    return Ok(Some(value));
                }
            }
        })
    }
}

/// Moves to the next row that has fields, if there is one, and requires it to be an edge.
#[inline(never)]
fn next_edge(row: &mut Row, columns: EdgeColumns) -> Result<bool, Diagnostic> {
    while row.advance() {
        if row.fields.is_empty() {
            continue;
        }
        if row.fields.len() != 3 || columns.width != 3 {
            check_width(row, columns)?;
        }
        let mut parts = columns.places.iter().map(|&place| &row.fields[place]);
        return match parts.find(|field| field.text.is_empty()) {
            Some(empty) => Err(Diagnostic::error("this field is empty").at(empty.span)),
            None => Ok(true),
        };
    }
    Ok(false)
}

/// Drops a trailing comment or full stop, and then requires the right number of fields.
fn check_width(row: &mut Row, expected: EdgeColumns) -> Result<(), Diagnostic> {
    row.drop_comment(expected.needed());
    let fields = &mut row.fields;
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
    let error = Diagnostic::error(message).at(row.span);
    Err(if fields.len() > expected.width {
        let hint = "quote a name that holds the separator, or name the columns with `_` for one to \
                    skip, as in from,label,to,_; `#` starts a comment";
        error.hint(hint).changed_by(Setting::Columns)
    } else if fields.iter().any(|field| field.text.ends_with('"')) {
        error.hint("a name in quotes cannot go on over several lines")
    } else {
        error.hint("an edge is two vertices and a label, between spaces, tabs or commas; `#` starts a comment")
    })
}
