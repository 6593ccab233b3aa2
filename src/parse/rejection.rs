//! Where and why an input is no sentence.

use super::pipeline::SideRoute;
use super::recogniser::{Keep, Recogniser};
use super::{Session, Tokens, look_alike};
use crate::error::{SyntaxError, Terminal};
use crate::grammar::{Grammar, LexerMode, ModeId, TerminalId, quote_name};
use crate::lex::{Fault, Lattice, Stray, TokenClass};
use crate::source::{
    Budget, Diagnostic, LimitExceeded, Locator, Problem, Setting, Span, nearest_name, one_of, quote,
};

/// The first place at which no sentence goes on as the input does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rejection {
    /// The text that does not fit. Empty, and just after the last token, if the input ends too soon.
    pub span: Span,
    /// The terminals that would fit, in the grammar's order.
    pub expected: Vec<TerminalId>,
    /// Whether the input could have ended there.
    pub may_end: bool,
    /// All that, in words.
    pub diagnostic: Diagnostic,
}

/// What stands where a parse stops.
#[derive(Clone, Copy)]
pub(super) enum Found {
    Token(TokenClass, Span),
    /// Text that no token matches.
    Stray(Stray),
    /// The end, after a token that ends at this offset.
    End(usize),
}

/// A longer list of expected terminals is cut, as it would fill the screen.
const MAX_LISTED: usize = 40;

impl Session {
    /// Explains a text that was rejected. It reads the text again with the magic program, whatever
    /// the settings, so that they have no say in the message.
    pub fn explain(&mut self, text: &str, budget: Budget) -> Result<Rejection, Problem> {
        let string = match self.tokens(text, &budget)? {
            Tokens::String(string) => string,
            Tokens::Lattice(lattice) => {
                let mut rejection = self.explain_lattice(text, &lattice, budget)?;
                self.blame_shift(&lattice, &mut rejection.diagnostic, budget);
                return Ok(rejection);
            }
        };
        let (fitted, mut rejection) =
            self.with_recogniser(SideRoute::Plain, |session, recogniser| {
                recogniser.begin(Keep::Waiting, budget);
                let fitted = recogniser.feed_classes(&string.classes, &session.cache)?;
                let found = match (string.classes.get(fitted), string.unmatched) {
                    (Some(&class), _) => Found::Token(class, string.spans.at(fitted)),
                    (None, Some(stray)) => Found::Stray(stray),
                    (None, None) => Found::End(string.spans.last().map_or(0, |it| it.end as usize)),
                };
                Ok((fitted, session.rejection(recogniser, text, found)?))
            })?;
        let diagnostic = &mut rejection.diagnostic;
        // These only add to the message, so one that passes a limit is left out.
        if let Ok(Some((note, setting))) = self.blame_precedence(&string, fitted, budget) {
            diagnostic.setting = setting;
            diagnostic.notes.push(note);
        } else if let Ok(hints) = self.suggest_tokens(text, &string, fitted, budget) {
            // The hint on unknown words stays last, where the way to name one is added.
            let is_last_kept = diagnostic.setting == Some(Setting::Unknown);
            let at = diagnostic.hints.len() - usize::from(is_last_kept);
            diagnostic.hints.splice(at..at, hints);
        }
        Ok(rejection)
    }

    /// The error for finding this where the recogniser stands.
    pub(super) fn rejection(
        &mut self,
        recogniser: &mut Recogniser,
        text: &str,
        found: Found,
    ) -> Result<Rejection, LimitExceeded> {
        let (expected, may_end) = (recogniser.expected()?, recogniser.is_sentence()?);
        let grammar = self.pipeline.grammar.clone();
        let wanted = expectation(&grammar, &expected, may_end);
        let (span, mut diagnostic) = match found {
            Found::Token(class, span) if let Some(fault) = self.cache.fault(class) => {
                let diagnostic = describe_fault(fault, span);
                return Ok(Rejection { span, expected, may_end, diagnostic });
            }
            Found::Token(class, span) => {
                let terminals = &self.cache.classes()[class];
                let token = describe_token(&grammar, terminals, &text[span.range()]);
                (span, Diagnostic::error(format!("unexpected {token}, {wanted}")).at(span))
            }
            Found::Stray(stray) => {
                let (span, mut error) = self.describe_stray(text, stray, &wanted);
                if stray.mode != ModeId::MAIN {
                    let mode = quote_name(&grammar.lexing.modes[stray.mode]);
                    error.notes.push(format!("the lexer is in the mode `{mode}` here"));
                } else if self.pipeline.lexer.asks_parser() && !recogniser.may_skip()? {
                    error
                        .notes
                        .push("this is inside a %no-skip rule, so nothing is skipped".into());
                }
                (span, error)
            }
            Found::End(offset) => {
                let span = Span::new(offset, offset);
                let error = Diagnostic::error(format!("unexpected end of input, {wanted}"));
                let label =
                    if offset == 0 { "there is no token" } else { "the input ends too soon" };
                (span, error.mark(span, label))
            }
        };
        let word = &text[span.range()];
        if word.len() > 2 && word.chars().all(char::is_alphanumeric) {
            let literals = expected.iter().map(|&it| &grammar.terminals[it]).filter(|it| !it.named);
            let near = nearest_name(word, literals.map(|literal| literal.name.as_str()));
            diagnostic.hints.extend(near.map(|near| format!("did you mean {}?", quote(near))));
        }
        if matches!(found, Found::Stray(_))
            && grammar.lexing.mode == LexerMode::Words
            && grammar.is_weighted()
        {
            diagnostic.setting = Some(Setting::Unknown);
            diagnostic.hints.push("one of the grammar's tokens can stand for unknown words".into());
        }
        if may_end && matches!(&text[span.start as usize..], "\n" | "\r\n" | "\r") {
            let hint =
                "the grammar has no place for the last line end: remove it, or parse by lines";
            diagnostic.setting = Some(Setting::Lines);
            diagnostic.hints.push(hint.into());
        }
        if !word.is_empty() {
            let texts = expected.iter().flat_map(|&it| grammar.terminals[it].pattern.texts());
            let rest = &text[span.start as usize..];
            diagnostic.notes.extend(look_alike::explain(rest, texts.map(String::as_str)));
        }
        Ok(Rejection { span, expected, may_end, diagnostic })
    }

