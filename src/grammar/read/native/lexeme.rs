//! The words of both notations, and scanners for names, literals and regexes.

use std::borrow::Cow;

use crate::grammar::Pattern;
use crate::grammar::read::builder::EbnfOperator;
use crate::grammar::read::cursor::{Cursor, closing_quotes, control_character};
use crate::grammar::regex::{self, RegexError};
use crate::source::{Diagnostic, Span};

/// The documented arrows, and what word processors make of them.
const ARROWS: [&str; 10] = ["->", "→", "::=", "=", "-->", "⟶", "–>", "—>", "−>", "\u{F0E0}"];

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Lexeme<'a> {
    pub(super) kind: Kind<'a>,
    pub(super) span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind<'a> {
    Operand(Operand<'a>),
    /// `left=`
    Field(Cow<'a, str>),
    Empty,
    Bar,
    Open,
    Close,
    Postfix(EbnfOperator),
    LabelArrow,
    Prec,
    Dprec,
    Weight(f64),
}

/// What may stand for a symbol.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operand<'a> {
    Name(Cow<'a, str>),
    Literal(Cow<'a, str>),
    /// `'text'i`, with its ASCII letters in lower case.
    Caseless(Cow<'a, str>),
    Regex(String),
}

impl Operand<'_> {
    /// The text that it matches, unless it is a name.
    pub(super) fn pattern(&self) -> Option<Pattern> {
        match self {
            Self::Name(_) => None,
            Self::Literal(text) => Some(Pattern::Literal(text.to_string())),
            Self::Caseless(text) => Some(Pattern::Caseless(text.to_string())),
            Self::Regex(regex) => Some(Pattern::Regex(regex.clone())),
        }
    }
}

/// Whether `name` reads back as itself in quoted notation, without angle brackets.
pub(crate) fn is_plain_name(name: &str) -> bool {
    !is_empty_word(name) && scan_name(&mut Cursor::new(name)).is_some_and(|read| read == name)
}

#[inline]
pub(super) fn is_name_character(character: char) -> bool {
    if character.is_ascii() {
        return character.is_ascii_alphanumeric() || character == '_';
    }
    character.is_alphanumeric() || ('\u{300}'..='\u{36F}').contains(&character)
}

pub(super) fn is_prime(character: char) -> bool {
    matches!(character, '\'' | '’' | '′')
}

pub(super) fn is_bar(character: char) -> bool {
    matches!(character, '|' | '∣' | '｜')
}

pub(super) fn is_empty_word(word: &str) -> bool {
    matches!(word, "ε" | "epsilon" | "ϵ" | "𝜀" | "𝜖" | "ɛ")
}

/// An arrow between a rule's name and its alternatives.
pub(super) fn scan_arrow<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    let rest = cursor.rest();
    if rest.starts_with("=>") || rest.starts_with("==") {
        return None;
    }
    ARROWS.into_iter().find(|arrow| cursor.eat(arrow))
}

/// `%empty`, `%prec` or `%dprec`: the keywords that stand within an alternative.
pub(super) fn scan_keyword(cursor: &mut Cursor<'_>) -> Option<Kind<'static>> {
    let mut ahead = *cursor;
    if !ahead.eat("%") {
        return None;
    }
    let kind = match ahead.eat_while(is_name_character) {
        "empty" => Kind::Empty,
        "prec" => Kind::Prec,
        "dprec" => Kind::Dprec,
        _ => return None,
    };
    *cursor = ahead;
    Some(kind)
}

/// A name without brackets: words joined by hyphens, then any primes.
pub(super) fn scan_name<'a>(cursor: &mut Cursor<'a>) -> Option<Cow<'a, str>> {
    let start = cursor.position();
    if cursor.eat_while(is_name_character).is_empty() {
        return None;
    }
    while cursor.peek() == Some('-') && cursor.peek_second().is_some_and(is_name_character) {
        cursor.bump();
        cursor.eat_while(is_name_character);
    }
    let has_primes = !cursor.eat_while(is_prime).is_empty();
    let name = cursor.text_from(start);
    Some(if has_primes { with_straight_primes(name) } else { name.into() })
}

pub(super) fn with_straight_primes(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.replace(is_prime, "'").into() }
}

/// `<name>`. The cursor stays put if there is none.
pub(super) fn scan_bracketed_name<'a>(cursor: &mut Cursor<'a>) -> Option<Cow<'a, str>> {
    let mut ahead = *cursor;
    let (opening, closing) = match ahead.bump()? {
        '<' => ('<', '>'),
        '⟨' => ('⟨', '⟩'),
        _ => return None,
    };
    let start = ahead.position();
    let mut name = String::new();
    loop {
        match ahead.bump_on_line()? {
            '\\' => name.push(scan_escape(&mut ahead)?),
            next if next == closing => break,
            next if next == opening => return None,
            next => name.push(next),
        }
    }
    let written = ahead.text_from(start);
    if name.is_empty() || written.starts_with(' ') {
        return None;
    }
    *cursor = ahead;
    Some(name.into())
}

