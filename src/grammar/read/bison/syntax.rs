//! The declarations and rules of a Bison file, as written.

use super::scan::{Kind, Written};
use crate::grammar::read::builder::{Builder, suggest};
use crate::grammar::{Associativity, Precedence};
use crate::source::{Diagnostic, Span};

/// The directives that only concern the parser that Bison writes.
const IGNORED: &str = "code debug defines destructor error-verbose expect expect-rr \
    file-prefix fixed-output-files header initial-action language lex-param locations \
    name-prefix no-lines output param parse-param printer pure-parser \
    require skeleton token-table type union verbose yacc";
const UNDERSTOOD: &str =
    "token nterm left right nonassoc precedence start define glr-parser nondeterministic-parser";

pub(super) type Mention<'a> = (Written<'a>, Span);

#[derive(Default)]
pub(super) struct File<'a> {
    pub(super) tokens: Vec<TokenDeclaration<'a>>,
    pub(super) nonterminals: Vec<Mention<'a>>,
    pub(super) starts: Vec<Mention<'a>>,
    pub(super) alternatives: Vec<Alternative<'a>>,
    /// From `%no-default-prec`: only `%prec` gives a production precedence.
    pub(super) no_default_precedence: bool,
    /// The value of `%define lr.type`, with any quotes or braces.
    pub(super) lr_type: Option<Span>,
    /// Where `%glr-parser` is.
    pub(super) glr: Option<Span>,
}

/// A symbol in `%token`, or in `%left` and its kin.
pub(super) struct TokenDeclaration<'a> {
    pub(super) symbol: Mention<'a>,
    pub(super) number: Option<u32>,
    pub(super) alias: Option<String>,
    pub(super) precedence: Option<Precedence>,
}

pub(super) struct Alternative<'a> {
    pub(super) lhs: (&'a str, Span),
    pub(super) items: Vec<Element<'a>>,
    pub(super) prec: Option<Mention<'a>>,
    pub(super) dprec: Option<u32>,
    pub(super) span: Span,
}

pub(super) enum Element<'a> {
    Symbol(Mention<'a>),
    Action(Span),
}

pub(super) fn parse<'a>(lexemes: &[(Kind<'a>, Span)], builder: &mut Builder) -> File<'a> {
    let mut parser = RuleParser {
        rest: lexemes,
        last: Span::default(),
        levels: 0,
        file: File::default(),
        builder,
    };
    // A file of rules alone, as books print them, needs no `%%`.
    let mut in_rules = lexemes.iter().all(|(kind, _)| *kind != Kind::Section);
    let mut lhs = None;
    loop {
        let starts_rule = parser.at_rule();
        match (parser.next(), lhs) {
            (None, _) => return parser.file,
            (Some(Kind::Section), _) => in_rules = true,
            (Some(Kind::Semicolon | Kind::Prologue), _) => {}
            (Some(Kind::Directive(name)), _) => parser.declaration(name),
            (Some(Kind::Symbol(Written::Name(name))), _) if starts_rule && in_rules => {
                let lhs = *lhs.insert((*name, parser.last));
                parser.next();
                parser.alternative(lhs);
            }
            (Some(Kind::Bar), Some(lhs)) => parser.alternative(lhs),
            _ if in_rules => parser.skip("expected a rule", "write `name: symbols | symbols ;`"),
            _ => parser.skip("expected a declaration", "the rules come after a line with `%%`"),
        }
    }
}

struct RuleParser<'a, 'b> {
    rest: &'b [(Kind<'a>, Span)],
    /// The lexeme last taken.
    last: Span,
    levels: u32,
    file: File<'a>,
    builder: &'b mut Builder,
}

impl<'a, 'b> RuleParser<'a, 'b> {
    fn declaration(&mut self, name: &str) {
        let name = name.replace('_', "-");
        let directive = self.last;
        let keyword = if name == "binary" { "nonassoc" } else { &name };
        if let Some(associativity) = Associativity::from_keyword(keyword) {
            self.levels += 1;
            let level = self.levels;
            return self.tokens(Some(Precedence { level, associativity, span: directive }));
        }
        match keyword {
            "token" | "term" => return self.tokens(None),
            "default-prec" | "no-default-prec" => {
                self.file.no_default_precedence = name.starts_with("no")
            }
            "glr-parser" | "nondeterministic-parser" => self.file.glr = Some(directive),
            "define" => {
                if self.argument() == Some(&Kind::Symbol(Written::Name("lr.type"))) {
                    self.argument();
                    self.file.lr_type = Some(self.last);
                }
            }
            "start" | "nterm" => {}
            _ if IGNORED.split(' ').any(|ignored| ignored == name) => {}
            _ => {
                let message = format!("`%{name}` is not a directive of Bison, and is skipped");
                let mut warning = Diagnostic::warning(message).at(directive);
                let known = UNDERSTOOD.split(' ').chain(IGNORED.split(' '));
                warning.hints.extend(suggest(&name, known));
                self.builder.report(warning);
            }
        }
        while let Some(argument) = self.argument() {
            let Kind::Symbol(symbol) = argument else { continue };
            match keyword {
                "start" => self.file.starts.push((symbol.clone(), self.last)),
                "nterm" => self.file.nonterminals.push((symbol.clone(), self.last)),
                _ => {}
            }
        }
    }

