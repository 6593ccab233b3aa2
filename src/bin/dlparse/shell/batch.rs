//! Many inputs on all cores, with their results in order.

use std::io;
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use dlparse::internal::parse::{Pipeline, Session};
use dlparse::internal::source::{Span, line_spans};

use super::sink::{Held, Sink, Verdicts};
use super::{Failure, Input, InputsArgs, Outcome, Output, Text, Verdict};

/// Lines that are done sooner than this are not worth a second thread's cold tables.
const SOLO_TIME: Duration = Duration::from_millis(20);
/// The most lines that a thread takes at a time.
const MAX_BLOCK: usize = 1024;

/// What a command does with each of its inputs.
pub trait PerInput: Sync {
    /// Handles one file, or one line.
    fn run(&self, text: Text, session: &mut Session, sink: &mut Sink) -> Outcome;

    /// Whether a file turns out to be accepted, with nothing to say of it, before it is read whole.
    fn accepts_unread(&self, _input: &Input, _session: &mut Session) -> bool {
        false
    }

    /// What stands for the result of an input that has none, so that results and inputs stay in step.
    fn placeholder(&self) -> Option<&'static str> {
        None
    }

    /// Whether it takes timings, which need a quiet machine.
    fn runs_alone(&self) -> bool {
        false
    }
}

/// Runs a command on every input. One that fails does not stop the rest, and the gravest counts.
pub fn run_on_each(
    command: &impl PerInput,
    inputs: &InputsArgs,
    pipeline: Arc<Pipeline>,
    out: &mut Output,
) -> Outcome {
    let (session, verdicts) = (Session::new(pipeline), Verdicts::default());
    let mut runner = Runner { session, verdicts, out, runs_alone: command.runs_alone() };
    let done = match inputs.lines {
        true => inputs.inputs().iter().try_for_each(|input| runner.lines(command, input)),
        false => runner.files(command, &inputs.inputs()),
    };
    // The process is about to end, which frees it all at once.
    std::mem::forget(runner.session);
    match done {
        // Whoever stops reading does not undo what was rejected before.
        Err(failure) if !failure.is_closed_pipe() => Err(failure),
        _ => runner.verdicts.outcome(),
    }
}

/// Hands out the work, and gathers what comes of it.
struct Runner<'a> {
    session: Session,
    verdicts: Verdicts,
    out: &'a mut Output,
    runs_alone: bool,
}

impl Runner<'_> {
    fn files(&mut self, command: &impl PerInput, inputs: &[Input]) -> Result<(), Failure> {
        let run = |input: &Input, session: &mut Session, sink: &mut Sink| {
            if command.accepts_unread(input, session) {
                return Ok(Verdict::Accepted);
            }
            let (source, note) = input.read_with_note()?;
            note.iter().for_each(|note| sink.show(note));
            command.run(Text::whole(&source), session, sink)
        };
        self.deal(inputs, Duration::ZERO, |input, session, sink| {
            let outcome = run(input, session, sink);
            sink.conclude(outcome, command.placeholder())
        })
    }

    fn lines(&mut self, command: &impl PerInput, input: &Input) -> Result<(), Failure> {
        let source = match input.read() {
            Ok(source) => source,
            Err(failure) => {
                return Sink::direct(self.out, &mut self.verdicts).conclude(Err(failure), None);
            }
        };
        let lines: Vec<Span> = line_spans(source.text()).collect();
        let blocks: Vec<_> = lines.chunks((lines.len() / 64).clamp(1, MAX_BLOCK)).collect();
        self.deal(&blocks, SOLO_TIME, |block, session, sink| {
            block.iter().try_for_each(|&span| {
                let outcome = command.run(Text::line(&source, span), session, sink);
                sink.conclude(outcome, command.placeholder())
            })
        })
    }

    /// Does `work` on every unit. This thread begins alone; after `solo`, one for each core takes over.
    fn deal<U: Sync>(
        &mut self,
        mut units: &[U],
        solo: Duration,
        work: impl Fn(&U, &mut Session, &mut Sink) -> Result<(), Failure> + Sync,
    ) -> Result<(), Failure> {
        let (started, mut may_share) = (Instant::now(), !self.runs_alone);
        while let [unit, rest @ ..] = units {
            if may_share && !rest.is_empty() && started.elapsed() >= solo {
                may_share = false;
                let cores = thread::available_parallelism().map_or(1, usize::from);
                if cores > 1 && self.share(units, cores.min(units.len()), &work)? {
                    break;
                }
            }
            work(unit, &mut self.session, &mut Sink::direct(self.out, &mut self.verdicts))?;
            units = rest;
        }
        Ok(())
    }

    /// Deals the units out in turn. Returns `false`, with nothing written, if threads cannot be had.
    fn share<U: Sync>(
        &mut self,
        units: &[U],
        threads: usize,
        work: &(impl Fn(&U, &mut Session, &mut Sink) -> Result<(), Failure> + Sync),
    ) -> io::Result<bool> {
        let Runner { session, verdicts, out, .. } = self;
        let pipeline = session.pipeline().clone();
        let mut others: Vec<_> = (1..threads).map(|_| Session::new(pipeline.clone())).collect();
        thread::scope(|scope| {
            let mut turns = Vec::new();
            for (first, session) in [session].into_iter().chain(&mut others).enumerate() {
                // The bound keeps a quick thread from piling up results behind a slow one.
                let (done, turn) = mpsc::sync_channel(2);
                let worker = move || {
                    for unit in units.iter().skip(first).step_by(threads) {
                        let mut held = Held::default();
                        work(unit, session, &mut held.sink())
                            .expect("writing to memory cannot fail");
                        if done.send(held).is_err() {
                            break;
                        }
                    }
                };
                if thread::Builder::new().spawn_scoped(scope, worker).is_err() {
                    return Ok(false);
                }
                turns.push(turn);
            }
            let mut in_order = turns.iter().cycle().map_while(|turn| turn.recv().ok());
            in_order.try_for_each(|held| held.release(out, verdicts)).map(|()| true)
        })
    }
}
