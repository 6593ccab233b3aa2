//! The plain engine: any stratified program, semi-naively, on datafrog's relations.
//!
//! Facts are kept as in a datafrog `Variable`: a few sorted runs of falling size, and the most
//! recent one. The loop over rounds is our own, because a rewritten program has thousands of
//! relations of which a round changes a handful, and so are the joins, whose shapes are known only
//! at run time.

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
#[cfg(feature = "dataflow")]
pub(super) use join::overflow;
pub use model::Model;
