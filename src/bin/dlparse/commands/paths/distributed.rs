//! `paths --engine dataflow`: the graph streams by, and each process keeps its share.

use std::io::{self, Write};

use dlparse::internal::datalog::{ConstantRef, Program};
use dlparse::internal::engine::dataflow::{Cluster, Gather, Request, Share};
use dlparse::internal::graph::{EdgeList, PathProgram};
use dlparse::internal::source::{Budget, escape_for_terminal};

use super::Args;
use crate::shell::{DataflowRun, LoadedGrammar, Outcome, Output, ScannedFile, Verdict, Within};

/// Process 0 gathers the pairs, or just their number, and prints as usual.
pub fn run(
    args: &Args,
    cluster: &Cluster,
    loaded: &LoadedGrammar,
    budget: &Budget,
    out: &mut Output,
) -> Outcome {
    let run = DataflowRun::join(cluster, &loaded.source, budget)?;
    let mut file = ScannedFile::open(&args.graph, args.encoding.encoding)?;
    let mut list =
        file.scan(|text| EdgeList::new(("", text), &loaded.grammar, args.graph_options()))?;
    let name = file.name().to_owned();
    let query = args.query(&name, |visit| {
        file.scan(|text| {
            list.for_each(text, |edge| {
                [edge.from, edge.to].into_iter().for_each(&mut *visit);
                Ok(())
            })
        })
    })?;
    let PathProgram { program, edges } =
        PathProgram::new(&loaded.grammar, &query, budget).within(&loaded.source)?;
    let share = Share::deal(&program, cluster, budget, |visit| {
        file.scan(|text| list.for_each(text, |edge| edges.of(edge, &mut *visit)))
    })?;
    file.report(list.into_remarks());

    let patterns = program.queries.iter().map(|query| query.atom.clone()).collect();
    let request =
        Request { patterns, gather: if args.count { Gather::Counts } else { Gather::Facts } };
    let Some(answer) = run.evaluate(program, share, &request, args.stats.then_some("pairs"))?
    else {
        return Ok(Verdict::Accepted);
    };
    args.conclude(answer.counts[0], out, |out| Ok(write_pairs(&answer.program, out)?))
}

/// The facts are in the order of their vertices' names.
fn write_pairs(answer: &Program, out: &mut Output) -> io::Result<()> {
    for fact in answer.relations[answer.queries[0].atom.relation].facts() {
        for (&vertex, end) in fact.iter().zip(["\t", "\n"]) {
            match answer.constants.borrowed(vertex) {
                ConstantRef::Integer(number) => write!(out, "{number}{end}")?,
                ConstantRef::Text(name) => write!(out, "{}{end}", escape_for_terminal(name))?,
            }
        }
    }
    Ok(())
}
