//! The search for an ambiguous sentence.
//!
//! Unless an LALR(1) table proves that there is none, it goes through all sentences by length while
//! its work lasts. Then it tries longer ones: those that conflicts point to, and random ones. A
//! sentence counts as ambiguous only once the parser has found two trees for its text.

use super::{Overlap, RandomTexts};
use crate::grammar::lr::LrActions;
use crate::grammar::{Rivals, TerminalId, TwiceDerived};
use crate::parse::{Need, Session};
use crate::source::{Budget, Problem};

/// How far the search goes.
#[derive(Clone, Copy, Debug)]
pub struct SearchBounds {
    /// No sentence is longer.
    pub max_tokens: usize,
    /// The steps of the exhaustive part, each of which joins two texts.
    pub work: usize,
    /// How many random sentences follow it.
    pub samples: usize,
}

/// What the search established.
#[derive(Clone, Debug, Default)]
pub struct SearchOutcome {
    /// An ambiguous text, with its number of tokens.
    pub example: Option<(String, usize)>,
    /// No sequence of fewer tokens than this is ambiguous.
    pub clear_below: usize,
    /// Why no sequence of tokens at all is ambiguous, if that is known.
    pub proof: Option<Unambiguity>,
    /// How many random sentences were parsed.
    pub sampled: usize,
}

/// A reason why no sequence of tokens has two trees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unambiguity {
    /// The LALR(1) table has no conflict.
    NoConflict,
    /// Precedence settles all its conflicts.
    ConflictsSettled,
    /// There are finitely many sentences, and all were searched.
    AllSearched,
}

impl Session {
    /// Looks for a shortest ambiguous sentence, with the grammar's LALR(1) table if it has one.
    ///
    /// # Errors
    /// If a limit is reached.
    pub fn search_for_ambiguity(
        &mut self,
        bounds: SearchBounds,
        lalr: Option<&LrActions>,
        budget: Budget,
    ) -> Result<SearchOutcome, Problem> {
        let mut sentences = RandomTexts::new(&self.pipeline(), 0, false)?;
        let overlaps = sentences.wording.overlaps(&budget)?;
        let outcome = SearchOutcome::default();
        let mut search = AmbiguitySearch {
            session: self,
            sentences,
            overlaps: &overlaps,
            bounds,
            budget,
            outcome,
        };
        search.run(lalr)?;
        Ok(search.outcome)
    }
}

struct AmbiguitySearch<'a> {
    session: &'a mut Session,
    sentences: RandomTexts,
    overlaps: &'a [Overlap],
    bounds: SearchBounds,
    budget: Budget,
    outcome: SearchOutcome,
}

