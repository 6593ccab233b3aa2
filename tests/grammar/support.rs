//! Short ways to read a grammar and look at the result.

use std::sync::Arc;

use dlparse::internal::grammar::{self, Grammar, ReadGrammar, ReadOptions};
use dlparse::internal::parse::{Need, Pipeline, Session, Settings};
use dlparse::internal::source::{Budget, Diagnostic, Problem, Source};

pub fn try_read(name: &str, text: &str) -> Result<ReadGrammar, Problem> {
    grammar::read(&Source::new(name, text), &ReadOptions::default())
}

pub fn read(name: &str, text: &str) -> ReadGrammar {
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

/// Asserts the productions of each text, and that the grammar is written so as to read back.
pub fn assert_reads(name: &str, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let grammar = read(name, text).grammar;
        assert_eq!(productions(&grammar), *expected, "{text}");
        assert_reads_back(&grammar);
    }
}

pub fn assert_reads_back(grammar: &Grammar) {
    let written = grammar.to_string();
    let again = read("written.txt", &written);
    assert_eq!(again.diagnostics, []);
    let essence = |grammar: &Grammar| {
        let describe = |id| {
            let production = &grammar.productions[id];
            let associativity = grammar.precedence_of(production).map(|it| it.associativity);
            let role = grammar.nonterminals[production.lhs].role;
            format!("{} {associativity:?} {role:?}", grammar.show_production(id, None))
        };
        let alternatives = grammar.alternatives();
        alternatives.iter().flatten().map(|&id| describe(id)).collect::<Vec<_>>()
    };
    // A nonterminal without productions is written as deriving only itself.
    if !written.contains("# derives nothing") {
        assert_eq!(essence(&again.grammar), essence(grammar), "{written}");
    }
}

pub fn warnings(name: &str, text: &str) -> Vec<String> {
    describe(text, &read(name, text).diagnostics)
}

pub fn session(name: &str, text: &str) -> Session {
    let pipeline =
        Pipeline::new(read(name, text).grammar, Settings::default(), &Budget::default()).unwrap();
    Session::new(Arc::new(pipeline))
}

pub fn accepts(session: &mut Session, text: &str) -> bool {
    session.evaluate(text, Need::Verdict, Budget::default()).unwrap().is_accepted()
}

/// The number of trees, or `infinite`.
pub fn count(session: &mut Session, text: &str) -> String {
    let mut evaluation = session.evaluate(text, Need::Facts, Budget::default()).unwrap();
    evaluation.forest().count().unwrap().to_string()
}
