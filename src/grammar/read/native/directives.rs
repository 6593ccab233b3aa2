//! The lines that start with `%`.

use super::lexeme::{Kind, Operand};
use super::outline::Directive;
use super::quoted;
use super::resolve::{Declared, Resolver};
use crate::grammar::read::builder::suggest;
use crate::grammar::read::cursor::Cursor;
use crate::grammar::{
    Associativity, LexerMode, NonterminalId, Pattern, Precedence, Preference, Role, TableKind,
};
use crate::source::{Diagnostic, Setting, Span};

/// Each directive, with an example of its use.
const DIRECTIVES: &[(&str, &str)] = &[
    ("left", "%left '+' '-'"),
    ("right", "%right '^'"),
    ("nonassoc", "%nonassoc '<' '>'"),
    ("precedence", "%precedence NEG"),
    ("start", "%start program"),
    ("lexer", "%lexer longest, context, all, words or chars"),
    ("prefer", "%prefer longest, first or shift"),
    ("table", "%table lalr or lr1"),
    ("ignore", r"%ignore /#[^\n]*/"),
    ("soft", "%soft 'async'"),
    ("no-skip", "%no-skip, or %no-skip string"),
    ("token", "%token ARROW '->' '→', or with the names of rules, %token number string"),
    ("splice", "%splice items"),
    ("leaf", "%leaf number"),
    ("quoted", "%quoted"),
    ("reserve", "%reserve NAME"),
    ("order", "%order NUMBER NAME"),
    ("end", "%end EOF"),
    ("mode", "%mode string TEXT '${'"),
    ("on", "%on '{' push main, %on '}' pop, or %on END in string switch main"),
    ("join", "%join PREFIX"),
    ("rename", "%rename HEX OCTAL as NUMBER"),
    ("newline", "%newline NEWLINE, or %newline ';' after NAME ')'"),
    ("indent", "%indent INDENT DEDENT"),
    ("unknown", "%unknown 'UNK'"),
    ("brackets", "%brackets '(' ')' '[' ']'"),
];

pub(super) type Argument<'a> = (Operand<'a>, Span);

impl Directive<'_> {
    /// Whether it may define a token, so that it must be applied before any name is resolved.
    pub(super) fn defines_tokens(&self) -> bool {
        self.name == "token" || self.concerns_terminals()
    }

    pub(super) fn associativity(&self) -> Option<Associativity> {
        Associativity::from_keyword(self.name)
    }
}

impl<'a> Resolver<'a> {
    pub(super) fn apply(&mut self, directive: &Directive<'a>) {
        let Some((_, example)) = DIRECTIVES.iter().find(|(name, _)| *name == directive.name) else {
            return self.builder.report(unknown(directive));
        };
        let errors_before = self.builder.error_count();
        let understood = self.arguments(directive).and_then(|all| self.understand(directive, all));
        if understood.is_none() && self.builder.error_count() == errors_before {
            let error = Diagnostic::error(format!("%{} cannot take this form", directive.name));
            let error = error.at(directive.name_span.to(directive.body));
            self.builder.report(error.hint(format!("write it like this: {example}")));
        }
    }

