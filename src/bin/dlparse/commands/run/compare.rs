//! `run --compare`: the program as written beside its rewrite.

use std::io::Write;
use std::time::{Duration, Instant};

use dlparse::internal::datalog::{Program, magic_sets};
use dlparse::internal::engine::matrix::Wanted;
use dlparse::internal::engine::{Engine, Job};
use dlparse::internal::query::FactList;
use dlparse::internal::source::{Budget, LimitExceeded, Limits, Problem, Source};
use dlparse::internal::tools::{Measured, write_pairs};

use super::local::job;
use super::printer;
use crate::shell::{Failure, Outcome, Output, Progress, Verdict, backstop};

/// One evaluation that came to its end.
struct Completed {
    facts: u64,
    time: Duration,
    answer_count: u64,
    /// The answers as printed.
    answers: Vec<u8>,
}

/// One strategy on one engine. Each has the whole of the limits to itself.
struct Contender {
    engine: Engine,
    result: Result<Completed, LimitExceeded>,
}

/// Compares on the general engine, like for like, and on the tuned ones if they take the program.
pub fn run(
    program: &Program,
    asked: Engine,
    source: &Source,
    limits: Limits,
    out: &mut Output,
) -> Outcome {
    backstop::relax();
    let magic = magic_sets(program, &program.queries, &Budget::new(limits))?.program;
    let engines = if asked == Engine::Auto { &[Engine::General, asked][..] } else { &[asked] };
    let progress = Progress::start("comparing");
    let mut pairs = Vec::new();
    for &engine in engines {
        let (naive, magic) = (job(program, engine)?, job(&magic, engine)?);
        let is_general = |job: &Job| job.choice().evaluator.engine() == Engine::General;
        if pairs.is_empty() || !(is_general(&naive) && is_general(&magic)) {
            pairs.push([measure(naive, source, limits)?, measure(magic, source, limits)?]);
        }
    }
    drop(progress);

    let rows: Vec<_> = pairs.iter().map(|pair| pair.each_ref().map(row)).collect();
    write_pairs(out, &["answers"], &rows)?;
    let results = || pairs.iter().flatten().map(|side| side.result.as_ref());
    let finished: Vec<_> = results().flatten().collect();
    let Some(first) = finished.first() else {
        return Err(results().find_map(Result::err).expect("no side finished").clone().into());
    };
    if finished.iter().any(|other| other.answers != first.answers) {
        return Err(Failure::new("the answers differ, which is a bug in dlparse"));
    }
    if finished.len() > 1 {
        writeln!(out, "The answers agree.")?;
    }
    Ok(Verdict::accepted_if(first.answer_count > 0))
}

fn measure(job: Job, source: &Source, limits: Limits) -> Result<Contender, Failure> {
    let (program, engine) = (job.program(), job.choice().evaluator.engine());
    let started = Instant::now();
    let mut derived = match job.run(Wanted::All, &Budget::new(limits)) {
        Ok(derived) => derived,
        Err(Problem::Limit(limit)) => return Ok(Contender { engine, result: Err(limit) }),
        Err(invalid) => return Err(Failure::of(invalid, source)),
    };
    let time = started.elapsed();
    let (mut list, mut answer_count, mut answers) = (FactList::default(), 0, Vec::new());
    derived.for_each_answer(|_, relation, fact| {
        list.push(relation, fact);
        answer_count += 1;
    });
    list.write(&mut answers, printer(program).with_constants(derived.constants()))?;
    Ok(Contender {
        engine,
        result: Ok(Completed { facts: derived.count(), time, answer_count, answers }),
    })
}

fn row(side: &Contender) -> (Engine, Result<Measured, LimitExceeded>) {
    let measured = |&Completed { facts, time, answer_count, .. }: &Completed| Measured {
        facts,
        others: vec![answer_count.to_string()],
        time,
    };
    (side.engine, side.result.as_ref().map(measured).map_err(Clone::clone))
}
