//! The input that a chart was derived from, as far as a forest needs it.

use crate::engine::chain::{Adjacency, Automaton, Label, Position};

/// What a forest's terminals step over.
#[derive(Debug)]
pub struct InputEdges {
    /// None for a string, whose every step leads from one position to the next.
    incoming: Option<Adjacency>,
    is_text: bool,
}

impl InputEdges {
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
        Self { incoming: Some(Adjacency::arriving(automaton)), is_text: false }
    }

    pub(super) fn is_string(&self) -> bool {
        self.incoming.is_none()
    }

    /// Whether it is a string or a lattice. Then every edge leads to a higher position, and all
    /// paths between two positions spell the same text.
    pub(super) fn is_text(&self) -> bool {
        self.is_text
    }

    /// Where the edges with this label into `to` start, in ascending order. For a string that is
    /// `to - 1`, whatever the label: its tokens are not kept.
    pub(super) fn sources(&self, label: Label, to: Position) -> impl Iterator<Item = Position> {
        let sources = self.incoming.iter().flat_map(move |incoming| incoming.over(to, label));
        sources.chain(self.is_string().then(|| to - 1))
    }
}
