//! The evaluators, and the function that chooses among them.
//!
//! Nothing here knows of grammars: an engine gets clauses and facts.

pub mod chain;
pub mod general;
pub mod matrix;
pub mod sweep;

mod choose;

pub use choose::{Choice, Engine, Evaluator, Refusal, choose};
