//! The search for an ambiguous sentence.
//!
//! It goes through all sentences by length while its work lasts, and then tries longer ones at
//! random. A sentence counts as ambiguous only once the parser has found two trees for its text.

use super::{Need, Sentences, Session};
use crate::grammar::{TerminalId, TwiceDerived};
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
    /// Whether that takes in every sentence of the grammar.
    pub is_all_clear: bool,
    /// How many random sentences were parsed.
    pub sampled: usize,
}

impl Session {
    /// Looks for a shortest ambiguous sentence.
    ///
    /// # Errors
    /// If a limit is reached.
    pub fn search_for_ambiguity(
        &mut self,
        bounds: SearchBounds,
        budget: Budget,
    ) -> Result<SearchOutcome, Problem> {
        let sentences = Sentences::new(&self.pipeline, 0, false)?;
        let mut search =
            Search { session: self, sentences, bounds, budget, outcome: SearchOutcome::default() };
        search.by_length()?;
        if search.outcome.example.is_none() {
            search.at_random()?;
        }
        Ok(search.outcome)
    }
}

struct Search<'a> {
    session: &'a mut Session,
    sentences: Sentences,
    bounds: SearchBounds,
    budget: Budget,
    outcome: SearchOutcome,
}

impl Search<'_> {
    fn by_length(&mut self) -> Result<(), Problem> {
        let prepared = TwiceDerived::new(&self.session.pipeline.route.compiled.layout.grammar);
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
                self.outcome.is_all_clear = findings.is_final;
            }
            if findings.is_final || !findings.is_complete {
                break;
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
            let Some(sentence) = sentence.filter(|it| self.sentences.plain_text(it).is_some())
            else {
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

    /// Parses the sentence's text, and makes it the example if it has two trees.
    fn confirm(&mut self, sentence: &[TerminalId]) -> Result<bool, Problem> {
        let Some(text) = self.sentences.plain_text(sentence) else { return Ok(false) };
        let mut evaluation = self.session.evaluate(&text, Need::Facts, self.budget)?;
        let mut forest = evaluation.forest();
        let Some(first) = forest.first_tree()? else { return Ok(false) };
        let is_ambiguous = forest.ambiguity(&first).is_some();
        if is_ambiguous {
            self.outcome.example = Some((text, sentence.len()));
        }
        Ok(is_ambiguous)
    }
}
