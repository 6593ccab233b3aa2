//! `--facts`, `--steps`, `--why` and `--chart`.

use std::io::{self, Write};

use dlparse::internal::report::write_chart;
use dlparse::{Input, Parse};

use super::parsing::Parsing;
use crate::shell::{Failure, Sink};

impl Parsing<'_> {
    /// Writes what the options ask of the facts. Gives `false` if `--why` names one that does not hold.
    pub fn write_facts(&self, parse: &mut Parse, sink: &mut Sink) -> Result<bool, Failure> {
        let input = parse.input();
        if let Some(question) = &self.question {
            let proof = parse.why(question)?;
            self.write_heading(input, sink)?;
            proof.write(sink)?;
            proof.note().iter().for_each(|note| sink.show(note));
            return Ok(proof.holds());
        } else if self.args.chart {
            self.write_heading(input, sink)?;
            write_chart(sink, parse)?;
        } else {
            let list = if self.args.steps { Parse::rounds } else { Parse::facts };
            let facts = list(parse, self.relation)?;
            self.write_heading(input, sink)?;
            facts.write(sink)?;
        }
        Ok(true)
    }

    /// Among several results of many lines each, a comment that says whose this one is.
    pub fn write_heading(&self, input: Input, sink: &mut Sink) -> io::Result<()> {
        if self.is_one_of_many { writeln!(sink, "% {}", input.name()) } else { Ok(()) }
    }
}
