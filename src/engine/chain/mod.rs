//! Chain programs: the clauses, input and results that the tuned engines share.

mod adjacency;
mod chart;
mod grounded;
mod input;
mod listed;
mod plan;
mod planner;

pub(crate) use adjacency::{Adjacency, with_label};
pub(super) use chart::retain_from;
pub use chart::{Chart, Decoding, Split};
pub use grounded::Grounded;
pub use input::{Automaton, Edge, Position};
pub use listed::ListedChart;
pub use plan::{GuardId, Label, LabelSource, Link, Plan};
pub use planner::{NotChain, Obstacle};
