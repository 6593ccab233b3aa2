//! One evaluation, and its answers, facts or steps.

use std::io::Write;
use std::time::Instant;

use dlparse::internal::datalog::{Program, Query, RelationId};
use dlparse::internal::engine::general::evaluate_in_steps;
use dlparse::internal::engine::matrix::Wanted;
use dlparse::internal::engine::{Derived, Engine, Job};
use dlparse::internal::report::{FactList, show_time};
use dlparse::internal::source::{Budget, Diagnostic, LimitExceeded, Problem, Source};
use indicatif::HumanBytes;

use super::{Args, printer};
use crate::shell::{Failure, Outcome, Output, Progress, Verdict, backstop, to_stderr};

pub fn run(
    args: &Args,
    program: &Program,
    source: &Source,
    (budget, started): (&Budget, Instant),
    out: &mut Output,
) -> Outcome {
    let listed = listed_relations(args, program)?;
    let is_listed = |relation: RelationId| listed.as_ref().is_some_and(|it| it[relation.index()]);
    let prepared = started.elapsed();

    let failure = |problem| failure(problem, args, program, source);
    let progress = Progress::start("evaluating");
    let mut steps = None;
    let (mut derived, engine) = if args.steps {
        if !matches!(args.engine.local(), Engine::Auto | Engine::General) {
            return Err(Failure::new("only the general engine works in rounds, as --steps needs"));
        }
        let model = evaluate_in_steps(program, budget).map_err(failure)?;
        steps = Some(FactList::from_steps(model.steps().filter(|step| is_listed(step.1))));
        (Derived::of_model(program, model), "general, because it works in rounds".to_owned())
    } else {
        let job =
            Job::new(program, args.engine.local()).map_err(|it| Failure::new(it.to_string()))?;
        let engine = job.choice().to_string();
        let queried: Vec<_> = program.queries.iter().map(|query| query.atom.relation).collect();
        let wanted =
            if listed.is_some() || args.stats { Wanted::All } else { Wanted::Only(&queried) };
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
    write(args, program, (listed, steps), derived, out)
}

/// Prints the steps if there are any, else the facts of the listed relations, else the answers.
pub fn write(
    args: &Args,
    program: &Program,
    (listed, steps): (Option<Vec<bool>>, Option<FactList>),
    mut derived: Derived,
    out: &mut Output,
) -> Outcome {
    let is_listed = |relation: RelationId| listed.as_ref().is_some_and(|it| it[relation.index()]);
    let shows_answers = listed.is_none() && !args.count && !args.quiet;
    let mut counts = vec![0_u64; program.queries.len()];
    let mut answers = vec![FactList::default(); program.queries.len()];
    derived.for_each_answer(|query, relation, fact| {
        counts[query] += 1;
        if shows_answers {
            answers[query].push(relation, fact);
        }
    });
    let lists = match (steps, &listed) {
        (Some(steps), _) => vec![steps],
        (None, Some(_)) if args.count => {
            let mut count = 0_u64;
            derived.for_each_fact(is_listed, |_, _, _| count += 1);
            writeln!(out, "{count}")?;
            Vec::new()
        }
        (None, Some(_)) if !args.quiet => {
            let mut facts = FactList::default();
            derived.for_each_fact(is_listed, |relation, fact, _| facts.push(relation, fact));
            vec![facts]
        }
        _ if args.count => {
            counts.iter().try_for_each(|count| writeln!(out, "{count}"))?;
            Vec::new()
        }
        _ => answers,
    };
    let printer = printer(program).with_constants(derived.constants());
    lists.into_iter().try_for_each(|facts| facts.write(out, printer))?;
    Ok(Verdict::accepted_if(counts.is_empty() || counts.iter().any(|&count| count > 0)))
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

/// For each relation, whether its facts are to be shown in place of the answers.
pub fn listed_relations(args: &Args, program: &Program) -> Result<Option<Vec<bool>>, Failure> {
    let Some(Some(name)) = &args.facts else {
        let lists_all = args.facts.is_some() || args.steps || program.queries.is_empty();
        return Ok(lists_all.then(|| program.derived().raw));
    };
    let unknown = || {
        let error = Diagnostic::error(format!("there is no relation `{name}`"));
        program.suggest_relation(error, name, |_| true)
    };
    let relation = program.find_relation(name).ok_or_else(unknown)?;
    Ok(Some(program.relations.indices().map(|id| id == relation).collect()))
}
