//! Short ways to read a grammar and look at the result.

use dlparse::internal::grammar::{self, Grammar, ReadOptions, Reading};
use dlparse::internal::source::{Diagnostic, Problem, Source};

pub fn try_read(name: &str, text: &str) -> Result<Reading, Problem> {
    grammar::read(&Source::new(name, text), &ReadOptions::default())
}

pub fn read(name: &str, text: &str) -> Reading {
    try_read(name, text).unwrap_or_else(|problem| panic!("{problem:#?}\nin\n{text}"))
}

/// Every production, joined by `; `.
pub fn productions(grammar: &Grammar) -> String {
    let shown = grammar.productions.indices().map(|id| grammar.show_production(id, None));
    shown.collect::<Vec<_>>().join("; ")
}

/// Each diagnostic as `marked text: message (hints)`.
pub fn describe(text: &str, diagnostics: &[Diagnostic]) -> Vec<String> {
    let describe = |each: &Diagnostic| {
        let marked = each.marks.first().map_or("", |mark| &text[mark.span.range()]);
        format!("{marked}: {} ({})", each.message, each.hints.join("; "))
    };
    diagnostics.iter().map(describe).collect()
}

pub fn errors(name: &str, text: &str) -> Vec<String> {
    match try_read(name, text) {
        Err(Problem::Invalid(errors)) => describe(text, &errors),
        other => panic!("expected errors in\n{text}\nbut got {other:#?}"),
    }
}

/// Asserts that there is one diagnostic, which starts with `start` and mentions `hint`.
pub fn assert_only(diagnostics: &[String], start: &str, hint: &str) {
    let fits = matches!(diagnostics, [only] if only.starts_with(start) && only.contains(hint));
    assert!(fits, "expected `{start}` with `{hint}`, but got {diagnostics:#?}");
}
