//! Traps in the lexer: grammars that load, and then cut some texts in a way that nobody meant.
//!
//! No lint goes by the look of a regex. Each takes a candidate text from an automaton or from the
//! rules, and reports it only once the real matcher, lexer or parser has shown the fault on it.

mod closers;
mod enclosure;
mod keywords;
mod lone;
mod loose_rules;
mod modes;
mod overruns;
mod probe;
mod skipping;
mod strings;
mod tour;

use crate::grammar::{Format, Grammar, LexerMode, Pattern, quote_literal};
use crate::source::{Budget, Diagnostic, Problem, Span};
use crate::tools::reader::Reader;
use crate::tools::wording::Wording;
use probe::Probe;
use tour::Tour;

/// The most sentences that one lint writes out and lexes.
const MAX_TRIED: usize = 200;

/// Adds a warning for each trap. Those that are found before a limit is passed are kept.
pub(super) fn find_traps(
    grammar: &Grammar,
    format: Format,
    wording: Wording,
    budget: Budget,
    found: &mut Vec<Diagnostic>,
) -> Result<(), Problem> {
    let Grammar { terminals, lexing, .. } = grammar;
    let has_regex =
        terminals.iter().any(|it| matches!(it.pattern, Pattern::Regex(_) | Pattern::Nested(_)));
    let is_all_literals = !has_regex && lexing.ignore.is_empty() && lexing.modes.len() == 1;
    if is_all_literals || matches!(lexing.mode, LexerMode::Chars | LexerMode::Words) {
        return Ok(());
    }
    let probe = Probe::new(grammar, &wording, &budget)?;
    let mut hunt = Hunt {
        grammar,
        wording,
        probe,
        budget,
        found: Vec::new(),
        tour: Tour::new(grammar),
        reader: None,
    };
    let outcome = hunt.run(format);
    // What a token file defines has no place in the grammar.
    hunt.found.iter_mut().for_each(|it| it.marks.retain(|mark| mark.span != Span::default()));
    found.append(&mut hunt.found);
    outcome
}

/// What the lints share. Each file of this module adds its own as methods.
struct Hunt<'a> {
    grammar: &'a Grammar,
    wording: Wording,
    probe: Probe,
    tour: Tour<'a>,
    reader: Option<Reader>,
    budget: Budget,
    found: Vec<Diagnostic>,
}

impl Hunt<'_> {
    fn run(&mut self, format: Format) -> Result<(), Problem> {
        self.swallowed_tokens()?;
        self.joined_lines()?;
        self.greedy_patterns()?;
        self.outrun_closers()?;
        self.eaten_followers()?;
        self.modes()?;
        if format == Format::Native {
            self.loose_rules()?;
        }
        match self.grammar.lexing.mode {
            LexerMode::Longest => self.catch_alls(),
            LexerMode::Context => self.cut_keywords().and_then(|()| self.skips_in_strings()),
            _ => Ok(()),
        }
    }

    /// It is compiled when a lint first has a suspect.
    fn reader(&mut self) -> Result<&mut Reader, Problem> {
        Ok(match &mut self.reader {
            Some(known) => known,
            vacant => vacant.insert(Reader::new(self.grammar, &self.budget)?),
        })
    }

    fn accepts(&mut self, text: &str) -> Result<bool, Problem> {
        let budget = self.budget;
        self.reader()?.accepts(text, &budget)
    }
}

/// A text as a message shows it.
fn shown(text: &str) -> String {
    const MAX_SHOWN: usize = 200;
    let start = &text[..text.floor_char_boundary(MAX_SHOWN)];
    quote_literal(start) + if start.len() < text.len() { "…" } else { "" }
}

/// A regex for just this text, with no more backslashes than it needs.
fn escaped(text: &str) -> String {
    let escape = |character: char| match character {
        '\n' => r"\n".into(),
        _ if r"\.+*?()|[]{}^$".contains(character) => format!("\\{character}"),
        _ => character.to_string(),
    };
    text.chars().map(escape).collect()
}
