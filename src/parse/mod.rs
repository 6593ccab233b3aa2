//! The facade that ties grammar, lexer, clauses, engines and forest together.
//!
//! A [`Pipeline`] is all that follows from a grammar, and never changes. A [`Session`] runs it on
//! one input after another, and holds one thread's caches. [`Parser`] is the two behind the
//! library's stable API.

mod ambiguity;
mod api;
mod causes;
mod complete;
mod evaluation;
mod grammar;
mod look_alike;
mod options;
mod pipeline;
mod reader;
mod recover;
mod rejection;
mod session;
mod streaming;
mod tokens;

use crate::error::{Error, SyntaxError, Terminal};
pub use ambiguity::AmbiguityContext;
pub use api::Parser;
pub use complete::{Completer, Completion, steps_of};
pub use evaluation::{Costs, Evaluation};
pub use grammar::Grammar;
pub use options::Options;
pub use pipeline::{Pipeline, Route, Settings};
pub use recover::{Recovered, Recovery};
pub use rejection::Rejection;
pub use session::{Need, Session};
pub use tokens::{TokenString, Tokens};
