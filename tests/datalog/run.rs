//! `dlparse run`.

use crate::common::Sandbox;

const PATHS: &str = "path(X,Y) :- edge(X,Y).\npath(X,Z) :- path(X,Y), edge(Y,Z).\n?- path(2,X).\n";

fn paths() -> Sandbox {
    Sandbox::new().with("p.dl", PATHS).with("data/edge.csv", "1,2\n2,3\n3,10\n3,10\n")
}

fn run_paths(options: &[&str]) -> crate::common::Run {
    paths().run(&[&["run", "p.dl", "-F", "data"], options].concat())
}

#[test]
fn answers_are_the_same_on_every_engine_with_and_without_magic() {
    for options in [
        &[][..],
        &["--engine", "general"],
        &["--engine", "matrix"],
        &["--magic", "--engine", "general"],
        &["--magic", "--engine", "sweep"],
        &["--magic", "--engine", "matrix"],
    ] {
        assert_eq!(run_paths(options).ok(), "path(2,3).\npath(2,10).\n");
        let given = run_paths(&[options, &["--facts=edge"]].concat());
        assert_eq!(given.ok(), "edge(1,2).\nedge(2,3).\nedge(3,10).\n");
    }
}

#[test]
fn a_chain_program_gets_a_tuned_engine_and_another_is_refused_one() {
    run_paths(&["--stats"]).says("matrix, because");
    run_paths(&["--stats", "--magic"]).says("sweep, because");
    let sandbox = Sandbox::new().with("p.dl", "q(1). p(X) :- q(X), X > 0.");
    sandbox.run(&["run", "p.dl", "--stats"]).says("general, because");
    sandbox.run(&["run", "p.dl", "--engine", "matrix"]).exits(2).says("comparison");
}

#[test]
fn queries_on_the_command_line_replace_the_programs_and_keep_their_order() {
    let run =
        run_paths(&["--query", "path(X,10)", "--query", "?- path(X,X+1).", "--query", "edge(1,_)"]);
    assert_eq!(
        run.ok(),
        "path(1,10).\npath(2,10).\npath(3,10).\npath(1,2).\npath(2,3).\nedge(1,2).\n"
    );
    assert_eq!(
        run_paths(&["--query", "path(_,_)", "--query", "path(9,X)", "--count"]).ok(),
        "6\n0\n"
    );
    run_paths(&["--query", "paths(1,X)"]).exits(2).says("did you mean `path`?");
    run_paths(&["--query", "path(1)"]).exits(2).says("has 2 arguments");
}

#[test]
fn no_answer_is_exit_1_and_quiet_prints_nothing() {
    assert_eq!(run_paths(&["--query", "path(10,X)"]).exits(1).stdout, "");
    assert_eq!(run_paths(&["-q"]).ok(), "");
}

#[test]
fn without_a_query_all_derived_facts_are_printed() {
    let run = |options: &[&str]| {
        Sandbox::new().run_with_stdin(&[&["run", "-"], options].concat(), "q(a). p(X) :- q(X).")
    };
    assert_eq!(run(&[]).ok(), "p(a).\n");
    assert_eq!(run(&["--count"]).ok(), "1\n");
    run(&["--magic"]).exits(2).says("need a query");
}

#[test]
fn facts_and_steps_show_what_magic_sets_derive() {
    assert_eq!(run_paths(&["--facts"]).ok().lines().count(), 6);
    assert_eq!(run_paths(&["--facts=path", "--magic"]).ok(), "path(2,3).\npath(2,10).\n");
    assert!(run_paths(&["--facts", "--magic"]).ok().ends_with("want_path(2).\n"));
    assert!(run_paths(&["--steps"]).ok().ends_with("path(2,10).\n% round 3\npath(1,10).\n"));
    run_paths(&["--facts=pat"]).exits(2).says("did you mean `path`?");
}

#[test]
fn the_printed_rewrite_runs_by_itself() {
    let text = run_paths(&["--magic", "--print"]).ok();
    assert!(text.contains("want_path(2).") && text.contains("% path(X,Y) :- edge(X,Y)."));
    assert_eq!(Sandbox::new().run_with_stdin(&["run", "-"], text).ok(), run_paths(&[]).ok());
}

