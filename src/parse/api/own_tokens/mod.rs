//! Tokens from another lexer, which need not come with their text as a whole.

mod json;
mod kinds;
mod page;

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use smallvec::{SmallVec, smallvec};

pub(super) use kinds::Kinds;
use page::Page;

use super::{Parse, Parser};
use crate::engine::chain::{Edge, Position};
use crate::error::Error;
use crate::grammar::{Fate, TerminalId};
use crate::lex::{Gaps, Lattice, Lexeme, TokenString};
use crate::source::{
    Budget, Diagnostic, Input, LimitExceeded, Problem, Source, Span, check_length, line_spans,
};

/// One mistake in a program that writes tokens is on most of its lines.
const MAX_ERRORS: usize = 10;

type KindNames<'a> = SmallVec<[Cow<'a, str>; 1]>;
type Tied = SmallVec<[TerminalId; 2]>;

/// A token from a lexer of your own, for [`Parser::own_tokens`].
#[derive(Clone, Debug)]
#[must_use]
pub struct OwnToken<'a> {
    /// With none, it is the literal that its text spells.
    kinds: KindNames<'a>,
    text: Option<Cow<'a, str>>,
    line: Option<usize>,
    column: Option<usize>,
    /// Its bytes in its file.
    start: Option<usize>,
    end: Option<usize>,
    /// The positions that it joins, in a lattice.
    edge: Option<Range<usize>>,
    is_skipped: bool,
}

/// Tokens from a lexer of your own, checked against a parser's grammar, with a text that they lie
/// in. [`Parser::own_tokens`] and [`Parser::read_tokens`] make them.
#[derive(Clone)]
pub struct OwnTokens<'p> {
    parser: &'p Parser,
    source: Source,
    classes: IndexSet<Tied>,
    /// Each with its index in `classes`. In a string, a token's positions are its own index and the next.
    tokens: Vec<Edge<(usize, Span)>>,
    /// The text of those that are skipped.
    skips: Arc<[Span]>,
    is_lattice: bool,
}

impl<'a> OwnToken<'a> {
    /// A token of this kind, which is the name of a token or the text of a literal. Its text may be
    /// empty, as that of one which marks indentation is.
    pub fn new(kind: impl Into<Cow<'a, str>>, text: impl Into<Cow<'a, str>>) -> Self {
        let (kinds, text) = (smallvec![kind.into()], Some(text.into()));
        let (line, column, start, end, edge, is_skipped) = Default::default();
        Self { kinds, text, line, column, start, end, edge, is_skipped }
    }

    /// Where it starts: its line, and its column in characters, both from 1.
    pub fn at(self, line: usize, column: usize) -> Self {
        Self { line: Some(line), column: Some(column), ..self }
    }
}

