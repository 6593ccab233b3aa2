//! The options of `dlparse paths`.

use crate::common::{Run, Sandbox, dlparse};

fn flow(options: &[&str]) -> Run {
    let files = ["paths", "examples/graphs/calls.txt", "examples/graphs/flow.edges"];
    dlparse(&[&files, options].concat())
}

#[test]
fn a_call_returns_only_to_its_caller() {
    assert_eq!(flow(&[]).ok(), "a\tquery\nconstant\tb\ninput\ta\ninput\tquery\nx\tr\n");
    assert_eq!(flow(&["--count"]).ok(), "5\n");
    assert_eq!(flow(&["--source", "input"]).ok(), "input\ta\ninput\tquery\n");
    assert_eq!(flow(&["--target", "query"]).ok(), "a\tquery\ninput\tquery\n");
    assert_eq!(flow(&["--source", "x", "--source", "constant", "--count"]).ok(), "2\n");
}

#[test]
fn a_witness_is_the_path() {
    let expected = "constant\tb\tconstant -call2-> x -assign-> r -return2-> b\n";
    assert_eq!(flow(&["--witness", "--source", "constant"]).ok(), expected);
    assert_eq!(flow(&["--witness", "--target", "b"]).ok(), expected);
    assert_eq!(flow(&["--witness", "--target", "b", "--engine", "sweep"]).ok(), expected);
}

#[test]
fn no_pair_is_exit_1() {
    let options = ["--source", "constant", "--target", "query"];
    assert_eq!(flow(&options).exits(1).says("no path").stdout, "");
    assert_eq!(flow(&[&options[..], &["--count"]].concat()).exits(1).stdout, "0\n");
    flow(&["--source", "inptu"]).exits(2).says("no vertex `inptu`").says("did you mean `input`?");
}

#[test]
fn inverse_edges_find_the_same_generation() {
    let files = ["examples/graphs/cousins.txt", "examples/graphs/family.edges"];
    let query = ["paths", files[0], files[1], "--inverse", "_r", "--source", "Oscan"];
    assert_eq!(dlparse(&query).ok(), "Oscan\tLatin\nOscan\tOscan\n");
    dlparse(&[&query[..], &["--engine", "sweep"]].concat()).exits(2).says("run forward");
    dlparse(&[&query[..], &["--stats"]].concat()).exits(0).says("matrix, because");
}

#[test]
fn every_vertex_has_the_empty_path_and_numbers_sort_by_value() {
    let sandbox = Sandbox::new().with("g", "S -> a | ε").with("e", "10 a 9\nx other 2\n");
    let pairs = sandbox.run(&["paths", "g", "e", "--witness"]).ok();
    assert_eq!(pairs, "2\t2\t2\n9\t9\t9\n10\t9\t10 -a-> 9\n10\t10\t10\nx\tx\tx\n");
}

#[test]
fn a_regex_token_matches_whole_labels() {
    let sandbox = Sandbox::new()
        .with("g", "s -> FIELD+\nFIELD = /f[0-9]+/")
        .with("e", "p f1 q\nq f22 r\nr f3x s\n");
    let pairs = sandbox.run(&["paths", "g", "e", "--source", "p", "--witness"]).ok();
    assert_eq!(pairs, "p\tq\tp -f1-> q\np\tr\tp -f1-> q -f22-> r\n");
}

#[test]
fn precedence_holds_when_searching_backwards() {
    let sandbox = Sandbox::new()
        .with("g", "e -> e '<' e | 'n'\n%nonassoc '<'")
        .with("e", "0 n 1\n1 < 2\n2 n 3\n3 < 4\n4 n 5\n");
    assert_eq!(sandbox.run(&["paths", "g", "e", "--target", "5"]).ok(), "2\t5\n4\t5\n");
}

#[test]
fn memory_follows_the_facts_and_is_limited() {
    // Rows of bits for all of 50,000 vertices would take 300 MB.
    let scattered = |at: u64| format!("{at} a {}\n", (at * 7919 + 1) % 50_000);
    let edges: String = (0..50_000).map(scattered).collect();
    let sandbox =
        Sandbox::new().with("two", "S -> a a").with("any", "S -> S a | a").with("e", edges);
    assert_eq!(
        sandbox.run(&["paths", "two", "e", "--count", "--max-memory", "30M"]).ok(),
        "50000\n"
    );
    let refused = sandbox.run(&["paths", "any", "e", "--max-memory", "12M"]).exits(3);
    assert_eq!(refused.says("memory limit").stdout, "");
}

#[test]
fn the_options_of_dataflow_need_that_engine() {
    flow(&["--workers", "2"]).exits(2).says("add --engine dataflow");
    let run = flow(&["--engine", "dataflow", "--count"]);
    if cfg!(feature = "dataflow") {
        assert_eq!(run.ok(), "5\n");
    } else {
        run.exits(2).says("--features dataflow");
    }
}

#[test]
fn the_manual_shows_real_output() {
    crate::common::replay(include_str!("../../docs/graphs.md"), &[]);
}
