//! Rows as people type them. `a, “b c” ,'it''s',,` is the three fields `a`, `b c` and `it's`.

use std::borrow::Cow;

use super::{Field, Fields, Row, RowStyle, RowSyntax, SAMPLE_ROWS};
use crate::source::{Scan, ScanError, Span, is_blank};

/// The lines that are neither blank nor comments, without leading blanks.
pub(crate) fn content_lines(text: &str) -> impl Iterator<Item = Span> + '_ {
    let mut rest = text;
    std::iter::from_fn(move || next_content_line(text, &mut rest))
}

/// Takes the first of its [`content_lines`] off `rest`, which is the end of `text`.
#[inline]
fn next_content_line<'t>(text: &'t str, rest: &mut &'t str) -> Option<Span> {
    while !rest.is_empty() {
        let length = memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
        let (line, end) = (trim_start(&rest[..length]), text.len() - rest.len() + length);
        *rest = &rest[length + line_end_length(&rest.as_bytes()[length..])..];
        if !is_comment(line) {
            return Some(Span::new(end - line.len(), end));
        }
    }
    None
}

impl<'t> Row<'t> {
    /// Takes the commonest kind of line without filling in the fields: three words of ASCII, with
    /// no quote and nothing but one separator between them. Large graphs are all such lines.
    #[inline(always)]
    pub(crate) fn take_three_words(&mut self) -> Option<[&'t str; 3]> {
        let (rest, separator) = (self.rest, self.syntax.separator);
        let bytes = rest.as_bytes();
        let next = |start| word_end(bytes, start, separator);
        let first = next(0).filter(|&end| bytes[end] == separator)?;
        let second = next(first + 1).filter(|&end| bytes[end] == separator)?;
        let third = next(second + 1)?;
        let line_end = line_end_length(&bytes[third..]);
        if line_end == 0 || is_comment(rest) {
            return None;
        }
        let words = [&rest[..first], &rest[first + 1..second], &rest[second + 1..third]];
        self.rest = &rest[third + line_end..];
        Some(words)
    }

    /// Drops a comment that follows the first `count` fields.
    pub(crate) fn drop_comment(&mut self, count: usize) {
        let starts_comment = |field: &Field| !field.is_quoted && field.text.starts_with('#');
        if let Some(at) = self.fields.iter().skip(count).position(starts_comment) {
            self.fields.truncate(count + at);
        }
    }

    #[inline]
    pub(super) fn advance_typed(&mut self) -> bool {
        let Some(line) = next_content_line(self.piece.text, &mut self.rest) else { return false };
        self.span = line;
        self.syntax.split(self.piece.text, line, &mut self.fields);
        // Editors turn tabs into spaces, so a line that should have tabs and has none is cut at blanks.
        self.lacks_tabs = self.syntax.separator == b'\t' && self.fields.len() == 1;
        if self.lacks_tabs {
            RowSyntax::BLANKS.split(self.piece.text, line, &mut self.fields);
        }
        true
    }
}

impl RowSyntax {
    /// Typed fields with blanks between them.
    pub(crate) const BLANKS: Self = Self { style: RowStyle::Typed, separator: b' ' };

    /// The syntax under which the first lines best fall into edges: three fields or more, and
    /// among them a label.
    pub(crate) fn of_edges(
        text: &mut dyn Scan,
        mut is_label: impl FnMut(&str) -> bool,
    ) -> Result<Self, ScanError> {
        // One row with a label outweighs all those without.
        let score = |row: &Row| match row.fields.len() >= 3 && !row.lacks_tabs {
            true => Some(1 + (SAMPLE_ROWS + 1) * usize::from(row.texts().any(&mut is_label))),
            false => Some(0),
        };
        Ok(Self::likeliest(RowStyle::Typed, b"\t,;| ", (text, 0), score)?.unwrap_or(Self::BLANKS))
    }

