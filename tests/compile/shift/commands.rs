//! What users see of the preference, in each command.

use dlparse::tools::{CheckOptions, Unambiguity};
use dlparse::{Grammar, Options, Parser, Preference};

use crate::common::{Run, Sandbox};

const MINUS: &str = "%token N\n%%\ne: e '-' e | N ;\n";
/// The option takes the first `a`, so `a b` is lost.
const LOSSY: &str = "s -> 'a'? 'a' 'b' | 'c'\n%prefer shift";
/// LALR(1) loses `b a a b`.
const TWO_CONTEXTS: &str = "%left 'a'\n%%\ns: 'a' x 'a' | 'b' x 'b';\nx: 'a' | 'a' 'a';";

/// Runs a command, if any, on a grammar with `--prefer shift`.
fn run(command: &[&str], grammar: &str, args: &[&str]) -> Run {
    let sandbox = Sandbox::new().with("g", grammar).with("edges", "0 a 1\n1 b 2\n3 a 0\n");
    sandbox.run(&[command, &["g", "--prefer", "shift"], args].concat())
}

fn parse(grammar: &str, text: &str, args: &[&str]) -> Run {
    run(&[], grammar, &[&["-e", text, "--format", "sexp"], args].concat())
}

#[test]
fn shift_wins() {
    let run = parse(MINUS, "N - N - N", &[]).exits(0);
    assert_eq!(run.stdout, "(e (e \"N\") \"-\" (e (e \"N\") \"-\" (e \"N\")))\n");
    assert_eq!(run.stderr, "");
    assert_eq!(self::run(&[], MINUS, &["-e", "N - N - N - N", "--count"]).ok(), "1\n");
}

#[test]
#[cfg(unix)]
fn the_manual_shows_what_is_printed() {
    crate::common::replay(include_str!("../../../docs/precedence.md"), &[("option.txt -e", 1)]);
}

#[test]
fn precedence_comes_first_unless_it_is_ignored() {
    let left = format!("%left '-'\n{MINUS}");
    assert!(parse(&left, "N - N - N", &[]).ok().starts_with("(e (e (e"));
    assert_eq!(parse(&left, "N - N - N", &["--no-precedence"]), parse(MINUS, "N - N - N", &[]));
}

#[test]
fn repetitions_take_all_they_can_in_every_lexer_mode() {
    for mode in ["longest", "all", "chars"] {
        let run = parse("s -> w*\nw -> 'a'+", "aaa", &["--lexer", mode]);
        assert_eq!(run.ok(), "(s (w \"a\" \"a\" \"a\"))\n");
    }
}

#[test]
fn what_the_lexer_leaves_open_stays_open() {
    let grammar = "s -> s s | x | y\nx -> A\ny -> B\nA = /a/\nB = /[ab]/";
    assert_eq!(run(&[], grammar, &["-e", "a b a", "--count"]).ok(), "4\n");
    let lattice = "s -> s s | 'a' | 'aa'\n%lexer all";
    assert_eq!(run(&[], lattice, &["-e", "aaa", "--count"]).ok(), "3\n");
}

#[test]
fn strict_rejects_what_is_ambiguous_without_the_preference() {
    parse(MINUS, "N - N - N", &["--strict"]).exits(1).says("error: the input is ambiguous");
    assert_eq!(parse(MINUS, "N - N", &["--strict"]).exits(0).stderr, "");
    parse(&format!("%left '-'\n{MINUS}"), "N - N - N", &["--strict"]).exits(0);

    let parser = Parser::with_options(MINUS, &Options::new().prefer(Preference::Shift)).unwrap();
    let [minus, operand] = ["-", "N"].map(|name| parser.terminal(name).unwrap());
    let tokens = (0..5).map(|at| (if at % 2 == 0 { &operand } else { &minus }, at..at + 1));
    let found = parser.inspect_tokens("1:2:3", tokens).unwrap().ambiguity_without_preference();
    assert_eq!(found.unwrap().unwrap().span, 0..5);
}

#[test]
fn an_error_names_the_preference_if_that_is_its_cause() {
    for mode in ["longest", "all"] {
        let lost = parse(LOSSY, "a b", &["--lexer", mode]).exits(1);
        lost.says("a sentence that only `%prefer shift` rejects").says("--prefer longest");
        assert!(!parse(LOSSY, "b", &["--lexer", mode]).exits(1).stderr.contains("prefer"));
    }
    parse(LOSSY, "a b c", &[]).exits(1).says("only `%prefer shift` rules this token out");
    parse(&format!("%nonassoc '-'\n{MINUS}"), "N - N - N", &[]).exits(1).says("only %nonassoc");
    // Bison's parser would never end.
    let cycle = "%start s\n%%\nb: a;\na: b | 'x';\ns: a;";
    parse(cycle, "x", &[]).exits(1).says("only `%prefer shift`");
}

