//! Lines of fields, as edge lists and automaton files have them.

use std::borrow::Cow;

use smallvec::SmallVec;

use crate::source::{Span, is_blank, line_spans};

/// How many lines are read to tell the separator.
const SAMPLE_LINES: usize = 100;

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

/// The lines that are neither blank nor comments, without leading blanks. `%` must stand apart to
/// start a comment, as it may begin a name.
pub(super) fn content_lines(text: &str) -> impl Iterator<Item = Span> + '_ {
    line_spans(text).filter_map(|span| {
        let line = trim_start(&text[span.range()]);
        let is_comment = match line.as_bytes() {
            [] | [b'#', ..] | [b'/', b'/', ..] | [b'%'] | [b'%', b' ' | b'\t' | b'%', ..] => true,
            // A spreadsheet's name for the separator, which the other lines show anyway.
            [b's', b'e', b'p', b'=', _] => true,
            // The fence around a pasted block.
            [b'`', b'`', b'`', ..] => true,
            _ => false,
        };
        (!is_comment).then(|| Span { start: span.end - line.len() as u32, ..span })
    })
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

    /// The fields of the commonest kind of line, quickly: three words of ASCII, with no quote and
    /// nothing but one separator between them.
    #[inline]
    pub(super) fn three_words(self, line: &str) -> Option<[&str; 3]> {
        let separator = match self {
            Separator::Character(character) => character as u8,
            Separator::Blanks => b' ',
        };
        let word = |text: &str| {
            let ends = |byte: u8| byte == separator || !(b'('..=b'~').contains(&byte);
            Some(text.bytes().position(ends).unwrap_or(text.len())).filter(|&length| length > 0)
        };
        let (first, rest) = line.split_at(word(line)?);
        let rest = rest.strip_prefix(char::from(separator))?;
        let (second, rest) = rest.split_at(word(rest)?);
        let third = rest.strip_prefix(char::from(separator))?;
        (word(third)? == third.len()).then_some([first, second, third])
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
