//! `--stats`.

use std::time::Duration;

use dlparse::Strategy;
use dlparse::internal::parse::{Costs, Evaluation, Pipeline};
use dlparse::internal::source::{counted, show_time};
use indicatif::HumanBytes;

use crate::shell::to_stderr;

/// The figures of one input.
pub struct Stats {
    costs: Costs,
    facts: u64,
    stages: Vec<(&'static str, Duration)>,
}

/// Reports what all inputs share: the grammar, the program and the engine.
pub fn report_setup(pipeline: &Pipeline, reading: Duration, compiling: Duration) {
    let (grammar, route) = (&pipeline.grammar, &pipeline.route);
    let (productions, terminals) = (grammar.productions.len(), grammar.terminals.len());
    let kind = match (pipeline.settings.strategy, pipeline.settings.textbook) {
        (Strategy::Naive, _) => "naive",
        (_, true) => "magic sets",
        (_, false) => "magic sets with lookahead",
    };
    let lines = [
        line(
            "grammar",
            format!("{}, {}", counted(productions, "production"), counted(terminals, "terminal")),
        ),
        line(
            "program",
            format!("{}, {kind}", counted(route.compiled.program.clauses.len(), "clause")),
        ),
        line("engine", route.choice.to_string()),
        line("time", times(&[("read grammar", reading), ("compile", compiling)])),
    ];
    to_stderr(&lines.concat());
}

impl Stats {
    pub fn of(run: &mut Evaluation) -> Self {
        let stages = vec![("lex", run.costs.lexing), ("evaluate", run.costs.evaluation)];
        Self { costs: run.costs, facts: run.stored_facts(), stages }
    }

    pub fn add_stage(&mut self, name: &'static str, time: Duration) {
        self.stages.push((name, time));
    }

    pub fn render(&self, input: &str) -> String {
        let Costs { tokens, bytes, steps, dense_columns, leaps, .. } = self.costs;
        let (mut facts, mut work) = (self.facts.to_string(), format!("{steps} steps"));
        if leaps > 0 {
            facts += &format!(" stored, and more that {leaps} shortcuts passed over");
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
