//! Mode `context`: only the terminals that the parser can take next compete.
//!
//! The exact set in demand is never worked out. The matches at a place are *offered* to the parser, the
//! best first, and a token that it refuses changes nothing. The first that it takes is thus the best
//! of those in demand. With `TEXT = /.+/`, in a log line:
//!
//! ```text
//! 2031-04-05 warn disk full     TEXT is refused, DAY is taken
//!            warn disk full     TEXT is refused, LEVEL is taken
//!                 disk full     TEXT is taken
//! ```
//!
//! In most text the longest match of all is taken. While that goes on, ever longer runs of tokens
//! are lexed ahead as in mode `longest`, and offered at once. The lexer then goes back to the first
//! that is refused. Where refusals are the rule, as above, [`outlook`](super::outlook) narrows the
//! search instead.
//!
//! Whichever way a token is found, it bears only terminals of the outlook. So the facts are the same.

use std::cmp::Reverse;

use super::scan::{self, Match};
use super::stepper::{Step, Stepper};
use super::ties::{Matches, Tied};
use super::{Outlook, Stop, TokenClass};
use crate::grammar::{Fate, TerminalId};
use crate::source::LimitExceeded;

/// After so many longest matches in a row were taken, lex as many again ahead. A run that is cut
/// short is lexed twice, so short ones would not pay.
const MIN_STREAK: usize = 32;

/// A terminal that matches one of these is a catch-all, such as the text of a string.
const PROSE: [&str; 2] = ["a b", "a+1("];

/// All that matches at one place.
struct Rivals {
    /// The longest first.
    tokens: Matches,
    /// The end of the longest match that would be skipped.
    skip: Option<usize>,
}

impl Stepper<'_, '_> {
    pub(super) fn step_by_context(&mut self) -> Step {
        let (rules, offset) = (self.rules(), self.progress.at.offset);
        let Some(demand) = &mut self.demand else {
            let found = self.likeliest();
            return self.take(found, false);
        };
        // Lexing ahead would have to undo changes of mode and indentation after a refusal, and it
        // skips blanks without asking whether `%no-skip` allows that.
        if self.progress.streak >= MIN_STREAK
            && offset >= self.progress.wasted_to
            && !(rules.has_state || rules.has_no_skip)
        {
            return self.run_ahead();
        }
        let outlook = demand.outlook(self.cache)?;
        let quick = match self.cache.longest_within(outlook, self.chunk, offset)? {
            None => scan::by_table(self.automaton(), self.cache, self.chunk, offset),
            found => found,
        };
        if let Some(found @ (Match::Token(_, end) | Match::Skip(end))) = quick {
            if self.is_within(found, outlook) && self.offer(found)? {
                self.progress.streak += 1;
                return self.take(found, true);
            }
            // The table would read up to there again for each token on the way.
            self.cache.note_refusal(outlook, end);
        }
        self.progress.streak = 0;
        if let Some(grammar) = &rules.grammar {
            self.cache.outlooks.note_slow_step(grammar, outlook, self.progress.at.mode);
        }
        let Some(rivals) = self.rivals() else { return Ok(Some(Stop::End)) };
        match self.offer_each(&rivals, outlook)? {
            Some(found) => self.take(found, true),
            None => {
                // The parser refuses this too, and the error names it.
                let found = self.likeliest_of(Rivals { skip: None, ..rivals });
                let is_skipped = matches!(found, Match::Skip(_))
                    || matches!(found, Match::Token(class, _) if self.effect(class).fate == Fate::Skipped);
                self.take(if is_skipped { Match::Nothing } else { found }, false)
            }
        }
    }

    /// Offers a run of longest matches, and keeps those that are taken.
    fn run_ahead(&mut self) -> Step {
        let (start, known) = (self.progress.at.offset, self.batch.classes.len());
        let most = self.progress.streak.min(self.batch.room);
        let stop = self.scan_plainly(most);
        let (run, demand) = (&self.batch.classes[known..], self.demand.as_mut());
        // A token of several terminals ends the run: a single step has to drop those of them that are
        // not in the outlook.
        let is_tied = |&class: &TokenClass| self.cache.classes()[class].len() > 1;
        let tied = self.cache.classes.has_ties.then(|| run.iter().position(is_tied)).flatten();
        let offered = &run[..tied.unwrap_or(run.len())];
        let taken = demand.map_or(Ok(0), |demand| demand.take(offered, self.cache))?;
        let found = run.len();
        if taken == found {
            self.progress.streak += taken;
            return Ok(match stop {
                // What stopped it is left to a single step.
                Stop::NoMatch => {
                    self.progress.streak = 0;
                    None
                }
                Stop::End if self.chunk.is_whole => None,
                _ if found == most => None,
                other => Some(other),
            });
        }
        // The places of the tokens may not have been kept, so those that were taken are lexed again.
        self.progress.wasted_to = std::mem::replace(&mut self.progress.at.offset, start);
        self.progress.streak = 0;
        self.batch.take_back(found);
        while let missing @ 1.. = known + taken - self.batch.classes.len()
            && self.scan_plainly(missing) == Stop::Full
        {}
        Ok(None)
    }

