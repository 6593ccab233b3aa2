//! The dataflow engine as several processes on loopback.

use std::net::TcpListener;
use std::ops::Range;
use std::process::{Child, Output, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};

use crate::common::{DLPARSE, Run, Sandbox};
use crate::dataflow::DATAFLOW;

/// Systems give outgoing connections ports from 32768 up, so none can take one of these between our
/// look at it and its use.
const PORTS: Range<u32> = 20_000..32_000;
/// More than these tests use. Each run starts at a block of its own, chosen by its process id.
const PORTS_PER_RUN: u32 = 100;

/// Writes a file `hosts` of loopback ports that are free, and that no other test is given.
fn write_hosts(sandbox: &Sandbox, processes: usize) {
    static TRIED: AtomicU32 = AtomicU32::new(0);
    let count = PORTS.end - PORTS.start;
    let first = std::process::id() % count * PORTS_PER_RUN;
    let ports =
        (0..count).map(|_| PORTS.start + (first + TRIED.fetch_add(1, Ordering::Relaxed)) % count);
    let free =
        ports.map(|port| format!("127.0.0.1:{port}")).filter(|it| TcpListener::bind(it).is_ok());
    let hosts = free.take(processes).map(|host| host + "\r\n");
    sandbox.write("hosts", format!("# on loopback\n{}", hosts.collect::<String>()));
}

