//! `paths` on one thread, with the whole graph in memory.

use std::mem::ManuallyDrop;
use std::time::Instant;

use dlparse::internal::engine::Engine;
use dlparse::internal::graph::{Graph, Pairs, PathSearch};
use dlparse::internal::source::{Budget, Source, show_time};

use super::Args;
use super::print::{PathPrinter, in_order};
use crate::shell::{Failure, LoadedGrammar, Outcome, Output, ScannedFile, Within, to_stderr};

/// The command was `started` before the grammar was read.
pub fn run(
    args: &Args,
    loaded: &LoadedGrammar,
    started: Instant,
    budget: &Budget,
    out: &mut Output,
) -> Outcome {
    let (mut graph, name) = read(args, loaded, budget)?;
    if args.engine.local() == Engine::Sweep {
        graph.sort_forward();
    }
    let reading = started.elapsed();

    let query = args.query(&name, |visit| {
        graph.vertices.for_each(visit);
        Ok(())
    })?;
    let query = query.map(|names| graph.vertices.find(&names));
    let search = PathSearch::new(&loaded.grammar, &graph, query, budget).within(&loaded.source)?;
    // Freeing its rows one by one would only delay the exit.
    let mut pairs = ManuallyDrop::new(search.pairs(budget).within(&loaded.source)?);
    let count = pairs.count();
    if args.stats {
        to_stderr(&format!(
            "engine    {}\nvertices  {}\nedges     {} with a terminal as label\n\
             pairs     {count}\nread      {}\nevaluate  {}\n",
            pairs.choice,
            graph.vertices.count(),
            graph.transitions.len(),
            show_time(reading),
            show_time(started.elapsed() - reading),
        ));
    }
    args.conclude(count, out, |out| {
        if args.witness {
            return write_witnesses(&graph, &search, &mut pairs, &loaded.source, budget, out);
        }
        let printer = PathPrinter::new(&graph);
        Ok(in_order(&graph.vertices, &mut pairs, |pair| printer.pair(out, pair))?)
    })
}

/// The graph, and the name of its file.
fn read(args: &Args, loaded: &LoadedGrammar, budget: &Budget) -> Result<(Graph, String), Failure> {
    let mut file = ScannedFile::open(&args.graph, args.encoding.encoding)?;
    let (graph, remarks) =
        file.scan(|text| Graph::read(text, &loaded.grammar, args.graph_options(), budget))?;
    file.report(remarks);
    Ok((graph, file.name().into()))
}

fn write_witnesses(
    graph: &Graph,
    search: &PathSearch,
    pairs: &mut Pairs,
    grammar: &Source,
    budget: &Budget,
    out: &mut Output,
) -> Result<(), Failure> {
    let mut listed = Vec::new();
    in_order(&graph.vertices, pairs, |pair| {
        listed.push(pair);
        Ok(())
    })?;
    let printer = PathPrinter::new(graph);
    let write = |pair, path: &_| printer.witness(out, pair, path).map_err(Failure::from);
    search.witnesses(&listed, budget, write).within(grammar)?
}
