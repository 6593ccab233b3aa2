//! Syntax errors, and the terminals that they expect.

use std::fmt;
use std::ops::Range;

use crate::grammar::{Grammar, TerminalId};
use crate::source::{Diagnostic, LineColumn, Locator, Message, Span};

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
#[error("{message}")]
pub struct SyntaxError {
    message: Box<Message>,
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
    pub(crate) fn new(
        diagnostic: Diagnostic,
        span: Span,
        expected: Vec<Terminal>,
        input: &Locator,
    ) -> Self {
        let (message, position) = (input.locate(diagnostic), input.position(span.start as usize));
        Self { message: message.into(), position, span: span.range(), expected }
    }

    /// The error in words, with its marks and advice.
    pub fn message(&self) -> &Message {
        &self.message
    }

    /// The line in its source, from 1.
    pub fn line(&self) -> usize {
        self.position.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.position.column
    }

    /// The bytes of the input that do not fit. The range is empty if the input merely ends too soon,
    /// or if the misfit is an empty token of your own.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The terminals that would have fitted, in the grammar's order.
    pub fn expected(&self) -> &[Terminal] {
        &self.expected
    }
}

impl Terminal {
    pub(crate) fn new(grammar: &Grammar, id: TerminalId) -> Self {
        let terminal = &grammar.terminals[id];
        let literal = terminal.pattern.texts().first().cloned();
        Self { id, name: terminal.name.clone(), shown: terminal.to_string(), literal }
    }

    /// Its id, unless it is of another grammar.
    pub(crate) fn id_in(&self, grammar: &Grammar) -> Option<TerminalId> {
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
