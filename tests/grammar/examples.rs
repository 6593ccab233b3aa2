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