    fn arguments(&mut self, directive: &Directive<'a>) -> Option<Vec<Argument<'a>>> {
        let lexemes = match &self.textbook {
            Some(textbook) if directive.name != "ignore" => textbook.scan_directive(directive.body),
            _ => quoted::scan(Cursor::within(self.text, directive.body), &mut self.builder),
        };
        let arguments = lexemes.into_iter().map(|lexeme| match lexeme.kind {
            Kind::Operand(atom) => Some((atom, lexeme.span)),
            _ => None,
        });
        arguments.collect()
    }

    /// Carries out a directive; none if its arguments are not of the kind it takes.
    fn understand(
        &mut self,
        directive: &Directive<'a>,
        arguments: Vec<Argument<'a>>,
    ) -> Option<()> {
        match (directive.name, &arguments[..]) {
            ("no-skip", []) => self.builder.lexing.skip_white_space = false,
            ("quoted", []) => {}
            (_, []) => return None,
            _ if directive.name == "no-skip" || directive.concerns_terminals() => {
                self.declare(directive, &arguments)?;
            }
            ("start", [name]) => {
                let start = self.rule_named(name)?;
                if self.builder.start.replace(start).is_some_and(|earlier| earlier != start) {
                    let error = Diagnostic::error("the start symbol is declared twice").at(name.1);
                    self.builder.report(error.hint("keep one %start").changed_by(Setting::Start));
                }
            }
            ("lexer", [(_, mode)]) => {
                self.builder.lexing.mode = LexerMode::from_keyword(&self.text[mode.range()])?;
                self.builder.declarations.names_lexer = true;
            }
            ("prefer", [(_, which)]) => {
                self.builder.prefer = Some(Preference::from_keyword(&self.text[which.range()])?);
            }
            ("table", [(_, kind)]) => match &self.text[kind.range()] {
                "lalr" => self.builder.table = TableKind::Lalr,
                "lr1" => self.builder.table = TableKind::Lr1,
                _ => return None,
            },
            ("token", [(Operand::Name(_), _)] | [_, (Operand::Name(_), _), ..]) => {
                for (atom, span) in &arguments {
                    let Operand::Name(name) = atom else { return None };
                    self.declared_tokens.push((name.to_string(), *span));
                }
            }
            ("token", [(Operand::Name(name), span), texts @ ..]) => {
                self.define_token(name, literal_pattern(texts)?, *span);
            }
            ("ignore", _) => arguments.iter().for_each(|argument| self.ignore(argument)),
            ("soft", _) => arguments.iter().for_each(|argument| self.soften(argument)),
            ("splice" | "leaf", _) => {
                let role = if directive.name == "leaf" { Role::Leaf } else { Role::Spliced };
                for name in &arguments {
                    let nonterminal = self.rule_named(name)?;
                    self.builder.nonterminals[nonterminal].role = role;
                }
            }
            _ => self.declare_precedence(directive.associativity()?, directive, arguments),
        }
        Some(())
    }

    fn declare_precedence(
        &mut self,
        associativity: Associativity,
        directive: &Directive<'a>,
        arguments: Vec<Argument<'a>>,
    ) {
        let level = self.precedences.last().map_or(0, |(_, last)| last.precedence.level) + 1;
        let span = arguments.iter().fold(directive.name_span, |all, (_, span)| all.to(*span));
        let precedence = Precedence { level, associativity, span };
        for (atom, span) in arguments {
            let written = &self.text[span.range()];
            if matches!(&atom, Operand::Name(name) if self.builder.lookup(name).is_some()) {
                let error =
                    Diagnostic::error(format!("`{written}` has a rule, so it takes no precedence"));
                let hint = "precedence belongs to terminals; give an alternative one with %prec";
                self.builder.report(error.at(span).hint(hint));
            } else if let Some(first) = self.precedences.get(&atom) {
                let error =
                    Diagnostic::error(format!("the precedence of `{written}` is declared twice"))
                        .at(span)
                        .mark(first.span, "first declared here");
                let hint =
                    "for a second use, as in unary minus, declare a name and use it with %prec";
                self.builder.report(error.hint(hint));
            } else {
                self.precedences.insert(atom, Declared { precedence, span, used: false });
            }
        }
    }

    fn ignore(&mut self, (atom, span): &Argument<'a>) {
        let pattern = match atom {
            Operand::Name(name) => self.ignore_token(name),
            _ => atom.pattern(),
        };
        let Some(pattern) = pattern else {
            let written = &self.text[span.range()];
            let error = Diagnostic::error(format!("`{written}` is not a token")).at(*span);
            let hint = "%ignore takes regexes, literals, and the names of tokens and rules";
            return self.builder.report(error.hint(hint));
        };
        self.builder.lexing.ignore.push((pattern, *span));
    }

    fn soften(&mut self, (atom, span): &Argument<'a>) {
        // A token file cannot see the grammar's terminals. Note the word, to be matched with their
        // names and texts when the two files are joined.
        if self.is_token_file
            && let Operand::Name(word) | Operand::Literal(word) | Operand::Caseless(word) = atom
        {
            let keyword = self.builder.literal(word, *span);
            self.builder.terminals[keyword].soft = true;
            return;
        }
        let terminal = self.known_terminal(atom).map(|id| &mut self.builder.terminals[id]);
        match terminal.filter(|it| !it.pattern.texts().is_empty()) {
            Some(literal) => literal.soft = true,
            None => {
                let written = &self.text[span.range()];
                let error =
                    Diagnostic::error(format!("{written} is not a literal of this grammar"));
                let hint = "%soft names a keyword that the rules use, and that may also be a name";
                self.builder.report(error.at(*span).hint(hint));
            }
        }
    }

    fn rule_named(&mut self, (atom, span): &Argument<'a>) -> Option<NonterminalId> {
        match atom {
            Operand::Name(name) if self.is_only_lexical(name) => {
                let error =
                    Diagnostic::error(format!("`{name}` is a token or part of one")).at(*span);
                self.builder.report(error.hint("name a rule that the parser sees"));
                None
            }
            Operand::Name(name) | Operand::Literal(name) => self.builder.rule_named(name, *span),
            Operand::Caseless(_) | Operand::Regex(_) => None,
        }
    }
}

fn literal_pattern(arguments: &[Argument<'_>]) -> Option<Pattern> {
    if let [(Operand::Caseless(text), _)] = arguments {
        return Some(Pattern::Caseless(text.to_string()));
    }
    let texts = arguments.iter().map(|(atom, _)| match atom {
        Operand::Literal(text) => Some(text.to_string()),
        _ => None,
    });
    let mut texts: Vec<String> = texts.collect::<Option<_>>()?;
    if texts.len() > 1 { Some(Pattern::Literals(texts)) } else { texts.pop().map(Pattern::Literal) }
}

fn unknown(directive: &Directive<'_>) -> Diagnostic {
    let names = Vec::from_iter(DIRECTIVES.iter().map(|(name, _)| format!("%{name}")));
    let written = format!("%{}", directive.name);
    let hint = suggest(&written, names.iter().map(String::as_str))
        .unwrap_or_else(|| format!("the directives are {}", names.join(", ")));
    Diagnostic::error(format!("`{written}` is not a directive")).at(directive.name_span).hint(hint)
}
