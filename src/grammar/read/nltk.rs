//! NLTK's format: a rule on each line, terminals in quotes, and every bare word a nonterminal.

use indexmap::IndexMap;
use indexmap::map::Entry;

use super::builder::Builder;
use super::cursor::{Cursor, closing_quotes};
use super::declarations::{Declaration, Mention, Verb};
use super::weight::scan_weight;
use crate::grammar::{LexerMode, NonterminalId, Pattern, Production, Symbol};
use crate::source::{Diagnostic, LimitExceeded, Span, is_blank};

pub(super) fn read(text: &str) -> Result<Builder, LimitExceeded> {
    let mut reader =
        RuleParser { cursor: Cursor::new(text), builder: Builder::default(), rules: Vec::new() };
    reader.builder.lexing.mode = LexerMode::Words;
    let mut start = None;
    loop {
        reader.cursor.skip_trivia('#');
        let line = match reader.cursor.peek() {
            None => break,
            Some('%') => reader.directive().map(|name| start = name.or(start)),
            Some(_) => reader.rule(),
        };
        if let Err(error) = line {
            reader.builder.report(error);
            reader.cursor.skip_line();
        }
    }
    reader.resolve(start)
}

struct RuleParser<'a> {
    cursor: Cursor<'a>,
    builder: Builder,
    rules: Vec<Alternative<'a>>,
}

struct Alternative<'a> {
    lhs: NonterminalId,
    words: Vec<Word<'a>>,
    weight: Option<f64>,
    span: Span,
}

#[derive(Clone, Copy)]
struct Word<'a> {
    text: &'a str,
    quoted: bool,
    span: Span,
}

