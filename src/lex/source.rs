//! Where tokens come from: the seam between lexing and parsing.
//!
//! The parser pulls tokens from a [`TokenSource`], and reads each batch before it asks for the
//! next. A source that needs no help, as longest match does, gives thousands at a time. One that
//! lexes by context asks the [`Demand`] what may come next, and gives a single token, since the
//! answer holds only for that one.

use super::{Lexer, LexerCache, Stop, TokenBatch, TokenClass};
use crate::grammar::TerminalId;
use crate::source::{LimitExceeded, Spans};

/// Gives out the tokens of one input, in order.
pub trait TokenSource {
    /// Adds the next tokens to the batch, up to its room. `cache` numbers their classes.
    fn next(
        &mut self,
        cache: &mut LexerCache,
        demand: &mut dyn Demand,
        batch: TokenBatch<'_>,
    ) -> Result<Stop, LimitExceeded>;

    /// After [`Stop::NoMatch`], the offset at which no token starts.
    fn offset(&self) -> usize;
}

/// What the parser can tell a source, having read all the tokens of earlier batches.
pub trait Demand {
    /// The terminals that may come next, in the grammar's order. `None` if no parser is reading.
    fn terminals(&mut self) -> Result<Option<Vec<TerminalId>>, LimitExceeded>;
}

/// A text in memory, lexed in the grammar's mode.
pub struct Scanner<'a> {
    /// The grammar's lexer.
    pub lexer: &'a Lexer,
    /// The whole text.
    pub text: &'a str,
    /// Where the next token is sought.
    pub offset: usize,
}

impl TokenSource for Scanner<'_> {
    fn next(
        &mut self,
        cache: &mut LexerCache,
        _: &mut dyn Demand,
        batch: TokenBatch<'_>,
    ) -> Result<Stop, LimitExceeded> {
        Ok(self.lexer.scan(cache, self.text, &mut self.offset, batch))
    }

    fn offset(&self) -> usize {
        self.offset
    }
}

/// The tokens of a text, up to the first place where none matches.
#[derive(Clone, Debug, Default)]
pub struct TokenString {
    /// The terminals of each token, as a class of the lexer's cache.
    pub classes: Vec<TokenClass>,
    /// The text of each token.
    pub spans: Spans,
    /// The offset at which no token matched. The engines see one more token there, of no terminal.
    pub unmatched: Option<usize>,
}

impl TokenString {
    /// A source that gives these tokens again.
    pub fn replay(&self) -> impl TokenSource + '_ {
        Replay { string: self, next: 0 }
    }
}

struct Replay<'a> {
    string: &'a TokenString,
    next: usize,
}

impl TokenSource for Replay<'_> {
    fn next(
        &mut self,
        _: &mut LexerCache,
        _: &mut dyn Demand,
        mut batch: TokenBatch<'_>,
    ) -> Result<Stop, LimitExceeded> {
        let TokenString { classes, spans, unmatched } = self.string;
        for &class in classes[self.next..].iter().take(batch.room) {
            let span = spans.at(self.next).range();
            batch.push(class, span.start, span.end);
            self.next += 1;
        }
        Ok(match unmatched {
            _ if self.next < classes.len() => Stop::Full,
            Some(_) => Stop::NoMatch,
            None => Stop::End,
        })
    }

    fn offset(&self) -> usize {
        self.string.unmatched.unwrap_or_default()
    }
}
