//! The search for an ambiguous sentence.
//!
//! Unless an LALR(1) table proves that there is none, it goes through all sentences by length while
//! its work lasts. Then it tries longer ones: those that conflicts point to, and random ones. A
//! sentence counts as ambiguous only once the parser has found two trees for its text.

use std::sync::Arc;

use fastrand::Rng;

use super::ambiguity::{AmbiguitySearch, AmbiguousSentence, Unambiguity};
use super::left_out::unless_too_large;
use super::options::CheckOptions;
use super::rivals::Rivals;
use super::twice_derived::TwiceDerived;
use crate::grammar::TerminalId;
use crate::grammar::lr::LrActions;
use crate::parse::{AmbiguityContext, Grammar, Need, Pipeline, Session, Settings};
use crate::source::{Budget, Problem, Severity, Source};
use crate::tools::generate::Generator;
use crate::tools::wording::{Overlap, Wording};

/// The most shorter sentences that are parsed to shrink an example. A round over 30 tokens has
/// about 900, and the count grows with the square of the length.
const MAX_SHRINKING_TRIES: usize = 20_000;

/// Searches, with the grammar's table if it has one, and what that proves if it has no conflict left.
pub(super) fn search(
    grammar: &Grammar,
    options: CheckOptions,
    table: Option<(&LrActions, Unambiguity)>,
) -> Result<AmbiguitySearch, Problem> {
    let budget = grammar.budget();
    let pipeline = Arc::new(Pipeline::new(grammar.model.clone(), Settings::default(), &budget)?);
    let mut nothing = AmbiguitySearch {
        example: None,
        proof: None,
        clear_below: 0,
        sampled: 0,
        left_out: Vec::new(),
        options,
        reads_lattice: pipeline.reads_lattice(),
    };
    let outcome = Wording::new(&pipeline.grammar, &budget).and_then(|mut wording| {
        let (overlaps, outcome) = (&wording.overlaps(&budget)?, nothing.clone());
        let (session, written) = (Session::new(pipeline), grammar);
        let mut searcher =
            Searcher { session, written, wording, overlaps, options, budget, outcome };
        searcher.run(table)?;
        Ok(searcher.outcome)
    });
    let outcome = unless_too_large("the search for ambiguity", outcome, &mut nothing.left_out)?;
    Ok(outcome.unwrap_or(nothing))
}

struct Searcher<'a> {
    session: Session,
    /// The grammar as it was read.
    written: &'a Grammar,
    wording: Wording,
    /// The tokens that are several terminals at once. In a sentence, they are numbered on from the
    /// grammar's terminals.
    overlaps: &'a [Overlap],
    options: CheckOptions,
    budget: Budget,
    outcome: AmbiguitySearch,
}

impl Searcher<'_> {
    fn run(&mut self, table: Option<(&LrActions, Unambiguity)>) -> Result<(), Problem> {
        let pipeline = self.session.pipeline().clone();
        let overlaps: Vec<&[TerminalId]> =
            self.overlaps.iter().map(|it| &it.terminals[..]).collect();
        let mut rivals = None;
        if let Some((actions, proof)) = table {
            rivals = Rivals::find(&pipeline.grammar, actions, &overlaps, &self.budget)?;
            self.outcome.proof = rivals.is_none().then_some(proof);
        }
        if self.is_open() {
            self.by_length(&TwiceDerived::new(&pipeline.route.compiled.layout.grammar, &overlaps))?;
        }
        if let Some(rivals) = rivals.filter(|_| self.is_open() && self.options.steps > 0) {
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
        let mut work = self.options.steps;
        for length in 0..=self.options.max_tokens {
            self.budget.check(0)?;
            let mut findings = prepared.search(length, &mut work);
            findings.sentences.sort_unstable();
            findings.sentences.dedup();
            for sentence in &findings.sentences {
                if self.confirm(sentence)? {
                    return Ok(());
                }
            }
            // The search for a length assumes that nothing shorter is derived twice. So after a
            // candidate that was not confirmed, as when `%dprec` settles it, no length is cleared.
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
        let grammar = &self.session.pipeline().grammar;
        for sentence in rivals.suspects(grammar, self.options.max_tokens, &self.budget)? {
            if self.confirm(&sentence)? {
                return self.shrink(sentence);
            }
        }
        Ok(())
    }

    /// The bound grows from one sample to the next, so that a short example tends to come first.
    fn at_random(&mut self) -> Result<(), Problem> {
        let CheckOptions { max_tokens, samples, .. } = self.options;
        let layered = &self.session.pipeline().route.compiled.layout.grammar;
        let usable = layered.with_only_terminals(|id| self.wording.example(id).is_some());
        let (generator, mut random) = (Generator::new(usable), Rng::with_seed(0));
        let least = self.outcome.clear_below.min(max_tokens);
        for sample in 1..=samples {
            let bound = least + (max_tokens - least).saturating_mul(sample).div_ceil(samples);
            self.budget.check(generator.bytes(bound))?;
            let sentence = generator.sentence(bound, &mut random);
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
        let mut tries = 0..MAX_SHRINKING_TRIES;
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

    /// A short text for a sentence, if it has any.
    fn text(&mut self, sentence: &[TerminalId]) -> Option<String> {
        let count = self.session.pipeline().grammar.terminals.len();
        let wording = &mut self.wording;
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
        self.budget.check(0)?;
        let Some(text) = self.text(sentence) else { return Ok(false) };
        let grammar = &*self.session.pipeline().grammar.clone();
        let mut evaluation = self.session.evaluate(&text, Need::Facts, self.budget)?;
        let mut forest = evaluation.forest();
        let Some(first) = forest.first_tree()? else { return Ok(false) };
        let Some(ambiguity) = forest.ambiguity(&first)? else { return Ok(false) };
        let derivations = forest.trees()?.take(2).collect::<Result<Vec<_>, _>>()?;
        drop(forest);
        let trees =
            derivations.into_iter().map(|it| evaluation.tree(it, &text).into_owned()).collect();
        let span = &|from, to| evaluation.span(from, to);
        let (grammar_source, format) = (self.written.source(), self.written.format());
        let context = AmbiguityContext { grammar, grammar_source, format, text: &text, span };
        let mut cause = context.describe(&ambiguity, Severity::Warning);
        cause.message = "this is where the two trees part".into();
        let cause = cause.locate(&Source::new("sentence", &text));
        self.outcome.example =
            Some(AmbiguousSentence { text, token_count: sentence.len(), trees, cause });
        Ok(true)
    }
}
