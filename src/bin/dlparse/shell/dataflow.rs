//! What `paths` and `run` share when they evaluate on dataflow.

use std::path::Path;
use std::time::Instant;

use dlparse::internal::datalog::Program;
use dlparse::internal::engine::dataflow::{
    Answer, Cluster, Participant, Request, Share, ShareSize, Stopped,
};
use dlparse::internal::source::{Budget, Diagnostic, Source, line_spans, show_time};

use super::{Failure, Within, read_file, to_stderr};

/// This process's part in one evaluation.
pub struct DataflowRun<'a> {
    participant: Participant<'a>,
    /// The text that the program comes from.
    source: &'a Source,
    budget: &'a Budget,
    joined: Instant,
}

impl<'a> DataflowRun<'a> {
    /// Waits for the other processes, if there are any.
    pub fn join(
        cluster: &'a Cluster,
        source: &'a Source,
        budget: &'a Budget,
    ) -> Result<Self, Failure> {
        let participant = cluster.join(budget).map_err(|why| failure(why, source))?;
        Ok(Self { participant, source, budget, joined: Instant::now() })
    }

    /// Only process 0 gets the answer. For `--stats`, give the word for what is counted in it.
    pub fn evaluate(
        self,
        program: Program,
        share: Share,
        request: &Request,
        stats: Option<&str>,
    ) -> Result<Option<Answer>, Failure> {
        let ShareSize { all_facts, facts, own_texts, mentions, common_texts } = share.size();
        let reading = self.joined.elapsed();
        let answer = self.participant.evaluate(program, share, request, self.budget);
        let answer = answer.map_err(|why| failure(why, self.source))?;
        if let Some(word) = stats {
            let count =
                |answer: &Answer| format!("{word:<10}{}\n", answer.counts.iter().sum::<u64>());
            to_stderr(&format!(
                "engine    dataflow, because it was asked for\n\
                 share     {facts} of {all_facts} given facts\n\
                 texts     {own_texts} of its own, with {mentions} mentions; {common_texts} in common\n\
                 {}read      {}\nevaluate  {}\n",
                answer.as_ref().map(count).unwrap_or_default(),
                show_time(reading),
                show_time(self.joined.elapsed() - reading),
            ));
        }
        Ok(answer)
    }
}

/// The addresses in the file after `--hosts`, which must have one for this process.
pub(super) fn read_hosts(path: &Path, process: usize) -> Result<Vec<String>, Failure> {
    let source = read_file(path, None)?;
    let mut hosts: Vec<String> = Vec::new();
    for line in line_spans(source.text()) {
        let host = source.text()[line.range()].split('#').next().unwrap_or_default().trim();
        if !host.is_empty() {
            check_host(host, &hosts).map_err(|error| error.at(line)).within(&source)?;
            hosts.push(host.into());
        }
    }
    if process >= hosts.len() {
        let (name, count) = (source.name(), hosts.len());
        let failure =
            Failure::new(format!("there is no process {process}: `{name}` lists {count}"));
        return Err(failure.hint("processes are counted from 0"));
    }
    Ok(hosts)
}

fn check_host(host: &str, earlier: &[String]) -> Result<(), Diagnostic> {
    let is_address = host.rsplit_once(':').is_some_and(|(name, port)| {
        let is_port = port.parse::<std::num::NonZeroU16>().is_ok();
        is_port && !name.is_empty() && !name.contains(char::is_whitespace)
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

fn failure(why: Stopped, source: &Source) -> Failure {
    match why {
        Stopped::Problem(problem) => Failure::of(problem, source),
        Stopped::Cluster(message) => Failure::new(message),
    }
}
