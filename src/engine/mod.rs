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

mod choose;
mod evaluator;
mod job;

pub use choose::{Choice, Refusal, choose};
pub use evaluator::{Effort, Engine, Evaluated, Evaluator};
pub use job::{Derived, Job};
