//! Text to tokens, in the four modes, on one lazy multi-pattern DFA.
//!
//! The rules that all modes share:
//! - No token is empty: a pattern's empty match does not count.
//! - A pattern matches as much as it can, unless it has a lazy quantifier: then it matches what the
//!   `regex` crate would.
//! - Anchors and word boundaries see the text around the token.
//! - Unless some pattern names the carriage return, `\n` stands for any line end: LF, CRLF or CR.
//!   Mode `chars` takes every character as it is.

mod alphabet;
mod automaton;
pub(crate) mod char_dfa;
mod chars;
mod classes;
mod lanes;
mod lattice;
pub(crate) mod pattern;
mod scan;
mod source;
mod stream;
mod table;
#[cfg(test)]
mod tests;
mod vector;
mod walk;
mod words;

use index_vec::{IndexSlice, define_index_type};

pub use lattice::{Lattice, LatticeEdge, Lexeme};
pub use source::{Demand, Scanner, TokenSource, TokenString};
pub(crate) use stream::StreamScanner;

use crate::grammar::{Grammar, LexerMode, ModeId, TerminalId};
use crate::source::{Problem, Span};
use automaton::TokenAutomaton;
use classes::TokenClasses;
use walk::Walker;

define_index_type! {
    /// The set of terminals that one token bears, as numbered by a [`LexerCache`].
    pub struct TokenClass = u32;
    // Classes are made in the lexer's inner loop, and the size of its automaton bounds them.
    DISABLE_MAX_INDEX_CHECK = true;
}

/// A grammar's terminals, compiled. Threads share it, each with a [`LexerCache`] of its own.
#[derive(Clone, Debug)]
pub struct Lexer {
    pub(crate) mode: LexerMode,
    automaton: TokenAutomaton,
}

/// What a [`Lexer`] has worked out so far. It is bounded, and worth keeping across inputs.
#[derive(Clone, Debug)]
pub struct LexerCache {
    walker: Walker,
    classes: TokenClasses,
    table: table::ByteTable,
    lanes: lanes::Lanes,
    chars: chars::CharMemo,
}

/// Why a scan returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// More is to come. The batch is full or nearly so, or took so much work that it is time to look
    /// at the clock.
    Full,
    /// The text is used up. In a chunk, the offset is at the first token that may be unfinished.
    End,
    /// No token starts at the offset. See [`Lexer::unmatched`] and [`Lexer::partial_match`].
    NoMatch,
}

/// The longest stretch of text, from some offset, that is the beginning of a longer token.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PartialMatch {
    /// The stretch; never empty.
    pub span: Span,
    /// The terminals that could go on from its end, in order.
    pub terminals: Vec<TerminalId>,
    /// Whether an `%ignore` pattern could go on from its end.
    pub ignored: bool,
}

impl Lexer {
    /// Compiles the terminals. In mode `chars`, give it the result of `compile::spell_out`.
    pub fn new(grammar: &Grammar) -> Result<Self, Problem> {
        Ok(Self {
            mode: grammar.lexing.mode,
            automaton: TokenAutomaton::new(grammar, ModeId::MAIN)?,
        })
    }

    /// An empty cache, for use with this lexer only.
    pub fn cache(&self) -> LexerCache {
        LexerCache {
            walker: Walker::new(&self.automaton),
            classes: TokenClasses::default(),
            table: table::ByteTable::new(0),
            lanes: lanes::Lanes::new(),
            chars: chars::CharMemo::default(),
        }
    }

    /// Fills the batch with the tokens from `offset` on, and moves `offset` past them. Mode `all`
    /// scans as `longest` does; its own tokens come from [`Lexer::lattice`].
    ///
    /// The cache keeps notes on the text, so that maximal munch stays linear. It drops them at
    /// the end, when the text's address or length changes, and when the offset is 0 or has gone back.
    pub fn scan(
        &self,
        cache: &mut LexerCache,
        text: &str,
        offset: &mut usize,
        batch: TokenBatch,
    ) -> Stop {
        self.scan_chunk(cache, Chunk { text, is_whole: true }, offset, batch)
    }

