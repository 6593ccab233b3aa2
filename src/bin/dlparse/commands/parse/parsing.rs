//! What is done with one input.

use dlparse::Strategy;
use dlparse::internal::parse::{Need, Session};
use dlparse::internal::source::{Budget, Problem, Source};
use dlparse::internal::tree::TreeFormat;

use super::stats::Stats;
use super::{Args, pieces};
use crate::shell::{Failure, Input, Outcome, PerInput, Sink, Text, Verdict};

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

impl PerInput for Parsing<'_> {
    fn run(&self, text: Text, session: &mut Session, sink: &mut Sink) -> Outcome {
        self.write_page(text, session)?;
        match self.args.compare {
            Some(_) => self.compare(text, session, sink),
            None => self.parse(text, session, sink),
        }
    }

    fn accepts_unread(&self, input: &Input, session: &mut Session) -> bool {
        self.args.wants_only_verdict() && pieces::accepts(input, session, self.budget)
    }

    fn placeholder(&self) -> Option<&'static str> {
        let prints_trees = !self.args.quiet && !self.args.inspects();
        (self.is_one_of_many && prints_trees).then_some(match self.args.format {
            _ if self.args.count => "unknown",
            TreeFormat::Json => "null",
            TreeFormat::Dot => "digraph {}",
            _ => "no tree",
        })
    }

    fn runs_alone(&self) -> bool {
        self.args.compare.is_some()
    }
}

impl Parsing<'_> {
    fn parse(&self, text: Text, session: &mut Session, sink: &mut Sink) -> Outcome {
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
            sink.say(&stats.render(&text.name()));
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