impl AmbiguitySearch<'_> {
    fn run(&mut self, lalr: Option<&LrActions>) -> Result<(), Problem> {
        let pipeline = self.session.pipeline().clone();
        let overlaps: Vec<&[TerminalId]> =
            self.overlaps.iter().map(|it| &it.terminals[..]).collect();
        let mut rivals = None;
        if let Some(lalr) = lalr {
            rivals = Rivals::find(&pipeline.grammar, lalr, &overlaps, &self.budget)?;
            self.outcome.proof = rivals.is_none().then(|| match lalr.settles_any() {
                true => Unambiguity::ConflictsSettled,
                false => Unambiguity::NoConflict,
            });
        }
        if self.is_open() {
            self.by_length(&TwiceDerived::new(&pipeline.route.compiled.layout.grammar, &overlaps))?;
        }
        if let Some(rivals) = rivals.filter(|_| self.is_open() && self.bounds.work > 0) {
            self.by_conflicts(&rivals)?;
        }
        // In a lattice a text may be cut in two ways, whatever is proved of tokens.
        if self.is_open() || (self.outcome.example.is_none() && pipeline.reads_lattice()) {
            self.at_random()?;
        }
        Ok(())
    }

    fn is_open(&self) -> bool {
        self.outcome.example.is_none() && self.outcome.proof.is_none()
    }

    fn by_length(&mut self, prepared: &TwiceDerived) -> Result<(), Problem> {
        let mut work = self.bounds.work;
        for length in 0..=self.bounds.max_tokens {
            self.budget.check(0)?;
            let mut findings = prepared.search(length, &mut work);
            findings.sentences.sort_unstable();
            findings.sentences.dedup();
            for sentence in &findings.sentences {
                if self.confirm(sentence)? {
                    return Ok(());
                }
            }
            // A candidate that `%dprec` settles, or that has no text, hides the longer ones behind it.
            if findings.is_complete
                && findings.sentences.is_empty()
                && self.outcome.clear_below == length
            {
                self.outcome.clear_below += 1;
                self.outcome.proof = findings.is_final.then_some(Unambiguity::AllSearched);
            }
            if findings.is_final || !findings.is_complete {
                break;
            }
        }
        Ok(())
    }

    fn by_conflicts(&mut self, rivals: &Rivals) -> Result<(), Problem> {
        for sentence in rivals.suspects(&self.session.pipeline().grammar, self.bounds.max_tokens) {
            if self.confirm(&sentence)? {
                return self.shrink(sentence);
            }
        }
        Ok(())
    }

    /// The bound grows from one sample to the next, so that a short example tends to come first.
    fn at_random(&mut self) -> Result<(), Problem> {
        let SearchBounds { max_tokens, samples, .. } = self.bounds;
        let least = self.outcome.clear_below.min(max_tokens);
        for sample in 1..=samples {
            let bound = least + (max_tokens - least).saturating_mul(sample).div_ceil(samples);
            let sentence = self.sentences.tokens(bound);
            let Some(sentence) = sentence.filter(|it| self.text(it).is_some()) else {
                continue;
            };
            self.outcome.sampled += 1;
            if self.confirm(&sentence)? {
                return self.shrink(sentence);
            }
        }
        Ok(())
    }

    /// Cuts out a stretch of tokens, or two single ones, for as long as the rest stays ambiguous.
    fn shrink(&mut self, mut sentence: Vec<TerminalId>) -> Result<(), Problem> {
        const MAX_TRIES: usize = 20_000;
        let mut tries = 0..MAX_TRIES;
        'shorter: loop {
            let length = sentence.len();
            let stretches = (1..length).rev().flat_map(|size| {
                (0..=length - size).map(move |at| [at..at + size, length..length])
            });
            let pairs = (0..length).flat_map(|first| {
                (first + 2..length).map(move |second| [first..first + 1, second..second + 1])
            });
            for ([first, second], _) in stretches.chain(pairs).zip(&mut tries) {
                let rest = [
                    &sentence[..first.start],
                    &sentence[first.end..second.start],
                    &sentence[second.end..],
                ]
                .concat();
                if self.confirm(&rest)? {
                    sentence = rest;
                    continue 'shorter;
                }
            }
            return Ok(());
        }
    }

    /// A short text for a sentence, in which overlaps are numbered on from the terminals.
    fn text(&mut self, sentence: &[TerminalId]) -> Option<String> {
        let count = self.session.pipeline().grammar.terminals.len();
        let wording = &mut self.sentences.wording;
        let word = |&token: &TerminalId| match token.index().checked_sub(count) {
            Some(overlap) => {
                Some((self.overlaps[overlap].text.clone(), self.overlaps[overlap].terminals[0]))
            }
            None => Some((wording.example(token)?.to_string(), token)),
        };
        let (words, terminals): (Vec<_>, Vec<_>) =
            sentence.iter().map(word).collect::<Option<_>>()?;
        wording.join(&words, &terminals)
    }

    /// Parses the sentence's text, and makes it the example if it has two trees.
    fn confirm(&mut self, sentence: &[TerminalId]) -> Result<bool, Problem> {
        let Some(text) = self.text(sentence) else { return Ok(false) };
        let mut evaluation = self.session.evaluate(&text, Need::Facts, self.budget)?;
        let mut forest = evaluation.forest();
        let Some(first) = forest.first_tree()? else { return Ok(false) };
        let is_ambiguous = forest.ambiguity(&first)?.is_some();
        if is_ambiguous {
            self.outcome.example = Some((text, sentence.len()));
        }
        Ok(is_ambiguous)
    }
}
