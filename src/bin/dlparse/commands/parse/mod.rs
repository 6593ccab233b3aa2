//! The command that has no name: `dlparse GRAMMAR [INPUT...]`.

mod args;
mod compare;
mod html;
mod inspect;
mod parsing;
mod stats;
mod trees;
mod weights;

use std::mem::ManuallyDrop;
use std::time::Instant;

use dlparse::{Parser, Strategy};

pub use args::Args;
use parsing::Parsing;

use crate::shell::{Failure, Outcome, Output, Progress, backstop, read_file, run_on_each};

pub fn run(args: Args, out: &mut Output) -> Outcome {
    let options = args.options()?.limits(args.limits.enforce());
    if args.strategy() == Strategy::Naive {
        backstop::advise(parsing::TRY_MAGIC);
    }
    html::check(&args)?;
    let started = Instant::now();
    let grammar = args.grammar.open(options)?;
    weights::remark_on(&grammar, &args);
    let reading = started.elapsed();
    // The process is about to end, which frees it all at once.
    let parser = &*ManuallyDrop::new(Parser::from_grammar(&grammar)?);
    let relation = args.facts.as_ref().and_then(Option::as_deref);
    let lists = |failure: Failure| failure.hint("`dlparse rules` prints the program");
    let parsing = Parsing {
        args: &args,
        parser,
        relation: relation
            .map(|name| parser.relation(name))
            .transpose()
            .map_err(|it| lists(it.into()))?,
        question: args.why.as_deref().map(|fact| parser.question(fact)).transpose()?,
        original: args.original.as_deref().map(|path| read_file(path, None)).transpose()?,
        is_one_of_many: args.inputs.are_many(),
    };
    if args.stats {
        stats::report_setup(&args, parser, reading, started.elapsed() - reading);
    }
    let _progress = Progress::start("parsing");
    run_on_each(&parsing, &args.inputs, out)
}