#[test]
fn the_type_of_table_counts_with_and_without_the_preference() {
    parse(TWO_CONTEXTS, "b a a b", &[]).exits(1);
    for value in ["ielr", "{canonical-lr}", "\"ielr\""] {
        let grammar = format!("%define lr.type {value}\n{TWO_CONTEXTS}");
        parse(&grammar, "b a a b", &[]).exits(0);
        let sandbox = Sandbox::new().with("g.y", grammar);
        sandbox.run(&["g.y", "-e", "b a a b"]).exits(0);
        sandbox.write(
            "native",
            sandbox.run(&["convert", "g.y", "--prefer", "shift", "--to", "bnf"]).ok(),
        );
        sandbox.run(&["native", "-e", "b a a b"]).exits(0);
    }
    let unknown = format!("%define lr.type slr\n{TWO_CONTEXTS}");
    parse(&unknown, "b a b", &[]).exits(2).says("g:1:17").says("lalr, ielr or canonical-lr");
}

#[test]
fn dprec_counts_only_in_a_glr_parser() {
    let rules = "%%\ns: x %dprec 1 | y %dprec 2;\nx: 'a';\ny: 'a';";
    assert_eq!(parse(rules, "a", &[]).ok(), "(s (x \"a\"))\n");
    let glr = parse(&format!("%glr-parser\n{rules}"), "a", &[]).says("settles nothing here");
    assert_eq!(glr.ok(), "(s (y \"a\"))\n");
}

#[test]
fn other_commands_see_the_same_sentences() {
    assert_eq!(run(&["match"], LOSSY, &[".* b", "--all"]).ok(), "a a b\n");
    assert_eq!(run(&["paths"], LOSSY, &["edges"]).ok(), "3\t2\n");
    assert_eq!(run(&["paths"], LOSSY, &["edges", "--target", "2"]).ok(), "3\t2\n");
    assert!(
        run(&["gen"], LOSSY, &["-n", "20"]).ok().lines().all(|it| ["a a b", "c"].contains(&it))
    );
    assert_eq!(run(&["complete"], LOSSY, &["-e", "a "]).ok(), "'a'\n");
    assert!(parse(LOSSY, "a b", &["--recover"]).exits(1).stdout.contains("!inserted"));
    assert!(!run(&["convert"], LOSSY, &["--to", "cnf"]).ok().contains("%prefer"));
}

#[test]
fn completion_heeds_a_conflict_that_an_error_production_wins() {
    let grammar = "%%\ns: x 'b' | 'a' 'b' error | 'a' 'c';\nx: 'a';";
    parse(grammar, "a b", &[]).exits(1);
    assert_eq!(run(&["complete"], grammar, &["-e", "a "]).ok(), "'c'\n");
}

#[test]
fn check_says_what_is_settled_and_what_is_lost() {
    let clean = run(&["check"], MINUS, &["--strict"]).ok();
    assert!(clean.contains("LALR(1) has 1 shift/reduce, 0 reduce/reduce"), "{clean}");
    assert!(clean.contains("unambiguous: `%prefer shift`"), "{clean}");

    let check = |text: &str| Grammar::new(text).unwrap().check(&CheckOptions::new()).unwrap();
    let lints = |text| Vec::from_iter(check(text).lints().iter().map(|it| it.text().to_string()));
    let expected = [
        "`%prefer shift` loses sentences, such as \"a b\"",
        "under `%prefer shift`, this is never empty",
    ];
    assert_eq!(lints(LOSSY), expected);
    let twice = "s -> x | y\nx -> 'a'\ny -> 'a'\n%prefer shift";
    assert_eq!(lints(twice), ["under `%prefer shift`, no tree has this production"]);
    assert_eq!(check(twice).ambiguity().unwrap().proof(), Some(Unambiguity::ShiftPreferred));
    // The table does not settle which terminal a token is.
    let tied = "s -> s s | A | B\nA = /a/\nB = /[ab]/\n%prefer shift";
    assert_eq!(check(tied).ambiguity().unwrap().example().unwrap().text, "a");
}
