//! The data in the page, against what the other options print.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::common::Sandbox;
use crate::{MARKUP_GRAMMAR, MARKUP_INPUT, SUMS, page};

const RUNS: [(&str, &str); 3] =
    [("naive", "--naive"), ("textbook", "--textbook"), ("magic", "--magic")];

fn data(sandbox: &Sandbox) -> Value {
    let page = sandbox.read("run.html");
    let (_, rest) = page.split_once("id=\"data\">").unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

fn facts<'a>(data: &'a Value, run: &str) -> &'a [Value] {
    data["runs"][run]["facts"].as_array().unwrap()
}

#[test]
fn the_facts_and_rounds_are_those_of_steps() {
    let long = "(a)".repeat(20);
    for (grammar, input, flags) in [
        (SUMS, "a+a*a", &[][..]),
        ("S -> ( S ) S | a | ε", &long, &[]),
        ("S -> S T | T\nT -> '(' | 'a)' | '(a' ')'", &long, &["--lexer", "all"]),
    ] {
        let sandbox = page(grammar, input, flags, 0);
        let data = data(&sandbox);
        let shown = data["tokens"].as_array().unwrap().len();
        for (run, flag) in RUNS {
            let steps = sandbox.run(&[&[flag, "--steps", "g.txt", "in.txt"], flags].concat()).ok();
            let (mut round, mut expected) = ("", BTreeSet::new());
            for line in steps.lines().filter(|line| !line.is_empty()) {
                if let Some(number) = line.strip_prefix("% round ") {
                    round = number;
                    continue;
                }
                let end = line.trim_end_matches(").").rsplit(['(', ',']).next().unwrap();
                if !round.is_empty() && end.parse::<usize>().unwrap() <= shown {
                    expected.insert(format!("{round} {line}"));
                }
            }
            let derived = facts(&data, run).iter().filter(|fact| fact["round"] != 0);
            let show =
                |fact: &Value| format!("{} {}.", fact["round"], fact["text"].as_str().unwrap());
            assert_eq!(derived.map(show).collect::<BTreeSet<_>>(), expected, "{grammar} {flag}");
        }
    }
}

#[test]
fn each_fact_follows_from_the_round_before() {
    let data = data(&page("S -> S S | ( S ) | ε", "(())()", &[], 0));
    assert_eq!(data["count"], "infinitely many trees");
    for (run, _) in RUNS {
        let facts = facts(&data, run);
        for fact in facts {
            let premises = fact["premises"].as_array().unwrap().iter();
            let rounds = premises.map(|at| facts[at.as_u64().unwrap() as usize]["round"].as_u64());
            let expected = rounds.flatten().max().map_or(0, |latest| latest + 1);
            assert_eq!(fact["round"], expected, "{fact}");
        }
    }
}

#[test]
fn a_large_run_is_cut_and_says_so() {
    let words: String = (0..1500).map(|word| format!(" | 'w{word}'")).collect();
    let sandbox = page(&format!("S -> S W | W\nW -> 'a'{words}"), &"a ".repeat(6), &["-q"], 0);
    let notes = data(&sandbox)["notes"].to_string();
    for note in ["first 3 of 6 tokens", "first 5000 facts", "3 of its 1503 productions"] {
        assert!(notes.contains(note), "{notes}");
    }
    assert!(sandbox.read("run.html").len() < 3 << 20);
}

#[test]
fn the_page_is_self_contained_and_holds_no_markup_of_the_users() {
    let page = page(MARKUP_GRAMMAR, MARKUP_INPUT, &[], 0).read("run.html");
    assert_eq!(page.matches("</script>").count(), 2);
    for outside in ["<img", "<!--", "<link", "<script src", "url(", "@import", "https:"] {
        assert!(!page.contains(outside), "{outside}");
    }
}

#[test]
fn the_usual_output_and_exit_code_stay() {
    let sandbox = Sandbox::new().with("g.txt", SUMS);
    for input in ["a+a", "a+"] {
        let plain = sandbox.run(&["g.txt", "-e", input]);
        assert_eq!(sandbox.run(&["--html", "run.html", "g.txt", "-e", input]), plain);
        assert_eq!(data(&sandbox)["text"], input);
    }
}

#[test]
fn what_cannot_be_one_new_page_is_refused() {
    let sandbox = Sandbox::new().with("g.txt", SUMS).with("in.txt", "a");
    sandbox.run(&["--html", "run.html", "g.txt", "in.txt", "in.txt"]).exits(2).says("one input");
    sandbox.run(&["--html", "run.html", "--lines", "g.txt", "in.txt"]).exits(2).says("--lines");
    sandbox.run(&["--html", "-", "g.txt", "in.txt"]).exits(2).says("needs a file");
    sandbox.run(&["--html", "./in.txt", "g.txt", "in.txt"]).exits(2).says("would replace");
    sandbox.run(&["--html", "g.txt", "g.txt", "in.txt"]).exits(2).says("would replace");
    sandbox.run(&["g.txt", "--html", "in.txt"]).exits(2).says("is not a page");
    sandbox.run(&["--html", "no/run.html", "g.txt", "in.txt"]).exits(2).says("no/run.html");
    assert_eq!([sandbox.read("g.txt"), sandbox.read("in.txt")], [SUMS, "a"]);
    assert!(!sandbox.path("run.html").exists());
}
