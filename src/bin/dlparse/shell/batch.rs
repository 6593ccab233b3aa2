//! Many inputs on all cores, with their results in order.

use std::io::{self, Write};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use dlparse::internal::parser::Session;
use dlparse::internal::source::{Diagnostic, Source};

use crate::shell::{Failure, Outcome, Output, Verdict, colour_on_stderr, to_stderr};

/// How the inputs have gone so far. Their messages are out already.
#[derive(Default)]
pub struct Verdicts {
    any_rejected: bool,
    gravest: Option<Failure>,
}

/// Where one input's result and messages go: straight out, or into buffers until it is their turn.
pub struct Sink<'a> {
    target: Destination<'a>,
    tally: &'a mut Verdicts,
    has_result: bool,
}

enum Destination<'a> {
    Direct(&'a mut Output),
    Held { results: &'a mut Vec<u8>, messages: &'a mut String },
}

/// Does `work` on every unit. This thread begins alone; after `solo`, one for each core takes over.
pub fn run<U: Sync>(
    mut units: &[U],
    solo: Duration,
    session: &mut Session,
    tally: &mut Verdicts,
    out: &mut Output,
    work: impl Fn(&mut Session, &U, &mut Sink) -> Result<(), Failure> + Sync,
) -> Result<(), Failure> {
    let started = Instant::now();
    let mut threads = None;
    while let [unit, rest @ ..] = units {
        if !rest.is_empty() && started.elapsed() >= solo && threads.is_none() {
            let cores = thread::available_parallelism().map_or(1, usize::from);
            let count = *threads.insert(cores.min(units.len()));
            if count > 1 && run_in_parallel(units, count, session, tally, out, &work)? {
                break;
            }
        }
        work(session, unit, &mut Sink::direct(out, tally))?;
        units = rest;
    }
    Ok(())
}

/// Deals the units out in turn. Returns `false`, with nothing written, if threads cannot be had.
fn run_in_parallel<U: Sync>(
    units: &[U],
    threads: usize,
    session: &mut Session,
    tally: &mut Verdicts,
    out: &mut Output,
    work: &(impl Fn(&mut Session, &U, &mut Sink) -> Result<(), Failure> + Sync),
) -> io::Result<bool> {
    let pipeline = session.pipeline().clone();
    let mut others: Vec<_> = (1..threads).map(|_| Session::new(pipeline.clone())).collect();
    thread::scope(|scope| {
        let mut turns = Vec::new();
        for (first, session) in [session].into_iter().chain(&mut others).enumerate() {
            // The bound keeps a quick thread from piling up results behind a slow one.
            let (done, turn) = mpsc::sync_channel(2);
            let worker = move || {
                for unit in units.iter().skip(first).step_by(threads) {
                    let (mut results, mut messages, mut tally) = Default::default();
                    let target =
                        Destination::Held { results: &mut results, messages: &mut messages };
                    let mut sink = Sink { target, tally: &mut tally, has_result: false };
                    work(session, unit, &mut sink).expect("writing to memory cannot fail");
                    if done.send((results, messages, tally)).is_err() {
                        break;
                    }
                }
            };
            if thread::Builder::new().spawn_scoped(scope, worker).is_err() {
                return Ok(false);
            }
            turns.push(turn);
        }
        for (results, messages, more) in turns.iter().cycle().map_while(|turn| turn.recv().ok()) {
            out.write_all(&results)?;
            if !messages.is_empty() {
                say_in_turn(&messages, out);
            }
            tally.any_rejected |= more.any_rejected;
            more.gravest.into_iter().for_each(|failure| tally.fail(failure));
        }
        Ok(true)
    })
}

/// Keeps a message after the results before it. If those cannot be written, they stay in the
/// buffer, and a later write reports it.
fn say_in_turn(message: &str, out: &mut Output) {
    drop(out.flush());
    to_stderr(message);
}

impl Verdicts {
    pub fn outcome(self) -> Outcome {
        self.gravest.map_or(Ok(Verdict::accepted_if(!self.any_rejected)), Err)
    }

    fn fail(&mut self, failure: Failure) {
        if self.gravest.as_ref().is_none_or(|known| known.exit_code() < failure.exit_code()) {
            self.gravest = Some(failure);
        }
    }
}

impl<'a> Sink<'a> {
    pub fn direct(out: &'a mut Output, tally: &'a mut Verdicts) -> Self {
        Self { target: Destination::Direct(out), tally, has_result: false }
    }

    /// Writes to standard error.
    pub fn say(&mut self, message: &str) {
        match &mut self.target {
            Destination::Direct(out) => say_in_turn(message, out),
            Destination::Held { messages, .. } => messages.push_str(message),
        }
    }

    pub fn report(&mut self, diagnostic: &Diagnostic, source: &Source) {
        self.say(&diagnostic.render(source, colour_on_stderr()));
    }

    /// Ends one input. Only a failure to write stops the others.
    pub fn conclude(&mut self, outcome: Outcome, placeholder: Option<&str>) -> Result<(), Failure> {
        match outcome {
            Ok(verdict) => self.tally.any_rejected |= verdict == Verdict::Rejected,
            Err(failure) if failure.is_of_output() => return Err(failure),
            Err(mut failure) => {
                self.say(&failure.take_message());
                self.tally.fail(failure);
            }
        }
        if let Some(placeholder) = placeholder.filter(|_| !self.has_result) {
            writeln!(self, "{placeholder}")?;
        }
        self.has_result = false;
        Ok(())
    }
}

impl Write for Sink<'_> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.has_result = true;
        match &mut self.target {
            Destination::Direct(out) => out.write_all(bytes)?,
            Destination::Held { results, .. } => results.extend_from_slice(bytes),
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        match &mut self.target {
            Destination::Direct(out) => out.flush(),
            Destination::Held { .. } => Ok(()),
        }
    }
}
