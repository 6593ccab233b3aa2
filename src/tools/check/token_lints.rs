//! Tokens that match nothing, match the empty text, or get in each other's way.

use regex_syntax::hir::Look;

use crate::grammar::{
    Fate, Grammar, LexerMode, ModeId, Pattern, Terminal, TerminalId, quote_literal,
};
use crate::lex::pattern::parse as parse_pattern;
use crate::source::{Budget, Diagnostic, Problem, Severity};
use crate::tools::regex_texts::Texts;
use crate::tools::wording::{Overlap, Wording};

/// Warnings and notes about a grammar's terminals, as written, and the wording that they needed.
pub(super) fn lint_tokens(
    grammar: &Grammar,
    budget: &Budget,
) -> Result<(Vec<Diagnostic>, Wording), Problem> {
    let mut grammar = grammar.clone();
    // In mode `chars` no terminal shadows another. Mode `all` is the same in that, and has whole
    // tokens to test.
    let mode = grammar.lexing.mode;
    if mode == LexerMode::Chars {
        grammar.lexing.mode = LexerMode::All;
        grammar.lexing.ignore.clear();
    }
    let mut linter = TokenLinter { wording: Wording::new(&grammar, budget)?, grammar: &grammar };
    let mut findings = Vec::new();
    for (id, terminal) in grammar.terminals.iter_enumerated() {
        findings.extend(linter.lost(id, terminal));
    }
    for (pattern, span) in &grammar.lexing.ignore {
        // One that matches only at the start of the text, as a `#!` line does, leaves the rest alone.
        if parse_pattern(pattern, *span)?.properties().look_set_prefix().contains(Look::Start) {
            continue;
        }
        findings.extend(
            linter.swallowed(&Texts::new(pattern, *span)?).map(|it| it.mark(*span, "by this")),
        );
    }
    // By context, tokens are meant to overlap.
    if !matches!(mode, LexerMode::Chars | LexerMode::Context) {
        findings.extend(linter.ties(budget)?);
    }
    Ok((findings, linter.wording))
}

struct TokenLinter<'a> {
    grammar: &'a Grammar,
    wording: Wording,
}

impl TokenLinter<'_> {
    /// A warning if the terminal matches the empty text, or the lexer never gives it.
    fn lost(&mut self, id: TerminalId, terminal: &Terminal) -> Option<Diagnostic> {
        let spellings = &self.wording.terminals[id];
        let warn = |fault: &str, hint: &str| {
            Diagnostic::warning(format!("the token {terminal} {fault}"))
                .at(terminal.span)
                .hint(hint)
        };
        let is_skipped = terminal.rule.fate == Fate::Skipped;
        if !is_skipped && spellings.regex.as_ref().is_some_and(Texts::matches_empty) {
            let hint = "a token is never empty: write `+` for `*` in the regex, and make the token optional";
            return Some(warn("matches the empty string", hint));
        }
        if !spellings.known.is_empty()
            || matches!(terminal.pattern, Pattern::Error | Pattern::Supplied)
        {
            return None;
        }
        let is_certain = spellings.is_certain;
        let text = match &spellings.regex {
            Some(regex) => regex.shortest_first(|_| false, usize::MAX).next(),
            None => terminal.pattern.texts().first().cloned(),
        };
        let Some(text) = text else {
            return is_certain
                .then(|| warn("matches nothing", "look for an empty class in its regex"));
        };
        if is_certain
            && self.grammar.lexing.mode == LexerMode::Words
            && text.contains(char::is_whitespace)
        {
            return Some(warn(
                "matches nothing, since a word has no white space",
                "split it, or use %lexer longest",
            ));
        }
        // A pattern with an anchor may match beside other text, though not on its own.
        let mode = terminal.rule.modes.first().map_or(ModeId::MAIN, |it| it.0);
        let winner =
            self.wording.winner(&text, mode).filter(|&it| is_certain || self.covers(it, id))?;
        let winner = &self.grammar.terminals[winner];
        let is_keyword = !winner.pattern.texts().is_empty() && winner.rule.rank.is_none();
        let warning = if is_keyword && terminal.pattern.texts().is_empty() {
            let hint = "a literal beats a regex of the same length, unless it is declared %soft";
            warn("is shadowed: literals take every text that it matches", hint)
        } else {
            let hint = format!("to let it win the tie, put it first: %order {terminal} {winner}");
            warn("is shadowed: other tokens take every text that it matches", &hint)
        };
        Some(warning.mark(winner.span, format!("this takes {}", quote_literal(&text))))
    }

    /// Whether one regex has all the texts of another, in all its modes.
    fn covers(&self, outer: TerminalId, inner: TerminalId) -> bool {
        let has = |id: TerminalId, mode| self.grammar.terminals[id].rule.steps_in(mode).is_some();
        let texts = [outer, inner].map(|id| self.wording.terminals[id].regex.as_ref());
        self.grammar.lexing.modes.indices().all(|mode| has(outer, mode) || !has(inner, mode))
            && matches!(texts, [Some(outer), Some(inner)] if outer.includes(inner))
    }

    /// Warnings of the literals that `ignored` takes together with whatever follows them.
    fn swallowed<'s>(&'s self, ignored: &'s Texts) -> impl Iterator<Item = Diagnostic> {
        let is_longest = self.grammar.lexing.mode == LexerMode::Longest;
        self.grammar.terminals.iter().filter(move |_| is_longest).filter_map(|terminal| {
            terminal.rule.steps_in(ModeId::MAIN).filter(|_| terminal.rule.fate != Fate::Skipped)?;
            let texts = terminal.pattern.texts();
            texts.iter().find(|text| {
                ignored.matches(&format!("{text} a")) && ignored.matches(&format!("{text}a"))
            })?;
            let warning =
                Diagnostic::warning(format!("the token {terminal} is shadowed by %ignore"));
            let hint =
                "the longer match wins, so the token is skipped along with the text after it";
            Some(warning.at(terminal.span).hint(hint))
        })
    }

    /// Notes on the pairs of regexes that match one text, between which only the grammar decides.
    fn ties(&self, budget: &Budget) -> Result<Vec<Diagnostic>, Problem> {
        let mut overlaps = self.wording.overlapping_regexes(budget)?;
        let is_exact =
            |&id: &TerminalId| self.wording.terminals[id].regex.iter().all(|it| it.is_exact);
        overlaps.retain(|overlap| overlap.terminals.iter().all(is_exact));
        overlaps.dedup_by_key(|overlap| overlap.terminals[1]);
        let mut notes = Vec::new();
        for Overlap { terminals, text } in overlaps {
            let [first, second] = [0, 1].map(|index| &self.grammar.terminals[terminals[index]]);
            let message = format!(
                "the tokens {first} and {second} overlap: both match {}",
                quote_literal(&text)
            );
            let note = Diagnostic::new(Severity::Note, message).at(second.span).at(first.span);
            notes.push(
                note.note("neither shadows the other: both are kept, and the grammar decides"),
            );
        }
        Ok(notes)
    }
}
