//! The given facts of a chain program, in the forms that the tuned engines read.

use super::{Label, Plan, Position};

/// A labelled step between two positions. The engines read a plan's [`Label`]s; the layers above
/// label theirs with terminals or tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge<L = Label> {
    /// Where it starts.
    pub from: Position,
    /// Where it ends.
    pub to: Position,
    /// What it reads.
    pub label: L,
}

impl<L> Edge<L> {
    /// The same step under another label.
    pub fn labelled<M>(&self, label: M) -> Edge<M> {
        Edge { from: self.from, label, to: self.to }
    }
}

/// Any input: a string, a lattice, a pattern or a graph.
#[derive(Clone, Debug, Default)]
pub struct Automaton {
    /// Positions run from 0 up to, but not including, this.
    pub positions: u32,
    /// In any order.
    pub edges: Vec<Edge>,
}

impl Automaton {
    /// Whether every edge that the plan steps over leads to a later position.
    pub fn runs_forward(&self, plan: &Plan) -> bool {
        let stepped = plan.stepped_labels();
        self.edges.iter().all(|edge| edge.from < edge.to || !stepped.contains(edge.label.index()))
    }
}
