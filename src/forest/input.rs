//! The input that a chart was derived from, as far as a forest needs it.

use crate::engine::chain::{Automaton, Label, Position};

/// What a forest's terminals step over.
#[derive(Debug)]
pub struct Input {
    /// None for a string, whose every step leads from one position to the next.
    incoming: Option<Incoming>,
    is_text: bool,
}

/// Edges, grouped by where they end.
#[derive(Debug)]
struct Incoming {
    /// Where each position's group starts, and the last one ends.
    starts: Vec<usize>,
    /// Each edge's label and start, sorted within a group.
    edges: Vec<(Label, Position)>,
}

impl Input {
    /// A string of tokens.
    pub fn string() -> Self {
        Self { incoming: None, is_text: true }
    }

    /// The ways to cut one text into tokens. Every token must lead to a higher position.
    pub fn lattice(lattice: &Automaton) -> Self {
        Self { is_text: true, ..Self::automaton(lattice) }
    }

    /// A pattern or a graph. Its paths spell different sentences, so `%dprec` removes none,
    /// and the first tree is a shortest one.
    pub fn automaton(automaton: &Automaton) -> Self {
        let mut edges = automaton.edges.clone();
        edges.sort_unstable_by_key(|edge| (edge.to, edge.label, edge.from));
        edges.dedup();
        let mut starts = vec![0; automaton.positions as usize + 1];
        for edge in &edges {
            starts[edge.to as usize + 1] += 1;
        }
        for position in 1..starts.len() {
            starts[position] += starts[position - 1];
        }
        let edges = edges.iter().map(|edge| (edge.label, edge.from)).collect();
        Self { incoming: Some(Incoming { starts, edges }), is_text: false }
    }

    pub(super) fn is_string(&self) -> bool {
        self.incoming.is_none()
    }

    /// Whether all paths between two positions spell the same text, and lead to the higher.
    pub(super) fn is_text(&self) -> bool {
        self.is_text
    }

    /// Where the edges with this label into `to` start, in ascending order. A string is
    /// taken to have the edge.
    pub(super) fn sources(&self, label: Label, to: Position) -> impl Iterator<Item = Position> {
        let group = self.incoming.as_ref().map_or(&[][..], |Incoming { starts, edges }| {
            &edges[starts[to as usize]..starts[to as usize + 1]]
        });
        let first = group.partition_point(|edge| edge.0 < label);
        let edges = group[first..].iter().take_while(move |edge| edge.0 == label);
        edges.map(|edge| edge.1).chain(self.is_string().then(|| to - 1))
    }
}
