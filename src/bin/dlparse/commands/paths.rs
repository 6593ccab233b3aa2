//! `dlparse paths`: context-free queries on a graph.

use std::borrow::Cow;
use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use dlparse::internal::engine::Engine;
use dlparse::internal::engine::chain::Position;
use dlparse::internal::input::{EdgeColumns, Graph, GraphOptions, Transition};
use dlparse::internal::parser::{Pair, Pairs, PathQuery, PathSearch};
use dlparse::internal::report::show_time;
use dlparse::internal::source::{Budget, Source, escape_for_terminal, nearest_name};
use hashbrown::HashMap;

use crate::shell::{
    Dataflow, EncodingArgs, EngineArgs, Failure, GrammarArgs, LimitArgs, Outcome, Output, Progress,
    StrategyArgs, Verdict, Within, noted, read_file, report, to_stderr,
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
    let dataflow = args.engine.dataflow(&[("--witness", args.witness)])?;
    let loaded = args.grammar.load()?;
    let _progress = Progress::start("finding paths");
    let source = read_file(&args.graph, args.encoding.encoding)?;
    let options = GraphOptions { columns: args.columns, inverse: args.inverse.as_deref() };
    let mut graph =
        Graph::read(source.text(), &loaded.grammar, options, &budget).within(&source)?;
    graph.diagnostics.iter().for_each(|diagnostic| report(diagnostic, &source));
    if args.engine.local() == Engine::Sweep {
        graph.sort_forward();
    }
    let reading = started.elapsed();

    let query = args.query(&graph, &source)?;
    let search = PathSearch::new(&loaded.grammar, &graph, query, &budget).within(&loaded.source)?;
    let found = args.evaluate(&search, dataflow.as_ref(), &loaded.source, &budget)?;
    let Some((count, mut pairs)) = found else { return Ok(Verdict::Accepted) };
    if args.stats {
        show_stats(&graph, &pairs, count, [reading, started.elapsed() - reading]);
    }
    if args.count {
        writeln!(out, "{count}")?;
    } else if count == 0 {
        to_stderr("dlparse: no path spells a sentence of the grammar\n");
    } else if args.witness {
        let mut listed = Vec::new();
        in_order(&graph, &mut pairs, |pair| {
            listed.push(pair);
            Ok(())
        })?;
        let writer = Writer::with_labels(&graph);
        let write = |pair, path: &_| writer.witness(out, pair, path).map_err(Failure::from);
        search.witnesses(&listed, &budget, write).within(&loaded.source)??;
    } else {
        let writer = Writer::new(&graph);
        in_order(&graph, &mut pairs, |pair| writer.pair(out, pair, b"\n"))?;
    }
    Ok(Verdict::accepted_if(count > 0))
}

impl Args {
    /// How many pairs there are, and unless only that is asked, which. In a cluster, only process
    /// 0 gets them.
    fn evaluate(
        &self,
        search: &PathSearch,
        dataflow: Option<&Dataflow>,
        grammar: &Source,
        budget: &Budget,
    ) -> Result<Option<(u64, Pairs)>, Failure> {
        let Some(dataflow) = dataflow else {
            let mut pairs = search.pairs(budget).within(grammar)?;
            return Ok(Some((pairs.count(), pairs)));
        };
        let (program, start) = search.program(budget).within(grammar)?;
        let only_count = self.count && self.source.is_empty() && self.target.is_empty();
        let gathered = dataflow.evaluate(program, (&[start], only_count), grammar, budget)?;
        Ok(gathered.map(|(count, answer)| {
            let mut pairs = search.pairs_among(answer.relations[start].facts());
            (if only_count { count } else { pairs.count() }, pairs)
        }))
    }

    fn query(&self, graph: &Graph, source: &Source) -> Result<PathQuery, Failure> {
        let vertices = |names: &[String]| -> Result<Vec<Position>, Failure> {
            let found = graph.find(names).zip(names);
            found
                .map(|(vertex, name)| vertex.ok_or_else(|| no_vertex(name, graph, source)))
                .collect()
        };
        Ok(PathQuery {
            sources: vertices(&self.source)?,
            targets: vertices(&self.target)?,
            strategy: self.strategy.given(),
            engine: self.engine.local(),
        })
    }
}

fn no_vertex(name: &str, graph: &Graph, source: &Source) -> Failure {
    let failure = Failure::new(format!("`{}` has no vertex `{name}`", source.name()));
    let mut names = graph.vertices.iter().map(|vertex| &**vertex);
    let ends_alike =
        |vertex: &&str| vertex.trim_end_matches('>').rsplit(['#', '/']).next() == Some(name);
    match nearest_name(name, names.clone()).or_else(|| names.find(ends_alike)) {
        Some(nearest) => failure.hint(&format!("did you mean `{nearest}`?")),
        None => failure,
    }
}

/// Visits the pairs in the order of their vertices' names.
fn in_order(
    graph: &Graph,
    pairs: &mut Pairs,
    mut visit: impl FnMut(Pair) -> std::io::Result<()>,
) -> std::io::Result<()> {
    let order = graph.in_name_order();
    let mut ranks = vec![0; order.len()];
    (0..).zip(&order).for_each(|(rank, &vertex): (u32, _)| ranks[vertex as usize] = rank);
    let mut ends = Vec::new();
    for &from in &order {
        pairs.ends(from, &mut ends);
        ends.iter_mut().for_each(|end| *end = ranks[*end as usize]);
        ends.sort_unstable();
        ends.drain(..).try_for_each(|rank| visit((from, order[rank as usize])))?;
    }
    Ok(())
}

/// Prints pairs and paths in the graph's own words, with control characters escaped.
struct Writer<'a> {
    vertices: Vec<Cow<'a, str>>,
    labels: HashMap<Transition, Cow<'a, str>>,
}

impl<'a> Writer<'a> {
    fn new(graph: &'a Graph) -> Self {
        let vertices = graph.vertices.iter().map(|name| escape_for_terminal(name)).collect();
        Self { vertices, labels: HashMap::new() }
    }

    fn with_labels(graph: &'a Graph) -> Self {
        let labels = graph.labelled().map(|(step, label)| (step, escape_for_terminal(label)));
        Self { labels: labels.collect(), ..Self::new(graph) }
    }

    fn pair(&self, out: &mut Output, (from, to): Pair, end: &[u8]) -> std::io::Result<()> {
        let [from, to] = [from, to].map(|vertex| self.vertices[vertex as usize].as_bytes());
        [from, b"\t", to, end].into_iter().try_for_each(|part| out.write_all(part))
    }

    fn witness(&self, out: &mut Output, pair: Pair, path: &[Transition]) -> std::io::Result<()> {
        self.pair(out, pair, b"\t")?;
        out.write_all(self.vertices[pair.0 as usize].as_bytes())?;
        for step in path {
            write!(out, " -{}-> {}", self.labels[step], self.vertices[step.to as usize])?;
        }
        writeln!(out)
    }
}

fn show_stats(graph: &Graph, pairs: &Pairs, count: u64, times: [Duration; 2]) {
    let [reading, evaluating] = times.map(show_time);
    let engine = pairs
        .choice
        .as_ref()
        .map_or("dataflow, because it was asked for".into(), ToString::to_string);
    to_stderr(&format!(
        "engine    {engine}\nvertices  {}\nedges     {} with a terminal as label\n\
         pairs     {count}\nread      {reading}\nevaluate  {evaluating}\n",
        graph.vertices.len(),
        graph.transitions.len(),
    ));
}
