//! `dlparse complete`: the terminals that may come next.

use std::io::Write;

use dlparse::{Error, Message, Options, Parser, Severity};
use indexmap::IndexSet;

use crate::shell::{GrammarArgs, InputArgs, LimitArgs, Outcome, Output, Progress, Verdict, show};

const EXAMPLES: &str = "\
Examples:
  dlparse complete examples/json.txt -e '{\"a\": [1'  ',' and ']'
  dlparse complete examples/json.txt -e '[tr'       what the unfinished token may become

Exit 1 means that no sentence starts with the input.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args, out: &mut Output) -> Outcome {
    let grammar = args.grammar.open(Options::new().limits(args.limits.enforce()))?;
    let (parser, input) = (Parser::from_grammar(&grammar)?, args.input.read()?);
    let _progress = Progress::start("parsing");
    let completion = match parser.inspect(&input).complete() {
        Err(Error::Syntax(error)) => {
            show(error.message());
            return Ok(Verdict::Rejected);
        }
        completion => completion?,
    };
    let note = |text, span| show(&Message::new(Severity::Note, text).about(&input, span));
    if completion.unfinished.is_some() {
        note("the input ends inside a token, which may become these", completion.unfinished);
    } else if completion.is_sentence {
        note("the input is a sentence already, so it may also end here", None);
    }
    // Under `--lexer chars`, several terminals may be shown alike.
    let shown: IndexSet<_> = completion.terminals.iter().map(ToString::to_string).collect();
    shown.iter().try_for_each(|terminal| writeln!(out, "{terminal}"))?;
    Ok(Verdict::Accepted)
}
