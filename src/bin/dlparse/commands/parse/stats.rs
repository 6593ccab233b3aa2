//! `--stats`.

use std::time::Duration;

use dlparse::wording::{counted, show_time};
use dlparse::{Compilation, Parser, Stats, Strategy};
use indicatif::HumanBytes;

use super::Args;
use crate::shell::to_stderr;

/// The figures of one input.
pub struct Report {
    stats: Stats,
    stages: Vec<(&'static str, Duration)>,
}

/// Reports what all inputs share: the grammar, the program and the engine.
pub fn report_setup(args: &Args, parser: &Parser, reading: Duration, compiling: Duration) {
    let Compilation { productions, terminals, clauses, engine, reason, .. } = parser.compilation();
    let kind = match (args.strategy(), args.is_textbook()) {
        (Strategy::Naive, _) => "naive",
        (_, true) => "magic sets",
        (_, false) => "magic sets with lookahead",
    };
    let lines = [
        line(
            "grammar",
            format!("{}, {}", counted(productions, "production"), counted(terminals, "terminal")),
        ),
        line("program", format!("{}, {kind}", counted(clauses, "clause"))),
        line("engine", format!("{engine}, because {reason}")),
        line("time", times(&[("read grammar", reading), ("compile", compiling)])),
    ];
    to_stderr(&lines.concat());
}

impl Report {
    pub fn new(stats: Stats) -> Self {
        Self { stats, stages: vec![("lex", stats.lexing), ("evaluate", stats.evaluation)] }
    }

    pub fn add_stage(&mut self, name: &'static str, time: Duration) {
        self.stages.push((name, time));
    }

    pub fn render(&self, input: &str) -> String {
        let Stats { tokens, facts, bytes, steps, dense_columns, shortcuts, .. } = self.stats;
        let (mut facts, mut work) = (facts.to_string(), format!("{steps} steps"));
        if shortcuts > 0 {
            facts += &format!(" stored, and more that {shortcuts} shortcuts passed over");
        }
        if dense_columns > 0 {
            work += &format!(", with {dense_columns} columns as rows of bits");
        }
        let lines = [
            line("input", input.into()),
            line("tokens", tokens.to_string()),
            line("facts", facts),
            line("work", work),
            line("memory", format!("{} in the engine", HumanBytes(bytes as u64))),
            line("time", times(&self.stages)),
        ];
        lines.concat()
    }
}

fn line(name: &str, value: String) -> String {
    format!("{name:<9}{value}\n")
}

fn times(stages: &[(&str, Duration)]) -> String {
    let shown = stages.iter().map(|&(name, time)| format!("{name} {}", show_time(time)));
    shown.collect::<Vec<_>>().join(", ")
}
