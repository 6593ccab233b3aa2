//! `dlparse convert`: an equivalent grammar in another form.

use std::io::Write;

use dlparse::internal::compile::{self, Strategy};
use dlparse::internal::grammar::{Grammar, chomsky_normal_form, without_left_recursion};
use dlparse::internal::source::Problem;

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
    args.limits.start();
    let LoadedGrammar { grammar, source } = args.grammar.load()?;
    let converted = match args.to {
        Form::Bnf => grammar,
        Form::Cnf => chomsky_normal_form(&in_layers(grammar).within(&source)?)?,
        Form::NoLeftRecursion => without_left_recursion(&in_layers(grammar).within(&source)?)?,
    };
    write!(out, "{converted}")?;
    Ok(Verdict::Accepted)
}

/// Precedence can reject sentences, and would not survive a conversion, so it goes into the rules.
fn in_layers(grammar: Grammar) -> Result<Grammar, Problem> {
    if !grammar.has_precedence() {
        return Ok(grammar);
    }
    let options = compile::CompileOptions { strategy: Strategy::Naive, ..Default::default() };
    Ok(Grammar::clone(&compile::compile(&grammar, &options)?.layout.grammar))
}
