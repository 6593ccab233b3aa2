//! `dlparse complete`: the terminals that may come next.

use std::io::Write;
use std::sync::Arc;

use dlparse::internal::parse::{Pipeline, Session, Settings};
use dlparse::internal::source::{Diagnostic, Severity};

use crate::shell::{
    GrammarArgs, InputArgs, LimitArgs, Outcome, Output, Progress, Verdict, Within, report,
};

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
    let budget = args.limits.start();
    let loaded = args.grammar.load()?;
    let pipeline =
        Pipeline::new(loaded.grammar, Settings::default(), &budget).within(&loaded.source)?;
    let (input, mut session) = (args.input.read()?, Session::new(Arc::new(pipeline)));
    let _progress = Progress::start("parsing");
    let Some(completion) = session.complete(input.text(), budget).within(&input)? else {
        report(&session.explain(input.text(), budget).within(&input)?.diagnostic, &input);
        return Ok(Verdict::Rejected);
    };
    let note = |message| Diagnostic::new(Severity::Note, message);
    if let Some(span) = completion.unfinished {
        report(&note("the input ends inside a token, which may become these").at(span), &input);
    } else if completion.is_sentence {
        report(&note("the input is a sentence already, so it may also end here"), &input);
    }
    for terminal in session.pipeline().grammar.show_terminals(&completion.terminals) {
        writeln!(out, "{terminal}")?;
    }
    Ok(Verdict::Accepted)
}
