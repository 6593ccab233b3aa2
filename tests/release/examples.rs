//! The project's own cases and examples.

use std::fs;

use crate::Twins;
use crate::common::project;

/// The cases on which the release went against its manual.
const CORRECTED: [&str; 1] = ["a-longer-comment-wins-in-a-lattice"];

/// Those in a notation that the release lacks are left out.
#[test]
fn every_data_case() {
    let Some(twins) = Twins::new() else { return };
    let mut seen = 0;
    for file in project().join("tests/cases").read_dir().unwrap() {
        let file: toml::Table = fs::read_to_string(file.unwrap().path()).unwrap().parse().unwrap();
        for case in file["case"].as_array().unwrap() {
            twins.files.write("g.txt", case["grammar"].as_str().unwrap());
            let is_readable = twins.run("rules g.txt", &[])[0].code == 0;
            if !is_readable || CORRECTED.contains(&case["name"].as_str().unwrap()) {
                continue;
            }
            twins.agree_on_parsing(&["g.txt"], &[case["input"].as_str().unwrap()]);
            seen += 1;
        }
    }
    assert!(seen >= 60, "{seen}");
}

#[test]
fn every_example_grammar() {
    let Some(twins) = Twins::new() else { return };
    let example = |name: &str| project().join("examples").join(name).to_str().unwrap().to_owned();
    let names = "arithmetic.txt calculator.y dangling-else.txt english.txt json.txt sum.txt \
                 tiny.txt version.abnf classical/backtracking.txt classical/calculator.txt \
                 classical/predictive.txt graphs/brackets.txt graphs/calls.txt graphs/cousins.txt";
    let tokens = example("calculator.tokens");
    for name in names.split_whitespace() {
        let path = example(name);
        let grammar =
            if name.ends_with(".y") { &[&*path, "--tokens", &tokens][..] } else { &[&*path] };
        twins.agree_on_tools(grammar);
        let generated = twins.agree("gen --max-tokens 12 --format json -n 1", grammar).ok();
        let generated: String = serde_json::from_str(&generated).unwrap();
        let input = fs::read_to_string(project().join(&path).with_extension("input"));
        let input = input.unwrap_or_default();
        let cut = &input[..input.floor_char_boundary(input.len() / 2)];
        twins.agree_on_parsing(grammar, &[&generated, &input, cut]);
    }
}

#[cfg(unix)]
#[test]
fn programs_queries_and_graphs() {
    let Some(twins) = Twins::new() else { return };
    twins.files.link_examples();
    twins.files.write("lines", "\u{feff}{\"é\":1,\"é\":2}\r\n[1,\r\n\r\n[]");
    let commands = [
        "run rules/same_generation.dl",
        "run rules/same_generation.dl --magic --facts",
        "run rules/same_generation.dl --magic --print",
        "run rules/same_generation.dl --steps",
        "run rules/cyk.dl -F examples/facts/cyk --facts",
        "run rules/earley.dl -F examples/facts/earley --facts",
        "query examples/tiny.txt rules/unused_variables.dl examples/tiny.input",
        "query examples/json.txt rules/duplicate_keys.dl --lines lines",
        "query examples/json.txt rules/duplicate_keys.dl --lines lines --facts --ast",
        "examples/json.txt --lines lines --format json",
        "examples/json.txt --lines lines --recover --format json",
        "examples/json.txt --lines lines --why value(0,2)",
        "examples/json.txt --lines lines --all=1",
        "examples/sum.txt -e a+a*a --why a(2,3)",
        "examples/sum.txt -e a --facts=nothing",
        "paths examples/graphs/cousins.txt examples/graphs/family.edges --inverse _r",
        "paths examples/graphs/calls.txt examples/graphs/flow.edges --source input --witness",
        "match examples/graphs/brackets.txt --automaton examples/graphs/one-pair.fsa --forest",
        "match examples/sum.txt .{9} --count",
        "match examples/json.txt .* --all=10",
    ];
    for command in commands {
        twins.agree(command, &[]);
    }
}
