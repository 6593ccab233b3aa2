//! Tokens that match nothing, match the empty text, or get in each other's way.

use crate::grammar::{Grammar, LexerMode, Pattern, Terminal, TerminalId, quote_literal};
use crate::source::{Budget, Diagnostic, Problem, Severity};
use crate::tools::regex_texts::Texts;
use crate::tools::wording::{Overlap, Wording};

/// Warnings and notes about a grammar's terminals, as written.
pub(super) fn lint_tokens(grammar: &Grammar, budget: &Budget) -> Result<Vec<Diagnostic>, Problem> {
    let mut grammar = grammar.clone();
    // In mode `chars` no terminal shadows another. Mode `all` is the same in that, and has whole
    // tokens to test.
    let is_chars = grammar.lexing.mode == LexerMode::Chars;
    if is_chars {
        grammar.lexing.mode = LexerMode::All;
        grammar.lexing.ignore.clear();
    }
    let mut linter = TokenLinter { wording: Wording::new(&grammar)?, grammar: &grammar };
    let mut findings = Vec::new();
    for (id, terminal) in grammar.terminals.iter_enumerated() {
        findings.extend(linter.lost(id, terminal));
    }
    for (pattern, span) in &grammar.lexing.ignore {
        findings.extend(
            linter.swallowed(&Texts::new(pattern, *span)?).map(|it| it.mark(*span, "by this")),
        );
    }
    if !is_chars {
        findings.extend(linter.ties(budget)?);
    }
    Ok(findings)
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
        if spellings.regex.as_ref().is_some_and(Texts::matches_empty) {
            let hint = "a token is never empty: write `+` for `*` in the regex, and make the token optional";
            return Some(warn("matches the empty string", hint));
        }
        if !spellings.known.is_empty()
            || !spellings.is_certain
            || terminal.pattern == Pattern::Error
        {
            return None;
        }
        let text = match &spellings.regex {
            Some(regex) => regex.shortest_first(|_| false, usize::MAX).next(),
            None => terminal.pattern.texts().first().cloned(),
        };
        let Some(text) = text else {
            return Some(warn("matches nothing", "look for an empty class in its regex"));
        };
        if self.grammar.lexing.mode == LexerMode::Words && text.contains(char::is_whitespace) {
            return Some(warn(
                "matches nothing, since a word has no white space",
                "split it, or use %lexer longest",
            ));
        }
        // A pattern with an anchor may match beside other text, though not on its own.
        let winner = &self.grammar.terminals[*self.wording.read_as_one(&text).first()?];
        let hint = "a literal beats a regex of the same length, unless it is declared %soft";
        let warning = warn("is shadowed: literals take every text that it matches", hint);
        Some(warning.mark(winner.span, format!("this takes {}", quote_literal(&text))))
    }

    /// Warnings of the literals that `ignored` takes together with whatever follows them.
    fn swallowed<'s>(&'s self, ignored: &'s Texts) -> impl Iterator<Item = Diagnostic> {
        let is_longest = self.grammar.lexing.mode == LexerMode::Longest;
        self.grammar.terminals.iter().filter(move |_| is_longest).filter_map(|terminal| {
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
