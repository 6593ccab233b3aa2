//! A place in a grammar's text, from which every reader scans.

use std::borrow::Cow;

use crate::source::{Diagnostic, Span, is_blank, is_line_end};

/// Scans one stretch of a text. Positions count from the start of the whole text.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    text: &'a str,
    position: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, position: 0 }
    }

    /// A cursor that sees only `span` of the text.
    pub(super) fn within(text: &'a str, span: Span) -> Self {
        Self { text: &text[..span.end as usize], position: span.start as usize }
    }

    pub(super) fn position(&self) -> usize {
        self.position
    }

    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    pub(super) fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub(super) fn peek_second(&self) -> Option<char> {
        self.rest().chars().nth(1)
    }

    pub(super) fn previous(&self) -> Option<char> {
        self.text[..self.position].chars().next_back()
    }

    pub(super) fn bump(&mut self) -> Option<char> {
        let next = self.peek()?;
        self.position += next.len_utf8();
        Some(next)
    }

    /// The next character, unless the line ends here.
    pub(super) fn bump_on_line(&mut self) -> Option<char> {
        if self.at_line_end() { None } else { self.bump() }
    }

    pub(super) fn advance(&mut self, bytes: usize) {
        self.position += bytes;
    }

    #[inline]
    pub(super) fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        if found {
            self.position += prefix.len();
        }
        found
    }

    pub(super) fn eat_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        // Grammars are mostly ASCII, which needs no decoding.
        let ascii = rest.bytes().position(|byte| !byte.is_ascii() || !wanted(byte.into()));
        let mut length = ascii.unwrap_or(rest.len());
        if rest.as_bytes().get(length).is_some_and(|byte| !byte.is_ascii()) {
            length += rest[length..].find(|next| !wanted(next)).unwrap_or(rest.len() - length);
        }
        self.position += length;
        &rest[..length]
    }

    /// The text of the quotation that opens here, if it closes on its line. It has no escapes.
    pub(super) fn eat_quotation(&mut self) -> Option<&'a str> {
        let closing = self.bump().and_then(closing_quotes)?;
        let text = self.eat_while(|next| !closing.contains(&next) && !is_line_end(next));
        self.bump_on_line().map(|_| text)
    }

    /// The text of the literal that opens here. `escape` reads what follows a backslash, and `hint`
    /// says what may. After an error the cursor is past the literal.
    pub(super) fn eat_literal(
        &mut self,
        escape: impl Fn(&mut Self) -> Option<char>,
        hint: &str,
    ) -> Result<Cow<'a, str>, Diagnostic> {
        let start = self.position;
        let closing = self.bump().and_then(closing_quotes).unwrap_or_default();
        let is_plain = |next| !matches!(next, '\\' | '\n' | '\r') && !closing.contains(&next);
        let mut text = Cow::Borrowed(self.eat_while(is_plain));
        let mut bad_escape = None;
        loop {
            let at = self.position;
            match self.bump_on_line() {
                Some('\\') => match escape(self) {
                    Some(character) => text.to_mut().push(character),
                    None => {
                        let message = format!("`{}` is not an escape", self.text_from(at));
                        bad_escape.get_or_insert_with(|| self.error(at, message, hint));
                    }
                },
                Some(_) => return bad_escape.map_or(Ok(text), Err),
                None => {
                    let hint = r#"close it on the same line; a backslash is '\\', and a quote "'""#;
                    return Err(self.error(start, "this literal is not closed", hint));
                }
            }
            text.to_mut().push_str(self.eat_while(is_plain));
        }
    }

    pub(super) fn at_line_end(&self) -> bool {
        self.peek().is_none_or(is_line_end)
    }

    /// Skips white space within the line.
    pub(super) fn skip_blanks(&mut self) -> &'a str {
        self.eat_while(|next| is_blank(next) && !is_line_end(next))
    }

    /// Moves to the end of the line.
    pub(super) fn skip_line(&mut self) -> &'a str {
        let rest = self.rest();
        let length = memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    /// Moves to the end of the line, and gives the span passed.
    pub(super) fn rest_of_line(&mut self) -> Span {
        let start = self.position;
        self.skip_line();
        self.span_from(start)
    }

    /// Skips white space, and comments that run from `marker` to the end of the line.
    pub(super) fn skip_trivia(&mut self, marker: char) {
        self.eat_while(is_blank);
        while self.peek() == Some(marker) {
            self.skip_line();
            self.eat_while(is_blank);
        }
    }

    pub(super) fn span_from(&self, start: usize) -> Span {
        Span::new(start, self.position)
    }

    pub(super) fn text_from(&self, start: usize) -> &'a str {
        &self.text[start..self.position]
    }

    /// An error about the text from `start` to here.
    pub(super) fn error(&self, start: usize, message: impl Into<String>, hint: &str) -> Diagnostic {
        Diagnostic::error(message).at(self.span_from(start)).hint(hint)
    }
}

/// The control character that C writes as a backslash and this letter.
pub(super) fn control_character(letter: char) -> Option<char> {
    "\x07\x08\x0C\n\r\t\x0B".chars().nth("abfnrtv".find(letter)?)
}

/// The characters that close a quotation opened by `opening`, if it opens one. Word processors
/// curl quotes either way, and sometimes only one of a pair.
pub(super) fn closing_quotes(opening: char) -> Option<&'static [char]> {
    match opening {
        '\'' => Some(&['\'']),
        '"' => Some(&['"']),
        '‘' | '’' | '‚' => Some(&['’', '‘', '\'']),
        '“' | '”' | '„' => Some(&['”', '“', '"']),
        _ => None,
    }
}
