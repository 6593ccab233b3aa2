//! The errors of the library's API.

mod syntax;

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::{fmt, io, slice};

pub use syntax::{SyntaxError, Terminal};

use crate::source::{
    DecodeError, Diagnostic, Input, LimitExceeded, Message, Problem, ScanError, Source, TextReader,
};

/// Why a job gave no result. It displays as the command line's message.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The grammar is wrong.
    #[error(transparent)]
    Grammar(#[from] GrammarError),
    /// The input is no sentence of the grammar.
    #[error(transparent)]
    Syntax(#[from] SyntaxError),
    /// A limit was reached, so there is no verdict.
    #[error(transparent)]
    Limit(#[from] LimitError),
    /// Something else that was given is wrong: a Datalog program, a table, a graph, a pattern, a
    /// name, or a file that cannot be read or decoded.
    #[error(transparent)]
    Invalid(#[from] InvalidError),
    /// The stream or the writer that was given failed.
    #[error(transparent)]
    Io(Arc<io::Error>),
}

/// Every error in a grammar, each marked in its source line.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", Listed(.0))]
pub struct GrammarError(Vec<Message>);

/// Every error in a text that is neither a grammar nor the input to parse.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", Listed(.0))]
pub struct InvalidError(Vec<Message>);

/// A limit on memory, time or size that was reached.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .0.text())]
pub struct LimitError(Box<Message>);

impl Error {
    /// What it has to say, each message with its places. [`Error::Io`] has none.
    pub fn messages(&self) -> &[Message] {
        match self {
            Self::Grammar(error) => error.messages(),
            Self::Invalid(error) => error.messages(),
            Self::Syntax(error) => slice::from_ref(error.message()),
            Self::Limit(error) => slice::from_ref(error.message()),
            Self::Io(_) => &[],
        }
    }

    /// A problem with a text that is no grammar. `source` is what its places refer to.
    pub(crate) fn of(problem: impl Into<Problem>, source: &Source) -> Self {
        match problem.into() {
            Problem::Limit(limit) => LimitError(limit.diagnostic().locate(source).into()).into(),
            Problem::Invalid(errors) => {
                Self::invalid(errors.into_iter().map(|error| error.locate(source)))
            }
        }
    }

    /// A problem with a grammar. `source` is what its places refer to.
    pub(crate) fn of_grammar(problem: impl Into<Problem>, source: &Source) -> Self {
        match Self::of(problem, source) {
            Self::Invalid(InvalidError(messages)) => GrammarError(messages).into(),
            limit => limit,
        }
    }

    /// What stopped a reader of this text.
    pub(crate) fn of_scan(error: ScanError, text: &mut TextReader) -> Self {
        match error {
            ScanError::Limit(limit) => Self::of(limit, &Source::new(text.name(), "")),
            ScanError::Invalid(remark) => Self::invalid([text.locate(remark)]),
        }
    }

    /// A limit that was reached, with advice on how to stay within it.
    pub(crate) fn of_limit(limit: &LimitExceeded, hint: &str, source: &Source) -> Self {
        LimitError(limit.diagnostic().hint(hint).locate(source).into()).into()
    }

    /// A problem whose spans count from the start of this input.
    pub(crate) fn of_input(problem: Problem, input: Input) -> Self {
        let Problem::Invalid(errors) = problem else {
            return Self::of(problem, &input.nameplate());
        };
        let locator = input.locator();
        Self::invalid(errors.into_iter().map(|error| locator.locate(error)))
    }

    /// An error that is about no text.
    pub(crate) fn unplaced(error: Diagnostic) -> Self {
        Self::invalid([error.unplaced()])
    }

    fn invalid(messages: impl IntoIterator<Item = Message>) -> Self {
        InvalidError(messages.into_iter().collect()).into()
    }
}

// An `io::Error` may hold anything, so the compiler cannot tell. Nothing changes it here.
impl UnwindSafe for Error {}
impl RefUnwindSafe for Error {}

impl GrammarError {
    /// The errors, in source order.
    pub fn messages(&self) -> &[Message] {
        &self.0
    }
}

impl InvalidError {
    /// The errors, in source order.
    pub fn messages(&self) -> &[Message] {
        &self.0
    }
}

impl LimitError {
    /// Which limit it is. Its [`setting`](Message::setting) raises it, unless the limit is fixed.
    pub fn message(&self) -> &Message {
        &self.0
    }
}

#[doc(hidden)]
impl From<LimitExceeded> for Error {
    fn from(limit: LimitExceeded) -> Self {
        Self::of(limit, &Source::nowhere())
    }
}

impl From<DecodeError> for Error {
    fn from(DecodeError { message, limit }: DecodeError) -> Self {
        match limit {
            Some(_) => LimitError(message).into(),
            None => Self::invalid([*message]),
        }
    }
}

impl From<io::Error> for Error {
    /// Writers pass a limit of their own up inside an `io::Error`.
    fn from(error: io::Error) -> Self {
        error.downcast::<LimitExceeded>().map_or_else(|error| Self::Io(error.into()), Self::from)
    }
}

/// Messages, one under another.
struct Listed<'a>(&'a [Message]);

impl fmt::Display for Listed<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all: String = self.0.iter().map(|message| message.render(false)).collect();
        out.write_str(all.trim_end())
    }
}
