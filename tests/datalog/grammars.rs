//! Grammars as Datalog: `--why` on a parse, and `rules --dialect`.

use crate::common::{Run, Sandbox, dlparse, has_program};
use crate::dialects::{clingo, swipl};

fn why(options: &[&str], input: &str, fact: &str) -> Run {
    dlparse(&[&["examples/sum.txt", "-e", input, "--why", fact], options].concat())
}

#[test]
fn a_proof_cites_clauses_productions_and_text_whatever_evaluates() {
    let proof = r#"e(0,3)  by e(I,J) :- e(I,K), tok(K,'+'), e(K+1,J).  % E -> E '+' E  "a +\n a" at 1:1
  e(0,1)  by e(I,I+1) :- tok(I,'a').  % E -> 'a'  "a" at 1:1
    tok(0,'a')  given  % "a" at 1:1
  tok(1,'+')  given  % "+" at 1:3
  e(2,3)  by e(I,I+1) :- tok(I,'a').  % E -> 'a'  "a" at 2:2
    tok(2,'a')  given  % "a" at 2:2
"#;
    for options in [&[][..], &["--naive"], &["--textbook"], &["--engine", "general"]] {
        assert_eq!(why(options, "a +\n a", "e(0,3)").ok(), proof);
    }
    assert_eq!(why(&[], "a +\n a", "E(0,3)").ok(), proof);
    assert!(
        why(&["--lexer", "all"], "a+a", "e(0,3)")
            .ok()
            .contains(r#"edge(1,'+',2)  given  % "+" at 1:2"#)
    );
}

#[test]
fn items_and_demands_are_proved_by_the_rewritten_clauses() {
    let proof = why(&["--textbook"], "a+a", "want_e(2)").ok();
    assert!(proof.starts_with("want_e(2)  by want_e(J) :- e_2_2(_,J)."), "{proof}");
    assert!(proof.contains("% E -> E '+' . E") && proof.contains("want_e(0)  given"), "{proof}");
    why(&["--naive"], "a+a", "want_e(2)").exits(2).says("no relation `want_e`");
}

#[test]
fn near_misses_stay_within_the_span() {
    let missing = why(&[], "a+a*a", "e(0,2)").exits(1).stdout;
    assert!(missing.contains("has e(0,1), tok(1,'+')\n    lacks e(2,2)"), "{missing}");
    assert!(missing.contains(r#"lacks tok(1,'*')  % "+" at 1:2"#), "{missing}");
    for fact in
        ["e(2,99)", "e(3,1)", "e(a,-1)", "tok(9,a)", "e_1_1(7,2147483647)", "tok(2147483647,a)"]
    {
        assert!(why(&[], "a+a", fact).exits(1).stdout.contains("does not hold"));
    }
}

#[test]
fn a_rejected_input_still_has_its_proofs() {
    let run = why(&[], "a+a ? a", "e(0,3)").exits(1).says("1:5");
    assert!(run.stdout.starts_with("e(0,3)  by"));
}

#[test]
fn a_fact_that_magic_sets_spare_is_proved_with_a_note() {
    let sandbox = Sandbox::new().with("g.txt", "E -> E + id | id");
    let run =
        |strategy, fact| sandbox.run(&["g.txt", strategy, "-e", "id+id", "--why", fact]).exits(0);
    run("--magic", "e(2,3)").says("magic sets do not derive this fact");
    assert_eq!(run("--magic", "e(0,3)").stderr + &run("--naive", "e(2,3)").stderr, "");
}

/// A grammar, a sentence with its number of positions, and an input that is no sentence.
const CASES: [(&str, (&str, usize), &str); 6] = [
    ("E -> a | E + E | E * E", ("a+a*a", 5), "a+*a"),
    ("S -> A S b | ε\nA -> a | ε", ("abb", 3), "aab"),
    ("E -> E - E | ( E ) | n\n%left -", ("n-(n-n)", 7), "n-"),
    (r#"length -> table+ is; table -> '\\' | "'" | '"'; is -> 'é' | 'mod'"#, (r#"\'"é"#, 4), "é"),
    ("s -> (A | B)* '.'\nA = /[ab]/\nB = /[bc]/", ("abc.", 4), "ab?."),
    ("s -> A '>' | '=' B\nA = /=/\nB = />/\n%lexer all", ("=>", 2), "=>>"),
];

fn exported_programs_give_the_verdicts(dialect: &str, run: impl Fn(&str) -> String) {
    for (grammar, (sentence, end), other) in CASES {
        let sandbox = Sandbox::new().with("g.txt", grammar.replace("; ", "\n"));
        for strategy in ["--naive", "--magic"] {
            let answers = |input| {
                run(&sandbox
                    .run(&["rules", strategy, "--dialect", dialect, "g.txt", "-e", input])
                    .ok())
            };
            assert!(answers(sentence).trim().ends_with(&format!("(0,{end}).")), "{grammar}");
            assert_eq!(answers(other).trim(), "", "{grammar}");
        }
    }
}

#[test]
fn dlparse_run_gives_the_verdicts() {
    exported_programs_give_the_verdicts("datalog", |text| {
        Sandbox::new().run_with_stdin(&["run", "-"], text).stdout
    });
}

#[test]
fn tabled_prolog_gives_the_verdicts() {
    if has_program("swipl") {
        exported_programs_give_the_verdicts("prolog", |text| swipl(text, "true"));
    }
}

#[test]
fn clingo_gives_the_verdicts() {
    if has_program("clingo") {
        exported_programs_give_the_verdicts("asp", |text| clingo(text));
    }
}

#[test]
fn clingo_derives_the_facts_that_we_show() {
    if !has_program("clingo") {
        return;
    }
    let on_example = ["--magic", "examples/json.txt", "examples/json.input"];
    let program = dlparse(&[&["rules", "--dialect", "asp"], &on_example[..]].concat()).ok();
    let all = clingo(program.split("#show").next().unwrap());
    let mut theirs: Vec<_> =
        all.lines().filter(|fact| !fact.is_empty() && !fact.contains('"')).collect();
    let facts = dlparse(&[&["--facts"], &on_example[..]].concat()).ok();
    let mut ours: Vec<_> = facts.lines().collect();
    theirs.sort_unstable();
    ours.sort_unstable();
    assert_eq!(theirs, ours);
}

#[test]
fn a_dcg_builds_the_tree_and_backtracks_into_the_others() {
    if !has_program("swipl") {
        return;
    }
    let dcg = |grammar: &str, input: &str| {
        let run = Sandbox::new().with("g.txt", grammar).run(&[
            "rules",
            "--dialect=dcg",
            "g.txt",
            "-e",
            input,
        ]);
        assert_eq!(run.stderr, "");
        run.ok()
    };
    let sums = "E -> T + E | T\nT -> a | ( E )";
    assert_eq!(swipl(dcg(sums, "a+a"), "true"), "e(t(a),+,e(t(a)))\n");
    assert_eq!(swipl(dcg(sums, "a+"), "true") + &swipl(dcg(sums, "a?"), "true"), "false\nfalse\n");
    let count = "aggregate_all(count, parse([a,a],_), N), writeln(N)";
    assert!(swipl(dcg("s -> 'a'* 'a'*", "aa"), count).ends_with(")\n3\n"));
    assert_eq!(swipl(dcg("arg -> A B\nA = /[ab]/\nB = /[bc]/", "bb"), "true"), "arg_('A','B')\n");

    let json = dlparse(&["rules", "--dialect=dcg", "examples/json.txt", "examples/json.input"]);
    assert!(swipl(json.ok(), "true").starts_with("value(object("));
}

#[test]
fn a_dcg_warns_of_left_recursion() {
    let dcg = |grammar, option| {
        Sandbox::new().with("g.txt", grammar).run(&["rules", "--dialect=dcg", "g.txt", option])
    };
    let run = dcg("S -> A S b | c\nA -> a | ε", "--naive")
        .says("g.txt:1:6")
        .says("`S` is left-recursive");
    assert!(run.ok().contains("s(s(T1,T2,b)) --> a(T1), s(T2), [b]."));
    dcg("S -> a", "--magic").exits(2).says("--dialect prolog");
}
