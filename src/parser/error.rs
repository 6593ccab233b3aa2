//! The errors of the library's API.

use std::fmt;
use std::ops::Range;

use super::Rejection;
use crate::grammar::{Grammar, TerminalId};
use crate::source::{LimitExceeded, LineColumn, Problem, Source};

/// Why there is no parser or no tree. It displays as the command line's message.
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
}

/// Every error in a grammar, each marked in its source line.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{rendered}")]
pub struct GrammarError {
    rendered: String,
}

/// A limit on memory, time or size that was reached.
#[derive(Clone, Debug, thiserror::Error)]
#[error(transparent)]
pub struct LimitError(pub(super) LimitExceeded);

/// The place at which no sentence goes on as the input does.
///
/// ```
/// use dlparse::{Error, Parser};
///
/// let parser = Parser::new("E -> a | E + E")?;
/// let Err(Error::Syntax(error)) = parser.parse("a +\n+ a") else { panic!() };
/// assert_eq!((error.line(), error.column(), error.span()), (2, 1, 4..5));
/// assert_eq!(error.expected()[0].name(), "a");
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, thiserror::Error)]
#[error("{rendered}")]
pub struct SyntaxError {
    rendered: String,
    position: LineColumn,
    span: Range<usize>,
    expected: Vec<Terminal>,
}

/// A kind of token. It displays as in a grammar: `NUM`, `'+'`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Terminal {
    id: TerminalId,
    name: String,
    shown: String,
    literal: Option<String>,
}

impl SyntaxError {
    pub(super) fn new(rejection: &Rejection, grammar: &Grammar, source: &Source) -> Self {
        let expected = rejection.expected.iter().map(|&it| Terminal::new(grammar, it));
        Self {
            rendered: rejection.diagnostic.render(source, false).trim_end().into(),
            position: source.position(rejection.span.start as usize),
            span: rejection.span.range(),
            expected: expected.collect(),
        }
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.position.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.position.column
    }

    /// The bytes that do not fit. The range is empty if the input merely ends too soon.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The terminals that would have fitted, in the grammar's order.
    pub fn expected(&self) -> &[Terminal] {
        &self.expected
    }
}

impl Terminal {
    pub(super) fn new(grammar: &Grammar, id: TerminalId) -> Self {
        let terminal = &grammar.terminals[id];
        let literal = terminal.pattern.texts().first().cloned();
        Self { id, name: terminal.name.clone(), shown: terminal.to_string(), literal }
    }

    /// Its id, unless it is of another grammar.
    pub(super) fn id_in(&self, grammar: &Grammar) -> Option<TerminalId> {
        grammar.terminals.get(self.id).filter(|own| own.name == self.name).map(|_| self.id)
    }

    /// The name of a token, or the text of a literal: what [`Node::symbol`](crate::Node::symbol)
    /// gives for its leaves.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Text that is such a token, unless a regex defines it.
    pub fn literal(&self) -> Option<&str> {
        self.literal.as_deref()
    }
}

impl fmt::Display for Terminal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.shown)
    }
}

impl fmt::Debug for Terminal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Terminal").field(&format_args!("{self}")).finish()
    }
}

impl Error {
    /// `grammar` is the text that a problem's places refer to.
    pub(super) fn of(problem: impl Into<Problem>, grammar: &Source) -> Self {
        match problem.into() {
            Problem::Limit(limit) => LimitError(limit).into(),
            Problem::Invalid(errors) => {
                let all: String = errors.iter().map(|error| error.render(grammar, false)).collect();
                GrammarError { rendered: all.trim_end().into() }.into()
            }
        }
    }
}
