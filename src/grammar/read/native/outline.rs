//! Cuts a grammar into rules and directives by its lines, and tells which notation it is in.

use std::borrow::Cow;

use super::lexeme::{
    is_bar, is_name_character, is_prime, scan_arrow, scan_bracketed_name, scan_keyword, scan_name,
    scan_regex_body,
};
use crate::grammar::read::builder::Builder;
use crate::grammar::read::cursor::{Cursor, closing_quotes};
use crate::source::{Diagnostic, Span, is_blank, is_line_end};

pub(super) struct FileOutline<'a> {
    pub(super) rules: Vec<Rule<'a>>,
    pub(super) directives: Vec<Directive<'a>>,
    /// The text that shows the grammar to be in quoted notation, such as its first quoted literal.
    /// None for textbook notation.
    pub(super) quoted_by: Option<Span>,
}

/// `name ARROW body`: a rule or a token definition.
pub(super) struct Rule<'a> {
    pub(super) name: Cow<'a, str>,
    pub(super) name_span: Span,
    pub(super) bracketed: bool,
    pub(super) arrow: &'a str,
    pub(super) body: Span,
    pub(super) indent: usize,
}

/// `%name body`, on one line.
pub(super) struct Directive<'a> {
    pub(super) name: &'a str,
    pub(super) name_span: Span,
    pub(super) body: Span,
}

impl<'a> FileOutline<'a> {
    pub(super) fn new(text: &'a str, quoted_by: Option<Span>, builder: &mut Builder) -> Self {
        let mut outline = Self { rules: Vec::new(), directives: Vec::new(), quoted_by };
        let mut cursor = Cursor::new(text);
        let mut in_rule = false;
        // Lines that add to an alternative, though they stand where a rule would.
        let mut doubtful = Vec::new();
        while cursor.peek().is_some() {
            let indent = cursor.skip_blanks().chars().count();
            let open_rule = outline.rules.last_mut().filter(|_| in_rule);
            if cursor.at_line_end() || cursor.peek() == Some('#') {
                cursor.skip_line();
            } else if let Some(directive) = scan_directive(&mut cursor) {
                outline.quoted_by = outline.quoted_by.or_else(|| directive.quoting(text));
                outline.directives.push(directive);
                in_rule = false;
            } else if let Some(rule) = scan_numbered_rule(&mut cursor, indent)
                .or_else(|| scan_rule(&mut cursor, indent, open_rule.as_deref()))
                .or_else(|| scan_ditto_rule(&mut cursor, text, open_rule.as_deref()?))
            {
                outline.quoted_by = outline.quoted_by.or_else(|| rule.quoting(text));
                outline.rules.push(rule);
                in_rule = true;
            } else {
                let starts_with_bar = cursor.rest().starts_with(is_bar);
                let line = cursor.rest_of_line();
                if let Some(rule) = open_rule {
                    if indent <= rule.indent && !starts_with_bar && !rule.awaits_more(text) {
                        doubtful.push(line);
                    }
                    rule.body.end = line.end;
                    outline.quoted_by = outline.quoted_by.or_else(|| find_quoting(text, line));
                } else {
                    builder.report(not_a_rule(text, line));
                }
            }
            cursor.eat_while(is_line_end);
        }
        if outline.quoted_by.is_none() {
            doubtful.into_iter().for_each(|line| builder.report(doubt_continuation(text, line)));
        }
        outline
    }

    /// Whether a rule has this name, or a directive such as `%token` starts with it.
    pub(super) fn defines(&self, text: &str, name: &str) -> bool {
        let starts_with_name = |directive: &Directive<'_>| {
            let mut cursor = Cursor::within(text, directive.body);
            cursor.skip_blanks();
            let first = scan_name(&mut cursor).or_else(|| scan_bracketed_name(&mut cursor));
            first.is_some_and(|first| first == name)
        };
        self.rules.iter().any(|rule| rule.name == name)
            || self.directives.iter().any(starts_with_name)
    }
}

impl Rule<'_> {
    /// Whether the body so far is blank, or ends in a bar.
    fn awaits_more(&self, text: &str) -> bool {
        let body = text[self.body.range()].trim_end_matches(is_blank);
        body.is_empty() || body.ends_with(is_bar)
    }

    fn quoting(&self, text: &str) -> Option<Span> {
        if self.arrow == "=" && is_token_pattern(Cursor::within(text, self.body)) {
            Some(self.name_span.to(self.body))
        } else {
            find_quoting(text, self.body)
        }
    }
}

impl Directive<'_> {
    fn quoting(&self, text: &str) -> Option<Span> {
        match self.name {
            "quoted" | "token" => Some(self.name_span),
            "ignore" => None,
            _ => find_quoting(text, self.body),
        }
    }
}

fn scan_directive<'a>(cursor: &mut Cursor<'a>) -> Option<Directive<'a>> {
    let start = cursor.position();
    let is_directive =
        cursor.peek() == Some('%') && cursor.peek_second().is_some_and(char::is_alphabetic);
    if !is_directive || scan_keyword(&mut { *cursor }).is_some() {
        return None;
    }
    cursor.bump();
    let name = cursor.eat_while(|next| is_name_character(next) || next == '-');
    let name_span = cursor.span_from(start);
    Some(Directive { name, name_span, body: cursor.rest_of_line() })
}

