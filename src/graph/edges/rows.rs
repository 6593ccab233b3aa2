//! Cuts each line of an edge list into `from`, `label` and `to`.

use std::borrow::Cow;
use std::mem::take;
use std::ops::ControlFlow;

use super::columns::EdgeColumns;
use super::triples;
use crate::graph::records::{Fields, Separator, drop_comment, next_content_line};
use crate::source::{Diagnostic, Remark, Scan, ScanError, Span, escape_for_terminal};

/// How an edge is written on its line.
#[derive(Clone, Copy, Debug)]
pub(super) enum RowFormat {
    Triple,
    Fields(Separator, EdgeColumns),
}

impl RowFormat {
    /// Visits each edge from the byte `start` on, until `visit` breaks off with a value.
    #[inline]
    pub(super) fn for_each_row<T>(
        self,
        text: &mut dyn Scan,
        start: u64,
        mut visit: impl FnMut([&str; 3]) -> ControlFlow<T>,
    ) -> Result<Option<T>, ScanError> {
        text.find_map(start, |piece| {
            let mut rest = piece.text;
            loop {
                let general;
                let row = match self.plain_row(&mut rest) {
                    Some(row) => row,
                    None => {
                        let start = piece.offset(piece.text.len() - rest.len());
                        let error = |error| Remark::new(start, error);
                        general = self.general_row(&mut rest).map_err(error)?;
                        let Some([from, label, to]) = &general else { return Ok(None) };
                        [&**from, label, to]
                    }
                };
                if let ControlFlow::Break(value) = visit(row) {
                    return Ok(Some(value));
                }
            }
        })
    }

    /// Takes the commonest kind of line off the front of `rest`, quickly.
    #[inline(always)]
    fn plain_row<'t>(self, rest: &mut &'t str) -> Option<[&'t str; 3]> {
        let Self::Fields(separator, EdgeColumns { places, width: 3 }) = self else { return None };
        let words = separator.take_three_words(rest)?;
        Some([words[places[0]], words[places[1]], words[places[2]]])
    }

    /// Takes the next edge off the front of `rest`, if it has one. An error's spans are in `rest`.
    #[inline(never)]
    fn general_row<'t>(self, rest: &mut &'t str) -> Result<Option<[Cow<'t, str>; 3]>, Diagnostic> {
        let (text, mut fields) = (*rest, Fields::new());
        while let Some(line) = next_content_line(text, rest) {
            let Self::Fields(separator, columns) = self else {
                return triples::read(text, line).map(Some);
            };
            separator.split(text, line, &mut fields);
            if !fields.is_empty() {
                return pick(&mut fields, columns, line).map(Some);
            }
        }
        Ok(None)
    }
}

fn pick<'t>(
    fields: &mut Fields<'t>,
    columns: EdgeColumns,
    line: Span,
) -> Result<[Cow<'t, str>; 3], Diagnostic> {
    if fields.len() != 3 || columns.width != 3 {
        check_width(fields, columns, line)?;
    }
    match columns.places.iter().find(|&&place| fields[place].text.is_empty()) {
        Some(&empty) => Err(Diagnostic::error("this field is empty").at(fields[empty].span)),
        None => Ok(columns.places.map(|place| take(&mut fields[place].text))),
    }
}

/// Drops a trailing comment or full stop, and then requires the right number of fields.
fn check_width(fields: &mut Fields, expected: EdgeColumns, line: Span) -> Result<(), Diagnostic> {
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
