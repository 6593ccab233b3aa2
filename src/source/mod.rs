//! Users' text and what can go wrong with it: decoding, spans, diagnostics and limits.

mod characters;
mod decode;
mod diagnostic;
mod encoding;
mod excerpt;
mod limits;
mod lines;
mod render;
mod spans;
mod tally;
mod text;
mod wording;

pub(crate) use characters::{is_blank, is_line_end};
pub use decode::{DecodeError, MAX_TEXT_BYTES, text_too_long};
pub use diagnostic::{Diagnostic, Mark, Problem, Severity};
pub use encoding::{Encoding, UnknownEncoding};
pub(crate) use limits::Meter;
pub use limits::{Budget, LimitExceeded, Limits};
pub use lines::{LineColumn, line_spans};
pub use spans::Spans;
pub use text::{Source, Span};
pub use wording::{counted, escape_for_terminal, nearest_name};
pub(crate) use wording::{is_hidden, one_of};
