//! A program as written beside its rewrite.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::time::Duration;

use super::comparison::{Comparison, Figures, Side, Subject, engines_to_compare};
use super::options::RunOptions;
use super::program::Program;
use crate::compile::Strategy;
use crate::datalog::ConstantRef;
use crate::engine::matrix::Wanted;
use crate::engine::{Derived, Engine, Job};
use crate::error::Error;
use crate::source::{Budget, Diagnostic, Limits, Problem};

impl Program {
    /// Evaluates the program with and without magic sets: on the general engine, like for like,
    /// and on the tuned ones if they take it. Of the options, the engine and the limits count.
    /// Each side has the whole of the limits to itself.
    ///
    /// ```
    /// use dlparse::query::{Program, RunOptions};
    ///
    /// let program = Program::new("e(1,2). e(3,4). p(X,Y) :- e(X,Y). ?- p(1,Y).")?;
    /// let comparison = program.compare(&RunOptions::new())?;
    /// assert!(comparison.agrees() && comparison.verdict()?);
    /// assert_eq!(comparison.sides()[0].figures()?.facts, 2);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Program::magic`] and [`Program::run`], but a side that reaches a limit is no error.
    /// [`Error::Invalid`] too if the program came from [`Program::magic`].
    pub fn compare(&self, options: &RunOptions) -> Result<Comparison, Error> {
        if self.is_magic {
            return Err(Error::unplaced(Diagnostic::error("this program is rewritten already")));
        }
        // This turns a deadline that all jobs share into a timeout for each.
        let limits = Budget::new(options.limits).limits();
        let magic = self.magic(limits)?;
        let mut pairs = Vec::new();
        for engine in engines_to_compare(options.engine) {
            let (naive, magic) = (self.job(engine)?, magic.job(engine)?);
            let is_general = |job: &Job| job.choice().evaluator.engine() == Engine::General;
            if pairs.is_empty() || !(is_general(&naive) && is_general(&magic)) {
                let naive = self.measure(naive, Strategy::Naive, limits)?;
                pairs.push([naive, self.measure(magic, Strategy::Magic, limits)?]);
            }
        }
        Ok(Comparison::new(pairs, Subject::Program, self.source.name()))
    }

    fn measure(&self, job: Job, strategy: Strategy, limits: Limits) -> Result<Side, Error> {
        let (engine, budget) = (job.choice().evaluator.engine(), Budget::new(limits));
        let started = budget.now();
        let result = match job.run(Wanted::All, &budget) {
            Ok(derived) => Ok(count_facts(derived, budget.since(started))),
            Err(Problem::Limit(limit)) => Err(limit),
            Err(invalid) => return Err(Error::of(invalid, &self.source)),
        };
        Ok(Side { strategy, engine, result })
    }
}

fn count_facts(mut derived: Derived, time: Duration) -> Figures {
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let (mut answers, mut digest) = (0, 0u64);
    // The constants are hashed, because each evaluation numbers those that it computes its own way.
    derived.for_each_answer(|query, _, fact, constants| {
        let fact: Vec<ConstantRef> = fact.iter().map(|&value| constants.borrowed(value)).collect();
        digest = digest.wrapping_add(hasher.hash_one((query, fact)));
        answers += 1;
    });
    let (accepted, facts) = (answers > 0, derived.count());
    Figures {
        accepted,
        facts,
        answers: Some(answers),
        useless: None,
        auxiliary: None,
        time,
        digest,
    }
}
