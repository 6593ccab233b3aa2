//! Edge lists and RDF, read against a grammar's terminals.
//!
//! [`EdgeList`] is the reader, and keeps nothing. [`Edges`] is all that it reads, in memory.

mod arena;
mod columns;
mod edge_list;
mod labels;
mod layout;
mod rows;
#[cfg(test)]
mod tests;
mod triples;
mod turtle;
mod vertices;

use std::sync::Arc;

pub(super) use columns::EdgeColumns;
pub(super) use edge_list::EdgeList;
pub(super) use labels::{EdgeLabels, WrittenEdge};
#[cfg(feature = "dataflow")]
pub(super) use vertices::VertexName;

use super::options::GraphOptions;
use crate::grammar::Transition;
use crate::source::{Budget, LimitExceeded, SizeLimit};
use arena::TextArena;
use vertices::{Numbering, VertexNames};

/// Keeps positions, and the numbers of transitions, well within 31 bits.
const MAX_SIZE: SizeLimit =
    SizeLimit { what: "vertices or edges in one process", most: 2_000_000_000 };
/// How many bytes of names are read between two looks at the limits. A look may read the clock,
/// which costs more than an edge does. Bytes count, as a prefix in Turtle can make every name huge.
const CHECK_INTERVAL: usize = 1 << 18;

/// A graph whose edges bear terminals.
#[derive(Clone)]
pub(super) struct Edges {
    /// In the order of first mention. Edges of no terminal have vertices too.
    pub(super) vertices: VertexNames,
    /// One for each edge, and way to follow it.
    pub(super) transitions: Vec<Transition>,
    /// The label of each transition, if they were to be kept. A renumbered copy shares them.
    labels: Arc<TextArena>,
}

/// Takes in one edge after another.
pub(super) struct EdgesBuilder<'o> {
    options: &'o GraphOptions,
    budget: Budget,
    numbering: Numbering,
    transitions: Vec<Transition>,
    labels: TextArena,
    unchecked: usize,
}

impl Edges {
    /// If the graph has no cycle, renumbers its vertices so that every edge leads to a higher one.
    pub(super) fn sort_forward(&mut self) {
        self.vertices.sort_forward(&mut self.transitions);
    }

    /// Each transition with its label, if those were kept. Otherwise none.
    pub(super) fn labelled(&self) -> impl Iterator<Item = (Transition, &str)> {
        self.transitions.iter().copied().zip(self.labels.iter())
    }
}

impl<'o> EdgesBuilder<'o> {
    pub(super) fn new(file_bytes: u64, options: &'o GraphOptions, budget: Budget) -> Self {
        let (transitions, labels, unchecked) = Default::default();
        Self {
            options,
            budget,
            numbering: Numbering::new(file_bytes),
            transitions,
            labels,
            unchecked,
        }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, edge: WrittenEdge) -> Result<(), LimitExceeded> {
        let Self { options, budget, numbering, transitions, labels, unchecked } = self;
        let ends = (numbering.vertex(edge.from), numbering.vertex(edge.to));
        for crossing in edge.crossings {
            let (from, to) = crossing.ends(ends.0, ends.1);
            transitions.push(Transition { from, label: crossing.terminal, to });
            if !options.drops_labels {
                labels.push(&crossing.name(edge.label, options.inverse.as_deref()));
            }
        }
        *unchecked += 1 + edge.from.len() + edge.label.len() + edge.to.len();
        if *unchecked < CHECK_INTERVAL {
            return Ok(());
        }
        *unchecked = 0;
        MAX_SIZE.check(numbering.count().max(transitions.len()))?;
        budget.check(size_of_val(&**transitions) + numbering.bytes() + labels.bytes())
    }

    pub(super) fn finish(self) -> Edges {
        let Self { numbering, transitions, labels, .. } = self;
        Edges { vertices: numbering.into_names(), transitions, labels: labels.into() }
    }
}
