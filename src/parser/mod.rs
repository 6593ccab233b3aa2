//! The facade that ties grammar, lexer, clauses, engines and forest together.
//!
//! A [`Pipeline`] is all that follows from a grammar, and never changes. A [`Session`] runs it on
//! one input after another, and holds one thread's caches. [`Parser`] is the two behind the
//! library's stable API.

mod ambiguous;
mod api;
mod causes;
mod compare;
mod complete;
mod error;
mod evaluation;
mod intersection;
mod look_alike;
mod options;
#[cfg(feature = "dataflow")]
mod path_program;
mod paths;
mod pipeline;
mod random_texts;
mod reader;
mod recover;
mod rejection;
mod session;
mod streaming;
mod tokens;

pub use ambiguous::{SearchBounds, SearchOutcome, Unambiguity};
pub use api::Parser;
pub use compare::{Comparison, Figures, Side};
pub use complete::{Completer, Completion, steps_of};
pub use error::{Error, GrammarError, LimitError, SyntaxError, Terminal};
pub use evaluation::{Costs, Evaluation};
pub use intersection::Intersection;
pub use options::Options;
#[cfg(feature = "dataflow")]
pub use path_program::{EdgeFacts, PathProgram};
pub use paths::{Pair, Pairs, PathQuery, PathSearch};
pub use pipeline::{Pipeline, Route, Settings};
pub use random_texts::RandomTexts;
pub use recover::{Recovered, Recovery};
pub use rejection::Rejection;
pub use session::{Need, Session};
pub use tokens::{TokenString, Tokens};
