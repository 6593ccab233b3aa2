//! Users' text and what can go wrong with it: decoding, spans, diagnostics and limits.

mod characters;
mod decode;
mod diagnostic;
mod encoding;
mod excerpt;
mod limits;
mod lines;
mod messages;
mod piecewise;
mod render;
mod scan;
mod spans;
mod text;
mod totals;

pub(crate) use characters::{is_blank, is_line_end};
pub use decode::{DecodeError, MAX_TEXT_BYTES, text_too_long};
pub use diagnostic::{Diagnostic, Mark, Problem, Severity};
pub use encoding::{Encoding, UnknownEncoding};
pub(crate) use limits::{Allowance, Meter};
pub use limits::{Budget, LimitExceeded, Limits, SizeLimit, unless_out_of_time};
pub use lines::{LineColumn, line_spans};
pub use messages::{counted, escape_for_terminal, nearest_name};
pub(crate) use messages::{escape_for_quotes, is_hidden, one_of};
pub use piecewise::Piecewise;
pub use scan::{Remark, Scan, ScanError, TextPiece};
pub use spans::Spans;
pub use text::{Source, Span};
