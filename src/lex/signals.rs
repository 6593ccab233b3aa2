//! What the DFA reports besides matches, and how a walk's signals become matches.
//!
//! A signal is a pattern of the DFA, numbered after the true ones. Only the walker and the table
//! ever see one.

use regex_automata::PatternID;

use super::backtrack::Backtracker;
use super::effort::{Effort, Found};
use super::nested::{NestedCache, NestedMatcher};
use super::walk::DfaWalk;
use crate::source::LimitExceeded;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Signal {
    /// The pattern matched up to this many characters back. See [`around`](super::around).
    Late(PatternID, u8),
    /// The matcher with this index may match. See [`outline`](super::outline).
    Gate(usize),
}

/// What matches a pattern that has no DFA.
#[derive(Clone, Debug)]
pub(super) enum Matcher {
    Regex(Box<Backtracker>),
    Nested(Box<NestedMatcher>),
}

/// The signals of one DFA.
#[derive(Clone, Debug, Default)]
pub(super) struct Signals {
    /// The number of the first, which is how many true patterns there are.
    pub(super) first: usize,
    pub(super) meanings: Vec<Signal>,
    pub(super) matchers: Vec<(PatternID, Matcher)>,
    /// What an error calls the token of each matcher.
    pub(super) names: Vec<String>,
}

impl Signals {
    pub(super) fn is_empty(&self) -> bool {
        self.meanings.is_empty()
    }

    /// What the pattern signals, unless it is a true one.
    pub(super) fn of(&self, pattern: PatternID) -> Option<Signal> {
        Some(self.meanings[pattern.as_usize().checked_sub(self.first)?])
    }
}

/// What the matchers know about the current text.
#[derive(Clone, Debug, Default)]
pub(super) struct MatcherCaches {
    /// For each matcher that is recursive.
    nested: Vec<Option<NestedCache>>,
    pub(super) effort: Effort,
    /// The steps taken for partial matches. All the errors in a text share one more such bound.
    spent_on_errors: usize,
    /// The limit that one has passed, until someone asks.
    pub(super) failure: Option<LimitExceeded>,
}

impl MatcherCaches {
    pub(super) fn new(signals: &Signals) -> Self {
        let nested = signals.matchers.iter().map(|(_, matcher)| match matcher {
            Matcher::Regex(_) => None,
            Matcher::Nested(nested) => Some(NestedCache::new(nested)),
        });
        Self { nested: nested.collect(), ..Self::default() }
    }

    pub(super) fn start_text(&mut self, text: &str) {
        self.nested.iter_mut().flatten().for_each(|cache| cache.start_text(text));
        (self.effort, self.spent_on_errors) = (Effort::new(text.len()), 0);
    }

    /// See [`Effort::allow`].
    pub(super) fn allow(&mut self, text_length: usize) {
        self.nested.iter_mut().flatten().for_each(|cache| cache.allow(text_length));
        self.effort.allow(text_length);
    }

    /// Replaces the signals of a walk from `start` by the matches that they stand for.
    pub(super) fn resolve(
        &mut self,
        signals: &Signals,
        walk: &mut DfaWalk,
        (text, start): (&str, usize),
        uses_notes: bool,
    ) {
        while let Some(index) = walk.matches.iter().position(|it| it.0.as_usize() >= signals.first)
        {
            let (signal, at) = walk.matches.swap_remove(index);
            let (pattern, end) = match signals.of(signal) {
                Some(Signal::Late(pattern, back)) => {
                    let earlier = text[..at].char_indices().nth_back(usize::from(back) - 1);
                    (pattern, earlier.map(|it| it.0))
                }
                Some(Signal::Gate(index)) if self.failure.is_none() => {
                    let found = self.find(signals, index, (text, start), uses_notes);
                    let found =
                        found.map_err(|it| blame(it, &signals.names[index], &text[start..]));
                    let Ok((found, _)) = found.map_err(|it| self.failure = Some(it)) else { break };
                    walk.reach = walk.reach.max(found.reach);
                    (signals.matchers[index].0, found.end)
                }
                _ => break,
            };
            let is_longer =
                |end: &usize| walk.matches.iter().all(|it| it.0 != pattern || it.1 < *end);
            if let Some(end) = end.filter(|&end| end > start).filter(is_longer) {
                walk.record(pattern, end);
            }
        }
        if self.failure.is_some() {
            *walk = DfaWalk::default();
        }
    }

    /// The end of the longest text at `start` that a pattern could go on from, given that end for
    /// the regex that stands in for it. Past a limit, there is none.
    pub(super) fn prefix_end(
        &mut self,
        signals: &Signals,
        pattern: PatternID,
        (text, start): (&str, usize),
        stand_in_end: usize,
    ) -> usize {
        let Some(index) = signals.matchers.iter().position(|it| it.0 == pattern) else {
            return stand_in_end;
        };
        let effort = std::mem::replace(&mut self.effort, Effort::new(text.len()));
        let allowed = self.effort.left();
        let spent = self.effort.spend(self.spent_on_errors);
        let found = spent.and_then(|()| self.find(signals, index, (text, start), false));
        self.spent_on_errors = allowed - self.effort.left();
        self.effort = effort;
        let Ok((Found { end, .. }, open_to)) = found else { return start };
        match (&signals.matchers[index].1, end) {
            (Matcher::Nested(_), None) => open_to.max(stand_in_end),
            (Matcher::Nested(_), Some(_)) => open_to,
            (Matcher::Regex(_), None) => stand_in_end,
            (Matcher::Regex(regex), Some(_)) if regex.is_lazy => start,
            (Matcher::Regex(_), Some(end)) => stand_in_end.min(end),
        }
    }

    /// What a matcher finds, and for a recursive one, how far it was open.
    fn find(
        &mut self,
        signals: &Signals,
        index: usize,
        (text, start): (&str, usize),
        uses_notes: bool,
    ) -> Result<(Found, usize), LimitExceeded> {
        match (&signals.matchers[index].1, &mut self.nested[index]) {
            (Matcher::Nested(nested), Some(cache)) => {
                nested.find(cache, (text, start), uses_notes, &mut self.effort)
            }
            (Matcher::Regex(regex), _) => Ok((regex.find(text, start, &mut self.effort)?, start)),
            (Matcher::Nested(_), None) => unreachable!("each recursive matcher has a cache"),
        }
    }
}

/// Names the token that passed a limit. The text may be a word or part of a stream, whose offsets
/// would mean nothing to the user, so the place is shown by what stands there.
fn blame(limit: LimitExceeded, token: &str, rest: &str) -> LimitExceeded {
    const SHOWN: usize = 30;
    let limit = match limit {
        // That named a piece of this token.
        LimitExceeded::Token { limit, .. } => limit,
        other => Box::new(other),
    };
    let shown = &rest[..rest.floor_char_boundary(SHOWN)];
    LimitExceeded::Token { limit, place: format!("{token} at {shown:?}").into() }
}
