//! Evaluating on differential dataflow, over threads and machines.

use std::fmt;
use std::num::NonZeroU16;
use std::sync::Arc;

use super::answers::{Answers, Selection};
use super::options::{Detail, RunOptions};
use super::program::Program;
use super::statistics::RunStats;
use super::table::Table;
use crate::datalog::{self, Atom, Term};
use crate::engine::Derived;
use crate::engine::dataflow::{
    self, Answer, FactVisitor, Gather, Participant, Request, Share, ShareSize, Stopped,
};
use crate::error::Error;
use crate::source::{Budget, Diagnostic, Input, Limits, Source, line_spans};

/// The threads, and perhaps the processes, that evaluate together on differential dataflow. It
/// needs the cargo feature `dataflow`.
///
/// Every process runs the same job on the same files, and keeps only its share of the facts.
/// Process 0 gathers the answers. The connections are neither authenticated nor encrypted.
///
/// ```
/// use dlparse::Limits;
/// use dlparse::query::{Cluster, Program, RunOptions, Table, TableFormat};
///
/// let program = Program::new("p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), e(Y,Z). ?- p(1,Z).")?;
/// let mut tables = [Table::new("e", "1 2\n2 3\n", TableFormat::Facts)];
/// let member = Cluster::new(2).join(Limits::new())?;
/// assert_eq!(member.run(&program, &mut tables, &RunOptions::new())?.counts(), [2]);
/// # Ok::<(), dlparse::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Cluster(dataflow::Cluster);

/// This process, once it has found the others of its [`Cluster`]. It serves for one evaluation.
/// Dropping it tells the others that it has stopped.
pub struct Member(Participant);

impl Cluster {
    /// The most threads in one process. Every pair of them has channels of its own.
    pub const MAX_WORKERS: usize = 1024;

    /// One process with this many threads. It opens no socket.
    pub fn new(workers: usize) -> Self {
        Self(dataflow::Cluster { workers, hosts: Vec::new(), process: 0 })
    }

    /// Makes this the process of that index, from 0, among several. `hosts` has each one's
    /// `HOST:PORT` on a line, and may have comments after `#`.
    ///
    /// # Errors
    /// [`Error::Invalid`] if a line is no address or a repeated one, or there is no such process.
    pub fn hosts<'h>(self, hosts: impl Into<Input<'h>>, process: usize) -> Result<Self, Error> {
        let (input, mut hosts) = (hosts.into(), Vec::<String>::new());
        for line in line_spans(input.text()) {
            let host = input.text()[line.range()].split('#').next().unwrap_or_default().trim();
            if !host.is_empty() {
                check_host(host, &hosts)
                    .map_err(|error| Error::of_input(error.at(line).into(), input))?;
                hosts.push(host.into());
            }
        }
        if process >= hosts.len() {
            let (name, count) = (input.name(), hosts.len());
            let error = format!("there is no process {process}: `{name}` lists {count}");
            return Err(Error::unplaced(
                Diagnostic::error(error).hint("processes are counted from 0"),
            ));
        }
        Ok(Self(dataflow::Cluster { hosts, process, ..self.0 }))
    }

    /// Waits for the other processes, if there are any. Do this before opening large files, which
    /// takes each process its own time.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the number of threads is 0 or too large, or the others cannot be
    /// reached or have another shape; or [`Error::Limit`].
    pub fn join(&self, limits: Limits) -> Result<Member, Error> {
        if !(1..=Self::MAX_WORKERS).contains(&self.0.workers) {
            let error = format!("a process takes from 1 to {} workers", Self::MAX_WORKERS);
            return Err(Error::unplaced(Diagnostic::error(error)));
        }
        let participant = self.0.clone().join(&Budget::new(limits));
        participant.map(Member).map_err(|why| stopped(why, &Source::nowhere()))
    }
}

