//! Lines of fields, as edge lists and automaton files have them.

use std::borrow::Cow;

use smallvec::SmallVec;

use crate::source::{Span, is_blank};

/// How many lines are read to tell the separator.
pub(super) const SAMPLE_LINES: usize = 100;

/// What stands between fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    /// This character. Blanks around a field are dropped.
    Character(char),
    /// Any run of white space.
    Blanks,
}

/// One field, without its quotes.
#[derive(Clone, Debug)]
pub(super) struct Field<'t> {
    pub(super) text: Cow<'t, str>,
    pub(super) span: Span,
    pub(super) is_quoted: bool,
}

pub(super) type Fields<'t> = SmallVec<[Field<'t>; 4]>;

/// The lines that are neither blank nor comments, without leading blanks.
pub(super) fn content_lines(text: &str) -> impl Iterator<Item = Span> + '_ {
    let mut rest = text;
    std::iter::from_fn(move || next_content_line(text, &mut rest))
}

/// Takes the first of its [`content_lines`] off `rest`, which is the end of `text`.
#[inline]
pub(super) fn next_content_line<'t>(text: &'t str, rest: &mut &'t str) -> Option<Span> {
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

impl Separator {
    /// The separator under which the first lines best fall into edges: three fields or more, and
    /// among them a label.
    pub(super) fn of(text: &str, mut is_label: impl FnMut(&str) -> bool) -> Separator {
        let sample: Vec<Span> = content_lines(text).take(SAMPLE_LINES).collect();
        let mut fields = Fields::new();
        let mut best = ((0, 0), Separator::Blanks);
        let characters = ['\t', ',', ';', '|'].map(Separator::Character);
        for separator in characters.into_iter().chain([Separator::Blanks]) {
            let (mut labelled, mut whole) = (0, 0);
            for &line in &sample {
                separator.split_strictly(text, line, &mut fields);
                if fields.len() >= 3 {
                    whole += 1;
                    labelled += usize::from(fields.iter().any(|field| is_label(&field.text)));
                }
            }
            if (labelled, whole) > best.0 {
                best = ((labelled, whole), separator);
            }
        }
        best.1
    }

    /// Cuts a line into fields, without the empty ones at its end. Editors turn tabs into spaces,
    /// so where tabs separate, a line that has none is cut at blanks.
    #[inline]
    pub(super) fn split<'t>(self, text: &'t str, line: Span, fields: &mut Fields<'t>) {
        self.split_strictly(text, line, fields);
        if self == Separator::Character('\t') && fields.len() == 1 {
            Separator::Blanks.split_strictly(text, line, fields);
        }
    }

    /// Takes the commonest kind of line off the front of `rest`, quickly: three words of ASCII,
    /// with no quote and nothing but one separator between them.
    #[inline(always)]
    pub(super) fn take_three_words<'t>(self, rest: &mut &'t str) -> Option<[&'t str; 3]> {
        let separator = match self {
            Separator::Character(character) => character as u8,
            Separator::Blanks => b' ',
        };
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
        *rest = &rest[third + line_end..];
        Some(words)
    }

    fn split_strictly<'t>(self, text: &'t str, line: Span, fields: &mut Fields<'t>) {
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

    #[inline]
    fn bare(self, rest: &str) -> &str {
        match self {
            Separator::Character(separator) => {
                rest[..rest.find(separator).unwrap_or(rest.len())].trim_end_matches(is_blank)
            }
            Separator::Blanks => {
                let plain = rest.bytes().take_while(|byte| byte.is_ascii_graphic()).count();
                &rest[..rest[plain..].find(is_blank).map_or(rest.len(), |at| plain + at)]
            }
        }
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
        match self {
            Separator::Blanks => {
                Some(trim_start(rest)).filter(|next| next.len() < rest.len() || rest.is_empty())
            }
            Separator::Character('\t') => {
                let next = trim_start(rest);
                (next.is_empty() || rest[..rest.len() - next.len()].contains('\t')).then_some(next)
            }
            Separator::Character(separator) => match trim_start(rest) {
                "" => Some(""),
                next => next.strip_prefix(separator).map(trim_start),
            },
        }
    }
}

/// Drops a comment that follows the first `count` fields.
pub(super) fn drop_comment(fields: &mut Fields, count: usize) {
    let starts_comment = |field: &Field| !field.is_quoted && field.text.starts_with('#');
    if let Some(at) = fields.iter().skip(count).position(starts_comment) {
        fields.truncate(count + at);
    }
}

#[inline]
pub(super) fn trim_start(text: &str) -> &str {
    match text.as_bytes() {
        [first, ..] if first.is_ascii_graphic() => text,
        [b' ', second, ..] if second.is_ascii_graphic() => &text[1..],
        _ => text.trim_start_matches(is_blank),
    }
}

/// `%` must stand apart to start a comment, as it may begin a name.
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

/// The end of a word of the bytes from `(` to `~`, other than the separator. It looks at eight
/// bytes at a time, so gives up near the end of the text.
#[inline(always)]
fn word_end(text: &[u8], start: usize, separator: u8) -> Option<usize> {
    let each = |byte: u8| u64::from_le_bytes([byte; 8]);
    let mut at = start;
    loop {
        let bytes = u64::from_le_bytes(*text.get(at..at + 8)?.first_chunk()?);
        // Each sets the high bit of a byte that ends the word. A carry spoils only later bytes.
        let (too_low, too_high) = (bytes.wrapping_sub(each(b'(')), bytes.wrapping_add(each(1)));
        let separates = (bytes ^ each(separator)).wrapping_sub(each(1));
        let ends = (too_low | too_high | separates) & each(0x80);
        if ends != 0 {
            return Some(at + ends.trailing_zeros() as usize / 8).filter(|&end| end > start);
        }
        at += 8;
    }
}
