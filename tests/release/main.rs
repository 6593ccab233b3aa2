//! Holds the command line to the last release: the same standard output and exit code, but for
//! what `corrected` allows.
//!
//! `DLPARSE_RELEASE` names that release's binary. `.ci/run` builds it from the history.

#[path = "../common/mod.rs"]
mod common;

mod corpus;
mod corrected;
mod examples;
mod random;

use std::path::PathBuf;

use common::{Run, Sandbox};

/// A folder in which both binaries run.
struct Twins {
    release: PathBuf,
    files: Sandbox,
}

impl Twins {
    /// `None`, and the test is skipped, if there is no release to compare with.
    fn new() -> Option<Self> {
        let release = common::path_in_env("DLPARSE_RELEASE")?;
        Some(Self { release, files: Sandbox::new() })
    }

    /// Runs both with the words of `options`, and then the `operands`. Gives what they agree on.
    #[track_caller]
    fn agree(&self, options: &str, operands: &[&str]) -> Run {
        let args = Vec::from_iter(options.split_whitespace().chain(operands.iter().copied()));
        let [then, now] = self.run(options, operands);
        if now.code == then.code
            && now.stdout != then.stdout
            && self.is_corrected(options, operands, [&then.stdout, &now.stdout])
        {
            return now;
        }
        let grammar = std::fs::read_to_string(self.files.path("g.txt")).unwrap_or_default();
        let context = format!("{args:?}\n{grammar}\nthen: {}\nnow: {}", then.stderr, now.stderr);
        assert_eq!((now.code, &now.stdout), (then.code, &then.stdout), "{context}");
        now
    }

    /// What the release gives, and what is given now.
    fn run(&self, options: &str, operands: &[&str]) -> [Run; 2] {
        let args = Vec::from_iter(options.split_whitespace().chain(operands.iter().copied()));
        [Run::of(self.files.command(&self.release).args(&args), b""), self.files.run(&args)]
    }

    /// Every command that takes a grammar and texts. `grammar` is its path with any options for it.
    fn agree_on_parsing(&self, grammar: &[&str], inputs: &[&str]) {
        let texts = inputs.iter().flat_map(|input| ["-e", input]);
        let all = Vec::from_iter(grammar.iter().copied().chain(texts));
        for view in VIEWS {
            self.agree(view, &all);
        }
        for command in ["complete", "rules", "rules --magic", "rules --dialect dcg", "trace"] {
            self.agree(command, &all[..grammar.len() + 2]);
        }
    }

    /// Every command that takes a grammar alone.
    fn agree_on_tools(&self, grammar: &[&str]) {
        let commands = [
            "check --sets --max-tokens 6",
            "gen -n 5 --seed 3",
            "convert --to bnf",
            "convert --to cnf",
            "convert --to no-left-recursion",
            "table",
            "table --algorithm ll1",
            "rules --magic --dialect asp",
        ];
        for command in commands {
            self.agree(command, grammar);
        }
    }
}

/// The ways to look at a parse.
const VIEWS: [&str; 16] = [
    "",
    "-q",
    "-q --strict",
    "--format json",
    "--format dot --ast",
    "--format summary --naive",
    "--format sexp --recover",
    "--format sexp --engine general",
    "--format json --all=3",
    "--count",
    "--forest",
    "--facts",
    "--facts=tok",
    "--naive --steps",
    "--chart",
    "--naive --chart",
];
