//! `dlparse table` and `dlparse trace`, as users run them.

use crate::common::{Run, Sandbox, dlparse, has_program};

const CALCULATOR: &str = "examples/classical/calculator.txt";
const DANGLING_ELSE: &str = "S -> if c then S | if c then S else S | s";

fn with(grammar: &str, command: &str, args: &[&str]) -> Run {
    Sandbox::new().with("g.txt", grammar).run(&[&[command, "g.txt"], args].concat())
}

fn trace(grammar: &str, algorithm: &str, text: &str) -> Run {
    with(grammar, "trace", &["--algorithm", algorithm, "-e", text])
}

/// The lines, each with its columns joined by ` | `.
fn rows(output: &str) -> Vec<String> {
    let columns = |line: &str| {
        line.split("  ").map(str::trim).filter(|it| !it.is_empty()).collect::<Vec<_>>().join(" | ")
    };
    output.lines().map(columns).collect()
}

#[test]
fn the_calculator_has_fourteen_compact_states() {
    let table = |args: &[&str]| {
        dlparse(&[&["table", "--algorithm", "slr", CALCULATOR], args].concat()).ok()
    };
    assert_eq!(table(&["--compact", "-q"]), "14 states, 0 shift/reduce, 0 reduce/reduce\n");
    let rows = rows(&table(&["--compact"]));
    assert!(
        rows.contains(&"stmt -> 'write' expr . | ['$$' id 'read' 'write']".into()),
        "{rows:#?}"
    );
    assert_eq!(rows.iter().filter(|row| row.contains("b12 ") && row.contains("b13 ")).count(), 5);
}

#[test]
fn the_compact_trace_shifts_and_reduces_in_one_step() {
    let args = ["trace", "--algorithm", "slr", "--compact", CALCULATOR, "-e", "write sum / 2 $$"];
    let rows = rows(&dlparse(&args).ok());
    let actions: Vec<_> = rows.iter().map(|row| row.rsplit(" | ").next().unwrap()).collect();
    let expected = [
        "Action",
        "shift 'write'",
        "shift id and reduce by factor -> id",
        "shift factor and reduce by term -> factor",
        "shift term",
        "shift '/' and reduce by mult_op -> '/'",
        "shift mult_op",
        "shift number and reduce by factor -> number",
        "shift factor and reduce by term -> term mult_op factor",
        "shift term",
        "reduce by expr -> term",
        "shift expr",
        "reduce by stmt -> 'write' expr",
        "shift stmt and reduce by stmt_list -> stmt",
        "shift stmt_list",
        "shift '$$' and reduce by program -> stmt_list '$$'",
        "accept",
        "accepted by SLR(1) in 16 steps",
    ];
    assert_eq!(actions, expected);
    assert!(rows[3].starts_with("0 'write' 3 | factor / 2 $$ $end |"), "{}", rows[3]);
}

#[test]
fn the_dangling_else_is_one_marked_conflict() {
    let table = with(DANGLING_ELSE, "table", &[]).ok();
    assert!(table.starts_with("10 states, 1 shift/reduce, 0 reduce/reduce\n"), "{table}");
    for part in
        ["g.txt:1:6", "reduce: S -> 'if' 'c' 'then' S .", "if c then if c then s • else", "s8/r1"]
    {
        assert!(table.contains(part), "{part} in\n{table}");
    }
    let run = trace(DANGLING_ELSE, "lalr", "if c then if c then s else s").ok();
    assert!(run.contains("shift 'else'  (conflict)") && run.contains("1 of them in a conflict"));
}

#[test]
fn the_table_says_what_precedence_settled() {
    let grammar = "E -> E + E | E < E | a\n%nonassoc <\n%left +";
    let table = with(grammar, "table", &[]).ok();
    assert!(table.contains("precedence on '<': error\n  precedence on '+': shift"), "{table}");
    let unsettled = with(grammar, "table", &["-q", "--no-precedence"]).ok();
    assert_eq!(unsettled, "8 states, 4 shift/reduce, 0 reduce/reduce\n");
}

#[test]
fn an_ll_table_has_first_follow_and_a_grid() {
    let rows =
        rows(&dlparse(&["table", "--algorithm", "ll1", "examples/classical/predictive.txt"]).ok());
    assert_eq!(rows[0], "5 nonterminals, 0 conflicts");
    for row in ["3 | E' -> ε | ')' $end", "T' | '*' ε | '+' ')' $end", "T' | 6 | 5 | . | 6 | . | 6"]
    {
        assert!(rows.contains(&row.into()), "{row} in {rows:#?}");
    }
}

#[test]
fn an_ll_conflict_on_follow_has_an_example_in_which_it_follows() {
    let grammar = "S -> if c then S T | s\nT -> ε | else S";
    let table = with(grammar, "table", &["--algorithm", "ll1"]).ok();
    assert!(table.contains("FIRST/FOLLOW conflict for `T` on 'else'"), "{table}");
    assert!(table.contains("if c then if c then s • else"), "{table}");
    trace(grammar, "ll1", "if c then s else s").ok();
}

#[test]
fn every_parser_says_what_it_expected() {
    for algorithm in ["descent", "peg", "ll1", "lr0", "slr", "lalr", "lr1", "glr"] {
        let run = |text| trace("S -> ( S ) | a", algorithm, text).exits(1);
        run("(()").says(":1:3").says("unexpected `)`").says("expected '(' or 'a'");
        run("(é").says("unexpected `é`");
        run("( ").says("unexpected end of input");
    }
}

