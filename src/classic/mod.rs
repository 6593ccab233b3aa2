//! The classical parsers and their tables, for comparison.
//!
//! GLR is a few Datalog clauses over the LR table. The others evaluate no clauses at all.

mod comparison;
mod examples;
mod glr;
mod lookahead;
mod lr;
mod parser;
mod run;
mod top_down;

pub use comparison::Attempt;
pub use lookahead::Lookahead;
pub use lr::{Action, LrKind, LrTable};
pub use parser::{Algorithm, ClassicParser, over_tokens};
pub use run::{Entry, Move, Observer, Rejected, Run, RunError, Step};
pub(crate) use top_down::TopDown;
pub use top_down::{Dcg, LlTable};

/// The advice on left recursion. A program that can remove it may put its own words in its place.
pub const LEFT_RECURSION_HINT: &str = "convert the grammar to one without left recursion";

/// The most conflicts that a table marks in the grammar. Each costs a search for an example.
const MAX_MARKED_CONFLICTS: usize = 100;
