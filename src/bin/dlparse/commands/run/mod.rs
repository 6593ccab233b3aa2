//! `dlparse run`: evaluate any Datalog program.

mod compare;
mod distributed;
mod load;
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
use load::ProgramArgs;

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
    let budget = args.limits.start();
    let started = Instant::now();
    let local =
        [("--steps", args.steps), ("--why", args.why.is_some()), ("--compare", args.compare)];
    let dataflow = args.engine.dataflow(&local)?;
    let (source, program) = args.program.load()?;
    if let Some(fact) = &args.why {
        return why(fact, program, args.strategy.is_magic(), &source, &budget, out);
    }
    if (args.strategy.is_magic() || args.compare) && program.queries.is_empty() {
        let hint = "add one to the program, as in `?- path(1,X).`, or give --query 'path(1,X)'";
        return Err(Failure::new("magic sets need a query").hint(hint));
    }
    if args.compare {
        return compare::run(&program, args.engine.local(), &source, budget.limits(), out);
    }
    let rewritten = args.strategy.is_magic().then(|| magic_sets(&program, &program.queries));
    if args.print {
        print(&program, rewritten.as_ref(), args.dialect.unwrap_or_default(), out)?;
        return Ok(Verdict::Accepted);
    }
    let program = rewritten.map_or(program, |rewritten| rewritten.program);
    match dataflow {
        Some(dataflow) => distributed::run(&args, &dataflow, program, (&source, &budget), out),
        None => results::run(&args, &program, &source, (&budget, started), out),
    }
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
    magic: bool,
    source: &Source,
    budget: &Budget,
    out: &mut Output,
) -> Outcome {
    let mut question = Question::read(fact, &mut program);
    let mut demands = magic;
    // A demand or a supplementary fact is explained by the rewritten clauses.
    if question.is_err() && magic {
        program = magic_sets(&program, &program.queries).program;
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
