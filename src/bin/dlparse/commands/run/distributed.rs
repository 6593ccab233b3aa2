//! `run --engine dataflow`: the tables stream by, and each process keeps its share.

use dlparse::internal::datalog::{Atom, Term};
use dlparse::internal::engine::Derived;
use dlparse::internal::engine::dataflow::{Cluster, Gather, Request, Share};
use dlparse::internal::source::Budget;

use super::Args;
use super::load::{LoadedProgram, TableFile};
use super::results::{Counts, Shown};
use crate::shell::{DataflowRun, Failure, Outcome, Output, Progress, Verdict};

/// Process 0 gathers the answers and the listed facts, or just their numbers, and prints as usual.
pub fn run(
    args: &Args,
    cluster: &Cluster,
    LoadedProgram { source, program, tables }: LoadedProgram,
    budget: &Budget,
    out: &mut Output,
) -> Outcome {
    let program = args.rewritten(&program, budget)?.map_or(program, |rewritten| rewritten.program);
    let shown = Shown::new(args, &program)?;
    let progress = Progress::start("evaluating");
    let run = DataflowRun::join(cluster, &source, budget)?;
    let mut files = tables.iter().map(TableFile::open).collect::<Result<Vec<_>, _>>()?;
    let mut remarks = vec![Vec::new(); files.len()];
    let share = Share::deal(&program, cluster, budget, |visit| {
        for ((table, file), remarks) in tables.iter().zip(&mut files).zip(&mut remarks) {
            *remarks = table.read(file, &mut *visit)?;
        }
        Ok::<_, Failure>(())
    })?;
    files.into_iter().zip(remarks).for_each(|(mut file, remarks)| file.report(remarks));

    let listed = program.relations.iter_enumerated().filter(|&(id, _)| shown.lists(id));
    let listed = listed.map(|(id, relation)| Atom::new(id, vec![Term::Wildcard; relation.arity]));
    let patterns = program.queries.iter().map(|query| query.atom.clone()).chain(listed).collect();
    let gather = if shown.needs_facts() { Gather::Facts } else { Gather::Counts };
    let answer = run.evaluate(
        program,
        share,
        &Request { patterns, gather },
        args.stats.then_some("wanted"),
    )?;
    drop(progress);
    let Some(answer) = answer else { return Ok(Verdict::Accepted) };
    if shown.needs_facts() {
        return shown.write(Derived::of_given(&answer.program), &answer.program, out);
    }
    let (answers, listed) = answer.counts.split_at(answer.program.queries.len());
    shown.conclude(&Counts { answers: answers.to_vec(), listed: listed.iter().sum() }, out)
}
