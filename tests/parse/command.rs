//! The parse command and `rules`, as a user runs them.

use serde_json::Value;

use crate::common::{Sandbox, dlparse};

const SUM: &str = "examples/sum.txt";
const JSON: &str = "examples/json.txt";

fn left_recursive() -> Sandbox {
    Sandbox::new().with("g.txt", "E -> E + id | id")
}

#[test]
fn rules_prints_a_clause_for_each_production() {
    let clauses = "\
e(I,I+1) :- tok(I,'a').
e(I,J) :- e(I,K), tok(K,'+'), e(K+1,J).
e(I,J) :- e(I,K), tok(K,'*'), e(K+1,J).
";
    assert_eq!(dlparse(&["rules", SUM]).ok(), clauses);
}

#[test]
fn printed_rules_run_by_themselves_to_the_facts_that_parsing_shows() {
    for strategy in ["--naive", "--magic"] {
        let program = dlparse(&["rules", strategy, SUM, "-e", "a+a*a"]).ok();
        let files = Sandbox::new().with("p.dl", program);
        assert_eq!(files.run(&["run", "p.dl"]).ok(), "e(0,5).\n");
        let facts = dlparse(&[strategy, "--facts", SUM, "-e", "a+a*a"]).ok();
        assert_eq!(files.run(&["run", "--facts", "p.dl"]).ok(), facts);
    }
}

#[test]
fn steps_are_the_lecture_s() {
    let steps =
        "% round 1\ne(0,1).\ne(2,3).\ne(4,5).\n% round 2\ne(0,3).\ne(2,5).\n% round 3\ne(0,5).\n";
    assert_eq!(dlparse(&["--naive", "--steps", SUM, "-e", "a+a*a"]).ok(), steps);
    dlparse(&["--steps", "--engine", "sweep", SUM, "-e", "a"]).exits(2).says("rounds");
}

#[test]
fn steps_are_the_same_facts() {
    let steps = dlparse(&["--steps", SUM, "-e", "a+a"]).ok();
    let mut listed: Vec<_> = steps.lines().filter(|line| !line.starts_with('%')).collect();
    listed.sort_unstable();
    assert_eq!(listed, Vec::from_iter(dlparse(&["--facts", SUM, "-e", "a+a"]).ok().lines()));
}

#[test]
fn magic_sets_derives_only_the_facts_in_demand() {
    let facts = |flags: &[&str]| {
        left_recursive().run(&[flags, &["--facts=e", "g.txt", "-e", "id+id+id"]].concat()).ok()
    };
    assert_eq!(facts(&["--naive"]), "e(0,1).\ne(0,3).\ne(0,5).\ne(2,3).\ne(2,5).\ne(4,5).\n");
    assert_eq!(facts(&["--magic"]), "e(0,1).\ne(0,3).\ne(0,5).\n");
    assert_eq!(facts(&["--naive", "--magic", "--textbook"]), facts(&[]));
}

#[test]
fn facts_take_any_relation_and_survive_a_rejection() {
    assert_eq!(dlparse(&["--facts=E", SUM, "-e", "a+"]).exits(1).stdout, "e(0,1).\n");
    assert_eq!(dlparse(&["--naive", "--facts=tok", SUM, "-e", "a"]).ok(), "tok(0,'a').\n");
    dlparse(&["--facts", "--format", "json", SUM, "-e", "a"]).exits(2).says("take no --format");
    dlparse(&["--facts=wnat_e", SUM, "-e", "a"]).exits(2).says("did you mean `want_e`?");
}

#[test]
fn charts_are_the_textbooks() {
    let chart =
        |strategy| left_recursive().run(&[strategy, "--chart", "g.txt", "-e", "id+id"]).ok();
    let table = "\
length 3  E
length 2  ·   ·
length 1  E   ·  E
token     id  +  id
start     0   1  2
";
    assert_eq!(chart("--naive"), table);
    let last_set = "set 3, after id\n  E -> E . '+' 'id'  from 0\n  E -> E '+' 'id' .  from 0\n";
    assert!(chart("--magic").ends_with(last_set));
}

#[test]
fn stats_name_the_engine_and_leave_standard_output_alone() {
    for (flag, engine) in [("--magic", "sweep, because"), ("--naive", "matrix, because")] {
        let run = dlparse(&[flag, "--stats", "-q", SUM, "-e", "a+a"]).exits(0).says(engine);
        assert_eq!(run.says("tokens   3").stdout, "");
    }
}

fn compare(files: &Sandbox, flags: &[&str]) -> Value {
    let args = [&["--compare", "--format", "json", "g.txt"], flags].concat();
    serde_json::from_str(&files.run(&args).ok()).unwrap()
}