    /// Cuts a typed line into fields, without the empty ones at its end.
    pub(crate) fn split<'t>(self, text: &'t str, line: Span, fields: &mut Fields<'t>) {
        fields.clear();
        let mut rest = &text[line.range()];
        while !rest.is_empty() {
            let start = line.end as usize - rest.len();
            let (text, length, is_quoted) = match self.quoted(rest) {
                Some((text, length)) => (text, length, true),
                None => {
                    let word = self.bare(rest);
                    (word.into(), word.len(), false)
                }
            };
            fields.push(Field { text, span: Span::new(start, start + length), is_quoted });
            rest = self.after_separator(&rest[length..]).unwrap_or_default();
        }
        while fields.last().is_some_and(|field| field.text.is_empty()) {
            fields.pop();
        }
    }

    /// The field at the start of `rest`, if it is in no quotes.
    #[inline]
    fn bare(self, rest: &str) -> &str {
        if self.separator != b' ' {
            let end = rest.bytes().take_while(|&byte| byte != self.separator).count();
            return rest[..end].trim_end_matches(is_blank);
        }
        let plain = rest.bytes().take_while(|byte| byte.is_ascii_graphic()).count();
        &rest[..rest[plain..].find(is_blank).map_or(rest.len(), |at| plain + at)]
    }

    /// The text and length of a field that is all within quotes. A doubled quote stands for one.
    #[inline]
    fn quoted(self, rest: &str) -> Option<(Cow<'_, str>, usize)> {
        let opening = rest.chars().next()?;
        let closing: &[char] = match opening {
            '"' | '“' | '”' | '„' => &['"', '”', '“'],
            '\'' | '‘' | '’' => &['\'', '’', '‘'],
            _ => return None,
        };
        let body = &rest[opening.len_utf8()..];
        let mut quotes = body.match_indices(closing);
        loop {
            let (at, quote) = quotes.next()?;
            let after = &body[at + quote.len()..];
            if after.starts_with(quote) {
                quotes.next();
                continue;
            }
            self.after_separator(after)?;
            let (inner, doubled) = (&body[..at], quote.repeat(2));
            let text = if inner.contains(&doubled) {
                inner.replace(&doubled, quote).into()
            } else {
                inner.into()
            };
            return Some((text, rest.len() - after.len()));
        }
    }

    /// What follows the separator at the start of `rest`, if one or the line's end is there.
    #[inline]
    fn after_separator(self, rest: &str) -> Option<&str> {
        let next = trim_start(rest);
        match self.separator {
            _ if next.is_empty() => Some(next),
            b' ' => (next.len() < rest.len()).then_some(next),
            b'\t' => rest[..rest.len() - next.len()].contains('\t').then_some(next),
            separator => next.strip_prefix(char::from(separator)).map(trim_start),
        }
    }
}

/// Drops leading blanks. Most often there is one or none, which needs no decoding.
#[inline]
pub(crate) fn trim_start(text: &str) -> &str {
    match text.as_bytes() {
        [first, ..] if first.is_ascii_graphic() => text,
        [b' ', second, ..] if second.is_ascii_graphic() => &text[1..],
        _ => text.trim_start_matches(is_blank),
    }
}

/// Whether the line holds no data. `%` must stand apart to start a comment, as it may begin a name.
#[inline(always)]
fn is_comment(line: &str) -> bool {
    match line.as_bytes() {
        [] | [b'#', ..] | [b'/', b'/', ..] | [b'%'] | [b'%', b' ' | b'\t' | b'%', ..] => true,
        // A spreadsheet's name for the separator, which the other lines show anyway.
        [b's', b'e', b'p', b'=', _] => true,
        // The fence around a pasted block.
        [b'`', b'`', b'`', ..] => true,
        _ => false,
    }
}

/// How many bytes of line end there are at the start.
#[inline(always)]
fn line_end_length(bytes: &[u8]) -> usize {
    match bytes {
        [b'\r', b'\n', ..] => 2,
        [b'\n' | b'\r', ..] => 1,
        _ => 0,
    }
}

/// The end of a word of the bytes from `(` to `~`, other than the separator. Blanks and quotes
/// all come before `(`. It tests eight bytes at once in a `u64`, so gives up near the end of the text.
#[inline(always)]
fn word_end(text: &[u8], start: usize, separator: u8) -> Option<usize> {
    let each = |byte: u8| u64::from_le_bytes([byte; 8]);
    let mut at = start;
    loop {
        let bytes = u64::from_le_bytes(*text.get(at..at + 8)?.first_chunk()?);
        // Each of the three sets the high bit of a byte that ends the word. A carry can only spoil
        // the bytes after that one, which are not looked at.
        let (too_low, too_high) = (bytes.wrapping_sub(each(b'(')), bytes.wrapping_add(each(1)));
        let separates = (bytes ^ each(separator)).wrapping_sub(each(1));
        let ends = (too_low | too_high | separates) & each(0x80);
        if ends != 0 {
            return Some(at + ends.trailing_zeros() as usize / 8).filter(|&end| end > start);
        }
        at += 8;
    }
}
