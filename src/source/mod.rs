//! Users' text and what can go wrong with it: decoding, spans, diagnostics and limits.

mod diagnostic;
mod limits;
mod text;

pub use diagnostic::{Diagnostic, Mark, Problem, Severity};
pub use limits::{Budget, LimitExceeded, Limits};
pub use text::{Source, Span};
