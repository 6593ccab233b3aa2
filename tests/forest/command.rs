//! The options for trees and forests, as a user types them.

use crate::common::{Run, Sandbox, has_program};

const SUM: &str = "E -> a | E + E | E * E";

fn run(grammar: &str, input: &str, options: &[&str]) -> Run {
    Sandbox::new()
        .with("g.txt", grammar)
        .with("in", input)
        .run(&[&["g.txt", "in"], options].concat())
}

#[test]
fn an_ambiguity_is_a_warning_that_shows_the_smallest_span() {
    let run = run(SUM, "a+a*a+a", &["--format", "sexp"])
        .says("in:1:1: warning: the input is ambiguous")
        .says("| ^^^^^ `E` matches")
        .says(r#"`E -> E '+' E` (g.txt:1:10): (E (E "a") "+" (E "a*a"))"#)
        .says(r#"`E -> E '*' E` (g.txt:1:18): (E (E "a+a") "*" (E "a"))"#);
    let first = r#"(E (E (E "a") "+" (E (E "a") "*" (E "a"))) "+" (E "a"))"#;
    assert_eq!(run.exits(0).stdout.trim_end(), first);
}

#[test]
fn the_smallest_span_need_not_be_in_the_first_tree() {
    run("S -> x y z | x B z\nB -> y | C\nC -> y", "xyz", &[]).exits(0).says("in:1:2: warning");
}

#[test]
fn one_tree_has_no_warning() {
    assert_eq!(run(SUM, "a+a", &["--strict"]).exits(0).stderr, "");
    assert_eq!(
        run(&format!("{SUM}\n%left +\n%left *"), "a+a*a+a", &["--strict"]).exits(0).stderr,
        ""
    );
}

/// The first tree as an S-expression.
fn first(grammar: &str, input: &str) -> String {
    run(grammar, input, &["--format", "sexp"]).ok().trim_end().into()
}

#[test]
fn repetitions_and_options_are_greedy_from_the_left() {
    let words = "%lexer chars\nline -> (name space)*\nname -> /[a-z]/+\nspace -> ' '*";
    assert_eq!(
        first(&format!("{words}\n%leaf name\n%splice space"), "big cat"),
        r#"(line "big" " " "cat")"#
    );
    for (grammar, tree) in [
        ("list -> run*\nrun -> 'x'+", r#"(list (run "x" "x" "x"))"#),
        ("s -> l\nl -> l r | r\nr -> 'x' 'x' | 'x'\n%splice l", r#"(s (r "x" "x") (r "x"))"#),
        ("s -> 'x'? r\nr -> 'x'*", r#"(s "x" (r "x" "x"))"#),
        // Precedence has the option written out as two productions.
        ("s -> 'x'? r\nr -> 'x' r | 'x'\n%precedence 'x'", r#"(s "x" (r "x" (r "x")))"#),
    ] {
        assert_eq!(first(grammar, "xxx"), tree, "{grammar}");
    }
    // The first child is the longest, though the repetition could then have matched more.
    assert_eq!(first("s -> p* 'x'?\np -> 'x' 'x' 'x'?", "xxxx"), r#"(s (p "x" "x" "x") "x")"#);
}

#[test]
fn a_call_goes_on_the_statement_before_it() {
    let lua = "block -> stat*\nstat -> NAME '=' exp | call\nexp -> NAME | call | '(' exp ')'\n\
               call -> exp (':' NAME)? '(' exp? ')'\nNAME = /[a-z]+/";
    assert_eq!(first(lua, "x = f(a):g()").matches("(stat").count(), 1);
    assert_eq!(first(lua, "y = b x = f(a):g() z = f(a):g()").matches("(stat").count(), 3);
}

#[test]
fn counted_repetitions_and_repaired_inputs_are_greedy_too() {
    for count in ["*", "1*", "*3", "1*3"] {
        let files = Sandbox::new().with("g.abnf", format!("s = {count}w\nw = 2*3%x78\n"));
        let tree = files.run(&["g.abnf", "-e", "xxxxx", "--format", "sexp"]).ok();
        assert_eq!(tree, "(s (w \"x\" \"x\" \"x\") (w \"x\" \"x\"))\n", "{count}");
    }
    let repaired = run("s -> w* ';'\nw -> 'x'+", "xxx", &["--recover", "--format", "sexp"]);
    assert_eq!(repaired.exits(1).stdout, "(s (w \"x\" \"x\" \"x\") (!inserted \";\"))\n");
}

#[test]
fn under_first_the_order_decides_and_lazy_operators_leave_early() {
    let either = "s -> head tail\nhead -> 'y' | 'y' 'y'\ntail -> 'y'*";
    assert_eq!(first(either, "yy"), r#"(s (head "y" "y") (tail))"#);
    for (grammar, input, tree) in [
        (either, "yy", r#"(s (head "y") (tail "y"))"#),
        ("s -> a b\na -> ('x' | 'y')*?\nb -> 'x'+", "xyxx", r#"(s (a "x" "y") (b "x" "x"))"#),
        ("s -> o?\no -> 'x'*", "", "(s (o))"),
        ("e -> e '-' e | 'n'", "n-n-n", r#"(e (e (e "n") "-" (e "n")) "-" (e "n"))"#),
        ("t -> 'i' t | 'i' t 'e' t | 'x'", "iixex", r#"(t "i" (t "i" (t "x") "e" (t "x")))"#),
        ("x -> x | 'a'", "a", r#"(x "a")"#),
        // A token takes all that it can, even when it is spelled out.
        ("s -> W+\nW = /a+/\n%lexer chars", "aa", r#"(s "aa")"#),
    ] {
        assert_eq!(first(&format!("{grammar}\n%prefer first"), input), tree, "{grammar}");
    }
    assert_eq!(first("s -> 'x'+? r\nr -> 'x'*", "xxx"), r#"(s "x" (r "x" "x"))"#);
}

#[test]
fn a_declared_preference_gives_no_warning_but_strict_rejects() {
    for prefer in ["longest", "first", "shift"] {
        let declared = format!("{SUM}\n%prefer {prefer}");
        assert_eq!(run(&declared, "a+a+a", &[]).exits(0).stderr, "");
        assert_eq!(run(SUM, "a+a+a", &["--prefer", prefer]).exits(0).stderr, "");
        run(&declared, "a+a+a", &["--strict"]).exits(1).says("error: the input is ambiguous");
    }
}

#[test]
fn strict_rejects_whatever_is_printed() {
    for (view, printed) in
        [("--ast", ""), ("-q", ""), ("--all", ""), ("--forest", ""), ("--count", "0\n")]
    {
        let run =
            run(SUM, "a+a+a", &["--strict", view]).exits(1).says("error: the input is ambiguous");
        assert_eq!(run.stdout, printed);
    }
    run(SUM, "a+a+a", &["--strict", "--facts"]).exits(1);
}

#[test]
fn each_line_has_a_count() {
    let counts = run(SUM, "a+a+a+a\na+\na\n", &["--count", "--lines"]).exits(1).says("in:2:");
    assert_eq!(counts.stdout, "5\n0\n1\n");
    assert_eq!(run("X -> X | a", "a", &["--count"]).ok(), "infinite\n");
}

#[test]
fn all_stops_at_its_limit_and_says_so() {
    let lines = |run: Run| run.exits(0).stdout.lines().count();
    let endless = run("X -> X | a", "a", &["--all", "--format", "sexp"]);
    assert_eq!(lines(endless.says("more trees than 100")), 100);
    let exact = run(SUM, "a+a+a", &["--all=2", "--format", "sexp"]);
    assert_eq!(exact.stderr, "");
    assert_eq!(lines(exact), 2);
    run(SUM, "a", &["--all=0"]).exits(2);
}

#[test]
fn all_keeps_the_inputs_apart() {
    let input = "a+a+a\n+\na";
    let listed = run(SUM, input, &["--all", "--lines", "--format", "json"]).exits(1).stdout;
    let length = |line| serde_json::from_str::<Option<Vec<serde_json::Value>>>(line).unwrap();
    let lengths: Vec<_> = listed.lines().map(|line| length(line).map(|it| it.len())).collect();
    assert_eq!(lengths, [Some(2), None, Some(1)]);
    let listed = run(SUM, input, &["--all", "--lines", "--format", "sexp"]).exits(1).stdout;
    assert!(listed.ends_with("# in:2\n# in:3\n(E \"a\")\n"), "{listed}");
}

#[test]
fn a_forest_reads_back_with_its_tokens() {
    for (grammar, input, count) in [
        (
            "s -> s s | 'if' | ID | 'no'\nID = /[a-z]+/i\n%soft 'if'\n%ignore /#.*/",
            "if X #c\n y",
            "4",
        ),
        ("T -> SIGN? ARROW 'x'\nSIGN = /[-=]/\nARROW = /=?>/\n%lexer all", "=>x", "2"),
        ("s -> w w\nw -> 'ab' | /[ab]+/\n%lexer chars", "abab", "6"),
        ("s -> s ' ' s | 'x'\n%no-skip", "x x x", "2"),
        ("<a b> -> <a b> <a b> | s_0_1 | s\ns -> s_0_1\ns_0_1 = /x/", "xx", "4"),
        ("e -> e '+' e | e '*' e | e e | 'n'\n%left '+'\n%left '*'", "n+n*nn", "3"),
        ("S -> S | ε", "", "infinite"),
    ] {
        assert_eq!(
            run(grammar, input, &["--count"]).exits(0).stdout.trim_end(),
            count,
            "{grammar}"
        );
        let forest = run(grammar, input, &["--forest"]).exits(0).stdout;
        assert_eq!(run(&forest, input, &["--count"]).exits(0).stdout.trim_end(), count, "{forest}");
    }
    run(SUM, "a", &["--forest", "--format", "json"]).exits(2).says("--all");
}

#[test]
fn a_text_that_can_be_skipped_whole_has_that_reading_too() {
    let grammar = "S -> '#' | ε\n%ignore /#/\n%lexer all";
    assert_eq!(run(grammar, "#", &["--count"]).ok(), "2\n");
    run(grammar, "#", &["--strict"]).exits(1).says("ambiguous");
}

#[test]
fn json_offsets_are_those_of_the_file() {
    let utf16: Vec<u8> = "\u{feff}é a".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let sandbox = Sandbox::new().with("g.txt", "S -> 'é' 'a'").with("in", utf16);
    let json = sandbox.run(&["g.txt", "in", "--format", "json"]).exits(0).stdout;
    assert!(json.contains(r#"{"symbol":"a","start":6,"end":8,"text":"a"}"#), "{json}");
}

#[test]
fn graphviz_draws_text_as_text() {
    if !has_program("dot") {
        return;
    }
    let (grammar, token) = (r#"S -> S S | '</b>"\\N&lt;'"#, r#"</b>"\N&lt;"#);
    let sandbox = Sandbox::new();
    for options in [&["--format", "dot"][..], &["--format", "dot", "--forest"]] {
        let graph = run(grammar, &token.repeat(3), options).exits(0).stdout;
        let svg = Run::of(sandbox.command("dot").arg("-Tsvg"), graph.as_bytes()).ok();
        assert_eq!(svg.matches(r"&lt;/b&gt;&quot;\N&amp;lt;").count(), 3, "{svg}");
    }
}

#[cfg(unix)]
#[test]
fn the_manual_is_true() {
    crate::common::replay(include_str!("../../docs/trees.md"), &[]);
}

#[test]
fn a_long_production_is_cut_without_listing_every_span() {
    let options = ["--max-memory", "2M", "--format", "sexp"];
    let run = run("S -> A A A A\nA -> A a | a", &"a".repeat(600), &options).says("ambiguous");
    assert!(run.exits(0).stdout.trim_end().ends_with(r#"(A "a") (A "a") (A "a"))"#));
}

#[test]
fn the_forest_of_a_lattice_reads_back() {
    let counts = |grammar: &str, text| {
        let grammar = format!("%lexer all\nS -> S T | T\n{grammar}");
        let forest = run(&grammar, text, &["--forest"]).ok();
        [grammar, forest].map(|it| run(&it, text, &["--count"]).ok().trim().parse::<u32>().unwrap())
    };
    assert_eq!(counts("T -> 'a' | 'aa' | 'aaa'", "aaaa aa"), [14, 14]);
    assert_eq!(counts("T -> 'if' | ID | 'x'\nID = /[a-z]+/\n%ignore /#/", "ifx # if"), [6, 6]);
    // Where a token may also be skipped, one list of terminals has several places in the text.
    let [written, read_back] = counts("T -> 'b'\n%ignore /b/", "bbb");
    assert!(written < read_back, "{written}, {read_back}");
}