    /// In `%token`, a string after a name is its alias; in `%left`, it is another token.
    fn tokens(&mut self, precedence: Option<Precedence>) {
        let first = self.file.tokens.len();
        while let Some(argument) = self.argument() {
            match (argument, self.file.tokens[first..].last_mut()) {
                (Kind::Number(number), Some(token)) => token.number = Some(*number),
                (
                    Kind::Symbol(Written::String(alias)),
                    Some(token @ TokenDeclaration { alias: None, .. }),
                ) if precedence.is_none() => {
                    token.alias = Some(alias.clone());
                }
                (Kind::Symbol(symbol), _) => {
                    let symbol = (symbol.clone(), self.last);
                    self.file.tokens.push(TokenDeclaration {
                        symbol,
                        number: None,
                        alias: None,
                        precedence,
                    });
                }
                (Kind::Tag, _) => {}
                _ => self.error("expected a token", r#"for example: %token <type> NUM "number""#),
            }
        }
        for precedence in self.file.tokens[first..].iter_mut().flat_map(|it| &mut it.precedence) {
            precedence.span = precedence.span.to(self.last);
        }
    }

    fn alternative(&mut self, lhs: (&'a str, Span)) {
        let mut alternative =
            Alternative { lhs, items: Vec::new(), prec: None, dprec: None, span: self.last };
        let mut written: Option<Span> = None;
        let mut empty = None;
        while let Some((kind, span)) = self.rest.first().filter(|_| !self.at_rule()) {
            match kind {
                Kind::Symbol(symbol) => {
                    alternative.items.push(Element::Symbol((symbol.clone(), *span)))
                }
                Kind::Code => alternative.items.push(Element::Action(*span)),
                Kind::Directive("empty") => empty = Some(*span),
                Kind::Tag
                | Kind::Directive("prec" | "dprec" | "merge" | "expect" | "expect-rr") => {}
                _ => break,
            }
            self.next();
            if let Kind::Directive(name @ ("prec" | "dprec" | "expect" | "expect-rr")) = kind {
                self.annotation(name, &mut alternative);
            }
            if *kind != Kind::Code {
                written = Some(written.unwrap_or(*span).to(self.last));
            }
        }
        // The last action is no part of the production.
        alternative.items.pop_if(|item| matches!(item, Element::Action(_)));
        if let Some(empty) = empty.filter(|_| !alternative.items.is_empty()) {
            let error = Diagnostic::error("%empty marks an alternative that is not empty");
            self.builder.report(error.at(empty).hint("remove it; is a `|` missing?"));
        }
        alternative.span = written.unwrap_or(alternative.span);
        self.file.alternatives.push(alternative);
    }

    fn annotation(&mut self, name: &str, alternative: &mut Alternative<'a>) {
        let repeated = match (name, self.argument()) {
            ("prec", Some(Kind::Symbol(symbol))) => {
                alternative.prec.replace((symbol.clone(), self.last)).is_some()
            }
            ("prec", _) => {
                return self.error("%prec needs a token after it", "for example: %prec NEG");
            }
            ("dprec", Some(&Kind::Number(rank @ 1..))) => alternative.dprec.replace(rank).is_some(),
            ("expect" | "expect-rr", Some(Kind::Number(_))) => false,
            _ => {
                return self
                    .error(&format!("%{name} needs a positive number"), "for example: %dprec 2");
            }
        };
        if repeated {
            self.error(&format!("this alternative has a second %{name}"), "keep only one");
        }
    }

    /// The next lexeme, unless it ends a declaration.
    fn argument(&mut self) -> Option<&'b Kind<'a>> {
        let (kind, _) = self.rest.first().filter(|_| !self.at_rule())?;
        matches!(kind, Kind::Symbol(_) | Kind::Number(_) | Kind::Tag | Kind::Code)
            .then(|| self.next())?
    }

    fn at_rule(&self) -> bool {
        matches!(self.rest, [(Kind::Symbol(Written::Name(_)), _), (Kind::Colon, _), ..])
    }

    fn next(&mut self) -> Option<&'b Kind<'a>> {
        let (kind, span) = self.rest.split_off_first()?;
        self.last = *span;
        Some(kind)
    }

    /// Reports an error at the lexeme last taken.
    fn error(&mut self, message: &str, hint: &str) {
        self.builder.report(Diagnostic::error(message).at(self.last).hint(hint));
    }

    /// Reports an error, and moves on to the next rule or declaration.
    fn skip(&mut self, message: &str, hint: &str) {
        self.error(message, hint);
        let ends = |kind: &Kind| matches!(kind, Kind::Section | Kind::Semicolon);
        while self.rest.first().is_some_and(|(kind, _)| !ends(kind)) && !self.at_rule() {
            self.next();
        }
    }
}