#[test]
fn compare_counts_the_useless_facts() {
    let comparison = compare(&left_recursive(), &["-e", "id+id+id"]);
    let row = |side: &Value| {
        ["strategy", "engine", "facts", "useless"].map(|it| side[it].to_string()).join(" ")
    };
    let rows: Vec<_> = comparison["sides"].as_array().unwrap().iter().map(row).collect();
    let expected = [
        r#""naive" "general" 6 3"#,
        r#""magic" "general" 3 0"#,
        r#""naive" "matrix" 6 3"#,
        r#""magic" "sweep" 3 0"#,
    ];
    assert_eq!(rows, expected);
    assert_eq!(
        (&comparison["agree"], &comparison["ratios"][0]["facts"]),
        (&true.into(), &2.0.into())
    );
    let rejected = left_recursive().run(&["--compare", "g.txt", "-e", "id+"]).exits(1);
    assert!(rejected.says("end of input").stdout.ends_with("All 4 agree: rejected.\n"));
}

#[test]
fn compare_goes_on_when_a_side_passes_its_limit() {
    let files = left_recursive().with("input", "id+".repeat(400) + "id");
    let comparison = compare(&files, &["--max-memory", "300k", "input"]);
    assert!(comparison["sides"][0]["limit"].as_str().unwrap().contains("memory limit"));
    assert_eq!(comparison["sides"][3]["facts"], 401);
}

#[test]
fn errors_are_the_same_under_every_setting() {
    let run = |flags: &[&str]| dlparse(&[flags, &[JSON, "-e", "{\"a\": [1,\n ]}"]].concat());
    let usual = run(&[]).exits(1);
    assert!(usual.stderr.starts_with("<text>:2:2: error: unexpected ']', expected "), "{usual:?}");
    for flags in [&["--naive"][..], &["--textbook"], &["--engine", "general"], &["-q"]] {
        assert_eq!(run(flags), usual);
    }
}

#[test]
fn lines_have_one_result_each_in_order() {
    let line = |at: usize| if at % 7 == 3 { "id+".into() } else { "id+".repeat(at % 5) + "id" };
    let files = left_recursive().with("input", Vec::from_iter((0..3000).map(line)).join("\r\n"));
    let run = files.run(&["--lines", "--format", "summary", "g.txt", "input"]).exits(1);
    assert_eq!(run.stdout.lines().count(), 3000);
    for (at, result) in run.stdout.lines().enumerate() {
        let start = if at % 7 == 3 { "no tree".into() } else { format!("{} node", at % 5 + 1) };
        assert!(result.starts_with(&start), "line {at}: {result}");
    }
    let places = run.stderr.lines().filter_map(|it| it.strip_prefix("input:")?.split(':').next());
    assert!(places.map(|it| it.parse::<usize>().unwrap()).eq((4..=3000).step_by(7)));
}

#[test]
fn several_inputs_all_run_and_the_gravest_outcome_counts() {
    let files = left_recursive().with("good", "id").with("bad", "+");
    let run = |inputs: &[&str]| {
        files.run_with_stdin(&[&["--format=sexp", "g.txt"], inputs].concat(), "id+id")
    };
    assert_eq!(run(&[]).ok(), "(E (E \"id\") \"+\" \"id\")\n");
    assert_eq!(run(&["bad", "good"]).exits(1).stdout, "no tree\n(E \"id\")\n");
    let run = run(&["missing.txt", "bad", "-"]).exits(2).says("missing.txt").says("bad:1:1");
    assert_eq!(run.stdout.lines().count(), 3);
}

#[test]
fn a_large_file_is_recognised_in_less_memory_than_it_takes() {
    let record = "{\"é語\": [1.25, \"𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑𝛑\"]},\n";
    let text = format!("\u{feff}[{}0]", record.repeat(60_000));
    let files = Sandbox::new().with("good", &text).with("bad", record.repeat(2000));
    let [good, bad] = ["good", "bad"].map(|name| files.path(name).display().to_string());
    dlparse(&["-q", "--max-memory", "1M", JSON, &good]).exits(0);
    dlparse(&["--max-memory", "1M", JSON, &good]).exits(3);
    dlparse(&["-q", JSON, &bad]).exits(1).says("bad:1:");
}

#[test]
fn why_takes_positions_of_a_lattice_that_no_token_joins() {
    let grammar = "S -> 'a' | 'a' '#' 'b'\n%lexer all\n%ignore /#x/\n";
    let run = Sandbox::new().with("g.txt", grammar).run(&["g.txt", "-e", "a#x", "--why", "s(2,3)"]);
    assert!(run.exits(1).stdout.starts_with("s(2,3) does not hold"));
}

#[test]
fn a_comparison_explains_a_rejection_though_a_side_passed_its_limit() {
    let files = Sandbox::new().with("g.txt", "S -> S a | a").with("input", "a".repeat(1500) + "b");
    for limit in [&["--naive", "--engine=general", "--max-memory=5M"][..], &["--timeout=0.3"]] {
        let args = [&["--compare", "g.txt", "input"], limit].concat();
        files.run(&args).exits(1).says("input:1:1501: error: unexpected character 'b'");
    }
}
