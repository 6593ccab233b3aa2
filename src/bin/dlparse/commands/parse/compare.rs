//! `--compare`.

use std::io::Write;

use dlparse::internal::classic::Attempt;
use dlparse::internal::parse::Session;
use dlparse::internal::report::{attempts_json, write_attempts};
use dlparse::internal::source::Budget;
use dlparse::internal::tools::{Comparison, comparison_json, write_comparison};
use dlparse::internal::tree::TreeFormat;

use super::args::Contenders;
use super::parsing::Parsing;
use crate::shell::{Failure, Outcome, Sink, Text, Verdict};

impl Parsing<'_> {
    pub fn compare(&self, text: Text, session: &mut Session, sink: &mut Sink) -> Outcome {
        let limits = self.args.limits.for_each_contender();
        let comparison = Comparison::run(session.pipeline(), text.as_str(), limits);
        let comparison = comparison.map_err(|problem| self.failure(problem, text))?;
        let classical = (self.args.compare == Some(Contenders::All))
            .then(|| Attempt::all(&session.pipeline().grammar, text.as_str(), limits));
        if self.args.format == TreeFormat::Json {
            let mut json = comparison_json(&comparison);
            if let Some(attempts) = &classical {
                json["classical"] = attempts_json(attempts);
            }
            writeln!(sink, "{json}")?;
        } else {
            self.write_heading(text, sink)?;
            write_comparison(sink, &comparison)?;
            if let Some(attempts) = &classical {
                writeln!(sink)?;
                let is_sentence = comparison.finished().next().map(|(_, figures)| figures.accepted);
                write_attempts(sink, attempts, is_sentence)?;
            }
        }
        if !comparison.agrees() {
            return Err(Failure::new("the sides disagree, which is a bug in dlparse"));
        }
        let Some((_, figures)) = comparison.finished().next() else {
            let mut limits =
                comparison.pairs.iter().flatten().filter_map(|side| side.result.clone().err());
            return Err(self.failure(limits.next_back().expect("no side finished"), text));
        };
        if !figures.accepted {
            self.report_errors(text, session, Budget::new(limits), sink)?;
        }
        Ok(Verdict::accepted_if(figures.accepted))
    }
}