impl Member {
    /// As [`Program::run`], with more facts from `tables`, which are never held whole. The engine
    /// of the options is ignored. Only process 0 gets facts and counts: the others get none, and
    /// [`Answers::is_answered`] is true for them.
    ///
    /// With several processes, the threads that serve the connections last until this one ends.
    ///
    /// # Errors
    /// As for [`Program::run`] and [`Program::add_table`]; or [`Error::Invalid`] under
    /// [`Detail::Steps`], or if another process has another job or is lost.
    pub fn run(
        self,
        program: &Program,
        tables: &mut [Table],
        options: &RunOptions,
    ) -> Result<Answers, Error> {
        if options.detail == Detail::Steps {
            return Err(Error::unplaced(Diagnostic::error(
                "the dataflow engine does not list steps",
            )));
        }
        let budget = Budget::new(options.limits);
        let mut program = program.under(options.strategy, &budget)?;
        let selection = Selection::new(&program, options)?;
        let listed = program.inner.relations.iter_enumerated().filter(|it| selection.lists(it.0));
        let listed = listed.map(|(id, it)| Atom::new(id, vec![Term::Wildcard; it.arity]));
        let asked = program.inner.queries.iter().map(|query| query.atom.clone());
        let gather = if options.detail == Detail::Facts { Gather::Facts } else { Gather::Counts };
        let request = Request { patterns: asked.chain(listed).collect(), gather };
        let (answer, statistics) =
            self.evaluate(&program.inner, &program.source, &request, "wanted", &budget, |visit| {
                tables.iter_mut().try_for_each(|table| {
                    let (relation, arity) = table.relation_in(&program)?;
                    table.for_each_fact(arity, |fact| visit(relation, fact))
                })
            })?;
        let mut answers = match answer {
            None => Answers::none(),
            Some(Answer { counts, .. }) if gather == Gather::Counts => {
                let (asked, listed) = counts.split_at(program.query_count());
                selection.counted(asked.to_vec(), listed.iter().sum())
            }
            Some(Answer { program: gathered, .. }) => {
                program.inner = Arc::new(gathered);
                Selection::new(&program, options)?.gather(Derived::of_given(&program.inner))
            }
        };
        answers.statistics = options.has_statistics.then_some(statistics);
        Ok(answers)
    }

    /// Evaluates a safe program, whose spans refer to `source`. Only process 0 gets an answer.
    ///
    /// `replay` shows the facts that the program lacks. It may be called twice, and must show every
    /// process the same ones in the same order. In the statistics, `word` heads the answer's size.
    pub(crate) fn evaluate(
        self,
        program: &datalog::Program,
        source: &Source,
        request: &Request,
        word: &str,
        budget: &Budget,
        replay: impl FnMut(&mut FactVisitor) -> Result<(), Error>,
    ) -> Result<(Option<Answer>, RunStats), Error> {
        let started = budget.now();
        let share = Share::deal(program, self.0.cluster(), budget, replay)?;
        let ShareSize { all_facts, facts, own_texts, mentions, common_texts } = share.size();
        let reading_time = budget.since(started);
        let answer = self.0.evaluate(program, share, request, budget);
        let answer = answer.map_err(|why| stopped(why, source))?;
        let size = |answer: &Answer| format!("{word:<10}{}\n", answer.counts.iter().sum::<u64>());
        let statistics = RunStats {
            lines: format!(
                "engine    dataflow, because it was asked for\n\
                 share     {facts} of {all_facts} given facts\n\
                 texts     {own_texts} of its own, with {mentions} mentions; {common_texts} in common\n{}",
                answer.as_ref().map(size).unwrap_or_default(),
            ),
            given_facts: all_facts,
            derived_facts: None,
            memory: None,
            reading_time,
            evaluation_time: budget.since(started).saturating_sub(reading_time),
        };
        Ok((answer, statistics))
    }
}

impl fmt::Debug for Member {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Member").field(self.0.cluster()).finish()
    }
}

fn check_host(host: &str, earlier: &[String]) -> Result<(), Diagnostic> {
    let is_address = host.rsplit_once(':').is_some_and(|(name, port)| {
        port.parse::<NonZeroU16>().is_ok()
            && !name.is_empty()
            && !name.contains(char::is_whitespace)
    });
    if !is_address {
        return Err(Diagnostic::error("expected HOST:PORT, such as node1:2101"));
    }
    if earlier.iter().any(|known| known == host) {
        let error = Diagnostic::error("an earlier process has this address");
        return Err(error.hint("processes on one machine need different ports"));
    }
    Ok(())
}

fn stopped(why: Stopped, source: &Source) -> Error {
    match why {
        Stopped::Problem(problem) => Error::of(problem, source),
        Stopped::Cluster(message) => Error::unplaced(Diagnostic::error(message)),
    }
}
