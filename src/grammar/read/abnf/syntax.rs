//! The rules of an ABNF file, as written.

use crate::grammar::read::builder::{Builder, NESTING};
use crate::grammar::read::cursor::{Cursor, closing_quotes};
use crate::source::{Diagnostic, LimitExceeded, Problem, Span, is_blank, is_line_end};

pub(super) struct Rule<'a> {
    pub(super) name: &'a str,
    pub(super) span: Span,
    /// Written with `=/`.
    pub(super) incremental: bool,
    pub(super) alternatives: Alternation<'a>,
}

/// Alternatives, none of them empty.
pub(super) type Alternation<'a> = Vec<Vec<Repetition<'a>>>;

pub(super) struct Repetition<'a> {
    pub(super) least: usize,
    pub(super) most: Option<usize>,
    pub(super) element: Element<'a>,
    pub(super) span: Span,
}

pub(super) enum Element<'a> {
    Name(&'a str),
    Group(Alternation<'a>),
    Option(Alternation<'a>),
    Text { text: String, case_sensitive: bool },
    Range(u32, u32),
    Prose(&'a str),
}

/// Parses every rule, and reports the first error in each. A rule starts where a line starts with
/// `name =`, however far it is indented.
pub(super) fn parse<'a>(
    text: &'a str,
    builder: &mut Builder,
) -> Result<Vec<Rule<'a>>, LimitExceeded> {
    let mut parser = RuleParser { cursor: Cursor::new(text), at_line_start: true, last_end: 0 };
    let mut rules = Vec::new();
    parser.skip_trivia();
    while parser.cursor.peek().is_some() {
        let parsed = match parser.head() {
            Some(rule) => {
                // A rule in error is kept, so that its uses are no errors too.
                let rule = rules.push_mut(rule);
                parser.body().map(|alternatives| rule.alternatives = alternatives)
            }
            None => Err(parser.error("expected a rule", "write `name = element / element`")),
        };
        match parsed {
            Ok(()) => continue,
            Err(Problem::Limit(limit)) => return Err(limit),
            Err(Problem::Invalid(errors)) => errors.into_iter().for_each(|it| builder.report(it)),
        }
        while !parser.at_rule_end() {
            parser.cursor.skip_line();
            parser.skip_trivia();
        }
    }
    Ok(rules)
}

#[derive(Clone, Copy)]
struct RuleParser<'a> {
    cursor: Cursor<'a>,
    at_line_start: bool,
    /// Where the white space and comments before the cursor begin.
    last_end: usize,
}

