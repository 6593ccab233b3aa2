//! `run --compare`: the program as written beside its rewrite.

use std::io::Write;
use std::time::{Duration, Instant};

use dlparse::internal::datalog::{Program, magic_sets};
use dlparse::internal::engine::matrix::Wanted;
use dlparse::internal::engine::{Engine, Job};
use dlparse::internal::report::{FactList, show_time};
use dlparse::internal::source::{Budget, LimitExceeded, Limits, Problem, Source};

use super::printer;
use crate::shell::{Failure, Outcome, Output, Progress, Verdict, backstop};

/// One evaluation that came to its end.
struct Measured {
    facts: u64,
    time: Duration,
    answer_count: u64,
    /// The answers as printed.
    answers: Vec<u8>,
}

/// One strategy on one engine. Each has the whole of the limits to itself.
struct Side {
    engine: Engine,
    result: Result<Measured, LimitExceeded>,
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
    let magic = magic_sets(program, &program.queries).program;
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

    writeln!(
        out,
        "{:8}  {:8} {:>12} {:>12} {:>12}",
        "strategy", "engine", "facts", "answers", "time"
    )?;
    pairs.iter().try_for_each(|pair| write_pair(pair, out))?;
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

fn job(program: &Program, engine: Engine) -> Result<Job<'_>, Failure> {
    Job::new(program, engine).map_err(|refusal| Failure::new(refusal.to_string()))
}

fn measure(job: Job, source: &Source, limits: Limits) -> Result<Side, Failure> {
    let (program, engine) = (job.program(), job.choice().evaluator.engine());
    let started = Instant::now();
    let mut derived = match job.run(Wanted::All, &Budget::new(limits)) {
        Ok(derived) => derived,
        Err(Problem::Limit(limit)) => return Ok(Side { engine, result: Err(limit) }),
        Err(invalid) => return Err(Failure::of(invalid, source)),
    };
    let time = started.elapsed();
    let (mut list, mut answer_count, mut answers) = (FactList::default(), 0, Vec::new());
    derived.for_each_answer(|_, relation, fact| {
        list.push(relation, fact);
        answer_count += 1;
    });
    list.write(&mut answers, printer(program).with_constants(derived.constants()))?;
    Ok(Side {
        engine,
        result: Ok(Measured { facts: derived.count(), time, answer_count, answers }),
    })
}

fn write_pair(pair: &[Side; 2], out: &mut Output) -> std::io::Result<()> {
    for (strategy, Side { engine, result }) in ["naive", "magic"].into_iter().zip(pair) {
        write!(out, "{strategy:8}  {:8} ", engine.to_string())?;
        match result {
            Ok(Measured { facts, time, answer_count, .. }) => {
                writeln!(out, "{facts:>12} {answer_count:>12} {:>12}", show_time(*time))?;
            }
            Err(limit) => writeln!(out, "stopped: {limit}")?,
        }
    }
    if let [Ok(naive), Ok(magic)] = [&pair[0].result, &pair[1].result] {
        let facts = naive.facts as f64 / magic.facts.max(1) as f64;
        let time = naive.time.div_duration_f64(magic.time.max(Duration::from_nanos(1)));
        writeln!(out, "{:18} {facts:>11.2}× {:12} {time:>11.2}×", "naive/magic", "")?;
    }
    Ok(())
}
