//! Where an input is ambiguous.

use hashbrown::HashSet;

use super::constituent::{Constituent, Reading};
use super::cuts::{Cuts, Readings, Sought};
use super::derivation::Derivation;
use super::reading::Forest;
use crate::engine::chain::Position;
use crate::grammar::{ProductionId, Symbol};
use crate::source::LimitExceeded;

/// How many of the forest's edges the search may follow on any input: enough to cover a small
/// forest, while a dense one, with cubically many, does not make a warning cost more than the parse.
const BASE_WORK: usize = 2_000;
/// It may follow one more for so many nodes of the first tree, a small share of that tree's cost.
const NODES_PER_EDGE: usize = 256;

/// Two readings of one span.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ambiguity {
    /// Where the span starts.
    pub from: Position,
    /// Where it ends.
    pub to: Position,
    /// The reading that is preferred, and the next.
    pub readings: [Rival; 2],
}

/// One reading in an [`Ambiguity`], in terms of the user's grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rival {
    /// Its production.
    pub production: ProductionId,
    /// Each symbol with its span.
    pub parts: Vec<(Symbol, Position, Position)>,
}

impl Forest<'_> {
    /// The smallest ambiguous span of a text, and of those the leftmost, given its first tree.
    ///
    /// If that tree has no fork, the answer is `None` and costs nothing. Its own forks are always
    /// considered. Smaller ones in other trees are sought only for a bounded number of steps.
    pub fn ambiguity(&mut self, first: &Derivation) -> Result<Option<Ambiguity>, LimitExceeded> {
        let work = BASE_WORK + first.slots.len() / NODES_PER_EDGE;
        let Some(node) = self.smallest_fork(&first.forks, work)? else { return Ok(None) };
        let (preferred, _) = self.first_reading(node)?;
        let Some(other) = self.other_reading(node, &preferred)? else { return Ok(None) };
        let readings = [preferred, other].map(|reading| self.rival(&reading));
        Ok(Some(Ambiguity { from: node.from, to: node.to, readings }))
    }

    fn other_reading(
        &mut self,
        node: Constituent,
        preferred: &Reading,
    ) -> Result<Option<Reading>, LimitExceeded> {
        let mut readings = Readings::of(self, node);
        while let Some(reading) = readings.next(self)? {
            if reading != *preferred {
                return Ok(Some(reading));
            }
        }
        // A text that can be skipped whole may also be read as tokens, and then has two roots.
        self.roots.get(1).copied().map(|root| Ok(self.first_reading(root)?.0)).transpose()
    }

    /// Searches below the forks of one tree, the small ones first. Other trees differ only there.
    fn smallest_fork(
        &mut self,
        forks: &[Constituent],
        mut work: usize,
    ) -> Result<Option<Constituent>, LimitExceeded> {
        let size = |node: &Constituent| (node.to - node.from, node.from, node.nonterminal);
        let mut pending = forks.to_vec();
        if pending.len() > work {
            pending.select_nth_unstable_by_key(work, size);
            pending.truncate(work);
        }
        pending.sort_unstable_by_key(|node| std::cmp::Reverse(size(node)));
        let Some(mut best) = pending.last().copied() else { return Ok(None) };
        let mut seen = HashSet::new();
        while let Some(node) = pending.pop().filter(|_| work > 0) {
            if !seen.insert(node) {
                continue;
            }
            let productions = self.productions(node);
            let mut is_fork = productions.len() > 1;
            for production in productions {
                let cuts = Cuts::of(self, production, node, Sought::First(2))?;
                for (dot, &symbol) in self.rhs(production).iter().enumerate() {
                    for (index, (from, to)) in cuts.spans(dot).enumerate() {
                        is_fork |= index > 0;
                        work = work.saturating_sub(1);
                        pending.extend(Constituent::of(symbol, from, to).filter(|_| work > 0));
                    }
                }
            }
            if is_fork && size(&node) < size(&best) {
                best = node;
            }
        }
        Ok(Some(best))
    }

    fn rival(&self, reading: &Reading) -> Rival {
        let layout = self.layout;
        let written = |(symbol, from, to)| match symbol {
            Symbol::Nonterminal(id) => {
                (Symbol::Nonterminal(layout.written_nonterminal[id]), from, to)
            }
            Symbol::Terminal(_) => (symbol, from, to),
        };
        Rival {
            production: layout.written_production[reading.production].expect("not a pass-through"),
            parts: reading.parts(&layout.grammar).map(written).collect(),
        }
    }
}
