//! `run --engine dataflow`.

use std::time::Instant;

use dlparse::internal::datalog::Program;
use dlparse::internal::engine::Derived;
use dlparse::internal::report::show_time;
use dlparse::internal::source::{Budget, Source};

use super::Args;
use super::results::{listed_relations, write};
use crate::shell::{Dataflow, Outcome, Output, Progress, Verdict, to_stderr};

/// Gathers the relations that are queried or listed at process 0, which prints as usual.
pub fn run(
    args: &Args,
    dataflow: &Dataflow,
    program: Program,
    (source, budget): (&Source, &Budget),
    out: &mut Output,
) -> Outcome {
    let listed = listed_relations(args, &program)?;
    let is_listed = |index: usize| listed.as_ref().is_some_and(|listed| listed[index]);
    let mut wanted: Vec<_> =
        program.relations.indices().filter(|id| is_listed(id.index())).collect();
    wanted.extend(program.queries.iter().map(|query| query.atom.relation));

    let (progress, started) = (Progress::start("evaluating"), Instant::now());
    let gathered = dataflow.evaluate(program, (&wanted, false), source, budget)?;
    drop(progress);
    let Some((count, answer)) = gathered else { return Ok(Verdict::Accepted) };
    if args.stats {
        to_stderr(&format!(
            "engine    dataflow, because it was asked for\nfacts     {count} gathered\n\
             evaluate  {}\n",
            show_time(started.elapsed())
        ));
    }
    write(args, &answer, (listed, None), Derived::of_given(&answer), out)
}
