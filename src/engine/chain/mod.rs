//! Chain programs: the clauses, input and results that the tuned engines share.

mod chart;
mod input;
mod plan;

pub use chart::{Chart, Split};
pub use input::{Alphabet, Automaton, Edge, Position, TokenClass};
pub use plan::{GuardId, Label, LabelSource, Link, Plan};
