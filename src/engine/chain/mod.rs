//! Chain programs: the clauses, input and results that the sweep and the matrix engine share.
//!
//! In a *chain* clause, such as `s(I,L) :- a(I,J), tok(J,t), b(J+1,L)`, the body is one walk from
//! the head's first argument to its last. Every production of a grammar gives one. The planner
//! recognises such programs, whoever wrote them, and cuts their clauses into a [`Plan`] of *links*:
//!
//! ```text
//! want(0).                          seed
//! p(I,I)  :- want(I).               start
//! p(I,I)  :- pos(I).                everywhere
//! want(J) :- p(_,J).                demand   (Earley's predict)
//! p(I,K)  :- q(I,J), edge(J,t,K).   step     (scan)
//! p(I,K)  :- q(I,J), r(J,K).        join     (complete)
//! p(I,J)  :- q(I,J).                copy
//! ```
//!
//! `pos` holds at every position. `want` is a *demand*, as magic sets writes: the positions from
//! which some relation is needed. The given facts become the labelled edges of an [`Automaton`]:
//! `tok(J,t)` is an edge from J to J+1, and a graph's edges lead anywhere. A relation may have a
//! *guard*: a set of labels, one of which must leave the end of each of its facts. That is
//! lookahead. The derived facts are read through a [`Chart`].

mod adjacency;
mod chart;
mod compact;
mod grounded;
mod input;
mod listed;
mod plan;
mod planner;

pub(crate) use adjacency::{Adjacency, with_label};
pub(super) use chart::retain_from;
pub use chart::{Chart, Decoding, Split};
pub(super) use compact::group_by_key;
pub(crate) use compact::ones;
pub use grounded::Grounded;
pub use input::{Automaton, Edge};
pub use listed::ListedChart;
pub use plan::{ClausePrefix, GuardId, Label, LabelSource, Link, Plan, Position};
pub use planner::{NotChain, Obstacle};