impl<'a> RuleParser<'a> {
    /// `name =` or `name =/`. The parser stays put if there is none.
    fn head(&mut self) -> Option<Rule<'a>> {
        let mut ahead = *self;
        let name = ahead.name().filter(|_| self.at_line_start)?;
        let span = ahead.cursor.span_from(self.cursor.position());
        ahead.cursor.skip_trivia(';');
        let incremental = ahead.cursor.eat("=").then(|| ahead.cursor.eat("/"))?;
        ahead.skip_trivia();
        *self = ahead;
        Some(Rule { name, span, incremental, alternatives: Vec::new() })
    }

    fn body(&mut self) -> Result<Alternation<'a>, Problem> {
        let alternatives = self.alternation(0)?;
        if self.at_rule_end() {
            return Ok(alternatives);
        }
        Err(self.error("this bracket closes nothing", "to match it, put it in double quotes"))
    }

    fn alternation(&mut self, depth: usize) -> Result<Alternation<'a>, Problem> {
        NESTING.check(depth)?;
        let mut alternatives = vec![self.concatenation(depth)?];
        while self.cursor.eat("/") {
            self.skip_trivia();
            alternatives.push(self.concatenation(depth)?);
        }
        Ok(alternatives)
    }

    fn concatenation(&mut self, depth: usize) -> Result<Vec<Repetition<'a>>, Problem> {
        let mut repetitions = Vec::new();
        while !self.at_rule_end() && !matches!(self.cursor.peek(), Some('/' | ')' | ']')) {
            repetitions.push(self.repetition(depth)?);
            self.skip_trivia();
        }
        if repetitions.is_empty() {
            let end = self.last_end;
            let error =
                Diagnostic::error("expected an element after this").at(Span::new(end - 1, end));
            return Err(error.hint(r#"ABNF has no empty alternative; write "" or use [ ]"#).into());
        }
        Ok(repetitions)
    }

    fn repetition(&mut self, depth: usize) -> Result<Repetition<'a>, Problem> {
        let start = self.cursor.position();
        self.at_line_start = false;
        let count = self.count();
        let (least, most) = match self.cursor.eat("*") {
            true => (count.unwrap_or(0), self.count()),
            false => (count.unwrap_or(1), count.or(Some(1))),
        };
        if most.is_some_and(|most| most < least) {
            let (message, hint) = (
                "this repeats at least more often than at most",
                "the smaller number comes first: 2*4",
            );
            return Err(self.cursor.error(start, message, hint).into());
        }
        if self.cursor.peek().is_none_or(is_blank) {
            let hint = "in ABNF it stands directly before its element: 1*DIGIT";
            return Err(self.cursor.error(start, "this repeats nothing", hint).into());
        }
        let element = self.element(depth)?;
        Ok(Repetition { least, most, element, span: self.cursor.span_from(start) })
    }

    fn count(&mut self) -> Option<usize> {
        let digits = self.cursor.eat_while(|next| next.is_ascii_digit());
        (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX))
    }

    fn element(&mut self, depth: usize) -> Result<Element<'a>, Problem> {
        if let Some(name) = self.name() {
            return Ok(Element::Name(name));
        }
        let hint = match self.cursor.peek().unwrap_or(' ') {
            '(' => return Ok(Element::Group(self.bracketed(")", depth)?)),
            '[' => return Ok(Element::Option(self.bracketed("]", depth)?)),
            '<' => return self.prose(),
            '%' => return self.value(),
            '"' | '“' | '”' | '„' => return self.text(self.cursor.position(), false),
            '|' => "in ABNF, alternatives are separated by `/`",
            '\'' | '‘' => "in ABNF, text stands in double quotes",
            '#' => {
                "HTTP's list `1#x` is not ABNF: write x *( OWS \",\" OWS x ); a comment starts with `;`"
            }
            '=' => "a rule starts on a line of its own, with one name",
            '?' | '+' => "in ABNF an option is [x], and one or more is 1*x",
            _ => {
                "an element is a name, \"text\", a value like %x41-5A, ( a group ) or [ an option ]"
            }
        };
        Err(self.error("expected an element", hint))
    }

    fn bracketed(&mut self, closing: &str, depth: usize) -> Result<Alternation<'a>, Problem> {
        let opening = Span::new(self.cursor.position(), self.cursor.position() + 1);
        self.cursor.bump();
        self.skip_trivia();
        let alternatives = self.alternation(depth + 1)?;
        if self.cursor.eat(closing) {
            return Ok(alternatives);
        }
        let error = Diagnostic::error("this bracket is not closed").at(opening);
        Err(error.hint(format!("add a `{closing}`")).into())
    }

    fn prose(&mut self) -> Result<Element<'a>, Problem> {
        // RFCs wrap long prose over lines, though they should not.
        let inside = &self.cursor.rest()[1..];
        let Some(length) = inside.find(['<', '>']).filter(|&it| inside[it..].starts_with('>'))
        else {
            return Err(self.error("this prose value is not closed", "end it with `>`"));
        };
        self.cursor.advance(length + "<>".len());
        Ok(Element::Prose(&inside[..length]))
    }

    fn text(&mut self, start: usize, case_sensitive: bool) -> Result<Element<'a>, Problem> {
        let text = self.cursor.eat_quotation().ok_or_else(|| {
            let hint = "close it on the same line; ABNF has no escapes, so a quote is DQUOTE";
            self.cursor.error(start, "this text is not closed", hint)
        })?;
        Ok(Element::Text { text: text.replace('\u{A0}', " "), case_sensitive })
    }

    /// `%x41`, `%x41-5A`, `%d13.10`, `%b1`, `%s"text"` or `%i"text"`.
    fn value(&mut self) -> Result<Element<'a>, Problem> {
        let start = self.cursor.position();
        self.cursor.bump();
        let base = self.cursor.bump_on_line().map(|letter| letter.to_ascii_lowercase());
        if matches!(base, Some('s' | 'i')) && self.cursor.peek().and_then(closing_quotes).is_some()
        {
            return self.text(start, base == Some('s'));
        }
        let digits =
            self.cursor.eat_while(|next| next.is_ascii_alphanumeric() || ".-–".contains(next));
        let radix = [('b', 2), ('d', 10), ('x', 16)].into_iter().find(|it| Some(it.0) == base);
        let number = |digits: &str| u32::from_str_radix(digits, radix?.1).ok();
        let element = match digits.split_once(['-', '–']) {
            Some((low, high)) => {
                let range = number(low).zip(number(high)).filter(|(low, high)| low <= high);
                range.map(|(low, high)| Element::Range(low, high))
            }
            None if !digits.contains('.') => number(digits).map(|code| Element::Range(code, code)),
            None => {
                let text = digits.split('.').map(|digits| char::from_u32(number(digits)?));
                text.collect::<Option<_>>().map(|text| Element::Text { text, case_sensitive: true })
            }
        };
        let hint = "write a character %x41, a rising range %x41-5A, or a string %d13.10";
        element.ok_or_else(|| self.cursor.error(start, "this is not a valid value", hint).into())
    }

    fn name(&mut self) -> Option<&'a str> {
        self.cursor.peek().filter(char::is_ascii_alphabetic)?;
        // Underscores are not ABNF, but some RFCs have them.
        Some(self.cursor.eat_while(|next| next.is_ascii_alphanumeric() || "-_".contains(next)))
    }

    fn at_rule_end(&self) -> bool {
        self.cursor.peek().is_none() || { *self }.head().is_some()
    }

    /// Skips white space, comments, and the page breaks of an RFC.
    fn skip_trivia(&mut self) {
        self.last_end = self.cursor.position();
        self.at_line_start = self.last_end == 0;
        loop {
            self.at_line_start |= self.cursor.eat_while(is_blank).contains(is_line_end);
            let at_page_break =
                self.at_line_start && is_header_or_footer({ self.cursor }.skip_line());
            if self.cursor.peek() != Some(';') && !at_page_break {
                return;
            }
            self.cursor.skip_line();
        }
    }

    /// An error at the next character.
    fn error(&mut self, message: &str, hint: &str) -> Problem {
        let start = self.cursor.position();
        self.cursor.bump();
        self.at_line_start = false;
        self.cursor.error(start, message, hint).into()
    }
}

/// `Authors   Standards Track   [Page 7]` or `RFC 5234   ABNF   January 2008`.
fn is_header_or_footer(line: &str) -> bool {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let page = line.trim_end().strip_suffix(']').and_then(|line| line.rsplit_once("[Page "));
    let rfc = line.strip_prefix("RFC ").and_then(|line| line.split_once("  "));
    page.is_some_and(|(_, page)| is_number(page))
        || rfc.is_some_and(|(number, _)| is_number(number))
}
