//! The tokens of UTF-8 that arrives from a reader, of which only one piece is held at a time.

use std::io::{self, Read};

use super::{Chunk, Demand, Lexer, LexerCache, Progress, Stop, Stray, TokenBatch, TokenSource};
use crate::source::{Budget, Encoding, LimitExceeded, check_length};

/// The bytes that are read at a time: few enough to stay in cache between reading, validating
/// and lexing.
const PIECE_BYTES: usize = 1 << 17;

/// A [`TokenSource`] over a reader. Its offsets count from the piece in hand, so they are of no use.
pub(crate) struct StreamScanner<'a, R> {
    lexer: &'a Lexer,
    reader: R,
    budget: Budget,
    piece: String,
    progress: Progress,
    /// The bytes after the piece: a character that may be cut short.
    held: Vec<u8>,
    /// Whether all that is left of the piece may be the start of a longer token.
    is_starved: bool,
    is_last: bool,
    /// Why the source stopped with [`Stop::NoMatch`], if the text is not to blame.
    pub(crate) failure: Option<io::Error>,
}

impl<'a, R: Read> StreamScanner<'a, R> {
    pub(crate) fn new(lexer: &'a Lexer, reader: R, budget: Budget) -> Self {
        let (piece, held, is_last, failure) = Default::default();
        let progress = lexer.begin();
        Self { lexer, reader, budget, piece, progress, held, is_starved: true, is_last, failure }
    }

    /// Drops the text that has been lexed, and reads on into the same buffer.
    fn refill(&mut self) -> io::Result<()> {
        let is_first = self.piece.is_empty();
        // Some lexed text stays, for anchors and look-behind.
        let kept = self.lexer.look_behind();
        let done = self.piece.floor_char_boundary(self.progress.at.offset.saturating_sub(kept));
        let mut bytes = std::mem::take(&mut self.piece).into_bytes();
        bytes.drain(..done);
        bytes.append(&mut self.held);
        self.progress.shift(done);
        // An unfinished token is lexed again from its start. Doubling the piece keeps that linear.
        let wanted = PIECE_BYTES.max(bytes.len());
        bytes.reserve(wanted);
        self.is_last = self.reader.by_ref().take(wanted as u64).read_to_end(&mut bytes)? < wanted;
        if !self.is_last {
            let last = bytes.iter().rposition(|&byte| byte & 0xC0 != 0x80).unwrap_or(0);
            self.held.extend(bytes.drain(last.max(bytes.len() - char::MAX_LEN_UTF8)..));
        }
        if is_first && bytes.starts_with("\u{feff}".as_bytes()) {
            bytes.drain(..'\u{feff}'.len_utf8());
        }
        let not_utf8 = |_| io::Error::new(io::ErrorKind::InvalidData, "the stream is not UTF-8");
        self.piece = Encoding::UTF_8.decode(bytes).map_err(not_utf8)?;
        Ok(())
    }
}

impl<R: Read> TokenSource for StreamScanner<'_, R> {
    fn next(
        &mut self,
        cache: &mut LexerCache,
        demand: Option<&mut dyn Demand>,
        batch: TokenBatch<'_>,
    ) -> Result<Stop, LimitExceeded> {
        if self.is_starved {
            self.failure = self.refill().err();
            if self.failure.is_some() {
                return Ok(Stop::NoMatch);
            }
            check_length(&self.piece)
                .and(self.budget.check(self.piece.len() + self.progress.bytes()))?;
        }
        let chunk = Chunk { text: &self.piece, is_whole: self.is_last };
        let stop = self.lexer.go_on(cache, &mut self.progress, chunk, demand, batch)?;
        self.is_starved = stop == Stop::End && !self.is_last;
        Ok(if self.is_starved { Stop::Full } else { stop })
    }

    fn stray(&self) -> Stray {
        self.progress.stray()
    }
}
