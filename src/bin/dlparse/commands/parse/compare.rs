//! `--compare`.

use std::io::Write;

use dlparse::internal::classic::Attempt;
use dlparse::internal::pipeline_of;
use dlparse::internal::report::{attempts_json, write_attempts};
use dlparse::{Input, TreeFormat, tools};

use super::args::Contenders;
use super::parsing::Parsing;
use crate::shell::{Failure, Outcome, Sink, Verdict};

impl Parsing<'_> {
    pub fn compare(&self, input: Input, sink: &mut Sink) -> Outcome {
        let limits = self.args.limits.for_each_contender();
        let comparison = tools::compare(self.parser, input, limits)?;
        let classical = (self.args.compare == Some(Contenders::All))
            .then(|| Attempt::all(&pipeline_of(self.parser).grammar, input.text(), limits));
        match (self.args.format, &classical) {
            (TreeFormat::Json, None) => comparison.write_json(sink)?,
            (TreeFormat::Json, Some(attempts)) => {
                let mut line = Vec::new();
                comparison.write_json(&mut line)?;
                let mut json: serde_json::Value =
                    serde_json::from_slice(&line).expect("it is JSON");
                json["classical"] = attempts_json(attempts);
                writeln!(sink, "{json}")?;
            }
            _ => {
                self.write_heading(input, sink)?;
                comparison.write(sink)?;
                if let Some(attempts) = &classical {
                    writeln!(sink)?;
                    write_attempts(sink, attempts, comparison.verdict().ok())?;
                }
            }
        }
        if !comparison.agrees() {
            return Err(Failure::new("the sides disagree, which is a bug in dlparse"));
        }
        let is_accepted = comparison.verdict()?;
        comparison.error()?.iter().for_each(|error| sink.show(error.message()));
        Ok(Verdict::accepted_if(is_accepted))
    }
}
