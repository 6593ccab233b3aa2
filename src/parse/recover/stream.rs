//! All of a text as tokens, with what no token matches as tokens of no terminal.

use crate::grammar::TerminalId;
use crate::lex::{LexerCache, TokenClass};
use crate::parse::Session;
use crate::parse::recogniser::{Recogniser, Token};
use crate::source::{Budget, LimitExceeded, Span};

/// How far a broken string is followed in search of its closing quote. Without a bound, a long
/// line of them would take quadratic time.
const MAX_BROKEN_BYTES: usize = 1024;

#[derive(Default)]
pub(super) struct Stream {
    pub tokens: Vec<Token>,
    pub spans: Vec<Span>,
    classes: Vec<Option<TokenClass>>,
}

impl Stream {
    pub(super) fn new(
        session: &mut Session,
        recogniser: &mut Recogniser,
        text: &str,
        budget: &Budget,
    ) -> Result<Self, LimitExceeded> {
        let pipeline = session.pipeline.clone();
        let lexer = &pipeline.lexer;
        let (mut stream, mut offset) = (Self::default(), 0);
        let nothing = recogniser.token(&[]);
        loop {
            let string = session.token_string(text, offset, budget)?;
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
            let Some(stray) = string.unmatched else { return Ok(stream) };
            let unmatched = lexer.unmatched(text, stray);
            let is_begun = || lexer.partial_match(&mut session.cache, text, stray).is_some();
            let span = broken_string(text, stray, is_begun).unwrap_or(unmatched);
            match (stream.classes.last(), stream.spans.last_mut()) {
                (Some(None), Some(last)) if last.end == span.start => last.end = span.end,
                _ => stream.push(nothing, span, None),
            }
            offset = span.end as usize;
            budget.check(stream.len() * size_of::<(Token, Span, Option<TokenClass>)>())?;
        }
    }

    pub(super) fn len(&self) -> usize {
        self.tokens.len()
    }

    /// The terminals of a token; none for stray text, or past the end.
    pub(super) fn terminals<'c>(&self, token: usize, cache: &'c LexerCache) -> &'c [TerminalId] {
        self.classes.get(token).copied().flatten().map_or(&[], |class| &cache.classes()[class])
    }

    fn push(&mut self, token: Token, span: Span, class: Option<TokenClass>) {
        self.tokens.push(token);
        self.spans.push(span);
        self.classes.push(class);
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