    /// Whether all the terminals of a match are in the outlook. Skipped and joined text always is.
    #[inline]
    fn is_within(&mut self, found: Match, outlook: Outlook) -> bool {
        let Match::Token(class, _) = self.unless_line_end(found) else { return true };
        let effect = self.effect(class);
        let has = |&terminal: &TerminalId| self.cache.outlooks.has(outlook, terminal);
        effect.fate != Fate::Token || self.cache.classes()[effect.class].iter().all(has)
    }

    /// Whether the parser takes a match. It has then read the token, if it is one.
    #[inline]
    fn offer(&mut self, found: Match) -> Result<bool, LimitExceeded> {
        let found = self.unless_line_end(found);
        let effect =
            if let Match::Token(class, _) = found { Some(self.effect(class)) } else { None };
        let Some(demand) = &mut self.demand else { return Ok(true) };
        match effect {
            Some(effect) if effect.fate == Fate::Token => {
                Ok(demand.take(&[effect.class], self.cache)? == 1)
            }
            // What a piece will be part of is not known yet.
            Some(effect) if effect.fate == Fate::Joined => Ok(true),
            _ => Ok(!self.lexer.rules.has_no_skip || demand.may_skip()?),
        }
    }

    /// Offers all the matches, the best first, and gives the one that is taken.
    fn offer_each(
        &mut self,
        rivals: &Rivals,
        outlook: Outlook,
    ) -> Result<Option<Match>, LimitExceeded> {
        let (mut skip, rules) = (rivals.skip, &self.rules().tokens);
        for same_end in rivals.tokens.chunk_by(|first, second| first.1 == second.1) {
            let end = same_end[0].1;
            if let Some(further) = skip.take_if(|skip| *skip > end)
                && self.offer(Match::Skip(further))?
            {
                return Ok(Some(Match::Skip(further)));
            }
            let has = |given| self.cache.outlooks.has(outlook, given);
            let competes = |&id: &TerminalId| rules[id].given_as(id).is_none_or(has);
            let mut left: Tied = same_end.iter().map(|it| it.0).filter(competes).collect();
            while !left.is_empty() {
                let mut best = left.clone();
                self.automaton().ties.keep_best(&mut best);
                left.retain(|terminal| !best.contains(terminal));
                let found = Match::of(self.class_of(best), end);
                if self.offer(found)? {
                    return Ok(Some(found));
                }
            }
        }
        let Some(skip) = skip.map(Match::Skip) else { return Ok(None) };
        Ok(self.offer(skip)?.then_some(skip))
    }

    /// The match that a person would see here, for where the parser has no say. That is the longest,
    /// except that a catch-all counts only if nothing else matches, and it takes just one word.
    pub(super) fn likeliest(&mut self) -> Match {
        self.rivals().map_or(Match::Starved, |rivals| self.likeliest_of(rivals))
    }

    fn likeliest_of(&mut self, Rivals { mut tokens, skip }: Rivals) -> Match {
        let (automaton, mut catch_alls) = (self.automaton(), Tied::new());
        for prose in PROSE {
            let patterns = self.cache.walker.whole(automaton, prose);
            catch_alls.extend(patterns.filter_map(|pattern| automaton.terminal(pattern)));
        }
        let has_other = skip.is_some() || tokens.iter().any(|it| !catch_alls.contains(&it.0));
        let rest = &self.chunk.text[self.progress.at.offset..];
        let is_word = |end| !rest[..end - self.progress.at.offset].contains(char::is_whitespace);
        tokens.retain(|it| !catch_alls.contains(&it.0) || !has_other && is_word(it.1));
        let Some(end) = tokens.first().map(|it| it.1).filter(|&end| Some(end) >= skip) else {
            return skip.map_or(Match::Nothing, Match::Skip);
        };
        let mut tied: Tied = tokens.iter().filter(|it| it.1 == end).map(|it| it.0).collect();
        automaton.ties.keep_best(&mut tied);
        Match::of(self.class_of(tied), end)
    }

    /// `None` if the rest of a stream may change them.
    fn rivals(&mut self) -> Option<Rivals> {
        let automaton = self.automaton();
        let walk = self.cache.walker.walk(automaton, self.chunk.text, self.progress.at.offset);
        if !self.chunk.is_whole && walk.reach == self.chunk.text.len() {
            return None;
        }
        let mut rivals = Rivals { tokens: Matches::new(), skip: None };
        for &(pattern, end) in &walk.matches {
            match automaton.terminal(pattern) {
                // The unknown word loses every tie.
                _ if Some(pattern) == automaton.any_word && walk.ending_at(end).count() > 1 => {}
                Some(terminal) => rivals.tokens.push((terminal, end)),
                None => rivals.skip = rivals.skip.max(Some(end)),
            }
        }
        automaton.ties.reserve(&mut rivals.tokens);
        rivals.tokens.sort_unstable_by_key(|it| Reverse(it.1));
        Some(rivals)
    }

    fn class_of(&mut self, winners: Tied) -> Option<TokenClass> {
        self.cache.classes.of_winners(self.automaton(), winners)
    }
}