impl<'a> RuleParser<'a> {
    /// Gives the name after `%start`. `%unknown` is our own addition.
    fn directive(&mut self) -> Result<Option<Word<'a>>, Diagnostic> {
        let start = self.cursor.position();
        self.cursor.bump();
        self.skip_blanks();
        let is_start = self.cursor.eat("start");
        if !is_start && !self.cursor.eat("unknown") {
            let hint = "the directives of this format are %start NAME and %unknown 'WORD'";
            return Err(self.expected("`start`", hint));
        }
        let span = self.cursor.span_from(start);
        self.skip_blanks();
        let word = if is_start { self.name() } else { self.word() }?;
        self.skip_blanks();
        if !self.at_rule_end() {
            let hint = if is_start { "%start takes one name" } else { "%unknown takes one word" };
            return Err(self.expected("the end of the line", hint));
        }
        if !is_start {
            let pattern =
                (word.quoted && !word.text.is_empty()).then(|| Pattern::Literal(word.text.into()));
            let subjects =
                vec![Mention { name: word.text.into(), pattern, is_loose: true, span: word.span }];
            let line = Declaration { verb: Verb::Unknown, subjects, span, elsewhere: None };
            self.builder.declarations.list.push(line);
        }
        Ok(is_start.then_some(word))
    }

    fn rule(&mut self) -> Result<(), Diagnostic> {
        let name = self.name()?;
        self.skip_blanks();
        let arrow = self.cursor.position();
        if !["->", "→", "–>"].iter().any(|arrow| self.cursor.eat(arrow)) {
            return Err(self.expected("`->`", "a rule looks like this: NP -> Det N | 'I'"));
        }
        let mut span = self.cursor.span_from(arrow);
        let lhs = self.builder.nonterminal(name.text, name.span);
        let mut words: Vec<Word<'a>> = Vec::new();
        let mut weight = None;
        loop {
            self.skip_blanks();
            let start = self.cursor.position();
            let ends_rule = self.at_rule_end();
            if ends_rule || self.cursor.eat("|") {
                let written = words.iter().map(|word| word.span).reduce(Span::to);
                self.rules.push(Alternative {
                    lhs,
                    words: std::mem::take(&mut words),
                    weight: weight.take(),
                    span: written.unwrap_or(span),
                });
                span = self.cursor.span_from(start);
                if ends_rule {
                    return Ok(());
                }
            } else if let Some(written) = scan_weight(&mut self.cursor) {
                if weight.replace(written?).is_some() {
                    let warning = Diagnostic::warning("this alternative already has a weight");
                    let hint = "is a `|` missing? As in NLTK, the last weight counts";
                    self.builder.report(warning.at(self.cursor.span_from(start)).hint(hint));
                }
            } else {
                words.push(self.word()?);
            }
        }
    }

    fn word(&mut self) -> Result<Word<'a>, Diagnostic> {
        let is_quoted = self.cursor.peek().and_then(closing_quotes).is_some();
        if is_quoted { self.terminal() } else { self.name() }
    }

    fn name(&mut self) -> Result<Word<'a>, Diagnostic> {
        let start = self.cursor.position();
        let starts_name = |next: char| next.is_alphanumeric() || next == '_' || next == '/';
        if !self.cursor.peek().is_some_and(starts_name) {
            let hint = "in NLTK's format a terminal is quoted, and there is no EBNF";
            return Err(self.expected("a name", hint));
        }
        while self.cursor.peek().is_some_and(|next| starts_name(next) || "^<>-".contains(next))
            && !self.cursor.rest().starts_with("->")
        {
            self.cursor.bump();
        }
        Ok(Word {
            text: self.cursor.text_from(start),
            quoted: false,
            span: self.cursor.span_from(start),
        })
    }

    /// NLTK's terminals have no escapes.
    fn terminal(&mut self) -> Result<Word<'a>, Diagnostic> {
        let start = self.cursor.position();
        let Some(text) = self.cursor.eat_quotation() else {
            let hint = r#"close it on the same line; one with an apostrophe is written "it's""#;
            return Err(self.cursor.error(start, "this terminal is not closed", hint));
        };
        Ok(Word { text, quoted: true, span: self.cursor.span_from(start) })
    }

    /// A backslash joins its line to the next.
    fn skip_blanks(&mut self) {
        loop {
            self.cursor.skip_blanks();
            let mut ahead = self.cursor;
            if !ahead.eat("\\") {
                return;
            }
            ahead.skip_blanks();
            if !ahead.at_line_end() {
                return;
            }
            ahead.eat("\r");
            ahead.eat("\n");
            self.cursor = ahead;
        }
    }

    fn at_rule_end(&self) -> bool {
        self.cursor.at_line_end() || self.cursor.peek() == Some('#')
    }

    fn expected(&mut self, what: &str, hint: &str) -> Diagnostic {
        let start = self.cursor.position();
        self.cursor.eat_while(|next| !is_blank(next));
        self.cursor.error(start, format!("expected {what}"), hint)
    }

    fn resolve(self, start: Option<Word<'a>>) -> Result<Builder, LimitExceeded> {
        let Self { mut builder, rules, .. } = self;
        if let Some(Word { text, span, .. }) = start {
            builder.start = builder.rule_named(text, span);
        }
        let mut seen = IndexMap::with_capacity(rules.len());
        for Alternative { lhs, words, weight, span } in rules {
            let rhs: Vec<Symbol> =
                words.iter().filter_map(|word| symbol(word, &mut builder)).collect();
            match seen.entry((lhs, rhs)) {
                Entry::Vacant(new) => _ = new.insert((weight, span)),
                Entry::Occupied(mut first) => {
                    // The greater weight is the one that NLTK's best parse would use.
                    if weight > first.get().0 {
                        first.get_mut().0 = weight;
                    }
                    let warning = Diagnostic::warning("this production is repeated").at(span);
                    builder.report(warning.hint("remove it; as in NLTK, it counts only once"));
                }
            }
        }
        for ((lhs, rhs), (weight, span)) in seen {
            builder.add(Production { weight, ..Production::new(lhs, rhs, span) })?;
        }
        Ok(builder)
    }
}

fn symbol(&Word { text, quoted, span }: &Word<'_>, builder: &mut Builder) -> Option<Symbol> {
    if text.is_empty() {
        let warning = Diagnostic::warning("an empty terminal is read as the empty string").at(span);
        builder.report(warning.hint("in NLTK an empty alternative is written as nothing at all"));
        return None;
    }
    if quoted {
        return Some(Symbol::Terminal(builder.literal(text, span)));
    }
    if builder.lookup(text).is_none() {
        let hint = match text {
            "ε" | "epsilon" => "in NLTK an empty alternative is written as nothing at all".into(),
            _ => {
                builder.suggestion(text).unwrap_or_else(|| format!("for the word, write '{text}'"))
            }
        };
        let warning = Diagnostic::warning(format!("`{text}` has no rule, so it derives nothing"));
        builder.report(warning.at(span).hint(hint));
    }
    Some(Symbol::Nonterminal(builder.nonterminal(text, span)))
}
