//! The plain engine: semi-naive evaluation of any stratified program.
//!
//! A *round* joins each clause's body with at least one fact that the round before derived, so no
//! match is found twice. For `p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), e(Y,Z).` over `e(1,2). e(2,3).`,
//! round 1 derives `p(1,2)` and `p(2,3)`, round 2 joins just those with `e` and derives `p(1,3)`,
//! and round 3 finds nothing.
//!
//! The design is datafrog's: a relation is a few sorted runs of falling size, and the most recent
//! one. But of that crate's code, only `Relation`, a sorted vector, and its `merge` are used. Its
//! `Iteration` visits every relation in every round, where a rewritten program has thousands of
//! which a round changes a handful; and its joins need their shapes at compile time. So the rounds
//! (`fixpoint.rs`), the joins (`plan.rs`, `join.rs`) and the searches (`run.rs`) are written here.

mod expression;
mod fixpoint;
mod join;
mod liveness;
mod model;
mod plan;
mod run;
mod table;

pub use fixpoint::{evaluate, evaluate_in_steps};
pub(super) use join::LEAST_BYTES_PER_PAIR;
pub use model::Model;
#[cfg(feature = "dataflow")]
pub(super) use {expression::Expression, join::overflow};
