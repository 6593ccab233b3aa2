//! Evaluating a program on one thread, with all its facts in memory.

use std::sync::Arc;

use super::answers::{Answers, Selection};
use super::options::{Detail, RunOptions};
use super::program::Program;
use super::proof::Proof;
use super::statistics::RunStats;
use crate::compile::Strategy;
use crate::datalog::{ClauseId, Query, read_fact};
use crate::engine::explain::explain;
use crate::engine::general::evaluate_in_steps;
use crate::engine::matrix::Wanted;
use crate::engine::{Derived, Engine, Job};
use crate::error::Error;
use crate::source::{Budget, Diagnostic, Input, LimitExceeded, Problem};

impl Program {
    /// Evaluates the program.
    ///
    /// ```
    /// use dlparse::query::{Program, RunOptions, Value};
    ///
    /// let program = Program::new("age(ann,31). age(bob,7). adult(P) :- age(P,A), A >= 18.")?;
    /// let answers = program.run(&RunOptions::new())?;
    /// let adults: Vec<Value> = answers.iter().flat_map(|fact| fact.values()).collect();
    /// assert_eq!(adults, [Value::Text("ann")]);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`]; or [`Error::Invalid`] if arithmetic overflows, or the options do not suit
    /// the program.
    pub fn run(&self, options: &RunOptions) -> Result<Answers, Error> {
        let budget = Budget::new(options.limits);
        let started = budget.now();
        let program = self.under(options.strategy, &budget)?;
        let selection = Selection::new(&program, options)?;
        let reading_time = budget.since(started);
        let (mut derived, engine) = program.derive(options, &selection, &budget)?;
        let evaluation_time = budget.since(started).saturating_sub(reading_time);
        let statistics = options.has_statistics.then(|| {
            let given: usize = program.inner.relations.iter().map(|it| it.facts().len()).sum();
            let count = derived.count();
            RunStats {
                lines: format!(
                    "engine    {engine}\nfacts     {given} given, {count} in derived relations\n"
                ),
                given_facts: given as u64,
                derived_facts: Some(count),
                memory: Some(derived.bytes()),
                reading_time,
                evaluation_time,
            }
        });
        let mut answers = selection.gather(derived);
        answers.statistics = statistics;
        Ok(answers)
    }

    /// Why a fact such as `path(1,4)` holds, or why not. Of the options, the limits and the
    /// strategy count. Under magic sets, only what bears on the fact is evaluated, and a fact of
    /// the rewritten program may be asked about too.
    ///
    /// ```
    /// use dlparse::query::{Program, RunOptions};
    ///
    /// let program = Program::new("rain.\nwet :- rain.")?;
    /// let proof = program.why("wet", &RunOptions::new())?;
    /// assert!(proof.holds());
    /// assert_eq!(proof.to_string(), "wet  by wet :- rain.  % program:2\n  rain  given\n");
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if it is no fact of one of the program's relations; or as for
    /// [`Program::run`].
    pub fn why<'f>(
        &self,
        fact: impl Into<Input<'f>>,
        options: &RunOptions,
    ) -> Result<Proof, Error> {
        let (text, budget) = (fact.into(), Budget::new(options.limits));
        // Reading a fact may add its constants to the program.
        let read = |mut program: Program| {
            let fact = read_fact(Arc::make_mut(&mut program.inner), text.text());
            fact.map(|fact| (program, fact)).map_err(|problem| Error::of_input(problem, text))
        };
        let rewrites = options.strategy == Strategy::Magic && !self.is_magic;
        let ((program, fact), demands) = match read(self.clone()) {
            // A demand or a supplementary fact is explained by the rewritten clauses.
            Err(_) if rewrites && self.query_count() > 0 => {
                (read(self.rewritten(&budget)?)?, false)
            }
            found => (found?, rewrites),
        };
        let demand = demands.then(|| Query::binding(&fact, usize::MAX));
        let explanation = explain(&program.inner, &fact, demand.as_ref(), &budget);
        let explanation = explanation.map_err(|problem| Error::of(problem, &self.source))?;
        let place = |clause: ClauseId| {
            let start = program.inner.clauses[clause].head.span.start as usize;
            format!("{}:{}", self.source.name(), self.source.position(start).line)
        };
        // A generated program has no lines to point to.
        let has_text = !self.source.text().is_empty();
        let remark = |_: Option<&_>, clause: Option<_>| clause.filter(|_| has_text).map(place);
        Ok(Proof::new(explanation, program.names(), remark))
    }

    /// The program that this strategy evaluates.
    pub(super) fn under(&self, strategy: Strategy, budget: &Budget) -> Result<Self, Error> {
        if strategy == Strategy::Magic { self.rewritten(budget) } else { Ok(self.clone()) }
    }

    /// Fails if the engine cannot take the program.
    pub(super) fn job(&self, engine: Engine) -> Result<Job<'_>, Error> {
        Job::new(&self.inner, engine)
            .map_err(|it| Error::unplaced(Diagnostic::error(it.to_string())))
    }

    /// The facts, and which engine derived them and why.
    fn derive(
        &self,
        options: &RunOptions,
        selection: &Selection,
        budget: &Budget,
    ) -> Result<(Derived<'_>, String), Error> {
        let program = &*self.inner;
        if options.detail == Detail::Steps {
            if !matches!(options.engine, Engine::Auto | Engine::General) {
                let error = "only the general engine works in rounds, as a list of steps needs";
                return Err(Error::unplaced(Diagnostic::error(error)));
            }
            let model = evaluate_in_steps(program, budget).map_err(|it| self.stopped_by(it))?;
            let engine = "general, because it works in rounds".into();
            return Ok((Derived::of_model(program, model), engine));
        }
        let job = self.job(options.engine)?;
        let engine = job.choice().to_string();
        let queried: Vec<_> = program.queries.iter().map(|query| query.atom.relation).collect();
        let wants_all = selection.is_listing() || options.has_statistics;
        let wanted = if wants_all { Wanted::All } else { Wanted::Only(&queried) };
        Ok((job.run(wanted, budget).map_err(|problem| self.stopped_by(problem))?, engine))
    }

    /// The error of an evaluation, with advice on how to stay within a limit.
    fn stopped_by(&self, problem: Problem) -> Error {
        let Problem::Limit(limit) = problem else { return Error::of(problem, &self.source) };
        let hint = match limit {
            LimitExceeded::Size { .. } => {
                "a clause that counts needs a bound, as in `n(X+1) :- n(X), X < 100.`"
            }
            _ if self.suits_magic() => "magic sets derive only what the queries need",
            _ => return Error::of(limit, &self.source),
        };
        Error::of_limit(&limit, hint, &self.source)
    }
}
