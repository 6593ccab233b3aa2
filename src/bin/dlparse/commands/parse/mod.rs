//! The command that has no name: `dlparse GRAMMAR [INPUT...]`.

mod args;
mod batch;
mod compare;
mod html;
mod inspect;
mod parsing;
mod pieces;
mod stats;
mod trees;
mod why;

use std::sync::Arc;
use std::time::{Duration, Instant};

use dlparse::Strategy;
use dlparse::internal::parser::{Pipeline, Session};
use dlparse::internal::source::{Span, line_spans};

pub use args::Args;
use batch::{Sink, Verdicts};
use parsing::{Parsing, Text};

use crate::shell::{Failure, Input, Outcome, Output, Progress, Verdict, Within, backstop};

/// Lines that are done sooner than this are not worth a second thread's cold tables.
const SOLO_TIME: Duration = Duration::from_millis(20);
/// The most lines that a thread takes at a time.
const MAX_BLOCK: usize = 1024;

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
    let inputs = args.inputs.inputs();
    let parsing = Parsing {
        args: &args,
        grammar: &loaded.source,
        budget,
        is_one_of_many: args.lines || inputs.len() > 1,
    };
    parsing.check_relation(&pipeline)?;
    parsing.check_question(&pipeline)?;
    if args.stats {
        stats::report_setup(&pipeline, reading, started.elapsed() - reading);
    }
    let _progress = Progress::start("parsing");
    let mut session = Session::new(pipeline);
    let mut tally = Verdicts::default();
    if args.lines {
        for input in &inputs {
            run_lines(&parsing, input, &mut session, &mut tally, out)?;
        }
    } else {
        let work = |session: &mut Session, input: &Input, sink: &mut Sink| {
            let outcome = run_whole(&parsing, input, session, sink);
            sink.conclude(outcome, parsing.placeholder())
        };
        batch::run(
            &inputs,
            parsing.solo_time(Duration::ZERO),
            &mut session,
            &mut tally,
            out,
            work,
        )?;
    }
    // The process is about to end, which frees it all at once.
    std::mem::forget(session);
    tally.outcome()
}

fn run_whole(parsing: &Parsing, input: &Input, session: &mut Session, sink: &mut Sink) -> Outcome {
    if parsing.args.wants_only_verdict() && pieces::accepts(input, session, parsing.budget) {
        return Ok(Verdict::Accepted);
    }
    let (source, note) = input.read_with_note()?;
    note.iter().for_each(|note| sink.report(note, &source));
    let text = Text { source: &source, span: Span::new(0, source.text().len()) };
    parsing.write_page(text, session)?;
    parsing.run(text, session, sink)
}

fn run_lines(
    parsing: &Parsing,
    input: &Input,
    session: &mut Session,
    tally: &mut Verdicts,
    out: &mut Output,
) -> Result<(), Failure> {
    let source = match input.read() {
        Ok(source) => source,
        Err(failure) => return Sink::direct(out, tally).conclude(Err(failure), None),
    };
    let lines: Vec<Span> = line_spans(source.text()).collect();
    let blocks: Vec<_> = lines.chunks((lines.len() / 64).clamp(1, MAX_BLOCK)).collect();
    batch::run(
        &blocks,
        parsing.solo_time(SOLO_TIME),
        session,
        tally,
        out,
        |session, block, sink| {
            block.iter().try_for_each(|&span| {
                let outcome = parsing.run(Text { source: &source, span }, session, sink);
                sink.conclude(outcome, parsing.placeholder())
            })
        },
    )
}
