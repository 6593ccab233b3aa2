//! States and conflicts, against real Bison's.

use std::fs;
use std::path::{Path, PathBuf};

use dlparse::internal::classic::{LrKind, LrTable};
use dlparse::internal::grammar::analysis::Analysis;
use dlparse::internal::report::lr_summary;
use dlparse::internal::source::Budget;

use crate::common::random_grammar::RandomGrammar;
use crate::common::{Sandbox, has_program};
use crate::support::read;

/// The first line of `dlparse table`, worked out from Bison's report.
fn bisons_summary(sandbox: &Sandbox, file: &Path, options: &[&str]) -> String {
    // Without m4, Bison stops once it has written the report, which is many times quicker.
    let mut bison = sandbox.command("bison");
    bison.args(["-Wnone", "--report=state", "--report-file=report", "-o", "parser"]);
    let _ = fs::remove_file(sandbox.path("report"));
    bison.args(options).arg(file).env("M4", "true").env("LC_ALL", "C").output().unwrap();
    let report = sandbox.read("report");
    let (mut states, mut shift_reduce, mut reduce_reduce) = (0, 0, 0);
    for line in report.lines().filter(|line| line.starts_with("State ")) {
        let words: Vec<_> = line.split([' ', ',']).collect();
        states += usize::from(words.len() == 2);
        for pair in words.windows(2) {
            match pair[1] {
                "shift/reduce" => shift_reduce += pair[0].parse::<usize>().unwrap(),
                "reduce/reduce" => reduce_reduce += pair[0].parse::<usize>().unwrap(),
                _ => {}
            }
        }
    }
    format!("{states} states, {shift_reduce} shift/reduce, {reduce_reduce} reduce/reduce")
}

fn our_summary(name: &str, text: &str, kind: LrKind) -> String {
    lr_summary(&LrTable::new(&read(name, text), kind, false, &Budget::default()).unwrap())
}

#[test]
fn random_grammars_have_bisons_states_and_conflicts() {
    if !has_program("bison") {
        return;
    }
    let sandbox = Sandbox::new();
    for seed in 0..400 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let plain = RandomGrammar::new(rng).with_a_sentence();
        let grammar = if seed % 3 > 0 { plain.with_precedence(rng) } else { plain };
        sandbox.write("g.y", grammar.yacc());
        // Bison 3.8's canonical LR(1) goes wrong after it has dropped useless productions.
        let is_reduced = Analysis::of(&read("g", &grammar.text()), &Budget::default())
            .unwrap()
            .useful
            .iter()
            .all(|&it| it);
        let canonical = is_reduced.then_some((LrKind::Lr1, "-Dlr.type=canonical-lr"));
        for (kind, option) in [(LrKind::Lalr, "-Dlr.type=lalr")].into_iter().chain(canonical) {
            let expected = bisons_summary(&sandbox, Path::new("g.y"), &[option]);
            assert_eq!(
                our_summary("g", &grammar.text(), kind),
                expected,
                "{kind}\n{}",
                grammar.yacc()
            );
        }
    }
}

#[test]
fn reductions_behind_a_nonassoc_error_still_conflict() {
    let grammar = "S -> A 'x' | B 'x' | C 'x' | 'a' 'x' 'y'\nA -> 'a' %prec 'x'\nB -> 'a'\nC -> 'a'\n%nonassoc 'x'";
    assert_eq!(
        our_summary("g", grammar, LrKind::Lalr),
        "10 states, 0 shift/reduce, 1 reduce/reduce"
    );
}

fn yacc_files(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|path| if path.is_dir() { yacc_files(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|it| it == "y" || it == "yy")).collect()
}

#[test]
fn bisons_examples_have_bisons_states_and_conflicts() {
    if !has_program("bison") {
        return;
    }
    let files = yacc_files(Path::new("/usr/share/doc/bison/examples"));
    if files.is_empty() {
        assert!(std::env::var_os("CI").is_none(), "Bison's examples are not installed");
        return eprintln!("skipped: Bison's examples are not installed");
    }
    let sandbox = Sandbox::new();
    for file in files {
        let expected = bisons_summary(&sandbox, &file, &["-Flr.type=lalr"]);
        let found = our_summary("example.y", &fs::read_to_string(&file).unwrap(), LrKind::Lalr);
        assert_eq!(found, expected, "{}", file.display());
    }
}

#[test]
fn a_rule_may_name_the_end_token() {
    if !has_program("bison") {
        return;
    }
    let rules = [
        "s: 'a' | 'b' YYEOF | YYEOF;",
        "s: 'a' | 'a' YYEOF;",
        "s: x YYEOF | y | x; x: 'a'; y: 'a';",
        "s: l | l YYEOF | 'b' l YYEOF | 'b' l 'c'; l: %empty | l 'a';",
        "s: s o | 'a' YYEOF 'b'; o: %empty | 'c';",
    ];
    for rules in rules {
        let sandbox = Sandbox::new().with("g.y", format!("%%\n{rules}\n"));
        for (algorithm, option) in [("lalr", "-Dlr.type=lalr"), ("lr1", "-Dlr.type=canonical-lr")] {
            let found = sandbox.run(&["table", "-q", "--algorithm", algorithm, "g.y"]).ok();
            let expected = bisons_summary(&sandbox, Path::new("g.y"), &[option]);
            assert_eq!(found.trim_end(), expected, "{algorithm}: {rules}");
        }
    }
}