#[test]
fn top_down_parsers_refuse_left_recursion_but_take_ebnf() {
    for algorithm in ["descent", "peg", "ll1"] {
        let run = trace("S -> N A x | y\nA -> S\nN -> ε", algorithm, "y").exits(2);
        run.says("`S` is left-recursive").says("A -> S").says("no-left-recursion");
        trace("S -> 'x'+ (',' 'x')* ';'?", algorithm, "xx,x,x;").ok();
    }
}

#[test]
fn peg_says_when_it_rejects_a_sentence() {
    trace("S -> a | a b", "peg", "ab")
        .exits(1)
        .says("the grammar accepts this input")
        .says("ordered choice");
    trace("S -> a | a b", "descent", "ab").ok();
}

#[test]
fn a_step_limit_is_no_syntax_error() {
    let grammar = "examples/classical/backtracking.txt";
    let args =
        ["trace", "--algorithm", "descent", "--max-steps", "100", grammar, "-e", "((((((a))))))"];
    dlparse(&args).exits(3).says("100 steps").says("--max-steps");
}

#[test]
fn an_lr_parser_that_would_loop_says_so_and_glr_does_not_loop() {
    let hidden = "S -> N S x | M y\nN -> ε\nM -> ε";
    trace(hidden, "lalr", "yx").exits(2).says("would reduce for ever");
    trace(hidden, "glr", "yx").ok();
    trace("S -> S | S S | a | ε", "glr", "aaa").ok();
}

#[test]
fn glr_reads_lattices_and_the_others_say_that_they_do_not() {
    let grammar = "S -> '>' '>' | '>>' 'x'\n%lexer all";
    trace(grammar, "glr", ">>").ok();
    trace(grammar, "lalr", ">>").exits(1).says("only the longest match");
}

#[test]
fn a_long_trace_is_cut_in_width_and_in_length() {
    let text = "a".repeat(3000);
    let output = with("S -> a S | a", "trace", &["--rows", "2000", "-e", &text]).ok();
    assert!(output.lines().all(|line| line.chars().count() < 120));
    assert!(
        output
            .ends_with("… and 4002 more; --rows N shows them\naccepted by LALR(1) in 6002 steps\n")
    );
}

#[test]
fn the_grammars_text_stays_text_in_dot() {
    let dot =
        with(r#"S -> '</script>' S | '"]; \\N &lt;' | '\x1b'"#, "table", &["--format", "dot"]).ok();
    assert!(!dot.contains('\x1b'));
    if has_program("dot") {
        let svg = Run::of(std::process::Command::new("dot").arg("-Tsvg"), dot.as_bytes()).ok();
        assert!(svg.contains("&lt;/script&gt;") && svg.contains(r"&quot;]; \\N &amp;lt;"), "{svg}");
    }
}

#[test]
fn options_that_do_not_apply_are_refused() {
    with("S -> a", "table", &["--algorithm", "ll1", "--compact"]).exits(2).says("no states");
    with("S -> a", "trace", &["--algorithm", "peg", "--compact", "-e", "a"]).exits(2);
    with("S -> a", "trace", &["--program", "-e", "a"]).exits(2).says("glr");
}

#[test]
fn check_names_the_classes() {
    let report = dlparse(&["check", CALCULATOR]).ok();
    assert!(report.contains("\nclasses: SLR(1), LALR(1), LR(1); not LL(1) or LR(0)\n"), "{report}");
}

#[test]
fn glrs_printed_program_runs_by_itself() {
    for (text, answer) in [("a+a+a", "accepted(6).\n"), ("a+", "")] {
        let program =
            with("E -> E + E | a", "trace", &["--algorithm", "glr", "--program", "-e", text]).ok();
        assert_eq!(Sandbox::new().with("glr.dl", program).run(&["run", "glr.dl"]).stdout, answer);
    }
}

#[test]
fn an_example_avoids_the_error_token() {
    let sandbox = Sandbox::new().with("g.y", "%%\ne: e '+' e | error | '(' ')';");
    assert!(sandbox.run(&["table", "g.y"]).ok().contains("input: ( ) + ( ) • +"));
}

#[test]
fn the_comparison_labels_each_classical_parser() {
    let sandbox = Sandbox::new().with("g.txt", "S -> a | a b").with("left.txt", "S -> S a | a");
    let rows = rows(&sandbox.run(&["--compare=all", "g.txt", "-e", "ab"]).ok());
    let row = |name: &str| rows.iter().find(|row| row.starts_with(name)).unwrap();
    assert!(row("GLR").starts_with("GLR | Datalog | accepted |"));
    assert!(row("LL(1)").contains("| plain code | rejected |"), "{rows:#?}");
    assert!(row("LL(1)").ends_with("not the grammar's verdict; 1 conflict"));

    let json = sandbox.run(&["--compare=all", "--format", "json", "left.txt", "-e", "aa"]).ok();
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert!(json["classical"][0]["stopped"].as_str().unwrap().contains("left-recursive"));
    assert_eq!(json["classical"][5]["parser"], "LALR(1)");
    assert_eq!(json["classical"][5]["accepted"], true);
}

#[test]
#[cfg(unix)]
fn the_manual_is_true() {
    crate::common::replay(include_str!("../../docs/classical-parsers.md"), &[]);
}
