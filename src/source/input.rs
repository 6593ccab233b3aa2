//! One text to parse, and where it lies in its file.

use std::borrow::Cow;

use super::{Diagnostic, LineColumn, Message, Source, escape_for_terminal, line_spans};

/// One text to parse: a string, a [`Source`], or one of its [lines](Source::lines).
///
/// Messages about it name its source and count that source's lines. Those about a bare string
/// call it `input`.
///
/// ```
/// use dlparse::Source;
///
/// let source = Source::new("sums.txt", "1+2\r\n3+4\r\n");
/// let second = source.lines().nth(1).unwrap();
/// assert_eq!((second.text(), &*second.name()), ("3+4", "sums.txt:2"));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Input<'t> {
    text: &'t str,
    source: Option<&'t Source>,
    /// Where in the source's text it starts.
    start: usize,
    is_line: bool,
}

/// Turns diagnostics whose spans count from the start of an [`Input`] into messages.
pub(crate) struct Locator<'t> {
    source: Cow<'t, Source>,
    start: usize,
}

impl Source {
    /// Each line as an input of its own, without its end: LF, CRLF or CR.
    pub fn lines(&self) -> impl Iterator<Item = Input<'_>> + Clone + Send + Sync {
        line_spans(self.text()).map(|span| Input {
            text: &self.text()[span.range()],
            source: Some(self),
            start: span.start as usize,
            is_line: true,
        })
    }
}

impl<'t> Input<'t> {
    /// The text.
    pub fn text(self) -> &'t str {
        self.text
    }

    /// Its source's name, with the line's number if it is a line. It is safe to print.
    pub fn name(self) -> String {
        let file = escape_for_terminal(self.source_name());
        match self.line() {
            Some(line) => format!("{file}:{line}"),
            None => file.into_owned(),
        }
    }

    /// The number of the line that it is, from 1, unless it is a whole text.
    pub fn line(self) -> Option<usize> {
        Some(self.source.filter(|_| self.is_line)?.position(self.start).line)
    }

    /// Makes a message of your own about this input.
    pub fn message(self, message: Message) -> Message {
        let start = self.is_line.then_some(self.start..self.start);
        message.about(self.source.unwrap_or(&self.nameplate()), start)
    }

    /// Where a byte of the text lies in the file that it came from.
    #[inline]
    pub(crate) fn file_offset(self, offset: usize) -> usize {
        self.source.map_or(offset, |source| source.file_offset(self.start + offset))
    }

    /// An empty text of the same name, for messages that mark nothing.
    pub(crate) fn nameplate(self) -> Source {
        Source::new(self.source_name(), "")
    }

    /// Its source, for which a bare string is copied.
    pub(crate) fn to_source(self) -> Cow<'t, Source> {
        let copy = || Cow::Owned(Source::new(self.source_name(), self.text));
        self.source.map_or_else(copy, Cow::Borrowed)
    }

    /// Copies a bare string, so make one locator for all its messages.
    pub(crate) fn locator(self) -> Locator<'t> {
        Locator { source: self.to_source(), start: self.start }
    }

    fn source_name(self) -> &'t str {
        self.source.map_or("input", Source::name)
    }
}

impl Locator<'_> {
    pub(crate) fn locate(&self, mut diagnostic: Diagnostic) -> Message {
        for mark in &mut diagnostic.marks {
            mark.span.start += self.start as u32;
            mark.span.end += self.start as u32;
        }
        diagnostic.locate(&self.source)
    }

    /// The line and column in the source of a byte of the input.
    pub(crate) fn position(&self, offset: usize) -> LineColumn {
        self.source.position(self.start + offset)
    }
}

impl<'t> From<&'t str> for Input<'t> {
    fn from(text: &'t str) -> Self {
        Self { text, source: None, start: 0, is_line: false }
    }
}

impl<'t> From<&'t String> for Input<'t> {
    fn from(text: &'t String) -> Self {
        text.as_str().into()
    }
}

impl<'t> From<&'t Source> for Input<'t> {
    fn from(source: &'t Source) -> Self {
        Self { source: Some(source), ..source.text().into() }
    }
}
