//! The evaluators, and the function that chooses among them.
//!
//! Nothing here knows of grammars: an engine gets clauses and facts.

pub mod chain;
#[cfg(feature = "dataflow")]
pub mod dataflow;
pub mod explain;
pub mod general;
pub mod matrix;
pub mod sweep;

mod any_chart;
mod choose;
mod evaluator;
mod job;

pub use any_chart::AnyChart;
pub use choose::{Choice, Refusal, choose};
pub use evaluator::{Effort, Engine, Evaluator};
pub use job::{Derived, Job};
pub use sweep::{MemoTable, SpanId, SpanKind, SpanTable, Tuning};
