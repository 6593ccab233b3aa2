//! What the commands that show Datalog share: `--query`, `--why` and `--dialect`.

use std::io::Write;
use std::time::Duration;

use dlparse::internal::datalog::{
    Atom, ClauseId, Printer, Program, Query, Term, read_fact, read_query, write_asp, write_prolog,
};
use dlparse::internal::engine::explain::{Explanation, Finding, explain};
use dlparse::internal::query::write_explanation;
use dlparse::internal::source::{Budget, Source};
use dlparse::query::{self, Statistics};
use dlparse::wording::show_time;
use indicatif::HumanBytes;

use super::{Failure, Outcome, Progress, Verdict, Within, to_stderr};

// `--query`.
#[derive(clap::Args)]
pub struct QueryArgs {
    /// Ask this in place of the program's `?-` lines, as in 'path(1,X)'; may be repeated
    #[arg(long = "query", value_name = "ATOM")]
    queries: Vec<String>,
}

impl QueryArgs {
    /// Replaces the program's queries, if any were given.
    pub fn apply(&self, program: &mut Program) -> Result<(), Failure> {
        if let Some(queries) = self.given() {
            let read = |text: &Source| read_query(program, text.text()).within(text);
            program.queries = queries.iter().map(read).collect::<Result<_, _>>()?;
        }
        Ok(())
    }

    /// The queries that replace the program's, if any were given.
    pub fn given(&self) -> Option<Vec<Source>> {
        let queries = self.queries.iter().map(|text| Source::new("--query", text));
        (!self.queries.is_empty()).then(|| queries.collect())
    }
}

/// Prints `--stats`. The command spent the time `before` ahead of the call that gave them.
pub fn show_statistics(statistics: &Statistics, before: Duration) {
    let memory = statistics.memory().map(|it| format!("memory    {}\n", HumanBytes(it as u64)));
    to_stderr(&format!(
        "{statistics}{}read      {}\nevaluate  {}\n",
        memory.unwrap_or_default(),
        show_time(before + statistics.reading_time()),
        show_time(statistics.evaluation_time()),
    ));
}

/// The fact after `--why`.
pub struct Question {
    pub fact: Atom,
}

impl Question {
    pub fn read(text: &str, program: &mut Program) -> Result<Self, Failure> {
        Ok(Self { fact: read_fact(program, text).within(&Source::new("--why", text))? })
    }

    /// The query that binds this many of the fact's first arguments.
    pub fn demand(&self, bound: usize) -> Query {
        let mut atom = self.fact.clone();
        atom.terms.iter_mut().skip(bound).for_each(|term| *term = Term::Wildcard);
        Query { atom }
    }

    /// `source` is the text that the program's spans refer to.
    pub fn explain(
        &self,
        program: &Program,
        demand: Option<&Query>,
        source: &Source,
        budget: &Budget,
    ) -> Result<Explanation, Failure> {
        let _progress = Progress::start("looking for a proof");
        explain(program, &self.fact, demand, budget).within(source)
    }

    /// Prints the explanation. The verdict is whether the fact holds.
    pub fn answer(
        explanation: &Explanation,
        printer: Printer,
        remark: impl Fn(Option<&Atom>, Option<ClauseId>) -> Option<String>,
        out: &mut impl Write,
    ) -> Outcome {
        write_explanation(out, explanation, printer, remark)?;
        Ok(Verdict::accepted_if(matches!(explanation.finding, Finding::Holds(_))))
    }
}

/// A language that any program can be printed in.
#[derive(clap::ValueEnum, Clone, Copy, Default)]
pub enum Dialect {
    /// What `dlparse run` reads
    #[default]
    Datalog,
    /// Tabled Prolog, for SWI-Prolog
    Prolog,
    /// An answer-set program, for clingo
    Asp,
}

impl From<Dialect> for query::Dialect {
    fn from(dialect: Dialect) -> Self {
        match dialect {
            Dialect::Datalog => Self::Datalog,
            Dialect::Prolog => Self::Prolog,
            Dialect::Asp => Self::Asp,
        }
    }
}

impl Dialect {
    /// Prints the printer's program, each clause with its `comment` if it has one.
    pub fn write(
        self,
        printer: Printer,
        comment: impl FnMut(ClauseId) -> Option<String>,
        out: &mut impl Write,
    ) -> Result<(), Failure> {
        match self {
            Self::Datalog => printer.write_program(out, comment)?,
            Self::Prolog => write_prolog(out, printer.program(), comment)?,
            Self::Asp => write_asp(out, printer.program(), comment)??,
        }
        Ok(())
    }
}
