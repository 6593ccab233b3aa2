//! The lexemes of a Bison file, up to its epilogue. Code is skipped as Bison skips it.

use crate::grammar::read::builder::Builder;
use crate::grammar::read::cursor::{Cursor, closing_quotes, control_character};
use crate::source::{Diagnostic, Span, is_blank};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind<'a> {
    Symbol(Written<'a>),
    Number(u32),
    /// Without its `%`.
    Directive(&'a str),
    /// `%%`
    Section,
    /// `%{ … %}`
    Prologue,
    /// `{ … }`
    Code,
    /// `<type>`
    Tag,
    Colon,
    Bar,
    Semicolon,
}

/// A symbol as the file writes it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Written<'a> {
    Name(&'a str),
    Character(String),
    String(String),
}

pub(super) fn scan<'a>(text: &'a str, builder: &mut Builder) -> Vec<(Kind<'a>, Span)> {
    let mut cursor = Cursor::new(text);
    let mut lexemes = Vec::new();
    let mut sections = 0;
    while sections < 2 {
        // Bison takes a stray comma for white space, and old yacc puts `=` before an action.
        cursor.eat_while(|next| is_blank(next) || next == ',' || next == '=');
        let start = cursor.position();
        let Some(next) = cursor.peek() else { break };
        match scan_lexeme(&mut cursor, next) {
            Ok(Some(kind)) => {
                sections += usize::from(kind == Kind::Section);
                lexemes.push((kind, cursor.span_from(start)));
            }
            Ok(None) => {}
            Err(error) => builder.report(error),
        }
    }
    lexemes
}

/// The next lexeme, or none for what says nothing about the grammar.
fn scan_lexeme<'a>(cursor: &mut Cursor<'a>, next: char) -> Result<Option<Kind<'a>>, Diagnostic> {
    let start = cursor.position();
    let unclosed = |what: &str, closing: &str| {
        let error = Diagnostic::error(format!("this {what} is not closed"));
        error.at(Span::new(start, start + 1)).hint(format!("the file ends before its `{closing}`"))
    };
    if cursor.rest().starts_with("/*") || cursor.rest().starts_with("//") {
        return skip_comment(cursor).map(|()| None).ok_or_else(|| unclosed("comment", "*/"));
    }
    if cursor.eat("#line ") {
        cursor.skip_line();
        return Ok(None);
    }
    let kind = match next {
        '_' if cursor.rest().starts_with("_(\"") => {
            cursor.advance("_(".len());
            let alias = scan_quoted(cursor)?;
            cursor.eat(")");
            Kind::Symbol(alias)
        }
        'a'..='z' | 'A'..='Z' | '_' | '.' => {
            Kind::Symbol(Written::Name(cursor.eat_while(is_in_name)))
        }
        '0'..='9' => scan_number(cursor)?,
        '%' if cursor.eat("%%") => Kind::Section,
        '%' if cursor.eat("%{") => skip_prologue(cursor)
            .map(|()| Kind::Prologue)
            .ok_or_else(|| unclosed("prologue", "%}"))?,
        // A predicate is an action to the grammar.
        '%' if cursor.eat("%?") => return Ok(None),
        '%' if cursor.peek_second().is_some_and(is_in_name) => {
            cursor.bump();
            Kind::Directive(cursor.eat_while(is_in_name))
        }
        '{' => skip_braces(cursor).map(|()| Kind::Code).ok_or_else(|| unclosed("code", "}"))?,
        '<' => skip_tag(cursor).map(|()| Kind::Tag).ok_or_else(|| unclosed("tag", ">"))?,
        '[' => return skip_reference(cursor).map(|()| None),
        _ if cursor.eat(":") => Kind::Colon,
        _ if cursor.eat("|") => Kind::Bar,
        _ if cursor.eat(";") => Kind::Semicolon,
        _ if closing_quotes(next).is_some() => Kind::Symbol(scan_quoted(cursor)?),
        _ if !next.is_ascii() => {
            let word =
                cursor.eat_while(|next| is_in_name(next) || !(next.is_ascii() || is_blank(next)));
            let hint = "Bison's names are in ASCII; other text stands in double quotes";
            return Err(cursor.error(start, format!("unexpected `{word}`"), hint));
        }
        _ => {
            cursor.bump();
            let hint = format!("Bison has no EBNF; to match the character, quote it: '{next}'");
            return Err(cursor.error(start, format!("unexpected `{next}`"), &hint));
        }
    };
    Ok(Some(kind))
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '.' | '-')
}

