//! Mode `all`: each terminal's own longest match, from every place that a token can end.
//!
//! An `%ignore` match wins if it is longer than any token, and is else one more way to go on. White
//! space is skipped only where nothing else matches. Skipping makes no edge of its own: a token's edge starts before what was skipped.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::classes::TokenClasses;
use super::ties::Matches;
use super::{Lexer, LexerCache, TokenClass};
use crate::engine::chain::{Edge, Position};
use crate::grammar::TerminalId;
use crate::source::{Budget, LimitExceeded, Span};

/// Every way to cut a text into tokens. Each is one path from position 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Lattice {
    /// For each position, in text order, the offset at which its first token starts or fails to.
    pub offsets: Vec<u32>,
    /// Sorted by `from`, then by `to`, which is greater. No terminal joins two positions twice.
    pub edges: Vec<LatticeEdge>,
    /// The last position: the end of the text. No edge leads there if no tokenisation does.
    pub accept: Position,
    /// Whether the whole text can be skipped. That is a tokenisation too, even if `accept` is not 0.
    pub may_be_empty: bool,
}

/// A token in a [`Lattice`], between the positions before and after it.
pub type LatticeEdge = Edge<Lexeme>;

/// A stretch of text, and the terminals that match it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lexeme {
    /// The terminals.
    pub class: TokenClass,
    /// The text.
    pub span: Span,
}

impl Lexer {
    /// All tokenisations of `text`, whatever the lexer's own mode.
    pub fn lattice(
        &self,
        cache: &mut LexerCache,
        text: &str,
        budget: &Budget,
    ) -> Result<Lattice, LimitExceeded> {
        let automaton = &self.automaton;
        budget.check(size_of::<u32>() * text.len())?;
        let mut survey =
            Survey { places: Vec::new(), tokens: Vec::new(), place_at: vec![0; text.len() + 1] };
        let mut pending = BinaryHeap::from([Reverse(0), Reverse(text.len())]);
        let mut next_check = 0;
        cache.walker.resume(text, 0);
        while let Some(Reverse(offset)) = pending.pop() {
            if survey.places.last().is_some_and(|last| last.offset as usize == offset) {
                continue;
            }
            if cache.walker.work >= next_check {
                budget.check(survey.bytes())?;
                next_check = cache.walker.work + CHECK_INTERVAL;
            }
            let matches = &cache.walker.walk(automaton, text, offset).matches;
            let first = survey.tokens.len();
            let (mut skip, mut tokens) = (None, Matches::new());
            for &(pattern, end) in matches {
                match automaton
                    .terminal(pattern)
                    .filter(|&it| automaton.ties.reported_as(it).is_some())
                {
                    Some(terminal) => tokens.push((terminal, end)),
                    None if matches.len() > 1 && automaton.is_white_space(pattern) => {}
                    None => skip = skip.max(Some(end as u32)),
                }
            }
            automaton.ties.reserve(&mut tokens);
            automaton.ties.drop_outranked(&mut tokens);
            if tokens.iter().any(|it| Some(it.1 as u32) >= skip) {
                for (terminal, end) in tokens {
                    survey
                        .tokens
                        .extend(automaton.ties.reported_as(terminal).map(|it| (it, end as u32)));
                    pending.push(Reverse(end));
                }
            }
            pending.extend(skip.map(|end| Reverse(end as usize)));
            survey.place_at[offset] = survey.places.len() as u32;
            let tokens = first as u32..survey.tokens.len() as u32;
            survey.places.push(Place { offset: offset as u32, tokens, skip, may_end: false });
            cache.check()?;
        }
        survey.follow_skips();
        survey.into_lattice(&mut cache.classes, budget)
    }
}

/// The steps between two looks at the budget: enough to hide the cost of reading the clock.
const CHECK_INTERVAL: usize = 1 << 14;

