//! One evaluation on one thread, with all the facts in memory.

use std::time::Instant;

use dlparse::internal::datalog::{Program, Query};
use dlparse::internal::engine::general::evaluate_in_steps;
use dlparse::internal::engine::matrix::Wanted;
use dlparse::internal::engine::{Derived, Engine, Job};
use dlparse::internal::query::FactList;
use dlparse::internal::source::{Budget, LimitExceeded, Problem, Source, show_time};
use indicatif::HumanBytes;

use super::results::Shown;
use super::{Args, printer};
use crate::shell::{Failure, Outcome, Output, Progress, backstop, to_stderr};

/// The command was `started` before the program was read.
pub fn run(
    args: &Args,
    program: &Program,
    source: &Source,
    started: Instant,
    budget: &Budget,
    out: &mut Output,
) -> Outcome {
    let shown = Shown::new(args, program)?;
    let prepared = started.elapsed();

    let failure = |problem| failure(problem, args, program, source);
    let progress = Progress::start("evaluating");
    let mut steps = FactList::default();
    let (mut derived, engine) = if args.steps {
        if !matches!(args.engine.local(), Engine::Auto | Engine::General) {
            return Err(Failure::new("only the general engine works in rounds, as --steps needs"));
        }
        let model = evaluate_in_steps(program, budget).map_err(failure)?;
        steps = FactList::from_steps(model.steps().filter(|step| shown.lists(step.1)));
        (Derived::of_model(program, model), "general, because it works in rounds".to_owned())
    } else {
        let job = job(program, args.engine.local())?;
        let engine = job.choice().to_string();
        let queried: Vec<_> = program.queries.iter().map(|query| query.atom.relation).collect();
        let wanted =
            if shown.is_listing() || args.stats { Wanted::All } else { Wanted::Only(&queried) };
        (job.run(wanted, budget).map_err(failure)?, engine)
    };
    drop(progress);
    if args.stats {
        let evaluated = started.elapsed() - prepared;
        let given: usize = program.relations.iter().map(|relation| relation.facts().len()).sum();
        to_stderr(&format!(
            "engine    {engine}\nfacts     {given} given, {} in derived relations\n\
             memory    {}\nread      {}\nevaluate  {}\n",
            derived.count(),
            HumanBytes(backstop::memory_in_use() as u64),
            show_time(prepared),
            show_time(evaluated),
        ));
    }
    steps.write(out, printer(program).with_constants(derived.constants()))?;
    shown.write(derived, program, out)
}

/// Fails if the engine cannot take the program.
pub fn job(program: &Program, engine: Engine) -> Result<Job<'_>, Failure> {
    Job::new(program, engine).map_err(|refusal| Failure::new(refusal.to_string()))
}

fn failure(problem: Problem, args: &Args, program: &Program, source: &Source) -> Failure {
    let binds = |query: &Query| query.atom.terms.iter().any(|term| term.as_constant().is_some());
    let hint = match problem {
        Problem::Limit(LimitExceeded::Size { .. }) => {
            "a clause that counts needs a bound, as in `n(X+1) :- n(X), X < 100.`"
        }
        Problem::Limit(_) if !args.strategy.is_magic() && program.queries.iter().any(binds) => {
            "--magic derives only what the queries need"
        }
        _ => return Failure::of(problem, source),
    };
    Failure::of(problem, source).hint(hint)
}