fn scan_number(cursor: &mut Cursor<'_>) -> Result<Kind<'static>, Diagnostic> {
    let start = cursor.position();
    let word = cursor.eat_while(is_in_name);
    let number = match word.strip_prefix("0x").or(word.strip_prefix("0X")) {
        Some(digits) => u32::from_str_radix(digits, 16),
        None => word.parse(),
    };
    number.map(Kind::Number).map_err(|_| {
        let error = Diagnostic::error(format!("`{word}` is neither a number nor a name"));
        error.at(cursor.span_from(start)).hint("a name may not start with a digit")
    })
}

/// `'c'` or `"text"`, with C's escapes.
fn scan_quoted(cursor: &mut Cursor<'_>) -> Result<Written<'static>, Diagnostic> {
    let start = cursor.position();
    let is_string = cursor.peek().and_then(closing_quotes).is_some_and(|it| it.contains(&'"'));
    match cursor.eat_literal(scan_escape, r"the escapes are C's; write \\ for a backslash")? {
        text if is_string => Ok(Written::String(text.into())),
        text if text.chars().count() == 1 => Ok(Written::Character(text.into())),
        _ => {
            let hint = "put longer text in double quotes";
            Err(cursor.error(start, "a character literal holds one character", hint))
        }
    }
}

fn scan_escape(cursor: &mut Cursor<'_>) -> Option<char> {
    let (radix, most_digits) = match cursor.peek()? {
        '0'..='7' => (8, 3),
        _ if cursor.eat("x") || cursor.eat("U") => (16, 8),
        _ if cursor.eat("u") => (16, 4),
        '\\' | '\'' | '"' | '?' => return cursor.bump(),
        _ => return control_character(cursor.bump_on_line()?),
    };
    let digits =
        cursor.rest().chars().take(most_digits).take_while(|it| it.is_digit(radix)).count();
    let code = u32::from_str_radix(&cursor.rest()[..digits], radix).ok()?;
    cursor.advance(digits);
    char::from_u32(code)
}

/// `[name]`, by which actions refer to a symbol.
fn skip_reference(cursor: &mut Cursor<'_>) -> Result<(), Diagnostic> {
    let start = cursor.position();
    cursor.bump();
    cursor.eat_while(is_blank);
    let is_named = !cursor.eat_while(is_in_name).is_empty();
    cursor.eat_while(is_blank);
    if cursor.eat("]") && is_named {
        return Ok(());
    }
    let hint = "in Bison these brackets name the symbol before them; they are not an option";
    Err(cursor.error(start, "expected one name between `[` and `]`", hint))
}

/// Tags nest, and may hold `->`: `<std::vector<decltype(a->b)>>`.
fn skip_tag(cursor: &mut Cursor<'_>) -> Option<()> {
    let mut depth = 0_usize;
    loop {
        cursor.eat("->");
        match cursor.bump()? {
            '<' => depth += 1,
            '>' if depth == 1 => return Some(()),
            '>' => depth -= 1,
            _ => {}
        }
    }
}

fn skip_braces(cursor: &mut Cursor<'_>) -> Option<()> {
    let mut depth = 0_usize;
    loop {
        cursor.eat_while(|next| !matches!(next, '{' | '}' | '<' | '%' | '/' | '"' | '\''));
        if cursor.eat("{") || cursor.eat("<%") {
            depth += 1;
        } else if cursor.eat("}") || (depth > 1 && cursor.eat("%>")) {
            depth -= 1;
            if depth == 0 {
                return Some(());
            }
        } else if !cursor.eat("<<") {
            skip_piece_of_code(cursor)?;
        }
    }
}

fn skip_prologue(cursor: &mut Cursor<'_>) -> Option<()> {
    while !cursor.eat("%}") {
        skip_piece_of_code(cursor)?;
    }
    Some(())
}

/// Skips a comment, a string, a character literal, or else one character.
fn skip_piece_of_code(cursor: &mut Cursor<'_>) -> Option<()> {
    if cursor.rest().starts_with("/*") || cursor.rest().starts_with("//") {
        return skip_comment(cursor);
    }
    let quote = cursor.bump()?;
    if quote != '"' && quote != '\'' {
        return Some(());
    }
    // A quote that its line does not close, as in `1'000`, opens nothing.
    let mut ahead = *cursor;
    while let Some(next) = ahead.bump_on_line() {
        if next == quote {
            *cursor = ahead;
            break;
        }
        if next == '\\' && !ahead.eat("\r\n") {
            ahead.bump();
        }
    }
    Some(())
}

fn skip_comment(cursor: &mut Cursor<'_>) -> Option<()> {
    if !cursor.eat("/*") {
        cursor.skip_line();
        return Some(());
    }
    let length = cursor.rest().find("*/");
    cursor.advance(length.map_or(cursor.rest().len(), |length| length + "*/".len()));
    length.map(drop)
}
