//! `dlparse match`, with patterns and with automaton files.

use crate::common::{Run, Sandbox, dlparse};

const SUMS: &str = "examples/graphs/brackets.txt";
const ONE_PAIR: &str = "examples/graphs/one-pair.fsa";

fn sums(options: &[&str]) -> Run {
    dlparse(&[&["match", SUMS], options].concat())
}

/// Without spaces, and sorted.
fn sentences(run: Run) -> Vec<String> {
    let mut lines: Vec<_> = run.ok().lines().map(|line| line.replace(' ', "")).collect();
    lines.sort();
    lines
}

#[test]
fn brackets_hold_three_tokens_in_two_ways_and_two_in_none() {
    for strategy in ["--magic", "--naive"] {
        for engine in ["--engine=auto", "--engine=general", "--engine=sweep", "--engine=matrix"] {
            let run = |options: &[&str]| sums(&[options, &[strategy, engine]].concat());
            assert_eq!(run(&["'(' . . ')'"]).exits(1).says("no sentence").stdout, "");
            assert_eq!(run(&["'(' . . ')'", "--count"]).exits(1).stdout, "0\n");
            assert_eq!(sentences(run(&["'(' . . . ')'", "--all"])), ["((int))", "(int+int)"]);
            assert_eq!(run(&["'(' . . . ')'", "--count"]).ok(), "2\n");
        }
    }
}

#[test]
fn the_filtered_grammar_accepts_what_both_accept() {
    let filtered = sums(&["--automaton", ONE_PAIR, "--forest"]).ok();
    let mut productions: Vec<_> = filtered.lines().collect();
    productions.sort_unstable();
    let expected = "E_1_1 -> 'int'; E_1_1 -> E_1_1 '+' E_1_1; E_1_3 -> '(' E_2_2 ')'; \
        E_1_3 -> E_1_1 '+' E_1_3; E_1_3 -> E_1_3 '+' E_3_3; E_2_2 -> 'int'; \
        E_2_2 -> E_2_2 '+' E_2_2; E_3_3 -> 'int'; E_3_3 -> E_3_3 '+' E_3_3; \
        S -> S_1_1; S -> S_1_3; S_1_1 -> E_1_1; S_1_3 -> E_1_3";
    assert_eq!(productions.join("; "), expected);

    let mut both = sentences(sums(&[".{,9}", "--all=1000"]));
    both.retain(|sentence| sentence.matches('(').count() <= 1);
    let sandbox = Sandbox::new().with("filtered", filtered);
    assert_eq!(sentences(sandbox.run(&["match", "filtered", ".{,9}", "--all=1000"])), both);
    sandbox.run(&["-q", "filtered", "-e", "int+(int+int)+int"]).exits(0);
    sandbox.run(&["-q", "filtered", "-e", "(int)+(int)"]).exits(1);
}

#[test]
fn cycles_give_a_shortest_sentence_and_infinitely_many_trees() {
    assert_eq!(sentences(sums(&[".* '+' .* ')'"])).concat().len(), "int+(int)".len());
    assert_eq!(sums(&["--automaton", ONE_PAIR, "--count"]).ok(), "infinite\n");
    let first = sums(&["--automaton", ONE_PAIR, "--all=3"]).says("more than 3");
    assert_eq!(sentences(first), ["(int)", "int", "int+int"]);
    sums(&[".*", "--engine", "sweep"]).exits(2).says("run forward");
}

#[test]
fn a_sentence_counts_once_however_it_matches() {
    assert_eq!(sums(&["int '+' . | . '+' int | .? .? .?", "--count"]).ok(), "3\n");
    let sandbox = Sandbox::new().with("g", "X -> X X | X | a | ε");
    assert_eq!(
        sentences(sandbox.run(&["match", "g", "a? a? a?", "--all"])),
        ["", "a", "aa", "aaa"]
    );
}

