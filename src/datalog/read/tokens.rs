//! Datalog text as tokens.

use std::borrow::Cow;

use crate::datalog::print::continues_name;
use crate::datalog::{Comparator, Operator};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token<'t> {
    Name(&'t str),
    Quoted(Cow<'t, str>),
    Variable(&'t str),
    Digits(&'t str),
    Operator(Operator),
    Comparison(Comparator),
    Not,
    If,
    Query,
    Open,
    Close,
    Comma,
    Stop,
    End,
    /// Text that is no token, and why.
    Bad(Box<Diagnostic>),
}

/// A symbol comes before any that it starts with. Prolog's spellings are read too, and so are
/// those of a paper, such as `←` and `¬`.
const SYMBOLS: &[(&str, Token)] = &[
    (",", Token::Comma),
    ("(", Token::Open),
    (")", Token::Close),
    (".", Token::Stop),
    (":-", Token::If),
    (":−", Token::If),
    (":–", Token::If),
    ("←", Token::If),
    ("?-", Token::Query),
    ("?−", Token::Query),
    ("?–", Token::Query),
    ("!=", Token::Comparison(Comparator::NotEqual)),
    ("\\=", Token::Comparison(Comparator::NotEqual)),
    ("<>", Token::Comparison(Comparator::NotEqual)),
    ("==", Token::Comparison(Comparator::Equal)),
    ("≠", Token::Comparison(Comparator::NotEqual)),
    ("<=", Token::Comparison(Comparator::LessOrEqual)),
    ("=<", Token::Comparison(Comparator::LessOrEqual)),
    ("≤", Token::Comparison(Comparator::LessOrEqual)),
    (">=", Token::Comparison(Comparator::GreaterOrEqual)),
    ("≥", Token::Comparison(Comparator::GreaterOrEqual)),
    ("=", Token::Comparison(Comparator::Equal)),
    ("<", Token::Comparison(Comparator::Less)),
    (">", Token::Comparison(Comparator::Greater)),
    ("!", Token::Not),
    ("\\+", Token::Not),
    ("¬", Token::Not),
    ("+", Token::Operator(Operator::Add)),
    ("-", Token::Operator(Operator::Subtract)),
    ("−", Token::Operator(Operator::Subtract)),
    ("–", Token::Operator(Operator::Subtract)),
    ("*", Token::Operator(Operator::Multiply)),
];

#[derive(Clone)]
pub(super) struct Scanner<'t> {
    pub(super) text: &'t str,
    at: usize,
}

impl<'t> Scanner<'t> {
    pub(super) fn new(text: &'t str) -> Self {
        Self { text, at: 0 }
    }

    pub(super) fn next(&mut self) -> (Token<'t>, Span) {
        self.skip_blanks();
        let start = self.at;
        let token = self.token().unwrap_or_else(|error| Token::Bad(Box::new(error)));
        (token, self.since(start))
    }

    fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    fn since(&self, start: usize) -> Span {
        Span::new(start, self.at)
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'t str {
        let rest = self.rest();
        let length = rest.find(|character| !belongs(character)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn take_char(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|character| self.at += character.len_utf8())
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    fn skip_blanks(&mut self) {
        loop {
            self.take_while(|c| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\x1a'));
            if self.eat("%") || self.eat("//") {
                self.take_while(|character| !matches!(character, '\n' | '\r'));
            } else if let Some(end) = self.rest().strip_prefix("/*").and_then(|c| c.find("*/")) {
                self.at += end + "/**/".len();
            } else {
                return;
            }
        }
    }

    fn token(&mut self) -> Result<Token<'t>, Diagnostic> {
        let start = self.at;
        let Some(first) = self.rest().chars().next() else { return Ok(Token::End) };
        if first.is_ascii_digit() {
            return self.digits();
        }
        if first == '_' || first.is_alphabetic() {
            return Ok(match self.take_while(continues_name) {
                "not" => Token::Not,
                word if first == '_' || first.is_uppercase() => Token::Variable(word),
                word => Token::Name(word),
            });
        }
        if let Some((_, token)) = SYMBOLS.iter().find(|(symbol, _)| self.eat(symbol)) {
            return Ok(token.clone());
        }
        if self.eat("/*") {
            let opening = self.since(start);
            self.at = self.text.len();
            return Err(Diagnostic::error("this comment is never closed").at(opening));
        }
        self.take_char();
        match first {
            '\'' => self.quoted(start, &['\'']),
            '"' => self.quoted(start, &['"']),
            '‘' | '’' => self.quoted(start, &['’', '\'']),
            '“' | '”' | '„' => self.quoted(start, &['”', '“', '"']),
            _ => Err(stray(first).at(self.since(start))),
        }
    }

    fn digits(&mut self) -> Result<Token<'t>, Diagnostic> {
        let start = self.at;
        let digits = self.take_while(|character| character.is_ascii_digit());
        let is_decimal = matches!(self.rest().as_bytes(), [b'.', b'0'..=b'9', ..]);
        self.at += usize::from(is_decimal);
        if self.take_while(continues_name).is_empty() {
            return Ok(Token::Digits(digits));
        }
        let written = &self.text[start..self.at];
        Err(Diagnostic::error(format!("`{written}` is not an integer"))
            .at(self.since(start))
            .hint(format!("numbers are whole and decimal; for text, write '{written}'")))
    }

    fn quoted(&mut self, start: usize, closers: &[char]) -> Result<Token<'t>, Diagnostic> {
        let is_plain = |c: char| !closers.contains(&c) && !matches!(c, '\\' | '\n' | '\r');
        let mut text = Cow::Borrowed(self.take_while(is_plain));
        let mut bad_escape = None;
        loop {
            let before = self.at;
            match self.take_char() {
                Some('\\') => match self.escape() {
                    Some(character) => text.to_mut().push(character),
                    None => bad_escape = bad_escape.or(Some(self.since(before))),
                },
                // Prolog doubles a quote to escape it.
                Some('\'') if self.eat("'") => text.to_mut().push('\''),
                Some('\n' | '\r') | None => {
                    return Err(Diagnostic::error("this quoted text is not closed on its line")
                        .at(Span::new(start, before)));
                }
                Some(_) => break,
            }
            text.to_mut().push_str(self.take_while(is_plain));
        }
        match bad_escape {
            None => Ok(Token::Quoted(text)),
            Some(span) => Err(Diagnostic::error("unknown escape")
                .at(span)
                .hint(r#"the escapes are \\ \' \" \n \r \t and \u{2192}"#)),
        }
    }

    fn escape(&mut self) -> Option<char> {
        match self.take_char()? {
            'n' => Some('\n'),
            'r' => Some('\r'),
            't' => Some('\t'),
            itself @ ('\\' | '\'' | '"') => Some(itself),
            'u' if self.eat("{") => {
                let digits = self.take_while(|character| character.is_ascii_hexdigit());
                let code = u32::from_str_radix(digits, 16).ok().filter(|_| self.eat("}"))?;
                char::from_u32(code)
            }
            _ => None,
        }
    }
}

/// The error for a character that other languages of the family use, or that none does.
fn stray(character: char) -> Diagnostic {
    let error = Diagnostic::error(format!("unexpected character `{}`", character.escape_debug()));
    match character {
        '[' | '|' | ']' => Diagnostic::error("Datalog has no lists or other compound terms")
            .hint("give the elements as facts, such as `item(List,0,a).`"),
        ';' => error.hint("write each alternative as a clause of its own"),
        '/' => error.hint("the operators are `+`, `-` and `*`"),
        '#' => error.hint("a comment starts with `%`"),
        '&' | '∧' => error.hint("join conditions with `,`"),
        ':' => error.hint("a clause is written `head :- body.`"),
        '?' => error.hint("a query is written `?- p(X).`"),
        _ => error,
    }
}
