//! `dlparse paths`: context-free queries on a graph.

#[cfg(feature = "dataflow")]
mod distributed;
mod ends;
mod local;
mod print;

use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use dlparse::internal::graph::{EdgeColumns, GraphOptions, PathQuery};

use crate::shell::{
    EncodingArgs, EngineArgs, Failure, GrammarArgs, LimitArgs, Outcome, Output, Progress,
    StrategyArgs, Verdict, noted, to_stderr,
};
use ends::NameVisitor;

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
    /// An edge on each line, between spaces, tabs or commas; or N-Triples. `-` is standard input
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
    columns: Option<EdgeColumns>,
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
    let (budget, started) = (args.limits.start(), Instant::now());
    let cluster = args.engine.cluster(args.witness.then_some("--witness"))?;
    let loaded = args.grammar.load()?;
    let _progress = Progress::start("finding paths");
    match cluster {
        #[cfg(feature = "dataflow")]
        Some(cluster) => distributed::run(&args, cluster.internal(), &loaded, &budget, out),
        None => local::run(&args, &loaded, started, &budget, out),
    }
}

impl Args {
    fn graph_options(&self) -> GraphOptions<'_> {
        let (columns, inverse) = (self.columns, self.inverse.as_deref());
        GraphOptions { columns, inverse, keeps_labels: self.witness }
    }

    /// Fails if the `graph`, whose vertices `for_each_name` shows, lacks a source or a target.
    fn query(
        &self,
        graph: &str,
        for_each_name: impl FnMut(&mut NameVisitor) -> Result<(), Failure>,
    ) -> Result<PathQuery<String>, Failure> {
        let [sources, targets] = ends::spell([&self.source, &self.target], graph, for_each_name)?;
        let (strategy, engine) = (self.strategy.given(), self.engine.local());
        Ok(PathQuery { sources, targets, strategy, engine })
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
