//! The dataflow engine on the threads of one process.

use fastrand::Rng;

use crate::common::{Sandbox, corpus, dlparse};
use crate::support::{LETTERS, random_grammar};

pub const DATAFLOW: [&str; 2] = ["--engine", "dataflow"];
/// Runs for longer than any test, a fact a round.
pub const ENDLESS: &str = "n(0). n(X+1) :- n(X). ?- n(5).";

#[test]
fn random_graphs_have_the_same_pairs_as_on_one_thread() {
    let names = ["0", "1", "10", "a", "b c", "007"].map(|name| format!("'{name}'"));
    let options: [&[&str]; 7] = [
        &[],
        &["--count"],
        &["--magic"],
        &["--source", "0", "--source", "a"],
        &["--target", "b c"],
        &["--source", "10", "--target", "007", "--target", "1", "--count"],
        &["--target", "1", "--naive"],
    ];
    for seed in 0..42 {
        let mut random = Rng::with_seed(seed as u64);
        let grammar = random_grammar(&mut random);
        let edge = |from: usize| {
            let (label, to) = (LETTERS[random.usize(..3)], &names[random.usize(..6)]);
            format!("{} {label} {to}\n", names[from % 6])
        };
        let edges = (0..14).map(edge).collect::<String>() + "far other away\n";
        let sandbox = Sandbox::new().with("g", grammar).with("e", edges);
        let query = [&["paths", "g", "e"], options[seed % 7]].concat();
        let workers = ["--workers", ["1", "2", "3"][seed % 3]];
        assert_eq!(sandbox.run(&[&query, &DATAFLOW[..], &workers].concat()), sandbox.run(&query));
    }
}

#[test]
fn any_stratified_program_has_the_same_facts() {
    let program = "
        e(1,2). e(2,3). e(3,1). e(3,ann). e(ann,'Bo b'). e(-5,4000000000). t(7,7).
        t(X,Y) :- e(X,Y).  t(X,Z) :- t(X,Y), e(Y,Z).
        node(X) :- e(X,_).  node(X) :- e(_,X).
        sink(X) :- node(X), !e(X,_).  apart(X,Y) :- node(X), node(Y), !t(X,Y), X < Y, !sink(X).
        loop(X) :- t(X,X).  acyclic :- !loop(_).  cyclic :- !acyclic.
        n(X) :- X = 2 * 3 - 9.  n(X+1) :- n(X), X < 4.  before(X) :- node(X+1).
        square(X,Y,X*Y) :- n(X), Y = X, !node(X+1).  twice(X) :- e(X,X*2).
        ?- apart(1,X). ?- t(X,X). ?- e(3,X). ?- square(X+1,X+1,_). ?- e(X,X+1). ?- t(_,'Bo b').";
    let sandbox = Sandbox::new().with("p.dl", program);
    for options in ["", "--facts", "--magic", "--count", "--facts=sink", "--facts --count", "-q"] {
        let options = &options.split_whitespace().collect::<Vec<_>>()[..];
        let query = [&["run", "p.dl"], options].concat();
        let spread = sandbox.run(&[&query, &DATAFLOW[..], &["--workers", "2"]].concat());
        assert_eq!(spread.ok(), sandbox.run(&query).ok(), "{options:?}");
    }
}

/// Differential counts the derivations of a fact, which here double at each of 80 steps.
#[test]
fn a_fact_with_very_many_derivations_is_not_lost() {
    let steps: String =
        (0..80).map(|at| format!("e({at},{0},a). e({at},{0},b). ", at + 1)).collect();
    let sandbox = Sandbox::new().with("p.dl", steps + "r(0). r(Y) :- r(X), e(X,Y,_). ?- r(80).");
    assert_eq!(sandbox.run(&[&["run", "p.dl"], &DATAFLOW[..]].concat()).ok(), "r(80).\n");
}

#[test]
fn given_facts_lose_their_repeats_even_with_no_clause() {
    let sandbox = Sandbox::new().with("p.dl", "e(a). ?- e(X).").with("f/e.facts", "b\na\nb\n");
    let run = |option| sandbox.run(&[&["run", "p.dl", "-F", "f", option], &DATAFLOW[..]].concat());
    assert_eq!(run("--naive").ok(), "e(a).\ne(b).\n");
    assert_eq!(run("--count").ok(), "2\n");
    assert!(run("--print").ok().contains("e(b)."));
}

#[test]
fn failures_are_reported_as_such() {
    let sandbox =
        Sandbox::new().with("big.dl", "n(2).\nn(X*X) :- n(X).").with("endless.dl", ENDLESS);
    let run = |options: &[&str]| sandbox.run(&[&["run"], options, &DATAFLOW].concat());
    run(&["big.dl", "--workers", "2"]).exits(2).says("overflow").says("big.dl:2:1");
    assert_eq!(run(&["endless.dl", "--timeout", "0.5"]).exits(3).stdout, "");
    sandbox.write("f/n.facts", i64::MAX.to_string());
    run(&["big.dl", "-F", "f"]).exits(3).says("for integers on dataflow");
    run(&["endless.dl", "--steps"]).exits(2).says("cannot do --steps");
    sandbox.write("hosts", "127.0.0.1:2101\n127.0.0.1\n");
    run(&["big.dl", "--hosts", "hosts", "--process", "0"]).exits(2).says("hosts:2:1");
    sandbox.write("hosts", "127.0.0.1:2101\n");
    run(&["big.dl", "--hosts", "hosts", "--process", "1"]).exits(2).says("no process 1");
}

#[test]
fn the_ontologies_have_their_published_counts() {
    let Some(folder) = corpus("graphs") else { return };
    let expected = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    for line in expected.lines().filter(|line| line.starts_with("rdf-")) {
        let fields: Vec<_> = line.split('\t').collect();
        let [graph, grammar] = [0, 1].map(|at| folder.join(fields[at]).display().to_string());
        let count =
            dlparse(&[&["paths", &grammar, &graph, "--count"], &DATAFLOW[..]].concat()).ok();
        assert_eq!(count.trim(), fields[2], "{line}");
    }
}
