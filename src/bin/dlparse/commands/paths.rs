//! `dlparse paths`: context-free queries on a graph.

use std::borrow::Cow;
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::time::Instant;

use dlparse::graph::{Graph, GraphOptions, PathQuery};
use dlparse::wording::{escape_for_terminal, show_time};
use dlparse::{Grammar, Options};

use crate::shell::{
    EncodingArgs, EngineArgs, Failure, GrammarArgs, LimitArgs, Outcome, Output, Progress,
    StrategyArgs, Verdict, noted, open_table, show, to_stderr,
};

const EXAMPLES: &str = "\
Examples:
  dlparse paths examples/graphs/cousins.txt examples/graphs/family.edges --inverse _r
  dlparse paths examples/graphs/calls.txt examples/graphs/flow.edges --source input --witness
  dlparse paths query.txt ontology.nt --inverse _r --count
  dlparse paths query.txt weighted.csv --columns from,to,_,label";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("magic", noted(" (the default with --source or --target)")))]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// An edge on each line, between spaces, tabs or commas; or N-Triples or Turtle. `-` is standard input
    #[arg(value_name = "GRAPH")]
    graph: PathBuf,
    /// Print only how many pairs there are
    #[arg(long)]
    count: bool,
    /// Only paths from this vertex; may be repeated
    #[arg(long, value_name = "V", allow_negative_numbers = true)]
    source: Vec<String>,
    /// Only paths to this vertex; may be repeated
    #[arg(long, value_name = "V", allow_negative_numbers = true)]
    target: Vec<String>,
    /// Add a third column: a shortest path for the pair
    #[arg(long, conflicts_with = "count")]
    witness: bool,
    /// Add every edge backwards too, with this after its label
    #[arg(long, value_name = "SUFFIX", allow_hyphen_values = true)]
    inverse: Option<String>,
    /// The order of the columns, such as from,to,label; `_` skips one [default: by the header or
    /// the grammar's terminals]
    #[arg(long, value_name = "NAMES")]
    columns: Option<String>,
    #[command(flatten)]
    encoding: EncodingArgs,
    #[command(flatten)]
    strategy: StrategyArgs,
    #[command(flatten)]
    engine: EngineArgs,
    /// Report sizes, times and the engine on standard error
    #[arg(long, help_heading = "Evaluation")]
    stats: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args, out: &mut Output) -> Outcome {
    let (limits, started) = (args.limits.enforce(), Instant::now());
    let cluster = args.engine.cluster(args.witness.then_some("--witness"))?;
    let grammar = args.grammar.open(Options::new().limits(limits))?;
    let _progress = Progress::start("finding paths");
    match cluster {
        #[cfg(feature = "dataflow")]
        Some(cluster) => args.run_in_cluster(cluster.join(limits)?, &grammar, out),
        None => args.run_here(&grammar, started, out),
    }
}

impl Args {
    /// The command was `started` before the grammar was read.
    fn run_here(&self, grammar: &Grammar, started: Instant, out: &mut Output) -> Outcome {
        let text = open_table(&self.graph, self.encoding.encoding)?;
        let graph = Graph::read(grammar, text, &self.graph_options())?;
        graph.warnings().iter().for_each(show);
        let reading = started.elapsed();
        // Freeing its rows one by one would only delay the exit.
        let mut paths = ManuallyDrop::new(graph.paths(&self.query())?);
        if self.stats {
            to_stderr(&format!(
                "engine    {}, because {}\nvertices  {}\nedges     {} with a terminal as label\n\
                 pairs     {}\nread      {}\nevaluate  {}\n",
                paths.engine(),
                paths.reason(),
                graph.vertex_count(),
                graph.edge_count(),
                paths.count(),
                show_time(reading),
                show_time(started.elapsed() - reading),
            ));
        }
        self.conclude(paths.count(), out, |out| {
            if self.witness {
                return paths.for_each_witness(|path| {
                    let [from, to] = [path.from(), path.to()].map(escape_for_terminal);
                    Ok(writeln!(out, "{from}\t{to}\t{path}")?)
                });
            }
            // There can be far more pairs than vertices, so look for names to escape only once.
            let is_plain =
                graph.vertices().all(|name| matches!(escape_for_terminal(name), Cow::Borrowed(_)));
            Ok(paths.pairs().try_for_each(|(from, to)| match is_plain {
                true => write_pair(out, from, to),
                false => write_pair(out, &escape_for_terminal(from), &escape_for_terminal(to)),
            })?)
        })
    }

    /// Process 0 prints as usual, and the others print no answer.
    #[cfg(feature = "dataflow")]
    fn run_in_cluster(
        &self,
        member: dlparse::query::Member,
        grammar: &Grammar,
        out: &mut Output,
    ) -> Outcome {
        let text = open_table(&self.graph, self.encoding.encoding)?;
        let paths = match self.count {
            true => member.count_paths(grammar, text, &self.graph_options(), &self.query())?,
            false => member.paths(grammar, text, &self.graph_options(), &self.query())?,
        };
        paths.warnings().iter().for_each(show);
        if self.stats {
            crate::shell::show_statistics(paths.statistics(), std::time::Duration::ZERO);
        }
        let Some(count) = paths.count() else { return Ok(Verdict::Accepted) };
        self.conclude(count, out, |out| {
            Ok(paths.pairs().into_iter().flatten().try_for_each(|(from, to)| {
                write_pair(out, &escape_for_terminal(&from), &escape_for_terminal(&to))
            })?)
        })
    }

    fn graph_options(&self) -> GraphOptions {
        let mut options = GraphOptions::new().keep_labels(self.witness);
        if let Some(names) = &self.columns {
            options = options.columns(names);
        }
        if let Some(suffix) = &self.inverse {
            options = options.inverse(suffix);
        }
        options
    }

    fn query(&self) -> PathQuery {
        let mut query = PathQuery::new().engine(self.engine.local());
        if let Some(strategy) = self.strategy.given() {
            query = query.strategy(strategy);
        }
        let query = self.source.iter().fold(query, |query, vertex| query.source(vertex));
        self.target.iter().fold(query, |query, vertex| query.target(vertex))
    }

    /// Prints how many pairs there are, or else has them printed.
    fn conclude(
        &self,
        count: u64,
        out: &mut Output,
        write_pairs: impl FnOnce(&mut Output) -> Result<(), Failure>,
    ) -> Outcome {
        if self.count {
            writeln!(out, "{count}")?;
        } else if count == 0 {
            to_stderr("dlparse: no path spells a sentence of the grammar\n");
        } else {
            write_pairs(out)?;
        }
        Ok(Verdict::accepted_if(count > 0))
    }
}

#[inline]
fn write_pair(out: &mut Output, from: &str, to: &str) -> io::Result<()> {
    [from, "\t", to, "\n"].iter().try_for_each(|part| out.write_all(part.as_bytes()))
}
