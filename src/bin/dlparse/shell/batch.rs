//! Many inputs on all cores, with their results in order.

use std::io;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use dlparse::Input;

use super::sink::{Held, Sink, Verdicts};
use super::{Failure, InputsArgs, Operand, Outcome, Output, Verdict};

/// Lines that are done sooner than this are not worth a second thread's cold tables.
const SOLO_TIME: Duration = Duration::from_millis(20);
/// Lines are cut into at least so many blocks, so that threads finish at about the same time.
const MIN_BLOCKS: usize = 64;
/// The most lines in a block, which bounds the output that waits for its turn.
const MAX_BLOCK: usize = 1024;

/// What a command does with each of its inputs.
pub trait PerInput: Sync {
    /// Handles one file, or one line.
    fn run(&self, input: Input, sink: &mut Sink) -> Outcome;

    /// Whether a file turns out to be accepted, with nothing to say of it, before it is read whole.
    fn accepts_unread(&self, _file: &Operand) -> bool {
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
pub fn run_on_each(command: &impl PerInput, inputs: &InputsArgs, out: &mut Output) -> Outcome {
    let mut runner =
        Runner { verdicts: Verdicts::default(), out, runs_alone: command.runs_alone() };
    let done = match inputs.lines {
        true => inputs.inputs().iter().try_for_each(|input| runner.lines(command, input)),
        false => runner.files(command, &inputs.inputs()),
    };
    match done {
        // A closed pipe, as under `| head`, is no failure, but earlier rejections still count.
        Err(failure) if !failure.is_closed_pipe() => Err(failure),
        _ => runner.verdicts.outcome(),
    }
}

/// Hands out the work, and gathers what comes of it.
struct Runner<'a> {
    verdicts: Verdicts,
    out: &'a mut Output,
    runs_alone: bool,
}

impl Runner<'_> {
    fn files(&mut self, command: &impl PerInput, inputs: &[Operand]) -> Result<(), Failure> {
        let run = |input: &Operand, sink: &mut Sink| {
            if command.accepts_unread(input) {
                return Ok(Verdict::Accepted);
            }
            let (source, note) = input.read_with_note()?;
            note.iter().for_each(|note| sink.show(note));
            command.run((&source).into(), sink)
        };
        self.deal(inputs, Duration::ZERO, |input, sink| {
            let outcome = run(input, sink);
            sink.conclude(outcome, command.placeholder())
        })
    }

    fn lines(&mut self, command: &impl PerInput, input: &Operand) -> Result<(), Failure> {
        let source = match input.read() {
            Ok(source) => source,
            Err(failure) => {
                return Sink::direct(self.out, &mut self.verdicts).conclude(Err(failure), None);
            }
        };
        // A block is where its lines start, so that nothing is held for each line.
        let mut lines = source.lines();
        let count = lines.clone().count();
        let size = (count / MIN_BLOCKS).clamp(1, MAX_BLOCK);
        let next_block = |_| {
            let block = lines.clone().take(size);
            lines.nth(size - 1);
            block
        };
        let blocks: Vec<_> = (0..count.div_ceil(size)).map(next_block).collect();
        self.deal(&blocks, SOLO_TIME, |block, sink| {
            block.clone().try_for_each(|line| {
                let outcome = command.run(line, sink);
                sink.conclude(outcome, command.placeholder())
            })
        })
    }

    /// Does `work` on every unit. This thread begins alone; after `solo`, one for each core takes over.
    fn deal<U: Sync>(
        &mut self,
        mut units: &[U],
        solo: Duration,
        work: impl Fn(&U, &mut Sink) -> Result<(), Failure> + Sync,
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
            work(unit, &mut Sink::direct(self.out, &mut self.verdicts))?;
            units = rest;
        }
        Ok(())
    }

    /// Deals the units out in turn. Returns `false`, with nothing written, if threads cannot be had.
    fn share<U: Sync>(
        &mut self,
        units: &[U],
        threads: usize,
        work: &(impl Fn(&U, &mut Sink) -> Result<(), Failure> + Sync),
    ) -> io::Result<bool> {
        let Runner { verdicts, out, .. } = self;
        thread::scope(|scope| {
            let mut turns = Vec::new();
            for first in 0..threads {
                // The bound keeps a quick thread from piling up results behind a slow one.
                let (done, turn) = mpsc::sync_channel(2);
                let worker = move || {
                    for unit in units.iter().skip(first).step_by(threads) {
                        let mut held = Held::default();
                        work(unit, &mut held.sink()).expect("writing to memory cannot fail");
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
