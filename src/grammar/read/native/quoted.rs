//! The lexemes of quoted notation.

use std::borrow::Cow;

use super::lexeme::{
    Kind, Lexeme, Operand, is_bar, is_empty_word, is_name_character, scan_arrow,
    scan_bracketed_name, scan_keyword, scan_literal, scan_name, scan_regex,
};
use crate::grammar::EbnfOperator::{LazyOptional, LazyPlus, LazyStar, Optional, Plus, Star};
use crate::grammar::read::builder::{Builder, EbnfOperator};
use crate::grammar::read::cursor::{Cursor, closing_quotes};
use crate::grammar::read::weight::scan_quoted_weight;
use crate::source::{Diagnostic, is_blank};

/// Scans all that the cursor sees. What is in error is reported and left out.
pub(super) fn scan<'a>(mut cursor: Cursor<'a>, builder: &mut Builder) -> Vec<Lexeme<'a>> {
    let mut lexemes: Vec<Lexeme<'a>> = Vec::new();
    loop {
        cursor.skip_trivia('#');
        let start = cursor.position();
        let Some(next) = cursor.peek() else { return lexemes };
        let touches_operand = lexemes.last().is_some_and(|last| {
            last.span.end as usize == start
                && matches!(
                    last.kind,
                    Kind::Operand(_) | Kind::Empty | Kind::Close | Kind::Postfix(_)
                )
        });
        match scan_lexeme(&mut cursor, next, touches_operand, builder.is_reserved("i")) {
            Ok(kind) => {
                let (written, span) = (cursor.text_from(start), cursor.span_from(start));
                if !written.is_ascii() && written.contains('\u{A0}') {
                    let message =
                        "this holds a no-break space, which is not the same as a plain one";
                    let hint = r"type a plain space, or write \u{A0} if a no-break space is meant";
                    builder.report(Diagnostic::warning(message).at(span).hint(hint));
                }
                lexemes.push(Lexeme { kind, span });
            }
            Err(error) => builder.report(error),
        }
    }
}

fn scan_lexeme<'a>(
    cursor: &mut Cursor<'a>,
    next: char,
    touches_operand: bool,
    defines_i: bool,
) -> Result<Kind<'a>, Diagnostic> {
    if let Some(name) = scan_name(cursor) {
        return Ok(if is_empty_word(&name) { Kind::Empty } else { name_or_field(name, cursor) });
    }
    if closing_quotes(next).is_some() {
        let text = scan_literal(cursor)?;
        let has_case = || text.contains(|next: char| next.is_lowercase() || next.is_uppercase());
        if cursor.peek() == Some('i')
            && (has_case() || !defines_i)
            && scan_name(&mut { *cursor }).is_some_and(|name| name == "i")
        {
            cursor.bump();
            if has_case() {
                return Ok(Kind::Operand(Operand::Caseless(text.to_ascii_lowercase().into())));
            }
        }
        return Ok(if text.is_empty() {
            Kind::Empty
        } else {
            Kind::Operand(Operand::Literal(text))
        });
    }
    if let Some(name) = scan_bracketed_name(cursor) {
        return Ok(name_or_field(name, cursor));
    }
    if let Some(keyword) = scan_keyword(cursor) {
        return Ok(keyword);
    }
    if let Some(weight) = scan_quoted_weight(cursor) {
        return weight.map(Kind::Weight);
    }
    match next {
        '?' => scan_postfix(cursor, [Optional, LazyOptional], touches_operand),
        '*' => scan_postfix(cursor, [Star, LazyStar], touches_operand),
        '+' => scan_postfix(cursor, [Plus, LazyPlus], touches_operand),
        '/' if starts_regex(*cursor) => Ok(Kind::Operand(Operand::Regex(scan_regex(cursor)?))),
        _ if cursor.eat("(") => Ok(Kind::Open),
        _ if cursor.eat(")") => Ok(Kind::Close),
        _ if cursor.eat("=>") || cursor.eat("⇒") => Ok(Kind::LabelArrow),
        _ if is_bar(next) => scan_bar(cursor),
        _ => Err(scan_stray(cursor)),
    }
}

