//! What a stage has to say about a text, with places as bare spans.
//!
//! Readers and analyses build these. [`Diagnostic::locate`] joins one with its text, which gives
//! the [`Message`](super::Message) that users get.

use super::{LimitExceeded, Span};

/// Why a stage gave no result.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Problem {
    /// The user's text is at fault. Holds every error found, in source order.
    #[error("{}", .0.iter().map(|error| error.message.as_str()).collect::<Vec<_>>().join("\n"))]
    Invalid(Vec<Diagnostic>),
    /// A limit was reached; the text may well be right.
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
}

impl From<Diagnostic> for Problem {
    fn from(error: Diagnostic) -> Self {
        Problem::Invalid(vec![error])
    }
}

/// How grave a message is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Something the user may like to know.
    Note,
    /// Probably a mistake, but the work goes on.
    Warning,
    /// There is no result.
    Error,
}

/// A choice of the caller's that would change what a message reports.
///
/// The library's advice names no flag or argument, since each program spells them its own way. A
/// program can add its own spelling with [`Message::hint`](crate::Message::hint).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Setting {
    /// The bound on memory.
    MaxMemory,
    /// The bound on time.
    Timeout,
    /// The start symbol.
    Start,
    /// Whether precedence declarations apply.
    Precedence,
    /// Naive or magic.
    Strategy,
    /// The encoding of a file.
    Encoding,
    /// Whether each line is an input of its own.
    Lines,
    /// Which column of an edge list holds what.
    Columns,
    /// Whether the first row of a table is a header.
    Header,
    /// Which tree is preferred.
    Preference,
    /// Whether weights choose the tree.
    Best,
    /// The token that words outside the lexicon are read as.
    Unknown,
    /// Whether a tree keeps its comments.
    Comments,
}

/// A stretch of the source line to underline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mark {
    /// What to underline.
    pub span: Span,
    /// The words beside the underline; may be empty.
    pub label: String,
}

/// One message about one text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// How grave it is.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// The places to show; the first is the place of the diagnostic.
    pub marks: Vec<Mark>,
    /// Further facts.
    pub notes: Vec<String>,
    /// What to do about it.
    pub hints: Vec<String>,
    /// The setting that would change it.
    pub setting: Option<Setting>,
}

impl Diagnostic {
    /// A diagnostic with no place yet.
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        let message = message.into();
        let (marks, notes, hints) = Default::default();
        Self { severity, message, marks, notes, hints, setting: None }
    }

    /// An error with no place yet.
    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message)
    }

    /// A warning with no place yet.
    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message)
    }

    /// Marks a place.
    pub fn at(self, span: Span) -> Self {
        self.mark(span, "")
    }

    /// Marks a place, with words beside it.
    pub fn mark(mut self, span: Span, label: impl Into<String>) -> Self {
        self.marks.push(Mark { span, label: label.into() });
        self
    }

    /// Adds a fact.
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Names the setting that would change it.
    pub fn changed_by(self, setting: Setting) -> Self {
        Self { setting: Some(setting), ..self }
    }

    /// Adds advice.
    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }
}
