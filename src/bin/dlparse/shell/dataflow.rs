//! What `paths` and `run` share when they evaluate on dataflow.

use std::time::Instant;

use dlparse::internal::datalog::Program;
use dlparse::internal::engine::dataflow::{
    Answer, Cluster, Participant, Request, Share, ShareSize, Stopped,
};
use dlparse::internal::source::{Budget, Source, show_time};

use super::{Failure, to_stderr};

/// This process's part in one evaluation.
pub struct DataflowRun<'a> {
    participant: Participant,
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
        let participant = cluster.clone().join(budget).map_err(|why| failure(why, source))?;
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
        let answer = self.participant.evaluate(&program, share, request, self.budget);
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

fn failure(why: Stopped, source: &Source) -> Failure {
    match why {
        Stopped::Problem(problem) => Failure::of(problem, source),
        Stopped::Cluster(message) => Failure::new(message),
    }
}
