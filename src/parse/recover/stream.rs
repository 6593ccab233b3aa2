//! A text as tokens, with what no token matches as tokens of no terminal.
//!
//! A plain lexer's tokens are the same whatever is repaired, so they are all listed at once. Those of
//! any other are *live*: after an inserted quote the lexer is in a string, and after an inserted `)`
//! line ends count again. So each trial lexes for itself, and the list only runs a little past the
//! error, to have something to delete.

use crate::grammar::TerminalId;
use crate::lex::{
    Bookmark, Lexer, LexerCache, Scanner, Stop, Stray, TokenBatch, TokenClass, TokenSource,
};
use crate::parse::Session;
use crate::parse::drive::Reader;
use crate::parse::recogniser::{Recogniser, Token};
use crate::source::{Budget, LimitExceeded, Span};

/// How far a broken string is followed in search of its closing quote. Without a bound, a long
/// line of them would take quadratic time.
const MAX_BROKEN_BYTES: usize = 1024;

pub(super) struct Stream<'a> {
    pub tokens: Vec<Token>,
    pub spans: Vec<Span>,
    classes: Vec<Option<TokenClass>>,
    /// Whether the tokens reach the end of the text.
    pub is_whole: bool,
    pub live: Option<Live<'a>>,
    /// The tokens before this one have been dealt with.
    settled: usize,
    lexer: &'a Lexer,
    text: &'a str,
    budget: Budget,
}

pub(super) struct Live<'a> {
    pub scanner: Scanner<'a>,
    /// Where the lexer stood before each token, and after the last.
    pub bookmarks: Vec<Bookmark>,
    /// A batch of one.
    batch: (Vec<TokenClass>, Vec<Span>),
}

/// What a live lexer came to.
pub(super) enum Next {
    /// With whether the recogniser has read it.
    Token(TokenClass, Span, bool),
    Stray(Stray),
    End,
}

impl<'a> Stream<'a> {
    pub(super) fn new(
        session: &mut Session,
        recogniser: &mut Recogniser,
        (lexer, text): (&'a Lexer, &'a str),
        budget: Budget,
    ) -> Result<Self, LimitExceeded> {
        let (tokens, spans, classes, is_whole, live, settled) = Default::default();
        let mut stream =
            Self { tokens, spans, classes, is_whole, live, settled, lexer, text, budget };
        if !lexer.is_plain() && session.given.is_none() {
            let scanner = Scanner::new(lexer, text);
            let bookmarks = vec![scanner.progress.at];
            stream.live = Some(Live { scanner, bookmarks, batch: Default::default() });
            return Ok(stream);
        }
        let mut offset = 0;
        loop {
            let string = session.token_string(text, offset, &budget)?;
            for (&class, span) in string.classes.iter().zip(string.spans.iter()) {
                let token = if session.reads_lattice() {
                    // Repairs need one string of tokens, so this is the longest match. It still
                    // bears every terminal that matches it, for the grammar to choose among.
                    recogniser.token(&session.tied_terminals(text, span))
                } else {
                    recogniser.class(class, &session.cache)
                };
                stream.push(token, span, Some(class));
            }
            let Some(stray) = string.unmatched else {
                return Ok(Self { is_whole: true, ..stream });
            };
            offset = stream.push_stray(stray, recogniser, &mut session.cache)?;
        }
    }

    pub(super) fn len(&self) -> usize {
        self.tokens.len()
    }

    /// The class of a token; none for stray text, or past the end.
    pub(super) fn class(&self, token: usize) -> Option<TokenClass> {
        self.classes.get(token).copied().flatten()
    }

