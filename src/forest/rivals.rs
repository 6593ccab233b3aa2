//! Two readings of one node, and how they differ, in terms of the user's grammar.

use super::constituent::{Constituent, Reading};
use super::manner::{starts_with_itself, written_symbol};
use super::reading::Forest;
use crate::engine::chain::Position;
use crate::grammar::{EbnfOperator, ProductionId, Symbol, TerminalId};
use crate::source::LimitExceeded;

/// How many nodes are looked into for a token that two readings read differently.
const MOST_COMPARED: usize = 500;

/// A symbol with its span.
type Part = (Symbol, Position, Position);

/// One reading in an [`Ambiguity`](super::Ambiguity).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rival {
    /// Its production.
    pub production: ProductionId,
    /// The production's symbols.
    pub parts: Vec<Part>,
    /// In a repetition: where its rounds start and end, from where the readings part.
    pub rounds: Vec<Position>,
    /// Whether a part has the node's whole span, and a nonterminal that can derive the node's.
    pub may_cycle: bool,
}

/// How two readings differ in their tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenClash {
    /// They read one token as these two terminals.
    Tie([TerminalId; 2]),
    /// They cut the text into different tokens.
    Cut,
}

impl Forest<'_> {
    pub(super) fn rivals(
        &mut self,
        node: Constituent,
        readings: &[Reading; 2],
    ) -> Result<[Rival; 2], LimitExceeded> {
        let layout = self.layout;
        let mut rivals = readings.each_ref().map(|reading| {
            let written = |(symbol, from, to)| (written_symbol(layout, symbol), from, to);
            Rival {
                production: layout.written_production[reading.production]
                    .expect("not a pass-through"),
                parts: reading.parts(&layout.grammar).map(written).collect(),
                rounds: Vec::new(),
                may_cycle: reading.children(&layout.grammar).any(|child| self.tied(node, child)),
            }
        });
        let operator = self.guide.shown.nonterminals[node.nonterminal].operator();
        if operator.is_some_and(EbnfOperator::repeats) {
            [rivals[0].rounds, rivals[1].rounds] = self.differing_rounds(node, readings)?;
        }
        Ok(rivals)
    }

    /// The last token that the readings take differently, if one is found soon.
    pub(super) fn token_clash(
        &mut self,
        readings: &[Reading; 2],
    ) -> Result<Option<TokenClash>, LimitExceeded> {
        let grammar = &self.layout.grammar;
        let solid = |reading: &Reading| {
            Vec::from_iter(reading.parts(grammar).filter(|&(_, from, to)| from < to))
        };
        let mut unread = readings.each_ref().map(solid);
        for _ in 0..MOST_COMPARED {
            let [one, other] = match unread.each_ref().map(|parts| parts.last().copied()) {
                [Some(one), Some(other)] => [one, other],
                [None, None] => break,
                _ => return Ok(Some(TokenClash::Cut)),
            };
            let nodes = [one, other].map(|(symbol, from, to)| Constituent::of(symbol, from, to));
            // The longer is opened first, as it may hold the other.
            let side = usize::from(nodes[0].is_none() || (nodes[1].is_some() && other.1 < one.1));
            match (nodes[side], one, other) {
                _ if one == other => {
                    unread.iter_mut().for_each(|parts| parts.truncate(parts.len() - 1))
                }
                (Some(node), ..) => {
                    unread[side].pop();
                    unread[side].extend(solid(&self.first_reading(node)?.0));
                }
                (_, (Symbol::Terminal(a), from, to), (Symbol::Terminal(b), ..))
                    if (from, to) == (other.1, other.2) =>
                {
                    return Ok(Some(TokenClash::Tie([a, b])));
                }
                _ => return Ok(Some(TokenClash::Cut)),
            }
        }
        Ok(None)
    }

    /// Follows two readings of a repetition back to the last boundary between rounds that they share.
    fn differing_rounds(
        &mut self,
        node: Constituent,
        readings: &[Reading; 2],
    ) -> Result<[Vec<Position>; 2], LimitExceeded> {
        let layout = self.layout;
        // Notes where a reading's round starts, and gives the rounds before it.
        let pass = |reading: &Reading, bounds: &mut Vec<Position>| {
            let is_round = starts_with_itself(layout, reading.production);
            bounds
                .extend((reading.bounds.len() > 1).then(|| reading.bounds[usize::from(is_round)]));
            reading.children(&layout.grammar).next().filter(|_| is_round)
        };
        let mut bounds = [vec![node.to], vec![node.to]];
        let mut before = [0, 1].map(|side| pass(&readings[side], &mut bounds[side]));
        loop {
            let ends = before.map(|before| before.map(|it| it.to));
            let side = usize::from(ends[1] > ends[0]);
            let Some(longer) = before[side].filter(|_| ends[0] != ends[1]) else { break };
            before[side] = pass(&self.first_reading(longer)?.0, &mut bounds[side]);
        }
        bounds.iter_mut().for_each(|bounds| bounds.reverse());
        Ok(bounds)
    }
}
