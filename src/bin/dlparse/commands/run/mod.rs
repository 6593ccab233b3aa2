//! `dlparse run`: evaluate any Datalog program.

mod load;

use std::time::Instant;

use dlparse::query::{Answers, Detail, Dialect, Program, RunOptions};
use dlparse::{Error, Limits, Source, Strategy};

use crate::shell::{
    EngineArgs, Failure, LimitArgs, Outcome, Output, Progress, StrategyArgs, Verdict, backstop,
    noted, show_statistics,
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
    dialect: Option<DialectName>,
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

#[derive(clap::ValueEnum, Clone, Copy)]
enum DialectName {
    /// What `dlparse run` reads
    Datalog,
    /// Tabled Prolog, for SWI-Prolog
    Prolog,
    /// An answer-set program, for clingo
    Asp,
}

pub fn run(args: Args, out: &mut Output) -> Outcome {
    let (limits, started) = (args.limits.enforce(), Instant::now());
    let cluster = args.engine.cluster(args.option_for_one_thread())?.filter(|_| !args.print);
    let (mut program, tables) = args.program.load()?;
    let options = args.options(limits);
    // Rewriting before the tables are read spares a copy of their facts.
    if args.strategy.is_magic() && args.why.is_none() && !args.compare {
        program = program.magic(limits).map_err(|error| rewrite_failure(error, &program))?;
    }
    let (answers, before) = match cluster {
        #[cfg(feature = "dataflow")]
        Some(cluster) => {
            let (_progress, before) = (Progress::start("evaluating"), started.elapsed());
            let member = cluster.join(limits)?;
            let mut tables = tables.iter().map(|it| it.open()).collect::<Result<Vec<_>, _>>()?;
            let answers = member.run(&program, &mut tables, &options);
            tables.iter().flat_map(|table| table.warnings()).for_each(crate::shell::show);
            (answers?, before)
        }
        _ => {
            tables.iter().try_for_each(|table| table.add_to(&mut program))?;
            if let Some(outcome) = args.inspect(&program, &options, out) {
                return outcome;
            }
            let before = started.elapsed();
            (evaluate(&program, &options)?, before)
        }
    };
    answers.statistics().into_iter().for_each(|statistics| show_statistics(statistics, before));
    answers.write(out)?;
    Ok(Verdict::accepted_if(answers.is_answered()))
}

impl Args {
    /// An option that is given, and that the dataflow engine cannot follow.
    fn option_for_one_thread(&self) -> Option<&'static str> {
        let why = self.why.as_ref().map(|_| "--why");
        self.steps.then_some("--steps").or(why).or(self.compare.then_some("--compare"))
    }

    fn options(&self, limits: Limits) -> RunOptions {
        let detail = match () {
            () if self.quiet => Detail::Verdict,
            () if self.steps => Detail::Steps,
            () if self.count => Detail::Counts,
            () => Detail::Facts,
        };
        let options = RunOptions::new().limits(limits).detail(detail).statistics(self.stats);
        let strategy = self.strategy.given().unwrap_or(Strategy::Naive);
        let options = options.strategy(strategy).engine(self.engine.local());
        match &self.facts {
            Some(Some(relation)) => options.list_relation(relation),
            Some(None) => options.list_derived(),
            None => options,
        }
    }

    /// Does what is asked for in place of an evaluation, if anything is.
    fn inspect(
        &self,
        program: &Program,
        options: &RunOptions,
        out: &mut Output,
    ) -> Option<Outcome> {
        if let Some(fact) = &self.why {
            return Some(why(program, fact, options, out));
        }
        if self.compare {
            return Some(compare(program, options, out));
        }
        let dialect = match self.dialect {
            None | Some(DialectName::Datalog) => Dialect::Datalog,
            Some(DialectName::Prolog) => Dialect::Prolog,
            Some(DialectName::Asp) => Dialect::Asp,
        };
        let written = self.print.then(|| program.write(out, dialect))?;
        Some(written.map(|()| Verdict::Accepted).map_err(Failure::from))
    }
}

fn evaluate(program: &Program, options: &RunOptions) -> Result<Answers, Failure> {
    let _progress = Progress::start("evaluating");
    program.run(options).map_err(|error| {
        // A limit with no setting is on a size, which no strategy changes.
        let advises_magic = program.suits_magic()
            && matches!(&error, Error::Limit(limit) if limit.message().setting().is_some());
        let failure = Failure::from(error);
        if advises_magic { failure.hint("--magic applies them") } else { failure }
    })
}

fn why(program: &Program, fact: &str, options: &RunOptions, out: &mut Output) -> Outcome {
    let progress = Progress::start("looking for a proof");
    let proof = program.why(&Source::new("--why", fact), options)?;
    drop(progress);
    proof.write(out)?;
    Ok(Verdict::accepted_if(proof.holds()))
}

fn compare(program: &Program, options: &RunOptions, out: &mut Output) -> Outcome {
    backstop::relax();
    let progress = Progress::start("comparing");
    let comparison = program.compare(options).map_err(|error| rewrite_failure(error, program))?;
    drop(progress);
    comparison.write(out)?;
    if !comparison.agrees() {
        return Err(Failure::new("the answers differ, which is a bug in dlparse"));
    }
    Ok(Verdict::accepted_if(comparison.verdict()?))
}

fn rewrite_failure(error: Error, program: &Program) -> Failure {
    let failure = Failure::from(error);
    if program.query_count() > 0 { failure } else { failure.hint("or give --query 'path(1,X)'") }
}
