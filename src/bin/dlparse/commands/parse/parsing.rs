//! What is done with one input.

use std::time::Duration;

use dlparse::Strategy;
use dlparse::internal::parser::{Need, Session};
use dlparse::internal::report::TreeFormat;
use dlparse::internal::source::{Budget, Diagnostic, Problem, Source, Span, escape_for_terminal};

use super::Args;
use super::batch::Sink;
use super::stats::Stats;
use crate::shell::{Failure, Outcome, Verdict};

/// The hint when `--naive` reaches a limit.
pub const TRY_MAGIC: &str =
    "--naive derives facts for every span; try --magic, which follows demand";

/// What all inputs share.
pub struct Parsing<'a> {
    pub args: &'a Args,
    /// The grammar's text.
    pub grammar: &'a Source,
    pub budget: Budget,
    pub is_one_of_many: bool,
}

/// One input: a file, or a line of it.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub source: &'a Source,
    pub span: Span,
}

impl<'a> Text<'a> {
    pub fn as_str(self) -> &'a str {
        &self.source.text()[self.span.range()]
    }

    /// The file's name, and the line's number if it is a line.
    pub fn name(self, is_line: bool) -> String {
        let file = escape_for_terminal(self.source.name());
        if !is_line {
            return file.into_owned();
        }
        format!("{file}:{}", self.source.position(self.span.start as usize).line)
    }

    /// Reports a diagnostic whose places count from the start of this text.
    pub fn report(self, mut diagnostic: Diagnostic, sink: &mut Sink) {
        for mark in &mut diagnostic.marks {
            mark.span.start += self.span.start;
            mark.span.end += self.span.start;
        }
        sink.report(&diagnostic, self.source);
    }
}

impl Parsing<'_> {
    pub fn run(&self, text: Text, session: &mut Session, sink: &mut Sink) -> Outcome {
        if self.args.compare.is_some() {
            return self.compare(text, session, sink);
        }
        let need = if self.args.wants_only_verdict() { Need::Verdict } else { Need::Facts };
        let shows_facts = self.shows_given_facts_or_steps(session);
        let mut run = (session.evaluate(text.as_str(), need, self.budget))
            .map_err(|problem| self.failure(problem, text))?;
        let mut stats = self.args.stats.then(|| Stats::of(&mut run));
        let accepted = run.is_accepted();
        let mut stands = accepted;
        if accepted && self.args.inspects() {
            stands = self.passes_strict(&mut run, text, sink)?;
        }
        if let Some(fact) = &self.args.why {
            drop(run);
            stands &= self.write_why(fact, text, session, sink)? == Verdict::Accepted;
        } else if shows_facts {
            drop(run);
            self.write_from_general_engine(text, session, sink)?;
        } else if self.args.inspects() {
            self.write_from_chart(&mut run, text, sink)?;
            drop(run);
        } else if accepted {
            stands = self.write_trees(run, text, &mut stats, sink)?;
        } else {
            drop(run);
        }
        if !stands {
            self.write_no_trees(text, sink)?;
        }
        if !accepted {
            self.report_errors(text, session, self.budget, sink)?;
        }
        if let Some(stats) = stats {
            sink.say(&stats.render(&text.name(self.args.lines)));
        }
        Ok(Verdict::accepted_if(stands))
    }

    /// Reports a rejected input's first error. With `--recover`, reports all, and writes the tree.
    pub fn report_errors(
        &self,
        text: Text,
        session: &mut Session,
        budget: Budget,
        sink: &mut Sink,
    ) -> Result<(), Failure> {
        let failure = |problem| self.failure(problem, text);
        if !self.args.recover {
            text.report(session.explain(text.as_str(), budget).map_err(failure)?.diagnostic, sink);
            return Ok(());
        }
        let recovery = session.recover(text.as_str(), budget).map_err(failure)?;
        recovery.errors.into_iter().for_each(|error| text.report(error.diagnostic, sink));
        let tree = recovery.tree.filter(|_| !self.args.quiet);
        tree.map_or(Ok(()), |tree| self.write_tree(&tree, text, sink))
    }

    /// What stands for the result of an input that has none, so that results and inputs stay in step.
    pub fn placeholder(&self) -> Option<&'static str> {
        let prints_trees = !self.args.quiet && !self.args.inspects();
        (self.is_one_of_many && prints_trees).then_some(match self.args.format {
            _ if self.args.count => "unknown",
            TreeFormat::Json => "null",
            TreeFormat::Dot => "digraph {}",
            _ => "no tree",
        })
    }

    /// How long one thread works alone. Timings are taken on a quiet machine.
    pub fn solo_time(&self, usual: Duration) -> Duration {
        if self.args.compare.is_some() { Duration::MAX } else { usual }
    }

    /// A limit is about the input. Anything else is about the grammar.
    pub fn failure(&self, problem: impl Into<Problem>, text: Text) -> Failure {
        let problem = problem.into();
        if let Problem::Invalid(_) = problem {
            return Failure::of(problem, self.grammar);
        }
        let failure = Failure::of(problem, text.source);
        match self.args.settings() {
            Ok(settings) if settings.strategy == Strategy::Naive => failure.hint(TRY_MAGIC),
            _ => failure,
        }
    }
}