impl Parser {
    /// Takes tokens that have kinds, texts and places, but no text as a whole. Messages give
    /// those places, in a file called `name`. If no token has a place, each counts as a line.
    ///
    /// With the whole text and ranges of its bytes, use [`Parser::inspect_tokens`].
    ///
    /// ```
    /// use dlparse::{OwnToken, Parser};
    ///
    /// let parser = Parser::new("%token NUM\n%%\nsum: sum '+' NUM | NUM;")?;
    /// let tokens = [("NUM", "1", 7, 1), ("+", "+", 7, 3), ("+", "+", 8, 5)];
    /// let tokens = tokens.map(|(kind, text, line, column)| OwnToken::new(kind, text).at(line, column));
    /// let error = parser.own_tokens("sum.py", tokens)?.inspect().error()?.unwrap();
    /// assert!(error.to_string().starts_with("sum.py:8:5: error: unexpected '+'"));
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the grammar lacks a kind, or a token starts before the last one ends.
    /// [`Error::Limit`].
    pub fn own_tokens<'a>(
        &self,
        name: &str,
        tokens: impl IntoIterator<Item = OwnToken<'a>>,
    ) -> Result<OwnTokens<'_>, Error> {
        let mut intake = Intake::new(self, None);
        let take_all = || {
            for (index, token) in tokens.into_iter().enumerate() {
                let about = |error: Diagnostic| Diagnostic {
                    message: format!("token {index}: {}", error.message),
                    ..error
                };
                intake.take(token, index + 1, about)?;
            }
            Ok::<_, Problem>(())
        };
        let taken = take_all().and_then(|()| intake.finish(name));
        taken.map_err(|problem| Error::of(problem, &Source::new(name, "")))
    }

    /// Reads tokens from JSON Lines, such as [`TokenList::write`](crate::TokenList::write) writes.
    /// `original` is the text that they were cut from, if that is at hand.
    ///
    /// | key | value |
    /// |---|---|
    /// | `kind` | The name of a token or the text of a literal, or a list of those that tie. By default, the literal that `text` spells. |
    /// | `text` | By default, the original's from `start` to `end`, or that of a literal which has no name, or none. |
    /// | `line`, `column` | Where it starts, from 1. A column counts characters. |
    /// | `start`, `end` | Its bytes in its file. |
    /// | `skipped` | If true, it is no token, but a comment or white space. |
    /// | `file` | The name that messages give. The first counts. |
    /// | `from`, `to` | The positions that it joins, in a lattice for [`LexerMode::All`](crate::LexerMode::All). |
    ///
    /// ```
    /// let parser = dlparse::Parser::new("%token NUM\n%%\nsum: sum '+' NUM | NUM;")?;
    /// let lines = r#"{"kind": "NUM", "text": "1"}
    ///                {"text": "+"}
    ///                {"kind": "NUM", "text": "20"}"#;
    /// let tokens = parser.read_tokens(lines, None)?;
    /// assert_eq!(tokens.inspect().into_tree()?.to_string(), r#"(sum (sum "1") "+" "20")"#);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] with the lines that are wrong, or [`Error::Limit`].
    pub fn read_tokens<'j>(
        &self,
        json_lines: impl Into<Input<'j>>,
        original: Option<&Source>,
    ) -> Result<OwnTokens<'_>, Error> {
        let input = json_lines.into();
        let (pipeline, mut session) = (&self.pipeline, self.sessions.lend(&self.pipeline));
        let budget = self.grammar().budget();
        let gaps = Gaps::new(&pipeline.lexer, &pipeline.grammar, &mut session.cache, budget);
        Intake::new(self, original.map(|text| (text, gaps)))
            .read(input)
            .map_err(|problem| Error::of_input(problem, input))
    }
}

impl OwnTokens<'_> {
    /// As [`Parser::inspect`]. Its [input](Parse::input) is the original text if there is one, and
    /// otherwise the tokens at their places, with blanks between them.
    pub fn inspect(&self) -> Parse<'_, '_> {
        let mut parse = self.parser.inspect(&self.source);
        parse.given_skips = Some(self.skips.clone());
        let session = &mut *parse.session;
        let classes: Vec<_> =
            self.classes.iter().map(|it| session.cache.class_of_tie(it)).collect();
        if !self.is_lattice {
            let spans = self.tokens.iter().map(|token| token.label.1).collect();
            let classes = self.tokens.iter().map(|token| classes[token.label.0]).collect();
            session.given = Some(TokenString { classes, spans, ..TokenString::default() });
            return parse;
        }
        let accept = self.tokens.iter().map(|token| token.to).max().unwrap_or(0);
        let mut lattice = Lattice { accept, ..Lattice::default() };
        lattice.offsets = vec![0; accept as usize + 1];
        for &Edge { from, to, label: (class, span) } in &self.tokens {
            lattice.edges.push(Edge { from, to, label: Lexeme { class: classes[class], span } });
            lattice.offsets[to as usize] = span.end;
        }
        for leaving in lattice.edges.chunk_by(|one, next| one.from == next.from) {
            let starts = leaving.iter().map(|edge| edge.label.span.start);
            lattice.offsets[leaving[0].from as usize] = starts.min().unwrap_or_default();
        }
        session.given_lattice = Some(lattice);
        parse
    }
}

impl fmt::Debug for OwnTokens<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("OwnTokens").field("input", &self.source.name()).finish_non_exhaustive()
    }
}

/// Takes tokens one by one, and gathers their errors.
struct Intake<'p, 's> {
    parser: &'p Parser,
    original: Option<&'s Source>,
    kinds: Kinds<'p>,
    page: Page<'s>,
    budget: Budget,
    classes: IndexSet<Tied>,
    tokens: Vec<Edge<(usize, Span)>>,
    skips: Vec<Span>,
    is_lattice: bool,
    /// Whether a token has given its line.
    has_lines: bool,
    errors: Vec<Diagnostic>,
}