/// What matches at each offset that some tokenisation reaches.
struct Survey {
    /// In text order. The last is the end of the text.
    places: Vec<Place>,
    /// A terminal, and where its match ends.
    tokens: Vec<(TerminalId, u32)>,
    /// For each offset reached, its place. After `follow_skips`, the first place from there on
    /// where there is something else to do than to skip.
    place_at: Vec<u32>,
}

/// An offset that some tokenisation reaches.
struct Place {
    offset: u32,
    /// What matches here, in [`Survey::tokens`].
    tokens: Range<u32>,
    /// The end of what may be skipped here.
    skip: Option<u32>,
    /// Whether skipping alone leads to the end of the text.
    may_end: bool,
}

impl Survey {
    fn bytes(&self) -> usize {
        size_of_val(&self.places[..]) + size_of_val(&self.tokens[..]) + 8 * self.place_at.len()
    }

    fn place(&self, offset: u32) -> usize {
        self.place_at[offset as usize] as usize
    }

    /// Makes each offset at which text can only be skipped stand for the place that skipping leads
    /// to.
    fn follow_skips(&mut self) {
        let last = self.places.len() - 1;
        self.places[last].may_end = true;
        for index in (0..last).rev() {
            let Some(next) = self.places[index].skip.map(|end| self.place(end)) else { continue };
            self.places[index].may_end = self.places[next].may_end;
            if self.places[index].tokens.is_empty() {
                self.place_at[self.places[index].offset as usize] = next as u32;
            }
        }
    }

    /// The places that are positions, in order: the start, the end, and where tokens lead.
    fn positions(&self) -> Vec<usize> {
        let mut is_position = vec![false; self.places.len()];
        for offset in self.tokens.iter().map(|it| it.1).chain([0, self.place_at.len() as u32 - 1]) {
            is_position[self.place(offset)] = true;
        }
        (0..self.places.len()).filter(|&place| is_position[place]).collect()
    }

    /// The tokens that may come first from `place`, each with the place it leads to.
    fn steps(&self, place: usize, steps: &mut Vec<(usize, Span, TerminalId)>) {
        let last = self.places.len() - 1;
        let skip = |place: &&Place| place.skip.map(|end| &self.places[self.place(end)]);
        steps.clear();
        for place in std::iter::successors(Some(&self.places[place]), skip) {
            let tokens = &self.tokens[place.tokens.start as usize..place.tokens.end as usize];
            for &(terminal, end) in tokens {
                let (target, span) = (self.place(end), Span { start: place.offset, end });
                steps.push((target, span, terminal));
                if target != last && self.places[target].may_end {
                    steps.push((last, span, terminal));
                }
            }
        }
        steps.sort_unstable_by_key(|&(target, span, terminal)| (target, terminal, span));
        steps.dedup_by_key(|&mut (target, _, terminal)| (target, terminal));
        steps.sort_unstable();
    }

    fn into_lattice(
        self,
        classes: &mut TokenClasses,
        budget: &Budget,
    ) -> Result<Lattice, LimitExceeded> {
        let positions = self.positions();
        let mut position_of = vec![0; self.places.len()];
        positions.iter().zip(0..).for_each(|(&place, position)| position_of[place] = position);
        let mut edges = Vec::new();
        let mut steps = Vec::new();
        let mut unchecked = 0;
        for (&place, from) in positions.iter().zip(0..) {
            self.steps(place, &mut steps);
            for tied in steps.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
                let class = classes.intern(tied.iter().map(|it| it.2).collect());
                let (target, span, _) = tied[0];
                edges.push(Edge { from, to: position_of[target], label: Lexeme { class, span } });
            }
            unchecked += 1 + steps.len();
            if unchecked > CHECK_INTERVAL {
                budget.check(self.bytes() + size_of::<LatticeEdge>() * edges.capacity())?;
                unchecked = 0;
            }
        }

        Ok(Lattice {
            offsets: positions.iter().map(|&place| self.places[place].offset).collect(),
            edges,
            accept: positions.len() as Position - 1,
            may_be_empty: self.places[0].may_end,
        })
    }
}