#[test]
fn printed_sentences_parse() {
    let json = "examples/json.txt";
    let listed = dlparse(&["match", json, "'{' .* '[' .* ']' .*", "--all=20"]).ok();
    assert_eq!(listed.lines().count(), 20);
    listed.lines().for_each(|line| drop(dlparse(&["-q", json, "-e", line]).exits(0)));
}

#[test]
fn quoted_text_is_lexed() {
    let grammar = "call -> NAME '(' NUM? ')'\nNAME = /[a-z]+/\nNUM = /[0-9]+/";
    let sandbox = Sandbox::new().with("g", grammar);
    let terminals = sandbox.run(&["match", "g", "'f(' [^ ')'] .", "--terminals"]).ok();
    assert_eq!(terminals, "NAME '(' NUM ')'\n");
    let characters = sandbox.run(&["match", "g", "--lexer", "chars", "'ab(' . . .", "--count"]);
    assert_eq!(characters.ok(), "1\n");
}

#[test]
fn a_bad_pattern_is_explained_at_its_place() {
    for (pattern, place, advice) in [
        ("int + int", "1:5", "quote it: '+'"),
        ("int+int", "1:4", "touches both sides"),
        ("(??)", "1:2", "`.` matches any one"),
        ("'(' imt", "1:5", "did you mean `int`?"),
        ("E", "1:1", "is a nonterminal"),
        ("( int", "1:1", "never closed"),
        ("int )", "1:5", "closes nothing"),
        ("int{3,2}", "1:4", "lower bound"),
        ("int{x}", "1:4", "count"),
        ("[int", "1:1", "never closed"),
        ("'int", "1:1", "not closed"),
    ] {
        sums(&[pattern]).exits(2).says(&format!("<pattern>:{place}")).says(advice);
    }
    sums(&["( . . . )"]).exits(0).says("only group");
    sums(&[ONE_PAIR]).exits(2).says("--automaton");
    sums(&["(.{1000}){1000}"]).exits(3).says("states");
    let deep = format!("{}int{}", "(".repeat(20_000), "|)".repeat(20_000));
    assert_eq!(sums(&[&deep]).ok(), "int\n");
}

fn with_automaton(text: &str) -> Run {
    let sandbox = Sandbox::new().with("g", "S -> a S b | ε").with("fsa", text);
    sandbox.run(&["match", "g", "--automaton", "fsa", "--all"])
}

#[test]
fn automata_come_in_several_forms() {
    for text in [
        "start p\naccept r\np a q\nq b r\n",
        "p q a\nq r b\nr\n",
        "\u{feff}Initial: p\r\nFinal: r, q # two\r\np,a,q\r\nq,'b',r",
        "from,label,to\np,a,q\nq,b,r\nstart,p,\naccept,r,\n",
        "%start s\n%accept r\ns ε p\np . q\np a q\nq . r # any\n",
        "\"start\" a q\nq b end\naccept end\n",
    ] {
        assert_eq!(sentences(with_automaton(text)), ["ab"], "{text:?}");
    }
    assert_eq!(sentences(with_automaton("start 0\naccept 0\n")), [""]);
}

#[test]
fn a_bad_automaton_is_explained_at_its_place() {
    with_automaton("p a q\n").exits(2).says("no accepting state");
    with_automaton("p a q\nq c r\naccept r\n").exits(2).says("fsa:2:3").says("no terminal");
    with_automaton("p a done\naccept dome\n").exits(2).says("fsa:2:8").says("`done`");
    with_automaton("p a\naccept p\n").exits(2).says("fsa:1:1").says("FROM LABEL TO");
}

#[test]
fn a_sentence_too_long_to_print_is_refused() {
    for doublings in [40, 70] {
        let rules = (0..doublings).map(|at| format!("A{at} -> A{0} A{0}\n", at + 1));
        let grammar = rules.collect::<String>() + &format!("A{doublings} -> a");
        let sandbox = Sandbox::new().with("g", grammar);
        sandbox.run(&["match", "g", "a*", "-q"]).exits(0);
        sandbox.run(&["match", "g", "a*"]).exits(3).says("tokens in one sentence");
    }
}
