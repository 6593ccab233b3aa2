//! What is shown of an evaluation: answers or whole relations, as facts or as numbers.

use std::io::Write;

use dlparse::internal::datalog::{Program, RelationId};
use dlparse::internal::engine::Derived;
use dlparse::internal::query::FactList;
use dlparse::internal::source::Diagnostic;
use index_vec::IndexVec;

use super::{Args, printer};
use crate::shell::{Failure, Outcome, Output, Verdict};

/// What the options ask to see.
pub struct Shown {
    /// For each relation, whether its facts are shown. If none, the queries' answers are.
    listed: Option<IndexVec<RelationId, bool>>,
    detail: Detail,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Detail {
    Facts,
    Counts,
    Nothing,
}

/// How many facts an evaluation found.
pub struct Counts {
    /// For each query.
    pub answers: Vec<u64>,
    /// In all the listed relations.
    pub listed: u64,
}

impl Shown {
    pub fn new(args: &Args, program: &Program) -> Result<Self, Failure> {
        let listed = if let Some(Some(name)) = &args.facts {
            let relation = program.find_relation(name).ok_or_else(|| {
                let error = Diagnostic::error(format!("there is no relation `{name}`"));
                program.suggest_relation(error, name, |_| true)
            })?;
            Some(program.relations.indices().map(|id| id == relation).collect())
        } else {
            let lists_all = args.facts.is_some() || args.steps || program.queries.is_empty();
            lists_all.then(|| program.derived())
        };
        // The steps are shown in place of the facts.
        let detail = match () {
            () if args.quiet || args.steps => Detail::Nothing,
            () if args.count => Detail::Counts,
            () => Detail::Facts,
        };
        Ok(Self { listed, detail })
    }

    /// Whether whole relations are shown in place of the answers.
    pub fn is_listing(&self) -> bool {
        self.listed.is_some()
    }

    pub fn lists(&self, relation: RelationId) -> bool {
        self.listed.as_ref().is_some_and(|listed| listed[relation])
    }

    /// Whether [`Counts`] would be too little.
    pub fn needs_facts(&self) -> bool {
        self.detail == Detail::Facts
    }

    /// Prints what is asked of the program's facts.
    pub fn write(&self, mut derived: Derived, program: &Program, out: &mut Output) -> Outcome {
        let mut counts = Counts { answers: vec![0; program.queries.len()], listed: 0 };
        let mut answers = vec![FactList::default(); program.queries.len()];
        derived.for_each_answer(|query, relation, fact| {
            counts.answers[query] += 1;
            if self.needs_facts() && !self.is_listing() {
                answers[query].push(relation, fact);
            }
        });
        let mut listed = FactList::default();
        if self.is_listing() && self.detail != Detail::Nothing {
            derived.for_each_fact(
                |relation| self.lists(relation),
                |relation, fact, _| {
                    counts.listed += 1;
                    if self.needs_facts() {
                        listed.push(relation, fact);
                    }
                },
            );
        }
        let printer = printer(program).with_constants(derived.constants());
        answers.into_iter().chain([listed]).try_for_each(|facts| facts.write(out, printer))?;
        self.conclude(&counts, out)
    }

    /// Prints the numbers if they are asked for. The verdict is whether some query has an answer.
    pub fn conclude(&self, Counts { answers, listed }: &Counts, out: &mut Output) -> Outcome {
        if self.detail == Detail::Counts {
            let counts = if self.is_listing() { &[*listed] } else { &answers[..] };
            counts.iter().try_for_each(|count| writeln!(out, "{count}"))?;
        }
        Ok(Verdict::accepted_if(answers.is_empty() || answers.iter().any(|&count| count > 0)))
    }
}