/// The text and the end of the literal that starts at this offset, if a quote is there.
pub(crate) fn read_literal(text: &str, at: usize) -> Option<Result<(String, usize), Diagnostic>> {
    let mut cursor = Cursor::within(text, Span::new(at, text.len()));
    cursor.peek().and_then(closing_quotes)?;
    Some(scan_literal(&mut cursor).map(|literal| (literal.into(), cursor.position())))
}

/// The literal whose opening quote is at the cursor. After an error the cursor is past it.
pub(super) fn scan_literal<'a>(cursor: &mut Cursor<'a>) -> Result<Cow<'a, str>, Diagnostic> {
    let hint = r"write \\ for a backslash; escapes are \n \r \t \0 \xHH \uHHHH and \u{H…}";
    cursor.eat_literal(scan_escape, hint)
}

/// The regex whose opening slash is at the cursor, checked, with its flags inline.
pub(super) fn scan_regex(cursor: &mut Cursor<'_>) -> Result<String, Diagnostic> {
    let start = cursor.position();
    let Some(body) = scan_regex_body(cursor) else {
        let hint = "end it with `/` on the same line; to match a slash itself, quote it: '/'";
        return Err(cursor.error(start, "this regex is not closed", hint));
    };
    let flags_start = cursor.position();
    let flags = cursor.eat_while(is_name_character);
    if let Some(unknown) = flags.chars().find(|&flag| !"imsuxU".contains(flag)) {
        let hint = r"the flags are i, m, s, u, x and U; a slash inside a regex is `\/`";
        return Err(cursor.error(flags_start, format!("`{unknown}` is not a regex flag"), hint));
    }
    if body.is_empty() {
        return Err(cursor.error(start, "this regex is empty", "a comment starts with `#`"));
    }
    let flags = if flags.is_empty() { String::new() } else { format!("(?{flags})") };
    match regex::parse(&format!("{flags}{body}")) {
        Ok(_) => Ok(flags + &without_escaped_slashes(body)),
        Err(error) => Err(regex_error(&error, start + 1, flags.len())),
    }
}

/// The text between two slashes. A slash inside a character class needs no escape.
pub(super) fn scan_regex_body<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    cursor.bump();
    let (start, rest) = (cursor.position(), cursor.rest());
    let mut in_class = false;
    // Where the regex ends if its class is never closed, which is then the error to report.
    let mut slash_in_class = None;
    loop {
        let length = cursor.position() - start;
        match cursor.bump_on_line() {
            Some('\\') => drop(cursor.bump_on_line()),
            Some('[') => in_class = true,
            Some(']') => in_class = false,
            Some('/') if in_class => slash_in_class = Some((*cursor, length)),
            Some('/') => return Some(&rest[..length]),
            Some(_) => {}
            None => {
                let (after, length) = slash_in_class.filter(|_| in_class)?;
                *cursor = after;
                return Some(&rest[..length]);
            }
        }
    }
}

/// The character that the escape stands for; the cursor is just past its backslash.
fn scan_escape(cursor: &mut Cursor<'_>) -> Option<char> {
    match cursor.bump_on_line()? {
        '0' => Some('\0'),
        'e' => Some('\x1B'),
        'x' => scan_hex(cursor, 2),
        'u' if cursor.eat("{") => {
            let digits = cursor.eat_while(|digit| digit.is_ascii_hexdigit());
            let code = u32::from_str_radix(digits, 16).ok();
            code.and_then(char::from_u32).filter(|_| cursor.eat("}"))
        }
        'u' => scan_hex(cursor, 4),
        'U' => scan_hex(cursor, 8),
        letter if letter.is_alphanumeric() => control_character(letter),
        other => Some(other),
    }
}

fn scan_hex(cursor: &mut Cursor<'_>, digits: usize) -> Option<char> {
    let text = cursor.rest().get(..digits)?;
    let code = text.chars().try_fold(0, |code, digit| Some(code * 16 + digit.to_digit(16)?))?;
    cursor.advance(digits);
    char::from_u32(code)
}

fn without_escaped_slashes(body: &str) -> String {
    let pieces: Vec<String> = body.split(r"\\").map(|piece| piece.replace(r"\/", "/")).collect();
    pieces.join(r"\\")
}

/// Places the error of a regex that starts at `start`, and was parsed behind `prefix` bytes.
fn regex_error(error: &RegexError, start: usize, prefix: usize) -> Diagnostic {
    let (cause, from, to) = (&error.cause, error.place.start, error.place.end);
    Diagnostic::error(format!("invalid regex: {cause}"))
        .at(Span::new(start + from.saturating_sub(prefix), start + to.saturating_sub(prefix)))
        .hint(r"regexes have the `regex` crate's syntax; `\` makes a special character plain")
}