impl<'p, 's> Intake<'p, 's> {
    fn new(parser: &'p Parser, known: Option<(&'s Source, Gaps<'s>)>) -> Self {
        let original = known.as_ref().map(|known| known.0);
        let (kinds, page) = (Kinds::new(&parser.pipeline.grammar), Page::new(known));
        let (classes, tokens, skips, is_lattice, has_lines, errors) = Default::default();
        let budget = parser.grammar().budget();
        Self {
            parser,
            original,
            kinds,
            page,
            budget,
            classes,
            tokens,
            skips,
            is_lattice,
            has_lines,
            errors,
        }
    }

    fn read(mut self, input: Input) -> Result<OwnTokens<'p>, Problem> {
        let (text, mut name, mut lattice) = (input.text(), None, Vec::new());
        check_length(text)?;
        // A caller may have left a byte-order mark in place, and `cat` leaves one for each file.
        let unmarked = |line: Span| {
            let rest = text[line.range()].trim_start_matches('\u{feff}');
            Span { start: line.end - rest.len() as u32, ..line }
        };
        let lines = (1..).zip(line_spans(text).map(unmarked));
        let lines = lines.filter(|(_, line)| !text[line.range()].trim().is_empty());
        if let Some((_, first)) = lines.clone().next() {
            json::check_start(text, first)?;
        }
        for (number, line) in lines {
            match json::read(text, line) {
                Ok((token, file)) => {
                    name = name.or(file);
                    self.is_lattice |= token.edge.is_some() && self.tokens.is_empty();
                    if self.is_lattice {
                        lattice.push((token, line));
                        self.budget.check(size_of_val(&lattice[..]))?;
                    } else {
                        self.take(token, number, |error| error.at(line))?;
                    }
                }
                Err(error) => self.report(error)?,
            }
        }
        if let Some(first) = lattice.first().filter(|_| !self.parser.pipeline.reads_lattice()) {
            let error =
                Diagnostic::error("`from` and `to` make these tokens a lattice").at(first.1);
            return Err(error.hint("only a grammar with `%lexer all` reads one").into());
        }
        lattice.sort_by_key(|(token, _)| (token.line, token.column, token.start));
        for (token, line) in lattice {
            self.take(token, 1, |error| error.at(line))?;
        }
        self.finish(&name.unwrap_or_else(|| input.name()))
    }

    /// `number` counts from 1, and `locate` makes an error say which token it is about.
    fn take(
        &mut self,
        token: OwnToken,
        number: usize,
        locate: impl Fn(Diagnostic) -> Diagnostic,
    ) -> Result<(), Problem> {
        match self.add(token, number) {
            Err(Problem::Invalid(errors)) => {
                errors.into_iter().try_for_each(|error| self.report(locate(error)))
            }
            other => other,
        }
    }

    fn report(&mut self, error: Diagnostic) -> Result<(), Problem> {
        if self.errors.len() == MAX_ERRORS {
            self.errors
                .push(Diagnostic::error(format!("only the first {MAX_ERRORS} errors are shown")));
            return Err(Problem::Invalid(std::mem::take(&mut self.errors)));
        }
        self.errors.push(error);
        Ok(())
    }

    fn add(&mut self, mut token: OwnToken, number: usize) -> Result<(), Problem> {
        if token.line == Some(0) || token.column == Some(0) {
            let error = Diagnostic::error("lines and columns count from 1");
            return Err(error.hint("if your lexer counts from 0, add 1 to each").into());
        } else if token.column.is_some() && token.line.is_none() {
            return Err(Diagnostic::error("this token has a column, but no line").into());
        } else if self.is_lattice && token.column.is_none() {
            return Err(Diagnostic::error("in a lattice, a token needs a line and a column").into());
        }
        let (terminals, tied) =
            (&self.parser.pipeline.grammar.terminals, self.terminals_of(&token)?);
        let is_cut_out = self.original.is_some() && token.start.and(token.end).is_some();
        if token.text.is_none() && !is_cut_out {
            // A named token may have several texts, and a Bison token has its name for one.
            let literal = |&id: &TerminalId| {
                terminals[id].pattern.texts().first().filter(|_| !terminals[id].named)
            };
            let first = tied.first().and_then(literal);
            let agreed = first.filter(|_| tied.iter().all(|id| literal(id) == first));
            token.text = agreed.map(|text| text.clone().into());
        }
        token.is_skipped = tied.iter().all(|&id| terminals[id].rule.fate == Fate::Skipped);
        self.has_lines |= token.line.is_some();
        let span = self.page.put(&token, if self.has_lines { 1 } else { number })?;
        if !self.is_lattice {
            self.page.pass_token(&token, span, tied.first().copied())?;
        }
        if token.is_skipped {
            self.skips.extend((span.start < span.end).then_some(span));
        } else {
            let edge = match (token.edge, self.is_lattice) {
                (Some(edge), true) => edge,
                (None, false) => self.tokens.len()..self.tokens.len() + 1,
                _ => {
                    let message = "either all tokens have `from` and `to`, or none has";
                    return Err(Diagnostic::error(message).into());
                }
            };
            let label = (self.classes.insert_full(tied).0, span);
            self.tokens.push(Edge {
                from: edge.start as Position,
                to: edge.end as Position,
                label,
            });
        }
        Ok(self.check_size()?)
    }

    /// None if the token is skipped.
    fn terminals_of(&self, token: &OwnToken) -> Result<Tied, Diagnostic> {
        let (text, mut tied) = (token.text.as_deref().unwrap_or_default(), Tied::new());
        if token.is_skipped {
            return Ok(tied);
        } else if token.kinds.is_empty() {
            tied.extend_from_slice(self.kinds.literal(text)?);
        }
        for kind in &token.kinds {
            tied.extend_from_slice(self.kinds.named(kind, text)?);
        }
        tied.sort_unstable();
        tied.dedup();
        Ok(tied)
    }

    fn check_size(&self) -> Result<(), LimitExceeded> {
        super::parser::MAX_GIVEN_TOKENS.check(self.tokens.len())?;
        check_length(self.page.text())?;
        self.budget
            .check(self.page.bytes() + size_of_val(&self.tokens[..]) + size_of_val(&self.skips[..]))
    }

    fn finish(mut self, name: &str) -> Result<OwnTokens<'p>, Problem> {
        if self.is_lattice && self.errors.is_empty() {
            self.errors.extend(tidy_lattice(&mut self.tokens, &self.classes).err());
        }
        if !self.errors.is_empty() {
            self.errors.sort_by_key(|error| error.marks.first().map(|mark| mark.span));
            return Err(Problem::Invalid(self.errors));
        }
        let Self { parser, original, page, classes, tokens, mut skips, is_lattice, .. } = self;
        skips.sort_unstable();
        let source = original.cloned().unwrap_or_else(|| page.into_source(name));
        Ok(OwnTokens { parser, source, classes, tokens, skips: skips.into(), is_lattice })
    }
}

