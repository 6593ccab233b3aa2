//! The matrix engine: chain programs on dense relations and on cyclic input.
//!
//! A relation is a row of end positions for each origin, a join is an OR of rows, and only new bits
//! propagate. On input that runs forward, origins are taken last to first, so a join only ever
//! reads finished rows. Otherwise a row that reads another which may still grow waits on it.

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

use super::chain::{Adjacency, Automaton, Plan};
use crate::datalog::RelationId;
use crate::source::{Budget, LimitExceeded};

/// The relations that a chart will be asked about.
#[derive(Clone, Copy, Debug)]
pub enum Wanted<'a> {
    /// All of them, the prefixes too, as reading trees needs.
    All,
    /// Just these. The others are stored only as far as these need them, and count as empty.
    Only(&'a [RelationId]),
}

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