/// A rule after the number that a book gives it: `1.`, `1)`, `1:` or `(1)`.
fn scan_numbered_rule<'a>(cursor: &mut Cursor<'a>, indent: usize) -> Option<Rule<'a>> {
    let mut ahead = *cursor;
    ahead.eat("(");
    if ahead.eat_while(|next| next.is_ascii_digit()).is_empty() || !".):".contains(ahead.bump()?) {
        return None;
    }
    ahead.skip_blanks();
    let rule = scan_rule(&mut ahead, indent, None)?;
    *cursor = ahead;
    Some(rule)
}

/// A line that starts with the arrow of the rule above: one more rule for the same name.
fn scan_ditto_rule<'a>(cursor: &mut Cursor<'a>, text: &str, above: &Rule<'a>) -> Option<Rule<'a>> {
    let mut ahead = *cursor;
    let arrow = scan_arrow(&mut ahead).filter(|&arrow| arrow == above.arrow && arrow != "=")?;
    if text[above.body.range()].trim_end_matches(is_blank).ends_with(is_bar) {
        return None;
    }
    *cursor = ahead;
    Some(Rule { name: above.name.clone(), arrow, body: cursor.rest_of_line(), ..*above })
}

/// The rule that starts here, up to the end of its arrow's line.
fn scan_rule<'a>(cursor: &mut Cursor<'a>, indent: usize, open: Option<&Rule>) -> Option<Rule<'a>> {
    let mut ahead = *cursor;
    let bracketed_name = scan_bracketed_name(&mut ahead);
    let bracketed = bracketed_name.is_some();
    let name = bracketed_name.or_else(|| scan_name(&mut ahead))?;
    let name_span = ahead.span_from(cursor.position());
    ahead.skip_trivia('#');
    let arrow = scan_arrow(&mut ahead)?;
    // An indented `id = expr` under a rule with another arrow is more of that rule.
    if arrow == "="
        && open.is_some_and(|open| open.arrow != "=" && indent > open.indent)
        && !is_token_pattern(ahead)
        && !{ ahead }.skip_line().contains(['\'', '"'])
    {
        return None;
    }
    *cursor = ahead;
    Some(Rule { name, name_span, bracketed, arrow, body: cursor.rest_of_line(), indent })
}

/// Whether what follows an `=` is a regex, and not a textbook's `/` as in `op = / | *`.
fn is_token_pattern(mut cursor: Cursor<'_>) -> bool {
    cursor.skip_blanks();
    if cursor.peek() != Some('/') {
        return false;
    }
    let touches = cursor.peek_second().is_some_and(|next| !is_blank(next) && !"|/".contains(next));
    let is_regex = |body: &str| !body.is_empty() && !body.trim_start().starts_with('|');
    touches || scan_regex_body(&mut cursor).is_some_and(is_regex)
}

/// The first quoted literal, or unmistakable regex, on a line.
fn find_quoting(text: &str, line: Span) -> Option<Span> {
    let mut cursor = Cursor::within(text, line);
    loop {
        if scan_name(&mut cursor).is_some() {
            continue;
        }
        let mut ahead = cursor;
        if scan_bracketed_name(&mut ahead).is_some_and(|name| name.starts_with(is_name_character)) {
            cursor = ahead;
            cursor.eat_while(is_prime);
            continue;
        }
        let start = cursor.position();
        let after_space = cursor.previous().is_some_and(is_blank);
        let next = cursor.bump().filter(|&next| next != '#')?;
        if next == '/' && after_space {
            let word = { cursor }.eat_while(|next| !is_blank(next));
            if word.contains(['[', '\\']) && word.contains('/') {
                return Some(Span::new(start, cursor.position() + word.len()));
            }
        }
        let Some(closing) = closing_quotes(next) else { continue };
        match cursor.rest().find(closing) {
            Some(0) if cursor.peek_second().is_none_or(|after| !closing.contains(&after)) => {
                cursor.bump();
            }
            Some(length) => {
                cursor.advance(length);
                cursor.bump();
                return Some(cursor.span_from(start));
            }
            // A lone quote is a terminal, but one against a word has lost its partner.
            None if cursor.peek().is_some_and(is_name_character) => {
                return Some(cursor.span_from(start));
            }
            None => {}
        }
    }
}

fn not_a_rule(text: &str, line: Span) -> Diagnostic {
    let written = &text[line.range()];
    let hint = if written.starts_with("//") || written.starts_with("/*") || written.starts_with(';')
    {
        "a comment starts with `#`"
    } else if written.starts_with(is_bar) {
        "an alternative must follow its rule, with no directive between them"
    } else if written.contains("->") || written.contains('→') || written.contains("::=") {
        "the left side is one name; write a name with spaces or punctuation as <a name>"
    } else {
        "write `name -> alternative | alternative`; the arrow is `->`, `→`, `::=` or `=`"
    };
    Diagnostic::error("expected a rule").at(line).hint(hint)
}

/// In textbook notation any text is a terminal, so a rule with a mistyped arrow would be read as
/// more terminals of the rule above.
fn doubt_continuation(text: &str, line: Span) -> Diagnostic {
    let written = text[line.range()].split('#').next().unwrap_or("");
    let signs_of_a_rule = ["->", "→", "::", "=>", "- >", "⇒", ":", "//"];
    if signs_of_a_rule.iter().any(|sign| written.contains(sign)) {
        return not_a_rule(text, line).hint("if the line continues the rule above, indent it");
    }
    Diagnostic::warning("this line is read as more of the alternative above it")
        .at(line)
        .hint("start it with `|` for a new alternative, or indent it to say that it continues")
}
