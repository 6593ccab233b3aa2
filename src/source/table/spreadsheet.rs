//! Rows as spreadsheets save them. `"a,""b""",c` is the two fields `a,"b"` and `c`.

use std::borrow::Cow;

use super::{Field, Row, RowStyle, RowSyntax};
use crate::source::{Span, is_line_end};

impl Row<'_> {
    /// Whether a quote was left open: the row runs to the end of the text or over a line end, and
    /// has an odd number of them. The opening quote of a later row may have seemed to close it.
    pub(crate) fn has_open_quote(&self) -> bool {
        let has_line_end = |field: &Field| field.is_quoted && field.text.contains(is_line_end);
        let mut fields = self.written().split(char::from(self.syntax.separator));
        self.syntax.style == RowStyle::Spreadsheet
            && (self.rest.len() <= 1 || self.fields.iter().any(has_line_end))
            && fields.any(|field| field.starts_with('"'))
            && self.written().matches('"').count() % 2 == 1
    }

    pub(super) fn advance_in_spreadsheet(&mut self) -> bool {
        let RowSyntax { style, separator } = self.syntax;
        self.rest = self.rest.trim_start_matches(is_line_end);
        if self.rest.is_empty() {
            return false;
        }
        self.fields.clear();
        let (whole, mut start) = (self.piece.text, self.read());
        let end = loop {
            let is_quoted = style == RowStyle::Spreadsheet && whole[start..].starts_with('"');
            let (mut text, mut bare) = (Cow::from(""), start);
            if is_quoted {
                let closing = closing_quote(whole, start + 1);
                let inner = &whole[start + 1..closing.unwrap_or(whole.len())];
                text = if inner.contains('"') {
                    inner.replace("\"\"", "\"").into()
                } else {
                    inner.into()
                };
                bare = closing.map_or(whole.len(), |closing| closing + 1);
            }
            // Any text after the closing quote belongs to the field: `"a"b` is `ab`.
            let goes_on = |&byte: &u8| byte != separator && byte != b'\n' && byte != b'\r';
            let end = bare + whole[bare..].bytes().take_while(goes_on).count();
            text += &whole[bare..end];
            if separator != b' ' || !text.is_empty() {
                self.fields.push(Field { text, span: Span::new(start, end), is_quoted });
            }
            if whole.as_bytes().get(end) != Some(&separator) {
                break end;
            }
            start = end + 1;
        };
        // A value in quotes may go on in the next piece, so the last row waits for that.
        if end + 1 >= whole.len() && !self.piece.is_last {
            return false;
        }
        (self.span, self.rest) = (Span::new(self.read(), end), &whole[end..]);
        true
    }
}

/// The first quote from the byte `from` on that is not one of a pair.
fn closing_quote(text: &str, mut from: usize) -> Option<usize> {
    loop {
        let quote = from + text[from..].find('"')?;
        if !text[quote + 1..].starts_with('"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}
