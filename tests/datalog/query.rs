//! `dlparse query`.

use crate::common::{Run, Sandbox, dlparse, project};

const KEYS: [&str; 3] = ["query", "examples/json.txt", "rules/duplicate_keys.dl"];

/// Runs rules over JSON.
fn query(rules: &str, options: &[&str]) -> Run {
    let grammar = project().join("examples/json.txt");
    let sandbox = Sandbox::new().with("q.dl", rules);
    sandbox.run(&[&["query", grammar.to_str().unwrap(), "q.dl"], options].concat())
}

#[test]
fn duplicate_keys_are_found_within_one_object_only() {
    let json = "{\"é\": 1, \"b\": {\"é\": 2, \"c\": 0, \"c\": \"b\"},\r\n \"é\": 3, \"é\": 4}";
    assert_eq!(
        dlparse(&[&KEYS[..], &["-e", json]].concat()).ok(),
        r#"<text>:1:32: duplicate_key(1:32,'"c"')
<text>:2:2: duplicate_key(2:2,'"é"')
<text>:2:10: duplicate_key(2:10,'"é"')
"#
    );
    assert_eq!(dlparse(&[&KEYS[..], &["examples/json.input"]].concat()).exits(1).stdout, "");
}

#[test]
fn variables_that_are_never_read_are_found_scope_by_scope() {
    let find = |input: &[&str]| {
        dlparse(&[&["query", "examples/tiny.txt", "rules/unused_variables.dl"], input].concat())
            .ok()
    };
    assert!(find(&["examples/tiny.input"]).ends_with(",spare)\n"));
    let program = "global = 1; shadowed = 2; local = 3;
fn f(shadowed) { if global { local = shadowed; } idle = local; }";
    assert_eq!(
        find(&["-e", program]),
        "<text>:1:13: never_read(1:13,shadowed)
<text>:1:27: never_read(1:27,local)
<text>:2:50: never_read(2:50,idle)
"
    );
}

#[test]
fn each_relation_describes_the_tree() {
    let facts = query("", &["--facts", "-e", "[\n 1]"]).ok();
    for fact in [
        "root(0).",
        "node(1,array).",
        "label(1,array).",
        "child(1,2,5).",
        "node(4,'NUMBER').",
        "leaf(4).",
        "text(4,'1').",
        "source(1,'[\\n 1]').",
        "last(3,4).",
        "span(4,3,4).",
        "position(4,2,2).",
    ] {
        assert!(facts.lines().any(|line| line == fact), "no {fact} in\n{facts}");
    }
    assert_eq!(query("?- child(P,I,C).", &["--ast", "-e", "[1,2]"]).ok().lines().count(), 2);
}

#[test]
fn only_nodes_are_shown_as_places() {
    let rules =
        "at(L,M) :- node(N,'NUMBER'), M = N, position(N,L,_). line(L) :- at(L,_). ?- at(L,N).";
    assert_eq!(query(rules, &["-e", "[\n1]"]).ok(), "<text>:2:1: at(2,2:1)\n");
    assert_eq!(query(rules, &["-e", "[\n1]", "--query", "line(L)"]).ok(), "<text>: line(2)\n");
}

#[test]
fn a_rejected_input_is_reported_and_the_others_are_still_queried() {
    let run = query("?- root(N).", &["-e", "[", "-e", " 1"]).exits(1).says("<text>:1:2");
    assert_eq!(run.stdout, "<text>:1:2: root(1:2)\n");
    let run =
        dlparse(&[&KEYS[..], &["--query", "root(N)", "no.json", "examples/json.input"]].concat());
    assert_eq!(run.exits(2).says("`no.json`").stdout, "examples/json.input:1:1: root(1:1)\n");
}

#[test]
fn mistakes_in_the_rules_are_named() {
    query("p(N) :- node(N).", &["-e", "1"]).exits(2).says("q.dl:1:9").says("has 2 arguments");
    query("p(N) :- root(N).", &["-e", "1"]).exits(2).says("there is no query");
    query("?- nodes(N,S).", &["-e", "1"]).exits(1).says("did you mean `node`?");
}

#[test]
fn an_ambiguous_input_is_warned_of() {
    let args = ["query", "examples/sum.txt", "-", "-e", "a+a+a", "--query", "root(N)"];
    dlparse(&args).exits(0).says("the first tree is queried");
}

#[test]
fn a_deep_tree_needs_no_deep_stack() {
    let input = "[".repeat(20_000) + &"]".repeat(20_000);
    assert_eq!(query("?- last(0,N).", &["-e", &input]).ok(), "<text>:1:1: last(1:1,1:40000)\n");
}

#[test]
fn each_line_is_queried_at_its_place_in_the_file() {
    let rules = "at(N,L,S) :- node(N,'NUMBER'), position(N,L,_), span(N,S,_). some :- at(_,_,_).
                 ?- at(N,L,S). ?- some.";
    let run = query(rules, &["--lines", "-e", "[]\n[,]\n [7]"]).exits(1).says("<text>:2:2");
    assert_eq!(run.stdout, "<text>:3: some\n<text>:3:3: at(3:3,3,9)\n");
}

#[test]
fn quiet_leaves_only_the_exit_code() {
    for (input, code) in [("[1]", 0), ("[]", 1)] {
        assert_eq!(query("?- node(N,'NUMBER').", &["-q", "-e", input]).exits(code).stdout, "");
    }
}
