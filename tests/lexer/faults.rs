//! The cases about the lexer and about trees in the corpus's `faults.json`, through the binary.

use serde_json::Value;

use crate::common::{Run, Sandbox, corpus};

fn holds(outcome: &Value, run: &Run) -> bool {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    outcome.as_object().unwrap().iter().all(|(key, value)| match key.as_str() {
        "exit" => *value == run.code,
        "stdout" => *value == run.stdout,
        "stderr" => *value == run.stderr,
        "stderr_has" => value.as_array().unwrap().iter().all(|it| run.stderr.contains(&text(it))),
        "stdout_lacks" => !run.stdout.contains(&text(value)),
        _ => panic!("an outcome has the unknown key {key}"),
    })
}

#[test]
fn each_case_has_one_of_its_outcomes() {
    let Some(path) = corpus("faults.json") else { return };
    let mut cases: Vec<Value> = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    cases.retain(|case| case["area"] == "lexer" || case["area"] == "trees");
    assert!(cases.len() >= 16, "{}", cases.len());
    let mut failures = Vec::new();
    for case in &cases {
        let sandbox = Sandbox::new();
        for (name, text) in case["files"].as_object().unwrap() {
            sandbox.write(name, text.as_str().unwrap());
        }
        let args = case["args"].as_array().unwrap().iter().map(|it| it.as_str().unwrap());
        let run = sandbox.run(&Vec::from_iter(args));
        if !case["want"].as_array().unwrap().iter().any(|outcome| holds(outcome, &run)) {
            failures.push(format!("{}: {run:?}", case["name"]));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
