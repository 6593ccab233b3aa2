//! What grows faster than the grammar is refused, or left out, before it has grown.

use std::time::Duration;

use dlparse::internal::grammar::analysis::Analysis;
use dlparse::internal::source::{Budget, LimitExceeded, Limits, Problem};
use dlparse::{Error, Options, Parser};

use crate::common::Sandbox;
use crate::support::{read, try_read};

/// Its LR automaton has a state for each set of the letters.
pub fn with_exponential_automaton(letters: usize) -> String {
    let rule = |own| {
        let others = (0..letters).filter(|&it| it != own).map(|it| format!("a{it} X{own} | "));
        format!("S -> X{own}\nX{own} -> {}b{own}\n", String::from_iter(others))
    };
    (0..letters).map(rule).collect()
}

fn with_levels(levels: usize) -> String {
    let level = |it| format!("E -> E o{it} E\n%left o{it}\n");
    String::from_iter((0..levels).map(level)) + "E -> n"
}

fn assert_refused(grammar: &str, options: &Options, limit: &str) {
    match Parser::with_options(grammar, options) {
        Err(error @ Error::Limit(_)) => assert!(error.to_string().contains(limit), "{error}"),
        other => panic!("expected a limit, but got {:?}", other.err()),
    }
}

#[test]
fn compiling_keeps_to_the_callers_limits() {
    for grammar in [with_exponential_automaton(30) + "%left a0", with_levels(100)] {
        assert_refused(&grammar, &Options::new().max_memory(2 << 20), "memory limit");
        assert_refused(&grammar, &Options::new().timeout(Duration::ZERO), "time limit");
    }
}

#[test]
fn a_grammar_whose_sets_are_too_large_parses_without_them() {
    let chain = String::from_iter((0..500).map(|it| format!("N{it} -> t{it} N{} | e\n", it + 1)));
    // Each set has a bit for these too, though no clause mentions them.
    let idle = String::from_iter((0..50_000).map(|it| format!(" u{it}")));
    let grammar = format!("{chain}N500 -> e\nU ->{idle}");
    let budget = Budget::new(Limits::new().max_memory(2 << 20));
    let analysis = Analysis::of(&read("g.txt", &grammar).grammar, &budget);
    assert!(matches!(analysis, Err(LimitExceeded::Memory { .. })));
    let parser = Parser::with_options(&grammar, &Options::new().max_memory(2 << 20)).unwrap();
    assert_eq!(parser.parse("t0 e").unwrap().to_string(), r#"(N0 "t0" (N1 "e"))"#);
}

#[test]
fn copies_are_counted_before_they_are_made() {
    let long = "'n' ".repeat(100_000);
    let operators = format!("e -> {long} {}\n%left '+' '-'", "('+' | '-') ".repeat(12));
    let counted = format!("s = ({}\"a\")", "100000(90\"a\") / ".repeat(1000));
    for (name, text) in [("g.txt", operators), ("g.abnf", counted)] {
        let problem = try_read(name, &text).err();
        let what = "symbols in a grammar's productions";
        assert!(
            matches!(problem, Some(Problem::Limit(LimitExceeded::Size { what: it, .. })) if it == what)
        );
    }
}

#[test]
fn check_goes_on_without_a_table_that_is_too_large() {
    let grammar = with_exponential_automaton(30) + "U -> u";
    let report = Sandbox::new()
        .with("g", grammar)
        .run(&["check", "g", "--max-memory=8M", "--effort=0"])
        .ok();
    for part in [
        "`U` is unreachable",
        "\nclasses: not LL(1)\n",
        "\nleft out: all that needs the LALR(1) table, since the memory limit",
        "\nambiguity was not searched for",
    ] {
        assert!(report.contains(part), "{report}");
    }
}
