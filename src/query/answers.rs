//! What is kept of an evaluation: answers or whole relations, as facts or as numbers.

use std::io::Write;

use index_vec::IndexVec;

use super::facts::{Fact, Facts, Names};
use super::options::{Detail, Listing, RunOptions};
use super::program::Program;
use super::statistics::RunStats;
use crate::datalog::{FactList, RelationId};
use crate::engine::Derived;
use crate::error::Error;

/// What a run found, in groups: one for each query, or a single one if relations were listed.
#[derive(Clone, Debug)]
pub struct Answers {
    groups: Vec<Facts>,
    counts: Vec<u64>,
    detail: Detail,
    is_answered: bool,
    pub(super) statistics: Option<RunStats>,
}

impl Answers {
    /// What a process gets whose cluster gathers the answers elsewhere.
    #[cfg(feature = "dataflow")]
    pub(super) fn none() -> Self {
        let (groups, counts, statistics) = Default::default();
        Self { groups, counts, detail: Detail::Verdict, is_answered: true, statistics }
    }

    /// Whether some query has an answer, or there is no query.
    pub fn is_answered(&self) -> bool {
        self.is_answered
    }

    /// How many facts each group has. Empty under [`Detail::Verdict`].
    pub fn counts(&self) -> &[u64] {
        &self.counts
    }

    /// The facts of each group. Empty under [`Detail::Counts`] and [`Detail::Verdict`].
    pub fn groups(&self) -> &[Facts] {
        &self.groups
    }

    /// The facts of one group after another.
    pub fn iter(&self) -> impl Iterator<Item = Fact<'_>> + Send + Sync {
        self.groups.iter().flat_map(Facts::iter)
    }

    /// What the run cost, if [that was asked for](RunOptions::statistics).
    pub fn statistics(&self) -> Option<&RunStats> {
        self.statistics.as_ref()
    }

    /// Writes the facts one a line, or under [`Detail::Counts`] the counts.
    ///
    /// # Errors
    /// [`Error::Io`].
    pub fn write(&self, out: &mut impl Write) -> Result<(), Error> {
        if self.detail == Detail::Counts {
            self.counts.iter().try_for_each(|count| writeln!(out, "{count}"))?;
        }
        self.groups.iter().try_for_each(|facts| facts.write(out))
    }
}

/// What the options ask to see of one program.
pub(super) struct Selection {
    /// For each relation, whether it is listed. If there is no listing, the answers are kept.
    listed: Option<IndexVec<RelationId, bool>>,
    query_count: usize,
    names: Names,
    pub(super) detail: Detail,
}

impl Selection {
    pub(super) fn new(program: &Program, options: &RunOptions) -> Result<Self, Error> {
        let (query_count, detail) = (program.query_count(), options.detail);
        let listed = if let Some(Listing::Relation(name)) = &options.listing {
            let relation = program.relation(name)?;
            Some(program.inner.relations.indices().map(|id| id == relation).collect())
        } else {
            let lists_all =
                options.listing.is_some() || detail == Detail::Steps || query_count == 0;
            lists_all.then(|| program.inner.derived())
        };
        Ok(Self { listed, query_count, names: program.names(), detail })
    }

    pub(super) fn is_listing(&self) -> bool {
        self.listed.is_some()
    }

    pub(super) fn lists(&self, relation: RelationId) -> bool {
        self.listed.as_ref().is_some_and(|listed| listed[relation])
    }

    /// Takes what is wanted out of an evaluation. It is freed before the facts are sorted.
    pub(super) fn gather(&self, mut derived: Derived) -> Answers {
        let keeps_facts = self.detail == Detail::Facts;
        let mut counts = vec![0; self.query_count];
        let mut lists = vec![FactList::default(); self.query_count];
        derived.for_each_answer(|query, relation, fact, _| {
            counts[query] += 1;
            if keeps_facts && !self.is_listing() {
                lists[query].push(relation, fact);
            }
        });
        let (mut list, mut listed) = (FactList::default(), 0);
        if self.detail == Detail::Steps {
            let steps = derived.steps().filter(|&(_, relation, _)| self.lists(relation));
            list = FactList::from_steps(steps.inspect(|_| listed += 1));
        } else if self.is_listing() && self.detail != Detail::Verdict {
            derived.for_each_fact(
                |relation| self.lists(relation),
                |relation, fact, _| {
                    listed += 1;
                    if keeps_facts {
                        list.push(relation, fact);
                    }
                },
            );
        }
        let answers = self.counted(counts, listed);
        if matches!(self.detail, Detail::Counts | Detail::Verdict) {
            return answers;
        }
        let names = self.names.clone().with_constants(derived.into_constants());
        let lists = if self.is_listing() { vec![list] } else { lists };
        let groups = lists.into_iter().map(|list| Facts::new(list, names.clone())).collect();
        Answers { groups, ..answers }
    }

    /// A result without facts: from the count of each query's answers, and of all listed facts.
    pub(super) fn counted(&self, answers: Vec<u64>, listed: u64) -> Answers {
        let is_answered = answers.is_empty() || answers.iter().any(|&count| count > 0);
        let counts = match self.detail {
            Detail::Verdict => Vec::new(),
            _ if self.is_listing() => vec![listed],
            _ => answers,
        };
        Answers { groups: Vec::new(), counts, detail: self.detail, is_answered, statistics: None }
    }
}