/// A name is a child's if an `=` touches it and what follows, as in `left=expr`.
fn name_or_field<'a>(name: Cow<'a, str>, cursor: &mut Cursor<'a>) -> Kind<'a> {
    let starts_operand = |next: char| !next.is_whitespace() && !"=>".contains(next);
    if cursor.peek_second().is_some_and(starts_operand) && cursor.eat("=") {
        Kind::Field(name)
    } else {
        Kind::Operand(Operand::Name(name))
    }
}

/// Tells a regex from a slash that lacks its quotes, as in `E / E | E // E`.
fn starts_regex(mut cursor: Cursor<'_>) -> bool {
    cursor.bump();
    if !cursor.peek().is_none_or(is_blank) {
        return cursor.peek() != Some('/');
    }
    let inside = cursor.eat_while(|next| !matches!(next, '/' | '\n' | '\r'));
    cursor.eat("/") && (inside.trim().is_empty() || !inside.ends_with(' '))
}

fn scan_bar(cursor: &mut Cursor<'_>) -> Result<Kind<'static>, Diagnostic> {
    let start = cursor.position();
    cursor.bump();
    if !cursor.eat("|") {
        return Ok(Kind::Bar);
    }
    let hint = "write '||' to match it, or `| ε |` for an empty alternative";
    Err(cursor.error(start, "`||` is not quoted", hint))
}

fn scan_postfix(
    cursor: &mut Cursor<'_>,
    [greedy, lazy]: [EbnfOperator; 2],
    touches_operand: bool,
) -> Result<Kind<'static>, Diagnostic> {
    let start = cursor.position();
    let follows_postfix = matches!(cursor.previous(), Some('?' | '*' | '+'));
    cursor.bump();
    let operator = if cursor.eat("?") { lazy } else { greedy };
    let starts_operand =
        |next| is_name_character(next) || closing_quotes(next).is_some() || "(<".contains(next);
    let (fault, other_reading) = if !touches_operand {
        cursor.eat_while(|next| "?*+=".contains(next));
        ("does not touch an operand", "as an EBNF operator it must touch what it follows")
    } else if follows_postfix {
        ("follows another operator", "to apply both operators, use brackets: (x+)?")
    } else if cursor.peek().is_some_and(starts_operand) {
        ("touches an operand on each side", "as an EBNF operator it needs a space after it")
    } else {
        return Ok(Kind::Postfix(operator));
    };
    let sign = cursor.text_from(start);
    let hint = format!("to match it, quote it: '{sign}'");
    Err(cursor.error(start, format!("`{sign}` {fault}"), &hint).hint(other_reading))
}

/// Skips punctuation that means nothing here, and guesses what it was meant for.
fn scan_stray(cursor: &mut Cursor<'_>) -> Diagnostic {
    let start = cursor.position();
    let is_arrow = scan_arrow(&mut { *cursor }).is_some();
    if cursor.bump() == Some('%') {
        cursor.eat_while(is_name_character);
    }
    cursor.eat_while(|next| next.is_ascii_punctuation() && !"'\"()[]{}<|#_".contains(next));
    let stray = cursor.text_from(start);
    let hint = format!("to match it, quote it: {}", crate::grammar::quote_literal(stray));
    let mut error = cursor.error(start, format!("unexpected `{stray}`"), &hint);
    let other_reading = match stray {
        _ if is_arrow => Some("a new rule starts on a line of its own, with one name"),
        ":" | ":=" => Some("a rule's arrow is `->`, `→`, `::=` or `=`"),
        ";" | "." => Some("a rule needs no mark at its end"),
        "," => Some("symbols in a row need only a space between them"),
        "[" | "]" => Some("an optional part is ( … )?, and a class of characters /[a-z]/"),
        "{" | "}" => Some("a repeated part is ( … )*"),
        ".." | "..." | "…" | "-" => Some("a range of characters is a regex: /[a-z]/"),
        "/" => Some("alternatives are separated by `|`"),
        "//" => {
            cursor.skip_line();
            Some("a comment starts with `#`")
        }
        _ if stray.len() > 1 && stray.starts_with('%') => {
            Some("within a rule only %empty, %prec and %dprec may stand; a directive starts a line")
        }
        _ => None,
    };
    error.hints.extend(other_reading.map(String::from));
    if stray == "=" {
        error.hints.push("to name a child, leave out the spaces: left=expr".into());
    }
    error
}
