//! Where the results and the messages of one input among many go.

use std::io::{self, Write};

use dlparse::Message;

use super::{Failure, Outcome, Output, Verdict, render, to_stderr};

/// How the inputs have gone so far. Their messages are out already.
#[derive(Default)]
pub(super) struct Verdicts {
    any_rejected: bool,
    gravest: Option<Failure>,
}

/// Where one input's result and messages go: straight out, or into buffers until it is their turn.
pub struct Sink<'a> {
    destination: Destination<'a>,
    verdicts: &'a mut Verdicts,
    has_result: bool,
}

enum Destination<'a> {
    Direct(&'a mut Output),
    Held { results: &'a mut Vec<u8>, messages: &'a mut String },
}

/// All that some inputs gave, until it is their turn.
#[derive(Default)]
pub(super) struct Held {
    results: Vec<u8>,
    messages: String,
    verdicts: Verdicts,
}

impl Held {
    pub fn sink(&mut self) -> Sink<'_> {
        let Held { results, messages, verdicts } = self;
        Sink { destination: Destination::Held { results, messages }, verdicts, has_result: false }
    }

    pub fn release(self, out: &mut Output, verdicts: &mut Verdicts) -> io::Result<()> {
        verdicts.any_rejected |= self.verdicts.any_rejected;
        self.verdicts.gravest.into_iter().for_each(|failure| verdicts.fail(failure));
        let written = out.write_all(&self.results);
        if !self.messages.is_empty() {
            say_in_turn(&self.messages, out);
        }
        written
    }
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
    pub(super) fn direct(out: &'a mut Output, verdicts: &'a mut Verdicts) -> Self {
        Self { destination: Destination::Direct(out), verdicts, has_result: false }
    }

    /// Writes to standard error.
    pub fn say(&mut self, message: &str) {
        match &mut self.destination {
            Destination::Direct(out) => say_in_turn(message, out),
            Destination::Held { messages, .. } => messages.push_str(message),
        }
    }

    pub fn show(&mut self, message: &Message) {
        self.say(&render(message));
    }

    /// Ends one input. Only a failure to write stops the others.
    pub(super) fn conclude(
        &mut self,
        outcome: Outcome,
        placeholder: Option<&str>,
    ) -> Result<(), Failure> {
        match outcome {
            Ok(verdict) => self.verdicts.any_rejected |= verdict == Verdict::Rejected,
            Err(failure) if failure.is_of_output() => return Err(failure),
            Err(mut failure) => {
                self.say(&failure.take_message());
                self.verdicts.fail(failure);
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
        match &mut self.destination {
            Destination::Direct(out) => out.write_all(bytes)?,
            Destination::Held { results, .. } => results.extend_from_slice(bytes),
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        match &mut self.destination {
            Destination::Direct(out) => out.flush(),
            Destination::Held { .. } => Ok(()),
        }
    }
}
