//! `dlparse convert`: an equivalent grammar in another form.

use std::io::Write;

use dlparse::internal::compile::in_layers;
use dlparse::internal::grammar::{chomsky_normal_form, without_left_recursion};

use crate::shell::{GrammarArgs, LimitArgs, LoadedGrammar, Outcome, Output, Verdict, Within};

const EXAMPLES: &str = "\
Examples:
  dlparse convert examples/json.txt --to bnf
  dlparse convert examples/english.txt --to cnf
  dlparse convert examples/arithmetic.txt --to no-left-recursion
  dlparse convert examples/calculator.y --tokens examples/calculator.tokens --to bnf";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The form of the result
    #[arg(long, value_name = "FORM", default_value = "bnf")]
    to: Form,
    #[command(flatten)]
    grammar: GrammarArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum Form {
    /// Plain productions, without EBNF; the trees stay the same
    Bnf,
    /// Chomsky normal form: each production is A -> B C or A -> 'a'
    Cnf,
    /// Without left recursion, be it direct, indirect or hidden
    NoLeftRecursion,
}

pub fn run(args: Args, out: &mut Output) -> Outcome {
    let budget = args.limits.start();
    let LoadedGrammar { grammar, source } = args.grammar.load()?;
    // Precedence can reject sentences, and would not survive a conversion, so it goes into the rules.
    let layered = || in_layers(&grammar, &budget);
    let converted = match args.to {
        Form::Bnf => Ok(grammar),
        Form::Cnf => layered().and_then(|layered| chomsky_normal_form(&layered)),
        Form::NoLeftRecursion => layered().and_then(|layered| without_left_recursion(&layered)),
    };
    write!(out, "{}", converted.within(&source)?)?;
    Ok(Verdict::Accepted)
}
