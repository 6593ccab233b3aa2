//! Messages about a place in a text.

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

/// How grave a diagnostic is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Something the user may like to know.
    Note,
    /// Probably a mistake, but the work goes on.
    Warning,
    /// There is no result.
    Error,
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
}

impl Diagnostic {
    /// A diagnostic with no place yet.
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { severity, message, marks: Vec::new(), notes: Vec::new(), hints: Vec::new() }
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

    /// Adds advice.
    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }
}
