//! Texts that are one token and several terminals, so that the grammar has to decide.

use indexmap::IndexMap;

use super::Wording;
use crate::grammar::{LexerMode, TerminalId};
use crate::source::{Allowance, Budget, LimitExceeded, SizeLimit};

/// Each regex is compared with every other, so the work is quadratic. Each pair is charged some
/// steps in advance, so that a grammar with thousands of regexes is refused at once.
const COMPARISONS: SizeLimit = SizeLimit { what: "steps in comparing regexes", most: 10_000_000 };
const STEPS_OF_A_PAIR: usize = 8;

/// A text that is one token, and several terminals.
#[derive(Clone, Debug)]
pub(in crate::tools) struct Overlap {
    /// In order.
    pub(in crate::tools) terminals: Vec<TerminalId>,
    /// A shortest such text.
    pub(in crate::tools) text: String,
}

impl Wording {
    /// Overlaps that take in every pair of terminals which one token can be.
    ///
    /// # Errors
    /// If the regexes are too many or too large to compare.
    pub(in crate::tools) fn overlaps(
        &mut self,
        budget: &Budget,
    ) -> Result<Vec<Overlap>, LimitExceeded> {
        let mut found: IndexMap<Vec<TerminalId>, String> = IndexMap::new();
        let texts: Vec<String> = self.terminals.iter().flat_map(|it| it.known.clone()).collect();
        for text in texts {
            for terminals in self.readings(&text) {
                found.entry(terminals).or_insert_with(|| text.clone());
            }
            self.cache.check()?;
        }
        for Overlap { terminals, text } in self.overlapping_regexes(budget)? {
            found.entry(self.given(terminals)).or_insert(text);
        }
        let overlaps = found.into_iter().filter(|(terminals, _)| terminals.len() > 1);
        Ok(overlaps.map(|(terminals, text)| Overlap { terminals, text }).collect())
    }

    /// Each pair of regexes whose automata share a text, if the lexer would keep both in one token.
    /// They are not renamed. A pair that has look-around or recursion may not really overlap.
    pub(in crate::tools) fn overlapping_regexes(
        &self,
        budget: &Budget,
    ) -> Result<Vec<Overlap>, LimitExceeded> {
        let regexes =
            self.terminals.iter_enumerated().filter_map(|(id, it)| Some((id, it.regex.as_ref()?)));
        let regexes = Vec::from_iter(regexes);
        let (mut overlaps, mut steps) = (Vec::new(), Allowance::new(COMPARISONS, budget));
        steps.spend(regexes.len().saturating_mul(regexes.len() * STEPS_OF_A_PAIR / 2), 0)?;
        for (index, &(second, texts)) in regexes.iter().enumerate() {
            for &(first, earlier) in regexes[..index].iter().filter(|it| self.may_tie(it.0, second))
            {
                let shared = earlier.shared_with(texts, &mut steps)?;
                overlaps
                    .extend(shared.map(|text| Overlap { terminals: vec![first, second], text }));
            }
        }
        Ok(overlaps)
    }

    fn may_tie(&self, first: TerminalId, second: TerminalId) -> bool {
        let [one, other] = [first, second].map(|id| &self.grammar.terminals[id].rule);
        let is_alike =
            |mode| one.steps_in(mode).is_some_and(|steps| other.steps_in(mode) == Some(steps));
        let is_unsettled = match (one.rank, other.rank) {
            (None, None) => true,
            (Some(_), Some(_)) => false,
            _ => self.lexer.mode == LexerMode::All,
        };
        is_unsettled
            && one.given_as(first).zip(other.given_as(second)).is_some_and(|it| it.0 != it.1)
            && self.lexer.modes().any(is_alike)
    }

    /// What the parser gets for a token of these terminals.
    fn given(&self, terminals: impl IntoIterator<Item = TerminalId>) -> Vec<TerminalId> {
        let given =
            terminals.into_iter().flat_map(|it| self.grammar.terminals[it].rule.given_as(it));
        let mut given = Vec::from_iter(given);
        given.sort_unstable();
        given.dedup();
        given
    }

    /// The sets of terminals that a token of this text may be.
    fn readings(&mut self, text: &str) -> Vec<Vec<TerminalId>> {
        if self.lexer.mode == LexerMode::All {
            let matches = self.lexer.matches_at(&mut self.cache, text, 0).into_iter();
            let whole = Vec::from_iter(matches.filter(|it| it.1 == text.len()).map(|it| it.0));
            let rank = |&id: &TerminalId| self.grammar.terminals[id].rule.rank;
            let best = whole.iter().filter_map(rank).min();
            return vec![
                self.given(whole.into_iter().filter(|it| rank(it).is_none() || rank(it) == best)),
            ];
        } else if self.scans() {
            return vec![self.read_as_one(text).to_vec()];
        }
        // By context, those that lose a tie get their turn. Only a soft literal shares it.
        let is_soft = |terminals: &[TerminalId], it: &Self| {
            it.lexer.mode == LexerMode::Context
                && terminals.iter().any(|&id| it.grammar.terminals[id].soft)
        };
        let modes = self.lexer.modes();
        let reading = |mode| {
            let all = self.matchers(text, mode, false);
            let tied = if is_soft(&all, self) { all } else { self.matchers(text, mode, true) };
            self.given(tied)
        };
        modes.map(reading).collect()
    }
}