    /// As [`Lexer::scan`], for a text that may go on past the chunk: it then stops before a token
    /// that the rest might change. Anchors look one character back, so keep that one in the next chunk.
    fn scan_chunk(
        &self,
        cache: &mut LexerCache,
        text: Chunk,
        offset: &mut usize,
        batch: TokenBatch,
    ) -> Stop {
        cache.walker.resume(text.text, *offset);
        let stop = match self.mode {
            LexerMode::Chars => chars::scan(&self.automaton, cache, text.text, offset, batch),
            _ => scan::scan(&self.automaton, cache, text, offset, batch),
        };
        if stop == Stop::End {
            // The next chunk may well arrive in the same buffer.
            cache.walker.resume("", 0);
        }
        stop
    }

    /// The character, or in mode `words` the word, at which a scan stopped with [`Stop::NoMatch`].
    pub fn unmatched(&self, text: &str, offset: usize) -> Span {
        let end = match self.mode {
            LexerMode::Words => words::word_end(text, offset),
            _ => text.ceil_char_boundary(offset + 1),
        };
        Span::new(offset, end)
    }

    /// How far a token that starts at `offset` gets without being finished: an unclosed string, or
    /// the prefix of a keyword. Tries each terminal in turn, so it is for messages and completion.
    pub fn partial_match(
        &self,
        cache: &mut LexerCache,
        text: &str,
        offset: usize,
    ) -> Option<PartialMatch> {
        let text = match self.mode {
            LexerMode::Words => &text[..words::word_end(text, offset)],
            _ => text,
        };
        cache.walker.partial_match(&self.automaton, text, offset)
    }

    /// Every terminal that matches at `offset`, in order, with the length of its longest match.
    pub fn matches_at(
        &self,
        cache: &mut LexerCache,
        text: &str,
        offset: usize,
    ) -> Vec<(TerminalId, usize)> {
        cache.walker.resume(text, offset);
        let found = &cache.walker.walk(&self.automaton, text, offset).matches;
        let mut matches: Vec<_> = found
            .iter()
            .filter_map(|&(pattern, end)| Some((self.automaton.terminal(pattern)?, end - offset)))
            .collect();
        matches.sort_unstable();
        matches
    }
}

impl LexerCache {
    /// The terminals of each class met so far, sorted. Classes are only ever added.
    pub fn classes(&self) -> &IndexSlice<TokenClass, [Vec<TerminalId>]> {
        self.classes.terminals()
    }

    /// The class of a token that is just this terminal.
    pub fn class_of(&mut self, terminal: TerminalId) -> TokenClass {
        self.classes.intern([terminal].into_iter().collect())
    }
}

/// A text, or the part of it that has arrived.
#[derive(Clone, Copy)]
struct Chunk<'a> {
    text: &'a str,
    is_whole: bool,
}

/// Where a source puts its tokens.
pub struct TokenBatch<'a> {
    classes: &'a mut Vec<TokenClass>,
    spans: Option<&'a mut Vec<Span>>,
    /// How many more it may take.
    room: usize,
}

impl<'a> TokenBatch<'a> {
    /// A batch that appends up to `room` tokens. Without `spans`, their places are not wanted.
    pub fn new(
        classes: &'a mut Vec<TokenClass>,
        spans: Option<&'a mut Vec<Span>>,
        room: usize,
    ) -> Self {
        Self { classes, spans, room }
    }

    /// Adds the token of these bytes.
    #[inline]
    pub fn push(&mut self, class: TokenClass, start: usize, end: usize) {
        self.classes.push(class);
        if let Some(spans) = &mut self.spans {
            spans.push(Span::new(start, end));
        }
        self.room -= 1;
    }
}