    pub(super) fn describe_stray(
        &mut self,
        text: &str,
        stray: Stray,
        wanted: &str,
    ) -> (Span, Diagnostic) {
        let (lexer, grammar) = (&self.pipeline.lexer, &self.pipeline.grammar);
        let span = lexer.unmatched(text, stray.offset);
        let kind = if grammar.lexing.mode == LexerMode::Words { "word" } else { "character" };
        let found = quote(&text[span.range()]);
        let error = Diagnostic::error(format!("unexpected {kind} {found}, {wanted}"));
        let partial = lexer.partial_match(&mut self.cache, text, stray);
        if let Some(partial) =
            partial.as_ref().filter(|_| grammar.lexing.mode == LexerMode::Context)
            && let Ok(whole) = lexer.terminals_of(&mut self.cache, &text[partial.span.range()])
            && partial.terminals.iter().any(|terminal| whole.contains(terminal))
        {
            return (span, error.mark(span, "no token that can come next matches here"));
        }
        let Some(partial) = partial.filter(|it| it.span.end > span.end || it.span == span) else {
            return (span, error.mark(span, "no token matches here"));
        };
        let begun = match partial.terminals.first() {
            Some(&terminal) => grammar.terminals[terminal].to_string(),
            None => "text to ignore".into(),
        };
        let error = error.mark(span, format!("this begins {begun}"));
        let end = partial.span.end as usize;
        let error = match text[end..].chars().next() {
            None => error.note(format!("the input ends before {begun} does")),
            Some(next) => {
                let label = format!("but {} cannot come next in it", quote(&next.to_string()));
                error.mark(Span::new(end, end + next.len_utf8()), label)
            }
        };
        (span, error)
    }

    fn explain_lattice(
        &mut self,
        text: &str,
        lattice: &Lattice,
        budget: Budget,
    ) -> Result<Rejection, Problem> {
        self.with_recogniser(SideRoute::Plain, |session, recogniser| {
            let furthest = session.feed_lattice(recogniser, lattice, budget)?;
            let leaving = lattice.edges.iter().filter(|edge| edge.from == furthest);
            let longest = leaving.max_by_key(|edge| edge.label.span.end);
            let found = match longest {
                Some(edge) => Found::Token(edge.label.class, edge.label.span),
                None if furthest == lattice.accept => {
                    let last = lattice.edges.iter().filter(|edge| edge.to == furthest);
                    Found::End(last.map(|edge| edge.label.span.end as usize).max().unwrap_or(0))
                }
                None => Found::Stray(Stray {
                    offset: lattice.offsets[furthest as usize] as usize,
                    mode: ModeId::MAIN,
                }),
            };
            Ok(session.rejection(recogniser, text, found)?)
        })
    }
}

fn expectation(grammar: &Grammar, expected: &[TerminalId], may_end: bool) -> String {
    let mut names = grammar.show_terminals(expected);
    names.extend(may_end.then(|| "the end of input".into()));
    if names.len() > MAX_LISTED {
        let others = names.len() - (MAX_LISTED - 10);
        names.truncate(MAX_LISTED - 10);
        names.push(format!("one of {others} more"));
    }
    match one_of(&names) {
        Some(names) => format!("expected {names}"),
        None => "and no text fits here: the grammar has no sentence that goes on".into(),
    }
}

pub(super) fn describe_fault(fault: Fault, span: Span) -> Diagnostic {
    let (message, label, hint) = match fault {
        Fault::Dedent => (
            "this line's indentation matches no enclosing block",
            "less than the line before, but more than the block around that",
            Some("indent it exactly as an earlier line of the block that it belongs to"),
        ),
        Fault::Tabs => (
            "this line's indentation mixes tabs and spaces unlike the lines before it",
            "its depth depends on how wide a tab is",
            Some("indent with spaces alone, or with tabs alone"),
        ),
        Fault::Unfinished => {
            ("this token is not finished", "nothing that could end it comes next", None)
        }
    };
    let mut error = Diagnostic::error(message).mark(span, label);
    error.hints.extend(hint.map(String::from));
    error
}

fn describe_token(grammar: &Grammar, terminals: &[TerminalId], text: &str) -> String {
    let terminal = &grammar.terminals[terminals[0]];
    let is_class = terminal.named && terminal.pattern.texts().is_empty();
    match grammar.lexing.mode {
        _ if text.is_empty() => terminal.to_string(),
        LexerMode::Chars => format!("character {}", quote(text)),
        _ if is_class => format!("{terminal} {}", quote(text)),
        _ => quote(text),
    }
}

impl Rejection {
    pub(super) fn into_error(self, grammar: &Grammar, input: &Locator) -> SyntaxError {
        let expected = self.expected.iter().map(|&id| Terminal::new(grammar, id)).collect();
        SyntaxError::new(self.diagnostic, self.span, expected, input)
    }
}