/// Numbers the positions without gaps and sorts the tokens, as a [`Lattice`] has them. Refuses a
/// path that goes back in the text, and two tokens that no tree could tell apart.
fn tidy_lattice(
    tokens: &mut [Edge<(usize, Span)>],
    classes: &IndexSet<Tied>,
) -> Result<(), Diagnostic> {
    let mut positions: Vec<_> = tokens.iter().flat_map(|token| [token.from, token.to]).collect();
    positions.sort_unstable();
    positions.dedup();
    tokens.sort_by_key(|token| (token.from, token.to));
    let mut reached = vec![0; positions.len()];
    let mut seen = hashbrown::HashSet::new();
    for token in tokens {
        let (written, (class, span)) = ((token.from, token.to), token.label);
        let [from, to] = [token.from, token.to].map(|at| positions.partition_point(|&it| it < at));
        let is_new = classes[class].iter().all(|&terminal| seen.insert((written, terminal)));
        if span.start < reached[from] || !is_new {
            let fault =
                if is_new { "starts before one that leads to it ends" } else { "is there twice" };
            let (from, to) = written;
            return Err(Diagnostic::error(format!("the token from {from} to {to} {fault}")));
        }
        reached[to] = reached[to].max(span.end);
        (token.from, token.to) = (from as Position, to as Position);
    }
    Ok(())
}
