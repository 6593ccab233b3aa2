//! `dlparse convert`: an equivalent grammar in another form.

use std::io::Write;

use dlparse::tools::Form;
use dlparse::{Message, Options, Severity};

use crate::shell::{GrammarArgs, LimitArgs, Outcome, Output, Verdict, note_dropped_weights, show};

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
    to: FormName,
    #[command(flatten)]
    grammar: GrammarArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum FormName {
    /// Plain productions, without EBNF; the trees stay the same
    Bnf,
    /// Chomsky normal form: each production is A -> B C or A -> 'a'
    Cnf,
    /// Without left recursion, be it direct, indirect or hidden
    NoLeftRecursion,
}

pub fn run(args: Args, out: &mut Output) -> Outcome {
    let grammar = args.grammar.open(Options::new().limits(args.limits.enforce()))?;
    let form = match args.to {
        FormName::Bnf => Form::Bnf,
        FormName::Cnf => Form::Cnf,
        FormName::NoLeftRecursion => Form::NoLeftRecursion,
    };
    if form != Form::Bnf {
        note_dropped_weights(&grammar, "the converted grammar");
    }
    if grammar.has_lazy_operators() {
        let note = "the converted grammar has no lazy operators, so its first tree may be another";
        show(&Message::new(Severity::Note, note));
    }
    out.write_all(grammar.convert(form)?.as_bytes())?;
    Ok(Verdict::Accepted)
}