fn start(sandbox: &Sandbox, process: usize, args: &[&str]) -> Child {
    let mut command = sandbox.command(DLPARSE);
    command.args(args).args(DATAFLOW).args(["--hosts", "hosts", "--process", &process.to_string()]);
    command.args(["--timeout", "60"]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn finish(child: Child) -> Run {
    let Output { status, stdout, stderr } = child.wait_with_output().unwrap();
    let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { code: status.code().expect("an exit code"), stdout, stderr }
}

/// Runs a process for each of the command lines.
fn run_each(sandbox: &Sandbox, commands: &[&[&str]]) -> Vec<Run> {
    write_hosts(sandbox, commands.len());
    let started = commands.iter().enumerate().map(|(process, args)| start(sandbox, process, args));
    started.collect::<Vec<_>>().into_iter().map(finish).collect()
}

/// Process 0 must say just what the default engine does, and the others print no answer.
#[track_caller]
fn agreed(sandbox: &Sandbox, processes: usize, command: &str) -> Run {
    let args: Vec<_> = command.split(' ').collect();
    let expected = sandbox.run(&args);
    let spread = [&args[..], &["--workers", if processes == 2 { "2" } else { "1" }]].concat();
    let runs = run_each(sandbox, &vec![&spread[..]; processes]);
    assert_eq!(runs[0], expected, "{command}");
    for other in &runs[1..] {
        assert_eq!((other.code, &*other.stdout), (expected.code / 2 * 2, ""), "{}", other.stderr);
    }
    expected
}

/// Short paths among many names, with `separator` between `from`, `label` and `to`.
fn named_edges(count: usize, separator: &str) -> String {
    let name = |vertex: usize| match vertex % 7 {
        0 => vertex.to_string(),
        _ => format!("vértex_{}", vertex * 7919 % 100_003),
    };
    let edge =
        |at| [name(at), ["a", "a", "b", "b", "c"][at % 5].into(), name(at + 1)].join(separator);
    (0..count).map(|at| edge(at) + "\n").collect()
}

#[test]
fn paths_are_those_of_one_process() {
    let edges = format!("source,type,target\n{}", named_edges(2000, ","));
    let utf16: Vec<u8> = edges.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let triple = |at: usize| format!("<http://e/{at}> <http://e/a> <http://e/{}> .\n", at / 2);
    let sandbox = Sandbox::new()
        .with("g", "S -> a S b | ε")
        .with("cousins", "S -> a a_r")
        .with("e", &edges)
        .with("wide", utf16)
        .with("nt", (0..1500).map(triple).collect::<String>());
    assert_eq!(agreed(&sandbox, 2, "paths g e").stdout.lines().count(), 2801);
    agreed(&sandbox, 3, "paths g wide --count").says("UTF-16");
    let found = agreed(&sandbox, 3, "paths g e --source 0 --source vértex_7919").ok();
    assert_eq!(found.lines().count(), 4);
    let found = agreed(&sandbox, 2, "paths cousins nt --inverse _r --target http://e/901").ok();
    assert_eq!(found, "<http://e/900>\t<http://e/901>\n<http://e/901>\t<http://e/901>\n");
    agreed(&sandbox, 2, "paths g e --target vértex_7919x").exits(2).says("did you mean");
}

#[test]
fn texts_keep_their_order_and_identity_across_processes() {
    let program = "
        rises(X,Y) :- e(X,a,Y), X < Y.
        between(X) :- e(X,_,_), X >= 'vértex_3', X < 'vértex_35'.
        last(Y) :- e(_,_,Y), !e(Y,_,_).
        turns(X,Z) :- e(X,a,Y), f(Y,b,Z), X > Z.
        ?- rises(X,Y). ?- between(X). ?- last(X). ?- turns(X,Y). ?- e('vértex_7919',L,Y).";
    let sandbox = Sandbox::new()
        .with("p.dl", program)
        .with("f/e.csv", format!("from,label,to\n{}", named_edges(2000, ",")))
        .with("f/f.facts", named_edges(900, "\t"));
    let answers = agreed(&sandbox, 3, "run p.dl -F f").says("header").ok();
    for relation in ["rises(", "between(", "last(", "turns(", "e("] {
        assert!(answers.lines().any(|line| line.starts_with(relation)), "{relation}");
    }
    agreed(&sandbox, 2, "run p.dl -F f --magic --count").ok();
}

#[test]
fn each_process_holds_only_its_share() {
    const EDGES: usize = 12_000;
    let sandbox = Sandbox::new()
        .with("g", "S -> b c a")
        .with("p.dl", "p(X) :- e(X,c,_). ?- p(X).")
        .with("f/e.facts", named_edges(EDGES, "\t"));
    for command in [["paths", "g", "f/e.facts"], ["run", "p.dl", "-Ff"]] {
        let args = [&command[..], &["--count", "--stats"]].concat();
        let held =
            |processes| run_each(&sandbox, &vec![&args[..]; processes]).into_iter().map(held_by);
        let [facts, texts, mentions] = held(1).next().unwrap();
        assert!(facts == EDGES && texts > EDGES * 6 / 7 && mentions > EDGES * 3 / 2);
        for [own_facts, own_texts, own_mentions] in held(4) {
            assert_eq!(own_facts, facts / 4);
            // Each also has the texts that all have, whose number does not grow with the input.
            assert!(own_texts < texts * 3 / 10 + 1024, "{own_texts} of {texts}");
            assert!(own_mentions < mentions * 3 / 10, "{own_mentions} of {mentions}");
        }
    }
}

/// The facts, the texts and the mentions of texts that `--stats` says a process kept.
fn held_by(run: Run) -> [usize; 3] {
    let lines = run.stderr.lines().filter(|it| it.starts_with("share") || it.starts_with("texts"));
    let numbers: Vec<usize> = lines.flat_map(|line| line.split(' ')).flat_map(str::parse).collect();
    let [facts, _, own, mentions, common] = numbers[..] else { panic!("{}", run.stderr) };
    [facts, own + common, mentions]
}

#[test]
fn every_process_shows_a_bad_line_far_into_a_file() {
    let edges = named_edges(4000, "\t") + "  x\ta\n";
    let sandbox = Sandbox::new().with("g", "S -> a").with("p.dl", "?- e(_,_,_).");
    sandbox.write("f/e.facts", edges);
    for (command, place) in [(["paths", "g", "f/e.facts"], "3"), (["run", "p.dl", "-Ff"], "1")] {
        for run in run_each(&sandbox, &[&command[..]; 2]) {
            run.exits(2).says(&format!("e.facts:4001:{place}: error")).says("4001 |");
        }
    }
}

#[test]
fn processes_with_different_jobs_refuse_each_other() {
    let sandbox = Sandbox::new()
        .with("a.dl", "e(1). p(X) :- e(X).")
        .with("b.dl", "e(2). p(X) :- e(X).")
        .with("g", "S -> a")
        .with("e", named_edges(3000, " ") + "x a y\n")
        .with("e2", named_edges(3000, " ") + "x a z\n");
    let jobs: [&[&[&str]]; 3] = [
        &[&["run", "a.dl"], &["run", "b.dl"]],
        &[&["run", "a.dl"], &["run", "a.dl", "--workers", "2"]],
        &[&["paths", "g", "e"], &["paths", "g", "e"], &["paths", "g", "e2"]],
    ];
    for run in jobs.into_iter().flat_map(|commands| run_each(&sandbox, commands)) {
        assert_eq!(run.exits(2).says("another job").stdout, "");
    }
}

#[test]
fn a_peer_that_cannot_read_its_input_stops_the_other() {
    let sandbox = Sandbox::new().with("g", "S -> a").with("e", "1 a 2\n");
    let runs = run_each(&sandbox, &[&["paths", "g", "e"], &["paths", "g", "missing"]]);
    for (run, cause) in runs.into_iter().zip(["process 1 (127.0.0.1:", "cannot read `missing`"]) {
        assert_eq!(run.exits(2).says(cause).stdout, "");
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
        let sandbox = Sandbox::new().with("p.dl", crate::dataflow::ENDLESS);
        write_hosts(&sandbox, 2);
        let mut children = Vec::from([0, 1].map(|it| start(&sandbox, it, &["run", "p.dl"])));
        while !children.iter().all(has_workers) {
            assert!(children.iter_mut().all(|child| child.try_wait().unwrap().is_none()));
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        let mut killed = children.remove(victim);
        killed.kill().unwrap();
        killed.wait().unwrap();
        let run = finish(children.remove(0)).exits(2);
        assert_eq!(run.says(&format!("process {victim} (127.0.0.1:")).stdout, "");
    }
}
