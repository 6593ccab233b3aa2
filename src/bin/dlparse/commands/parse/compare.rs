//! `--compare`.

use std::io::Write;

use dlparse::Input;
use dlparse::internal::classic::Attempt;
use dlparse::internal::report::{attempts_json, write_attempts};
use dlparse::internal::tools::{Comparison, comparison_json, write_comparison};
use dlparse::internal::tree::TreeFormat;
use dlparse::internal::{error_in, pipeline_of};

use super::args::Contenders;
use super::parsing::Parsing;
use crate::shell::{Failure, Outcome, Sink, Verdict};

impl Parsing<'_> {
    pub fn compare(&self, input: Input, sink: &mut Sink) -> Outcome {
        let limits = self.args.limits.for_each_contender();
        let comparison = Comparison::run(pipeline_of(self.parser), input.text(), limits);
        let comparison = comparison.map_err(|problem| error_in(self.parser.grammar(), problem))?;
        let classical = (self.args.compare == Some(Contenders::All))
            .then(|| Attempt::all(&pipeline_of(self.parser).grammar, input.text(), limits));
        if self.args.format == TreeFormat::Json {
            let mut json = comparison_json(&comparison);
            if let Some(attempts) = &classical {
                json["classical"] = attempts_json(attempts);
            }
            writeln!(sink, "{json}")?;
        } else {
            self.write_heading(input, sink)?;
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
            return Err(dlparse::Error::from(limits.next_back().expect("no side finished")).into());
        };
        if !figures.accepted {
            self.report_errors(self.parser.inspect(input), sink)?;
        }
        Ok(Verdict::accepted_if(figures.accepted))
    }
}