    /// The terminals of a token; none for stray text, or past the end.
    pub(super) fn terminals<'c>(&self, token: usize, cache: &'c LexerCache) -> &'c [TerminalId] {
        self.class(token).map_or(&[], |class| &cache.classes()[class])
    }

    /// Has the recogniser read the tokens from `first` on, and gives the number of those that fit.
    /// Live ones are lexed anew.
    pub(super) fn feed(
        &mut self,
        first: usize,
        recogniser: &mut Recogniser,
        cache: &mut LexerCache,
    ) -> Result<usize, LimitExceeded> {
        let Some(live) = &mut self.live else { return recogniser.feed(&self.tokens[first..]) };
        live.bookmarks.truncate(first + 1);
        self.tokens.truncate(first);
        self.spans.truncate(first);
        self.classes.truncate(first);
        (self.settled, self.is_whole) = (first, false);
        let mut read = 0;
        while self.lex_one(recogniser, true, cache)? {
            read += 1;
        }
        Ok(read)
    }

    /// Lists at least so many tokens, if the text has them.
    pub(super) fn reach(
        &mut self,
        tokens: usize,
        recogniser: &mut Recogniser,
        cache: &mut LexerCache,
    ) -> Result<(), LimitExceeded> {
        while self.len() < tokens && !self.is_whole {
            self.lex_one(recogniser, false, cache)?;
        }
        Ok(())
    }

    /// Lists one more live token. With `feeds`, says whether the recogniser has read it.
    fn lex_one(
        &mut self,
        recogniser: &mut Recogniser,
        feeds: bool,
        cache: &mut LexerCache,
    ) -> Result<bool, LimitExceeded> {
        let Some(live) = &mut self.live else { return Ok(false) };
        live.scanner.progress.at = live.bookmarks[self.tokens.len()];
        let next = live.next(feeds.then_some(recogniser), cache, &self.budget)?;
        let mut after = live.scanner.progress.at;
        match next {
            Next::Token(class, span, _) => {
                self.push(recogniser.class(class, cache), span, Some(class))
            }
            Next::Stray(stray) => after.offset = self.push_stray(stray, recogniser, cache)?,
            Next::End => {
                self.is_whole = true;
                return Ok(false);
            }
        }
        if let Some(live) = &mut self.live {
            live.bookmarks.truncate(self.tokens.len());
            live.bookmarks.push(after);
        }
        Ok(matches!(next, Next::Token(_, _, true)))
    }

    /// Adds text that is no token, and gives the offset after it.
    fn push_stray(
        &mut self,
        stray: Stray,
        recogniser: &mut Recogniser,
        cache: &mut LexerCache,
    ) -> Result<usize, LimitExceeded> {
        let (lexer, text) = (self.lexer, self.text);
        let is_begun = || lexer.partial_match(cache, text, stray).is_some();
        let span = broken_string(text, stray.offset, is_begun);
        let span = span.unwrap_or_else(|| lexer.unmatched(text, stray.offset));
        match (self.classes[self.settled..].last(), self.spans.last_mut()) {
            (Some(None), Some(last)) if last.end == span.start => last.end = span.end,
            _ => self.push(recogniser.token(&[]), span, None),
        }
        self.budget.check(self.bytes())?;
        Ok(span.end as usize)
    }

    pub(super) fn bytes(&self) -> usize {
        let bookmarks = self.live.as_ref().map_or(0, |live| size_of_val(&live.bookmarks[..]));
        bookmarks + self.len() * size_of::<(Token, Span, Option<TokenClass>)>()
    }

    fn push(&mut self, token: Token, span: Span, class: Option<TokenClass>) {
        self.tokens.push(token);
        self.spans.push(span);
        self.classes.push(class);
    }
}

impl Live<'_> {
    /// Lexes one token from where the scanner stands, and gives it to the recogniser if there is one.
    pub(super) fn next(
        &mut self,
        mut recogniser: Option<&mut Recogniser>,
        cache: &mut LexerCache,
        budget: &Budget,
    ) -> Result<Next, LimitExceeded> {
        let (classes, spans) = &mut self.batch;
        classes.clear();
        spans.clear();
        loop {
            let mut reader = recogniser.as_deref_mut().map(|it| Reader::new(it, budget));
            let batch = TokenBatch::new(classes, Some(spans), 1);
            let stop = self.scanner.next(cache, reader.as_mut().map(|it| it as _), batch)?;
            let is_taken = reader.is_some_and(|reader| reader.taken > 0);
            return Ok(match (&classes[..], stop, &mut recogniser) {
                (&[class], _, Some(recogniser)) if !is_taken => {
                    Next::Token(class, spans[0], recogniser.feed_classes(&[class], cache)? == 1)
                }
                (&[class], ..) => Next::Token(class, spans[0], is_taken),
                (_, Stop::NoMatch, _) => Next::Stray(self.scanner.stray()),
                (_, Stop::End, _) => Next::End,
                (_, Stop::Full, _) => {
                    budget.check(0)?;
                    continue;
                }
            });
        }
    }
}

/// A token that opens with a quote and breaks off is taken to its closing quote, or the end of its
/// line. Lexing what is inside it would swap strings and the text between them from there on.
fn broken_string(text: &str, start: usize, is_begun: impl FnOnce() -> bool) -> Option<Span> {
    let bytes = &text.as_bytes()[start..text.floor_char_boundary(start + MAX_BROKEN_BYTES)];
    let quote = bytes.first().filter(|byte| b"\"'`".contains(byte)).filter(|_| is_begun())?;
    let mut is_escaped = false;
    for (at, byte) in bytes.iter().enumerate().skip(1) {
        match byte {
            b'\n' | b'\r' => return Some(Span::new(start, start + at)),
            _ if byte == quote && !is_escaped => return Some(Span::new(start, start + at + 1)),
            _ => is_escaped = *byte == b'\\' && !is_escaped,
        }
    }
    Some(Span::new(start, start + bytes.len()))
}
