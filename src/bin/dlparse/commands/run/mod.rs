//! `dlparse run`: evaluate any Datalog program.

mod compare;
#[cfg(feature = "dataflow")]
mod distributed;
mod load;
mod local;
mod results;

use std::time::Instant;

use dlparse::internal::datalog::{
    ClauseId, ClauseOrigin, Printer, Program, Quoting, Rewritten, magic_sets,
};
use dlparse::internal::source::{Budget, Source};

use crate::shell::{
    Dialect, EngineArgs, Failure, LimitArgs, Outcome, Output, Question, StrategyArgs, Verdict,
    noted,
};
use load::{LoadedProgram, ProgramArgs};

const EXAMPLES: &str = "\
Examples:
  dlparse run rules/same_generation.dl                   answer the program's queries
  dlparse run --magic paths.dl -F data --query 'path(1,X)'
                                                         data/edge.csv gives the facts of `edge`
  dlparse run paths.dl --why 'path(1,4)'                 a proof, or what is missing
  dlparse run --magic paths.dl --print                   the rewritten program
  dlparse rules sums.txt -e 'a+a' | dlparse run -        run a compiled grammar

Exits with 0 if some query has an answer, or there is no query, and with 1 otherwise.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("naive", noted(" (the default)")))]
#[command(group = clap::ArgGroup::new("result").args(["steps", "count", "why", "print", "compare"]))]
pub struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    strategy: StrategyArgs,
    #[command(flatten)]
    engine: EngineArgs,
    /// In place of the answers, all derived facts, or those of one relation
    #[arg(long, value_name = "RELATION", require_equals = true, help_heading = "Output")]
    #[arg(conflicts_with_all = ["why", "print", "compare"])]
    facts: Option<Option<String>>,
    /// The derived facts, grouped by the round that first derives them
    #[arg(long, help_heading = "Output")]
    steps: bool,
    /// Only how many answers each query has
    #[arg(long, help_heading = "Output")]
    count: bool,
    /// A proof of the fact, or the clauses that came nearest
    #[arg(long, value_name = "FACT", help_heading = "Output")]
    why: Option<String>,
    /// Print the program that would be evaluated, and stop
    #[arg(long, help_heading = "Output")]
    print: bool,
    /// The language that --print writes
    #[arg(long, value_name = "DIALECT", requires = "print", help_heading = "Output")]
    dialect: Option<Dialect>,
    /// Evaluate with and without magic sets, check that they agree, and time both
    #[arg(long, help_heading = "Output")]
    compare: bool,
    /// Print nothing: the exit code says whether there is an answer
    #[arg(short, long, conflicts_with_all = ["result", "facts"], help_heading = "Output")]
    quiet: bool,
    /// On standard error: the engine and why, facts, memory and time
    #[arg(long, conflicts_with_all = ["why", "print", "compare"], help_heading = "Output")]
    stats: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args, out: &mut Output) -> Outcome {
    let (budget, started) = (args.limits.start(), Instant::now());
    let cluster = args.engine.cluster(args.option_for_one_thread())?;
    let loaded = args.program.load()?;
    let is_magic = args.strategy.is_magic();
    if (is_magic || args.compare) && args.why.is_none() && loaded.program.queries.is_empty() {
        let hint = "add one to the program, as in `?- path(1,X).`, or give --query 'path(1,X)'";
        return Err(Failure::new("magic sets need a query").hint(hint));
    }
    match cluster {
        #[cfg(feature = "dataflow")]
        Some(cluster) if !args.print => distributed::run(&args, &cluster, loaded, &budget, out),
        _ => run_whole(&args, loaded, started, &budget, out),
    }
}

impl Args {
    /// An option that is given, and that the dataflow engine cannot follow.
    fn option_for_one_thread(&self) -> Option<&'static str> {
        let why = self.why.as_ref().map(|_| "--why");
        self.steps.then_some("--steps").or(why).or(self.compare.then_some("--compare"))
    }

    /// The program under magic sets, if they were asked for.
    fn rewritten(&self, program: &Program, budget: &Budget) -> Result<Option<Rewritten>, Failure> {
        let rewrite = || magic_sets(program, &program.queries, budget);
        Ok(self.strategy.is_magic().then(rewrite).transpose()?)
    }
}

/// Reads all the facts into memory first.
fn run_whole(
    args: &Args,
    loaded: LoadedProgram,
    started: Instant,
    budget: &Budget,
    out: &mut Output,
) -> Outcome {
    let (program, source) = loaded.with_facts()?;
    if let Some(fact) = &args.why {
        return why(fact, program, args, &source, budget, out);
    }
    if args.compare {
        return compare::run(&program, args.engine.local(), &source, budget.limits(), out);
    }
    let rewritten = args.rewritten(&program, budget)?;
    if args.print {
        print(&program, rewritten.as_ref(), args.dialect.unwrap_or_default(), out)?;
        return Ok(Verdict::Accepted);
    }
    let program = rewritten.map_or(program, |rewritten| rewritten.program);
    local::run(args, &program, &source, started, budget, out)
}

/// Each clause that was cut is quoted beside the first of its parts.
fn print(
    written: &Program,
    rewritten: Option<&Rewritten>,
    dialect: Dialect,
    out: &mut Output,
) -> Result<(), Failure> {
    let comment = |id: ClauseId| match rewritten?.clause_origins[id] {
        ClauseOrigin::Prefix { clause, length: 0 } => {
            Some(printer(written).clause(&written.clauses[clause]).to_string())
        }
        _ => None,
    };
    dialect.write(printer(rewritten.map_or(written, |it| &it.program)), comment, out)
}

fn why(
    fact: &str,
    mut program: Program,
    args: &Args,
    source: &Source,
    budget: &Budget,
    out: &mut Output,
) -> Outcome {
    let mut question = Question::read(fact, &mut program);
    let mut demands = args.strategy.is_magic();
    // A demand or a supplementary fact is explained by the rewritten clauses.
    if question.is_err()
        && let Some(rewritten) = args.rewritten(&program, budget)?
    {
        program = rewritten.program;
        (question, demands) = (Question::read(fact, &mut program), false);
    }
    let question = question?;
    let demand = demands.then(|| question.demand(usize::MAX));
    let explanation = question.explain(&program, demand.as_ref(), source, budget)?;
    let place = |clause: ClauseId| {
        let line = source.position(program.clauses[clause].head.span.start as usize).line;
        format!("{}:{line}", source.name())
    };
    Question::answer(&explanation, printer(&program), |_, clause| clause.map(place), out)
}

fn printer(program: &Program) -> Printer<'_> {
    Printer::new(program).quoting(Quoting::WhereNeeded)
}
