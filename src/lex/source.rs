//! Where tokens come from: the seam between lexing and parsing.
//!
//! The parser pulls tokens from a [`TokenSource`], thousands at a time, and reads each batch before
//! it asks for the next. A source that lexes by context cannot wait for that: it gives each token to
//! the [`Demand`] at once, to learn whether the parser can take it.

use super::{
    Amendments, Bookmark, Chunk, Lexer, LexerCache, Outlook, Progress, Stop, TokenBatch, TokenClass,
};
use crate::grammar::ModeId;
use crate::source::{LimitExceeded, Spans};

/// Gives out the tokens of one input, in order.
pub trait TokenSource {
    /// Adds the next tokens to the batch, up to its room. `cache` numbers their classes. Those that
    /// `demand` has taken have to come first.
    fn next(
        &mut self,
        cache: &mut LexerCache,
        demand: Option<&mut dyn Demand>,
        batch: TokenBatch<'_>,
    ) -> Result<Stop, LimitExceeded>;

    /// After [`Stop::NoMatch`], the place at which no token starts.
    fn stray(&self) -> Stray;
}

/// The parser, as a source sees it. It has read all the tokens of earlier batches.
pub trait Demand {
    /// Has it read tokens until one does not fit, and says how many did. That one changes nothing.
    fn take(&mut self, tokens: &[TokenClass], cache: &LexerCache) -> Result<usize, LimitExceeded>;

    /// The terminals that can come next, and perhaps a few more.
    fn outlook(&mut self, cache: &mut LexerCache) -> Result<Outlook, LimitExceeded>;

    /// Whether text may be skipped here: it may, unless the parser is inside a `%no-skip` rule.
    fn may_skip(&mut self) -> Result<bool, LimitExceeded>;

    /// Whether what it has read is a sentence.
    fn is_sentence(&mut self) -> Result<bool, LimitExceeded>;
}

/// A place at which no token starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stray {
    /// Its offset in the text.
    pub offset: usize,
    /// The lexer's mode there.
    pub mode: ModeId,
}

/// A text in memory, lexed as the grammar says.
pub struct Scanner<'a> {
    lexer: &'a Lexer,
    text: &'a str,
    /// How far it has come.
    pub progress: Progress,
}

impl<'a> Scanner<'a> {
    /// One that stands at the start of the text.
    pub fn new(lexer: &'a Lexer, text: &'a str) -> Self {
        Self { lexer, text, progress: lexer.begin() }
    }

    /// Stands at `to`, as if the text from `from` on had been as it was amended. So once a missing
    /// `)` is inserted, line ends count again.
    pub fn amend(&mut self, from: Bookmark, to: Bookmark, amendments: &Amendments) {
        self.progress.amend(&self.lexer.rules, from, to, amendments);
    }
}

impl TokenSource for Scanner<'_> {
    fn next(
        &mut self,
        cache: &mut LexerCache,
        demand: Option<&mut dyn Demand>,
        batch: TokenBatch<'_>,
    ) -> Result<Stop, LimitExceeded> {
        let chunk = Chunk { text: self.text, is_whole: true };
        self.lexer.go_on(cache, &mut self.progress, chunk, demand, batch)
    }

    fn stray(&self) -> Stray {
        self.progress.stray()
    }
}

/// The tokens of a text, up to the first place where none matches.
#[derive(Clone, Debug, Default)]
pub struct TokenString {
    /// The terminals of each token, as a class of the lexer's cache.
    pub classes: Vec<TokenClass>,
    /// The text of each token.
    pub spans: Spans,
    /// Where no token matched. The engines see one more token there, of no terminal.
    pub unmatched: Option<Stray>,
}

impl TokenString {
    /// How many tokens come before the empty ones that the lexer adds at the end of a text.
    pub fn written(&self) -> usize {
        let is_written = |&index: &usize| !self.spans.at(index).range().is_empty();
        (0..self.spans.len()).rfind(is_written).map_or(0, |last| last + 1)
    }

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
        _: Option<&mut dyn Demand>,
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

    fn stray(&self) -> Stray {
        self.string.unmatched.unwrap_or(Stray { offset: 0, mode: ModeId::MAIN })
    }
}
