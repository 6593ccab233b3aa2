//! An error, a warning or a note, as users of the library get it.

use std::fmt;
use std::ops::Range;

use super::excerpt::{Excerpt, excerpts};
use super::{Diagnostic, LineColumn, Mark, Setting, Severity, Source, Span};

/// An error, a warning or a note, with its places. It displays as the command line prints it.
///
/// It holds a copy of the lines that it marks, and so outlives the text that it is about.
///
/// ```
/// use dlparse::{Parser, Severity};
///
/// let error = Parser::new("s -> 'a'\nt -> 'b' missing").unwrap_err();
/// let message = &error.messages()[0];
/// assert_eq!(message.severity(), Severity::Error);
/// let place = &message.places()[0];
/// assert_eq!((place.line(), place.column(), place.span()), (2, 10, 18..25));
/// ```
#[derive(Clone, Debug)]
pub struct Message {
    pub(super) severity: Severity,
    pub(super) text: String,
    pub(super) source_name: String,
    pub(super) places: Vec<Place>,
    pub(super) excerpts: Vec<Excerpt>,
    pub(super) notes: Vec<String>,
    pub(super) hints: Vec<String>,
    setting: Option<Setting>,
}

/// A stretch of text that a [`Message`] marks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub(super) position: LineColumn,
    span: Range<usize>,
    label: String,
}

impl Message {
    /// A message of your own, about no text yet, to print beside the library's.
    pub fn new(severity: Severity, text: impl Into<String>) -> Self {
        Diagnostic::new(severity, text).unplaced()
    }

    /// Makes it about a text, and about these bytes of it if they are given. Any places that it had
    /// are dropped.
    #[must_use]
    pub fn about(self, source: &Source, span: Option<Range<usize>>) -> Self {
        let within = |offset: usize| offset.min(source.text().len());
        let mark = |span: Range<usize>| Mark {
            span: Span::new(within(span.start), within(span.end.max(span.start))),
            label: String::new(),
        };
        let Message { severity, text: message, notes, hints, setting, .. } = self;
        let marks = Vec::from_iter(span.map(mark));
        Diagnostic { severity, message, marks, notes, hints, setting }.locate(source)
    }

    /// Makes it more or less grave.
    #[must_use]
    pub fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    /// Adds a fact.
    #[must_use]
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Adds advice.
    #[must_use]
    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }

    /// How grave it is.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// What it says, in one line. The wording may change between releases.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The name of the text that it is about.
    pub fn source_name(&self) -> &str {
        &self.source_name
    }

    /// What it marks, the main place first. None if it is about the text as a whole.
    pub fn places(&self) -> &[Place] {
        &self.places
    }

    /// Further facts.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What to do about it.
    pub fn hints(&self) -> &[String] {
        &self.hints
    }

    /// The setting that would change it.
    pub fn setting(&self) -> Option<Setting> {
        self.setting
    }
}

impl Place {
    /// The line of its start, from 1.
    pub fn line(&self) -> usize {
        self.position.line
    }

    /// The column of its start in characters, from 1.
    pub fn column(&self) -> usize {
        self.position.column
    }

    /// Its bytes in the decoded text of the whole source, even if the input was one of its lines.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The words beside the mark, which may be none.
    pub fn label(&self) -> &str {
        &self.label
    }
}

impl fmt::Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.render(false).trim_end())
    }
}

impl Diagnostic {
    /// Joins it with the text that its spans refer to.
    ///
    /// The source keeps its index of lines, so many diagnostics cost no more each than one.
    pub fn locate(self, source: &Source) -> Message {
        let Diagnostic { severity, message: text, marks, notes, hints, setting } = self;
        let excerpts = if marks.is_empty() { Vec::new() } else { excerpts(source, &marks) };
        let in_whole = |offset: u32| source.bytes_before + offset as usize;
        let place = |Mark { span, label }| Place {
            position: source.position(span.start as usize),
            span: in_whole(span.start)..in_whole(span.end),
            label,
        };
        let (places, source_name) = (marks.into_iter().map(place).collect(), source.name().into());
        Message { severity, text, source_name, places, excerpts, notes, hints, setting }
    }

    /// The message of a diagnostic that is about no text.
    pub fn unplaced(self) -> Message {
        Diagnostic { marks: Vec::new(), ..self }.locate(&Source::nowhere())
    }

    /// [`Message::render`] of it, once located.
    pub fn render(&self, source: &Source, colour: bool) -> String {
        self.clone().locate(source).render(colour)
    }
}
