//! The dataflow engine: on threads, and as two processes on loopback.

use std::net::TcpListener;
use std::process::{Child, Output, Stdio};
use std::thread;
use std::time::Duration;

use fastrand::Rng;

use crate::common::{DLPARSE, Sandbox, corpus, dlparse};
use crate::support::{LETTERS, random_grammar};

const DATAFLOW: [&str; 2] = ["--engine", "dataflow"];
/// Runs for longer than any test, a fact a round.
const ENDLESS: &str = "n(0). n(X+1) :- n(X). ?- n(5).";

#[test]
fn random_graphs_have_the_same_pairs_as_on_one_thread() {
    for seed in 0..24 {
        let mut random = Rng::with_seed(seed);
        let grammar = random_grammar(&mut random);
        let edge =
            |from| format!("{} {} {}\n", from % 6, LETTERS[random.usize(..3)], random.u8(..6));
        let edges: String = (0..14).map(edge).collect();
        let sandbox = Sandbox::new().with("g", grammar).with("e", edges);
        let options: [&[&str]; 4] =
            [&[], &["--count"], &["--source", "0"], &["--target", "1", "--count"]];
        let query = [&["paths", "g", "e"], options[seed as usize % 4]].concat();
        let workers = ["--workers", ["1", "2", "3"][seed as usize % 3]];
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
        ?- apart(1,X). ?- t(X,X). ?- e(3,X).";
    let sandbox = Sandbox::new().with("p.dl", program);
    for options in [&[][..], &["--facts"], &["--magic"], &["--count"], &["--facts=sink"]] {
        let query = [&["run", "p.dl"], options].concat();
        let spread = sandbox.run(&[&query, &DATAFLOW[..], &["--workers", "2"]].concat());
        assert_eq!(spread.ok(), sandbox.run(&query).ok(), "{options:?}");
    }
}

#[test]
fn failures_are_reported_as_such() {
    let sandbox =
        Sandbox::new().with("big.dl", "n(2).\nn(X*X) :- n(X).").with("endless.dl", ENDLESS);
    let run = |options: &[&str]| sandbox.run(&[&["run"], options, &DATAFLOW].concat());
    run(&["big.dl", "--workers", "2"]).exits(2).says("overflow").says("big.dl:2:1");
    assert_eq!(run(&["endless.dl", "--timeout", "0.5"]).exits(3).stdout, "");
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

/// A sandbox with a file `hosts` of two loopback ports that were free a moment ago.
fn cluster() -> Sandbox {
    let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    let hosts = listeners.map(|listener| format!("{}\r\n", listener.local_addr().unwrap()));
    Sandbox::new().with("hosts", format!("# two processes\n{}", hosts.concat()))
}

fn start(sandbox: &Sandbox, process: &str, args: &[&str]) -> Child {
    let mut command = sandbox.command(DLPARSE);
    command.args(args).args(DATAFLOW).args(["--hosts", "hosts", "--process", process]);
    command.args(["--timeout", "60"]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// The exit code, standard output and standard error.
fn finish(child: Child) -> (Option<i32>, String, String) {
    let Output { status, stdout, stderr } = child.wait_with_output().unwrap();
    (status.code(), String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap())
}

#[test]
fn two_processes_give_the_whole_answer_once() {
    let edges: String =
        (0..40).map(|at| format!("{at} {} {}\n", LETTERS[at % 2], at * 7 % 23)).collect();
    let sandbox = cluster().with("g", "S -> a S b | S S | a | b b").with("e", edges);
    let expected = sandbox.run(&["paths", "g", "e"]).ok();
    let query = ["paths", "g", "e", "--workers", "2"];
    let [second, first] = ["1", "0"].map(|process| start(&sandbox, process, &query));
    assert_eq!(finish(first), (Some(0), expected, String::new()));
    assert_eq!(finish(second), (Some(0), String::new(), String::new()));
}

#[test]
fn processes_with_different_jobs_refuse_each_other() {
    let sandbox = cluster().with("a.dl", "e(1). p(X) :- e(X).").with("b.dl", "e(2). p(X) :- e(X).");
    let children = [start(&sandbox, "0", &["run", "a.dl"]), start(&sandbox, "1", &["run", "b.dl"])];
    for (code, stdout, stderr) in children.map(finish) {
        assert_eq!((code, stdout.as_str()), (Some(2), ""), "{stderr}");
        assert!(stderr.contains("another job"), "{stderr}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn when_a_peer_dies_the_other_fails_and_prints_nothing() {
    let has_workers = |child: &Child| {
        let threads = std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().flatten();
        let mut names =
            threads.filter_map(|it| std::fs::read_to_string(it.path().join("comm")).ok());
        names.any(|name| name.starts_with("timely:work"))
    };
    for victim in [0, 1] {
        let sandbox = cluster().with("p.dl", ENDLESS);
        let mut children = Vec::from(["0", "1"].map(|it| start(&sandbox, it, &["run", "p.dl"])));
        while !children.iter().all(has_workers) {
            assert!(children.iter_mut().all(|child| child.try_wait().unwrap().is_none()));
            thread::sleep(Duration::from_millis(20));
        }
        let mut killed = children.remove(victim);
        killed.kill().unwrap();
        killed.wait().unwrap();
        let (code, stdout, stderr) = finish(children.remove(0));
        assert_eq!((code, stdout.as_str()), (Some(2), ""), "{stderr}");
        assert!(stderr.contains(&format!("process {victim} (127.0.0.1:")), "{stderr}");
    }
}
