//! The command that has no name: `dlparse GRAMMAR [INPUT...]`.

mod args;
mod compare;
mod html;
mod inspect;
mod parsing;
mod pieces;
mod stats;
mod trees;
mod why;

use std::sync::Arc;
use std::time::Instant;

use dlparse::Strategy;
use dlparse::internal::parse::Pipeline;

pub use args::Args;
use parsing::Parsing;

use crate::shell::{Outcome, Output, Progress, Within, backstop, run_on_each};

pub fn run(args: Args, out: &mut Output) -> Outcome {
    let budget = args.limits.start();
    let settings = args.settings()?;
    if settings.strategy == Strategy::Naive {
        backstop::advise(parsing::TRY_MAGIC);
    }
    html::check(&args)?;
    let started = Instant::now();
    let loaded = args.grammar.load()?;
    let reading = started.elapsed();
    let pipeline =
        Arc::new(Pipeline::new(loaded.grammar, settings, &budget).within(&loaded.source)?);
    let parsing = Parsing {
        args: &args,
        grammar: &loaded.source,
        budget,
        is_one_of_many: args.inputs.are_many(),
    };
    parsing.check_relation(&pipeline)?;
    parsing.check_question(&pipeline)?;
    if args.stats {
        stats::report_setup(&pipeline, reading, started.elapsed() - reading);
    }
    let _progress = Progress::start("parsing");
    run_on_each(&parsing, &args.inputs, pipeline, out)
}
