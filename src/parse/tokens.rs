//! An input's tokens, and the forms in which the engines take them.

use crate::compile::{Compiled, Layout};
use crate::datalog::Program;
use crate::engine::chain::{Automaton, Edge, Position};
use crate::grammar::{TerminalId, Transition};
use crate::lex::{Lattice, LexerCache, TokenClass, TokenString};
use crate::source::{Span, Spans};

/// A text, cut into tokens.
#[derive(Clone, Debug)]
pub enum Tokens {
    /// In one way.
    String(TokenString),
    /// In every way, by mode `all`.
    Lattice(Lattice),
}

impl Tokens {
    /// How many tokens there are; in a lattice, in all its paths together.
    pub fn count(&self) -> usize {
        match self {
            Tokens::String(string) => string.spans.len(),
            Tokens::Lattice(lattice) => lattice.edges.len(),
        }
    }

    /// The positions at which the whole text has been read, the last one last.
    pub fn ends(&self) -> Vec<Position> {
        match self {
            Tokens::String(string) => {
                vec![(string.spans.len() + usize::from(string.unmatched.is_some())) as Position]
            }
            Tokens::Lattice(lattice) => lattice_ends(lattice),
        }
    }

    /// The text between two positions.
    pub fn span(&self, from: Position, to: Position) -> Span {
        match self {
            Tokens::String(TokenString { spans, .. }) if from < to => {
                spans.at(from as usize).to(spans.at(to as usize - 1))
            }
            Tokens::String(TokenString { spans, .. }) => {
                let after = spans.get(from as usize).map(|token| token.start);
                let at = after.or(spans.last().map(|token| token.end)).unwrap_or(0);
                Span { start: at, end: at }
            }
            Tokens::Lattice(lattice) => {
                let start = lattice.offsets[from as usize];
                let before = &lattice.edges[..lattice.edges.partition_point(|it| it.from < to)];
                let last = before.iter().rev().find(|edge| from < to && edge.to == to);
                Span { start, end: last.map_or(start, |edge| edge.label.span.end.max(start)) }
            }
        }
    }

    /// The greatest position that [`Tokens::span`] takes.
    pub fn last_position(&self) -> Position {
        match self {
            Tokens::String(string) => string.spans.len() as Position,
            Tokens::Lattice(lattice) => lattice.offsets.len() as Position - 1,
        }
    }

    /// The program with these tokens as its facts, and the query whether they are a sentence.
    pub fn program(&self, compiled: &Compiled, cache: &LexerCache) -> Program {
        match self {
            Tokens::String(string) => {
                let tokens = string.classes.iter().map(|&class| cache.classes()[class].as_slice());
                let stray = string.unmatched.map(|_| &[][..]);
                compiled.with_tokens(tokens.chain(stray).map(|token| token.iter().copied()))
            }
            Tokens::Lattice(lattice) => compiled.with_edges(
                lattice.accept + 1,
                lattice_transitions(lattice, cache),
                0,
                &self.ends(),
            ),
        }
    }

    /// The same facts for the tuned engines.
    pub(super) fn automaton(&self, layout: &Layout, cache: &LexerCache) -> Automaton {
        match self {
            Tokens::String(string) => {
                let tokens = string.classes.iter().zip(0..).map(|(&class, at)| (at, class, at + 1));
                automaton(transitions(tokens, cache), &self.ends(), layout)
            }
            Tokens::Lattice(lattice) => lattice_automaton(lattice, layout, cache),
        }
    }
}

/// [`Tokens::automaton`] of a lattice.
pub(super) fn lattice_automaton(
    lattice: &Lattice,
    layout: &Layout,
    cache: &LexerCache,
) -> Automaton {
    automaton(lattice_transitions(lattice, cache), &lattice_ends(lattice), layout)
}

/// The text of each token on a path through the lattice.
pub(super) fn spans_along(lattice: &Lattice, cache: &LexerCache, path: &[Transition]) -> Spans {
    // Both run in text order, so one pass finds them all.
    let mut edges = lattice.edges.iter();
    let span = |step: &Transition| {
        let edge = edges.find(|edge| {
            (edge.from, edge.to) == (step.from, step.to)
                && cache.classes()[edge.label.class].contains(&step.label)
        });
        edge.expect("a derivation reads edges of its lattice").label.span
    };
    path.iter().map(span).collect()
}

fn automaton(
    transitions: impl Iterator<Item = (Position, TerminalId, Position)>,
    ends: &[Position],
    layout: &Layout,
) -> Automaton {
    let labelled = |(from, terminal, to): (_, TerminalId, _)| {
        Some(Edge { from, to, label: layout.label[terminal]? })
    };
    let mut edges: Vec<Edge> = transitions.filter_map(labelled).collect();
    if let Some(label) = layout.end_label {
        edges.extend(ends.iter().map(|&end| Edge { from: end, to: end, label }));
    }
    Automaton { positions: ends[ends.len() - 1] + 1, edges }
}

/// One for each terminal of each token.
fn transitions(
    tokens: impl Iterator<Item = (Position, TokenClass, Position)>,
    cache: &LexerCache,
) -> impl Iterator<Item = (Position, TerminalId, Position)> {
    tokens.flat_map(|(from, class, to)| {
        cache.classes()[class].iter().map(move |&terminal| (from, terminal, to))
    })
}

fn lattice_transitions(
    lattice: &Lattice,
    cache: &LexerCache,
) -> impl Iterator<Item = (Position, TerminalId, Position)> {
    transitions(lattice.edges.iter().map(|edge| (edge.from, edge.label.class, edge.to)), cache)
}

fn lattice_ends(lattice: &Lattice) -> Vec<Position> {
    let before_any_token = (lattice.may_be_empty && lattice.accept != 0).then_some(0);
    before_any_token.into_iter().chain([lattice.accept]).collect()
}
