//! `dlparse rules`: the program that a grammar becomes.

use std::sync::Arc;

use dlparse::Strategy;
use dlparse::internal::parser::{Pipeline, Session, Settings};

use crate::shell::{GrammarArgs, InputArgs, LimitArgs, Outcome, Output, Verdict, Within};

const EXAMPLES: &str = "\
Examples:
  dlparse rules examples/sum.txt                     one clause for each production
  dlparse rules --magic --textbook examples/sum.txt  rewritten by magic sets: Earley
  dlparse rules --magic examples/sum.txt -e a+a      with lookahead, input and query";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    #[command(flatten)]
    input: InputArgs,
    /// Print exactly what `dlparse --magic` evaluates
    #[arg(long, overrides_with = "naive")]
    magic: bool,
    /// Print the clauses as compiled (the default)
    #[arg(long)]
    naive: bool,
    /// Leave out lookahead and every other optimising rewrite
    #[arg(long)]
    textbook: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args, out: &mut Output) -> Outcome {
    let budget = args.limits.start();
    let loaded = args.grammar.load()?;
    let strategy = if args.magic { Strategy::Magic } else { Strategy::Naive };
    let settings = Settings { strategy, textbook: args.textbook, ..Settings::default() };
    let pipeline = Arc::new(Pipeline::new(loaded.grammar, settings).within(&loaded.source)?);
    let compiled = &pipeline.route.compiled;
    if args.input.is_given() {
        let input = args.input.read()?;
        let program = Session::new(pipeline.clone()).program(input.text(), &budget);
        compiled.write(&program.within(&input)?, out)?;
    } else {
        compiled.write(&compiled.program, out)?;
    }
    Ok(Verdict::Accepted)
}
