//! The tokens of UTF-8 that arrives from a reader, of which only one piece is held at a time.

use std::io::{self, Read};

use super::{Demand, Lexer, LexerCache, Stop, TokenBatch, TokenSource};
use crate::source::{Budget, LimitExceeded, check_length};

/// The bytes that are read at a time: few enough to stay in cache between reading, validating
/// and lexing.
const PIECE_BYTES: usize = 1 << 17;

/// A [`TokenSource`] over a reader. Its offsets count from the piece in hand, so they are of no use.
pub(crate) struct StreamScanner<'a, R> {
    lexer: &'a Lexer,
    reader: R,
    budget: Budget,
    /// What was read last. Its first `held` bytes are a character that may be cut short.
    bytes: Vec<u8>,
    held: usize,
    piece: String,
    offset: usize,
    state: State,
    /// Why the source stopped with [`Stop::NoMatch`], if the text is not to blame.
    pub(crate) failure: Option<io::Error>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unread,
    /// The piece has tokens left.
    Lexing,
    /// What is left of the piece may be the start of a longer token.
    Starved,
    /// The piece is the last.
    Ending,
}

impl<'a, R: Read> StreamScanner<'a, R> {
    pub(crate) fn new(lexer: &'a Lexer, reader: R, budget: Budget) -> Self {
        let (bytes, piece) = (vec![0; PIECE_BYTES], String::new());
        let state = State::Unread;
        Self { lexer, reader, budget, bytes, held: 0, piece, offset: 0, state, failure: None }
    }

    /// Drops the text that has been lexed, and reads on.
    fn refill(&mut self) -> io::Result<()> {
        // One lexed character stays, because anchors such as `\b` look one back.
        let done = self.piece.floor_char_boundary(self.offset.saturating_sub(1));
        self.piece.drain(..done);
        self.offset -= done;
        // An unfinished token is lexed again from its start. Doubling the piece keeps that linear.
        let enough = 2 * self.piece.len() + 1;
        while self.state != State::Ending && self.piece.len() < enough {
            self.read_more()?;
        }
        Ok(())
    }

    fn read_more(&mut self) -> io::Result<()> {
        let not_utf8 = || io::Error::new(io::ErrorKind::InvalidData, "the stream is not UTF-8");
        let count = match self.reader.read(&mut self.bytes[self.held..]) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(()),
            result => result?,
        };
        let filled = &self.bytes[..self.held + count];
        // The last character may be cut, so it waits for the next read.
        let last = filled.iter().rposition(|&byte| byte & 0xC0 != 0x80).filter(|_| count > 0);
        let (whole, rest) = filled.split_at(last.unwrap_or(filled.len()));
        let mut text = simdutf8::basic::from_utf8(whole).map_err(|_| not_utf8())?;
        if rest.len() > char::MAX_LEN_UTF8 {
            return Err(not_utf8());
        }
        if self.state == State::Unread && !text.is_empty() {
            text = text.strip_prefix('\u{feff}').unwrap_or(text);
        }
        self.piece.push_str(text);
        if count == 0 {
            self.state = State::Ending;
        } else if !whole.is_empty() {
            self.state = State::Lexing;
        }
        self.held = rest.len();
        let rest = whole.len()..filled.len();
        self.bytes.copy_within(rest, 0);
        Ok(())
    }
}

impl<R: Read> TokenSource for StreamScanner<'_, R> {
    fn next(
        &mut self,
        cache: &mut LexerCache,
        _: &mut dyn Demand,
        TokenBatch { classes, spans, room }: TokenBatch<'_>,
    ) -> Result<Stop, LimitExceeded> {
        if matches!(self.state, State::Unread | State::Starved) {
            self.failure = self.refill().err();
            if self.failure.is_some() {
                return Ok(Stop::NoMatch);
            }
            check_length(&self.piece).and(self.budget.check(self.piece.len()))?;
        }
        let scan = if self.state == State::Ending { Lexer::scan } else { Lexer::scan_chunk };
        let stop = scan(self.lexer, cache, &self.piece, &mut self.offset, classes, spans, room);
        if stop == Stop::End && self.state != State::Ending {
            self.state = State::Starved;
            return Ok(Stop::Full);
        }
        Ok(stop)
    }

    fn offset(&self) -> usize {
        self.offset
    }
}
