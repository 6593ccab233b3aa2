//! The example grammars do what their comments say.

use crate::common::{Sandbox, dlparse, project};

const EXAMPLES: [(&str, &str, &[&str]); 7] = [
    ("arithmetic.txt", "1", &[]),
    ("json.txt", "1", &[]),
    ("tiny.txt", "1", &[]),
    ("dangling-else.txt", "2", &[]),
    ("english.txt", "5", &[]),
    ("version.abnf", "1", &[]),
    ("calculator.y", "1", &["--tokens", "examples/calculator.tokens"]),
];

#[test]
fn each_example_parses_its_sample_and_what_it_generates_in_every_form() {
    for (name, trees, options) in EXAMPLES {
        let grammar = format!("examples/{name}");
        let sample = project().join(&grammar).with_extension("input");
        let sample = sample.to_str().unwrap();
        let run = |before: &[&str], after: &[&str]| {
            dlparse(&[before, &[&grammar], options, after].concat()).ok()
        };
        assert_eq!(run(&[], &[sample, "--count"]).trim(), trees, "{name}");
        assert!(run(&["check"], &["--effort=0"]).contains("; 0 warnings"), "{name}");
        let sandbox = Sandbox::new().with("sentences", run(&["gen"], &["-n", "30"]));
        for form in ["bnf", "cnf", "no-left-recursion"] {
            sandbox.write(form, run(&["convert"], &["--to", form]));
            sandbox.run(&[form, "-q", sample]).exits(0);
            sandbox.run(&[form, "-q", "--lines", "sentences"]).exits(0);
        }
    }
}

#[test]
fn a_conversion_keeps_what_precedence_rejects() {
    let sandbox = Sandbox::new().with("g", "E -> E < E | n\n%nonassoc <");
    for form in ["bnf", "cnf", "no-left-recursion"] {
        sandbox.write(form, sandbox.run(&["convert", "g", "--to", form]).ok());
        sandbox.run(&[form, "-e", "n < n"]).exits(0);
        sandbox.run(&[form, "-e", "n < n < n"]).exits(1);
    }
}

#[test]
fn the_grammars_and_the_output_in_the_docs_are_real() {
    let mut checked = 0;
    for page in ["grammars.md", "formats.md", "grammar-tools.md"] {
        let text = std::fs::read_to_string(project().join("docs").join(page)).unwrap();
        for block in text.split("```").skip(1).step_by(2) {
            let (language, body) = block.split_once('\n').unwrap();
            let sandbox = Sandbox::new().with("g", body).with("g.y", "%token NUM\n%%\ns: NUM");
            match (language, body.strip_prefix("$ dlparse ")) {
                // The Rust examples are doctests.
                ("sh" | "rust", _) => continue,
                ("tokens", _) => drop(sandbox.run(&["gen", "g.y", "--tokens", "g"]).exits(0)),
                ("nltk", _) => drop(sandbox.run(&["gen", "g", "--from", "nltk"]).ok()),
                (_, None) => drop(sandbox.run(&["gen", "g"]).exits(0)),
                (_, Some(transcript)) => {
                    let (command, shown) = transcript.split_once('\n').unwrap();
                    let output = dlparse(&command.split(' ').collect::<Vec<_>>()).ok();
                    assert!(output.contains(shown.trim_start_matches("…\n")), "{output}");
                }
            }
            checked += 1;
        }
    }
    assert!(checked >= 8);
}
