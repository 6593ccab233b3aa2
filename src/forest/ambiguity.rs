//! Where an input is ambiguous.

use hashbrown::HashSet;

use super::constituent::{Constituent, Reading};
use super::cuts::{Cuts, Readings, Sought};
use super::derivation::Derivation;
use super::reading::Forest;
use super::rivals::{Rival, TokenClash};
use crate::engine::chain::Position;
use crate::grammar::{Origin, ProductionId};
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
    /// How their tokens differ.
    pub clash: Option<TokenClash>,
    /// If they are readings of an EBNF expression that is written in several places: the symbol of
    /// a rule's production that is this use of it, or holds it.
    pub holder: Option<Holder>,
}

/// A production as the user wrote it, and an index into its right side.
type Holder = (ProductionId, usize);

/// A node that the search has come to.
#[derive(Clone, Copy)]
struct Visit {
    node: Constituent,
    /// The fork of the first tree that it is, or lies under.
    under: Constituent,
    /// The nearest on the way down from there.
    holder: Option<Holder>,
}

impl Forest<'_> {
    /// The smallest ambiguous span of a text, and of those the leftmost, given its first tree.
    /// In a repetition, it starts with the first round that is in doubt.
    ///
    /// If that tree has no fork, the answer is `None` and costs nothing. Its own forks are always
    /// considered. Smaller ones in other trees are sought only for a bounded number of steps.
    pub fn ambiguity(&mut self, first: &Derivation) -> Result<Option<Ambiguity>, LimitExceeded> {
        let work = BASE_WORK + first.slots.len() / NODES_PER_EDGE;
        let Some(Visit { node, under, holder }) = self.smallest_fork(&first.forks, work)? else {
            return Ok(None);
        };
        let (preferred, _) = self.first_reading(node)?;
        let Some(other) = self.other_reading(node, &preferred)? else { return Ok(None) };
        let clash = self.token_clash(&[preferred.clone(), other.clone()])?;
        let readings = self.rivals(node, &[preferred, other])?;
        let origin = &self.guide.shown.nonterminals[node.nonterminal].origin;
        let is_shared = matches!(origin, Origin::Ebnf { uses, .. } if uses.len() > 1);
        let holder = is_shared.then(|| holder.or_else(|| self.holder_in(first, under))).flatten();
        let from = readings[0].rounds.first().copied().unwrap_or(node.from);
        Ok(Some(Ambiguity { from, to: node.to, readings, clash, holder }))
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
    ) -> Result<Option<Visit>, LimitExceeded> {
        let size = |node: &Constituent| (node.to - node.from, node.from, node.nonterminal);
        let mut pending = forks.to_vec();
        if pending.len() > work {
            pending.select_nth_unstable_by_key(work, size);
            pending.truncate(work);
        }
        pending.sort_unstable_by_key(|node| std::cmp::Reverse(size(node)));
        let start = |node| Visit { node, under: node, holder: None };
        let mut pending: Vec<Visit> = pending.into_iter().map(start).collect();
        let Some(mut best) = pending.last().copied() else { return Ok(None) };
        let mut seen = HashSet::new();
        while let Some(visit) = pending.pop().filter(|_| work > 0) {
            let Visit { node, under, .. } = visit;
            if !seen.insert(node) {
                continue;
            }
            let productions = self.productions(node);
            let mut is_fork = productions.len() > 1;
            for production in productions {
                let cuts = Cuts::of(self, production, node, Sought::First(2))?;
                for (dot, &symbol) in self.rhs(production).iter().enumerate() {
                    let holder = self.holder(production, dot).or(visit.holder);
                    for (index, (from, to)) in cuts.spans(dot).enumerate() {
                        is_fork |= index > 0;
                        work = work.saturating_sub(1);
                        let child = Constituent::of(symbol, from, to).filter(|_| work > 0);
                        pending.extend(child.map(|node| Visit { node, under, holder }));
                    }
                }
            }
            if is_fork && size(&node) < size(&best.node) {
                best = visit;
            }
        }
        Ok(Some(best))
    }

    /// The symbol of a rule's production by which the first tree comes down to one of its nodes,
    /// with only EBNF helpers between.
    fn holder_in(&self, first: &Derivation, node: Constituent) -> Option<Holder> {
        let tokens_before = |position| match self.input.is_string() {
            true => position,
            false => first.path().partition_point(|step| step.to <= position) as u32,
        };
        let (from, to) = (tokens_before(node.from), tokens_before(node.to));
        let written = &self.layout.written_nonterminal;
        let mut pending = vec![(first.slots[0], 0, None)];
        while let Some((slot, mut start, holder)) = pending.pop() {
            let production = &self.layout.grammar.productions[slot.production];
            if (start, slot.end, written[production.lhs]) == (from, to, written[node.nonterminal]) {
                return holder;
            }
            let mut children = first.slots[slot.children as usize..].iter();
            for (dot, symbol) in production.rhs.iter().enumerate() {
                let child = symbol.nonterminal().and_then(|_| children.next());
                if let Some(&child) = child.filter(|child| start <= from && to <= child.end) {
                    pending.push((child, start, self.holder(slot.production, dot).or(holder)));
                }
                start = child.map_or(start + 1, |child| child.end);
            }
        }
        None
    }

    /// A place in one of the layout's productions as the user wrote it, unless that is a helper's.
    fn holder(&self, production: ProductionId, dot: usize) -> Option<Holder> {
        let shown = &self.guide.shown;
        let is_rule = shown.nonterminals[shown.productions[production].lhs].operator().is_none();
        Some((self.layout.written_production[production].filter(|_| is_rule)?, dot))
    }
}
