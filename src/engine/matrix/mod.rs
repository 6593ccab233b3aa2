//! The matrix engine: evaluates a chain program on any automaton, even one with cycles.
//!
//! This is CFL-reachability, in Reps's term: which pairs of vertices are joined by a path that the
//! grammar derives? The sweep cannot answer that where edges run backward, and where all pairs are
//! asked for, most spans may hold a fact. So here a relation is a Boolean matrix, and a join is a
//! matrix product, as in Valiant's view of CYK parsing. The product is the plain cubic one, but it
//! takes 512 positions at a time.
//!
//! # Words
//!
//! The *row* `p[I]` is the set of every *end* J with `p(I,J)`, and I is its *origin*. The join
//! `head(I,K) :- left(I,J), right(J,K)` then reads: for each *middle* J in `left[I]`, OR `right[J]`
//! into `head[I]`.
//!
//! Evaluation is semi-naive. A row's *delta* is the ends that it has gained and not yet passed on,
//! and a row with a delta is a *task* on the worklist. Running a task applies every link that
//! begins with the row's relation to just those ends, so each fact is passed on once.
//!
//! A program with *demand*, as magic sets writes, derives a relation only from the positions where
//! another fact asks for it, beginning with given ones, the *seeds*. The [`chain`](super::chain)
//! module has the kinds of link.
//!
//! # An example
//!
//! Take `s -> s s | 'a'` and the input `aaa`. That is one step and one join. The input runs
//! forward, so origins are taken from the last to the first:
//!
//! ```text
//! origin  apply                       new ends  the row is then
//!   2     the step over `a`           3         s[2] = {3}
//!         the join: s[3] is empty     none
//!   1     the step over `a`           2         s[1] = {2}
//!         the join: OR s[2]           3         s[1] = {2,3}
//!   0     the step over `a`           1         s[0] = {1}
//!         the join: OR s[1]           2, 3      s[0] = {1,2,3}
//!         the join: OR s[2] and s[3]  none
//! ```
//!
//! One OR of `s[1]` derived two facts, and in a long input it derives thousands. The input is
//! accepted because 3 is in `s[0]`. This join feeds its own left operand, so it takes a special
//! path, `close_left_recursion`, which follows new ends at once rather than as further tasks.
//!
//! # When the right operand is not finished
//!
//! Above, each row was finished before another read it. Add an edge from 3 back to 0, and no order
//! can promise that: `s[2]` reads `s[3]`, which reads `s[0]`, which reads `s[2]`. So a join that
//! reads a row which may still grow also *subscribes* to it: `head[I]` becomes a *reader* of
//! `right[J]`, and is handed each of its later deltas. Every pair of facts thus meets, whichever
//! came first.
//!
//! Readers cost memory and time, so `solver::order` picks an order of work that needs few, and
//! `growth` tells which rows may still grow under it:
//!
//! | program and input | order | rows that may grow |
//! |---|---|---|
//! | No demand, input runs forward | By origin, as above. | Those of the current origin. |
//! | No demand, any graph | Tasks with a join are postponed until all others are done. | Those that a postponed task can add to. |
//! | Demand | From the seeds: the last origin first if the input runs forward, else the oldest task. | All. |
//!
//! In the first order, `forecast` extrapolates the cost so far, and may refuse a run before it has
//! reached any limit.
//!
//! # Where to read on
//!
//! `network` simplifies the plan, `solver` runs the tasks, and `chart` answers questions
//! afterwards. A row is a sorted list while it is sparse and bits once it is dense (`set`), so
//! memory follows the facts and not the square of the input.

mod chart;
mod forecast;
mod growth;
mod guards;
mod network;
mod rows;
mod set;
mod solver;
mod sorter;
mod store;
mod union;
mod vector;
mod worklist;

pub use chart::MatrixChart;
pub use network::Wanted;

use super::chain::{Adjacency, Automaton, Plan};
use crate::source::{Budget, LimitExceeded};

/// Derives the facts of a plan over an input.
pub fn evaluate(
    plan: &Plan,
    input: &Automaton,
    wanted: Wanted,
    budget: &Budget,
) -> Result<MatrixChart, LimitExceeded> {
    let network = network::Network::new(plan, wanted);
    let edges = Adjacency::leaving(input);
    let is_forward = input.runs_forward(plan);
    let (rows, work) = solver::solve(&network, &edges, is_forward, budget)?;
    Ok(MatrixChart::new(network, edges, rows, is_forward, work))
}
