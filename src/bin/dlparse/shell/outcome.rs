//! How a command ends, and the exit code for each way.

use std::io::{self};
use std::path::Path;

use dlparse::{DecodeError, Error, Message, Severity};

use super::{backstop, render, to_stderr};

/// What every command returns.
pub type Outcome = Result<Verdict, Failure>;

/// The answer of a command that ran to its end. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// Exit 0: accepted, or simply done.
    Accepted,
    /// Exit 1: rejected, or nothing matches. The command has already said why.
    Rejected,
}

impl Verdict {
    pub fn accepted_if(accepted: bool) -> Self {
        if accepted { Self::Accepted } else { Self::Rejected }
    }
}

/// Why a command gave no answer.
#[derive(Debug)]
pub struct Failure {
    kind: FailureKind,
    /// Ready to print, with its last line ended.
    message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum FailureKind {
    Invalid,
    Limit,
    /// Standard output takes no more.
    Unwritten,
    /// Whoever read our output has seen enough, as `head` does.
    ClosedPipe,
}

impl Failure {
    /// Exit 2, with a message that is about no place in a text.
    pub fn new(message: impl Into<String>) -> Self {
        Message::new(Severity::Error, message).into()
    }

    /// Exit 2, for a file or folder that could not be read.
    pub fn reading(path: &Path, error: &io::Error) -> Self {
        Self::new(format!("cannot read `{}`: {}", path.display(), reason(error)))
    }

    /// Exit 2, for a file that could not be written.
    pub fn writing(path: &Path, error: &io::Error) -> Self {
        Self::new(format!("cannot write `{}`: {}", path.display(), reason(error)))
    }

    /// Adds advice.
    pub fn hint(mut self, hint: &str) -> Self {
        if !self.is_closed_pipe() {
            let rendered = Self::from(Message::new(Severity::Error, "").hint(hint)).message;
            self.message += rendered.split_once('\n').map_or("", |(_headline, hint)| hint);
        }
        self
    }

    /// Tells the user, and gives the exit code.
    pub(super) fn report(&self) -> u8 {
        to_stderr(&self.message);
        self.exit_code()
    }

    /// The message, for a caller that tells the user itself.
    pub fn take_message(&mut self) -> String {
        std::mem::take(&mut self.message)
    }

    /// Whether standard output failed, so that going on to other inputs is pointless.
    pub fn is_of_output(&self) -> bool {
        matches!(self.kind, FailureKind::Unwritten | FailureKind::ClosedPipe)
    }

    /// Whether the reader of our output has merely seen enough.
    pub fn is_closed_pipe(&self) -> bool {
        self.kind == FailureKind::ClosedPipe
    }

    pub fn is_limit(&self) -> bool {
        self.kind == FailureKind::Limit
    }

    pub fn exit_code(&self) -> u8 {
        match self.kind {
            FailureKind::ClosedPipe => 0,
            FailureKind::Invalid | FailureKind::Unwritten => 2,
            FailureKind::Limit => backstop::LIMIT_EXIT,
        }
    }

    fn unwritten(error: &io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            return Self { kind: FailureKind::ClosedPipe, message: String::new() };
        }
        let failure = Self::new(format!("cannot write the output: {}", reason(error)));
        Self { kind: FailureKind::Unwritten, ..failure }
    }

    fn rendered(kind: FailureKind, errors: &[Message]) -> Self {
        Self { kind, message: errors.iter().map(render).collect() }
    }
}

impl From<DecodeError> for Failure {
    fn from(error: DecodeError) -> Self {
        Error::from(error).into()
    }
}

/// Exit 2.
impl From<Message> for Failure {
    fn from(error: Message) -> Self {
        Self::rendered(FailureKind::Invalid, &[error])
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match &error {
            Error::Io(error) => Self::unwritten(error),
            Error::Limit(_) => Self::rendered(FailureKind::Limit, error.messages()),
            _ => Self::rendered(FailureKind::Invalid, error.messages()),
        }
    }
}

/// A failed write to standard output. Files have messages of their own, which name them.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Error::from(error).into()
    }
}

/// Prints what clap has to say: help, the version, or what is wrong with the arguments.
pub fn explain_usage(usage: &clap::Error) -> Outcome {
    let printed = usage.print();
    if usage.use_stderr() {
        return Err(Failure { kind: FailureKind::Invalid, message: String::new() });
    }
    printed?;
    Ok(Verdict::Accepted)
}

/// The system's words for an error, without its number.
pub(super) fn reason(error: &io::Error) -> String {
    let words = error.to_string();
    words.split(" (os error").next().unwrap_or(&words).to_lowercase()
}