#[test]
fn why_cites_lines_and_exits_by_whether_the_fact_holds() {
    let proof = "path(1,2)  by path(X,Y) :- edge(X,Y).  % p.dl:1\n  edge(1,2)  given\n";
    assert_eq!(run_paths(&["--why", "path(1,2)"]).ok(), proof);
    assert_eq!(run_paths(&["--why", "path(1,2).", "--magic"]).ok(), proof);
    assert!(run_paths(&["--why", "path_1_1(2,3)", "--magic"]).ok().contains("want_path(2)  given"));
    assert!(run_paths(&["--why", "path(3,1)"]).exits(1).stdout.contains("lacks edge(3,1)"));
    run_paths(&["--why", "path(1,X)"]).exits(2).says("no variables");
}

#[test]
fn errors_show_their_place() {
    let run = |text: &str| Sandbox::new().with("p.dl", text).run(&["run", "p.dl"]);
    run("q(1).\np(X,Y) :- q(X).").exits(2).says("p.dl:2:5").says("unsafe variable `Y`");
    run("p :- !q.\nq :- p.").exits(2).says("p.dl:1:7").says("p -> not q -> p");
    run("n(2).\n n(X*X) :- n(X).").exits(2).says("p.dl:2:2").says("overflow");
    run("edge(1,2).\np(X) :- edeg(X,_).").exits(0).says("p.dl:2:9").says("did you mean `edge`?");
    paths()
        .with("data/edge.tsv", "4\t5\n6\n")
        .run(&["run", "p.dl", "-F", "data"])
        .exits(2)
        .says("edge.tsv:2:1");
    paths().run(&["run", "p.dl", "-F", "nowhere"]).exits(2).says("cannot read `nowhere`");
    paths().run(&["run", "p.dl", "-F", "."]).exits(1).says("no file for any relation");
}

#[test]
fn headers_can_be_declared_or_denied() {
    let run = |rows: &str, option: &str| {
        let sandbox = paths().with("data/edge.csv", rows);
        sandbox.run(&["run", "p.dl", "-F", "data", "--query", "edge(X,Y)", option]).ok()
    };
    assert_eq!(run("a,b\nc,d\n", "--header"), "edge(c,d).\n");
    assert_eq!(run("a,b\n1,2\n", "--no-header"), "edge(1,2).\nedge(a,b).\n");
}

#[test]
fn counting_for_ever_is_exit_3() {
    let sandbox = Sandbox::new().with("p.dl", "n(0). n(X+1) :- n(X).");
    sandbox.run(&["run", "p.dl", "--max-memory", "200k"]).exits(3).says("memory limit");
    sandbox.run(&["run", "p.dl", "--timeout", "0.1"]).exits(3).says("time limit");
}

#[test]
fn magic_sets_answer_where_the_whole_relation_does_not_fit() {
    let tree: String = (2..4096).map(|node| format!("{node}\t{}\n", node / 2)).collect();
    let text = "sg(X,Y) :- up(X,P), up(Y,P). sg(X,Y) :- up(X,P), sg(P,Q), up(Y,Q). ?- sg(2048,Y).";
    let sandbox = Sandbox::new().with("p.dl", text).with("up.facts", tree);
    let run = |option| {
        sandbox.run(&["run", "p.dl", "-F.", "--engine=general", "--max-memory=1M", option])
    };
    assert_eq!(run("--magic").ok().lines().count(), 2048);
    run("--naive").exits(3);
    let table = run("--compare").ok();
    assert!(table.contains("naive on general stopped: the memory limit"), "{table}");
    assert!(
        table.lines().any(|line| line.starts_with("magic") && line.contains(" 2048 ")),
        "{table}"
    );
}

#[test]
fn compare_runs_both_on_the_general_and_the_tuned_engines() {
    let table = run_paths(&["--compare"]).ok();
    let rows: Vec<_> =
        table.lines().map(|row| row.split_whitespace().take(4).collect::<Vec<_>>()).collect();
    assert_eq!(rows[1], ["naive", "general", "6", "2"]);
    assert_eq!(rows[2], ["magic", "general", "9", "2"]);
    assert_eq!(rows[4], ["naive", "matrix", "6", "2"]);
    assert_eq!(rows[5], ["magic", "sweep", "9", "2"]);
    assert!(table.ends_with("The answers agree.\n"));
}
