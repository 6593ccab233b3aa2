//! The engine for work that outgrows one machine: any stratified program, on differential dataflow.
//!
//! 1. Each process reads all the given facts, and keeps only its [`Share`] of them. Texts become
//!    numbers that all processes agree on (`dictionary.rs`).
//! 2. Each clause is cut into a line of binary joins (`plan.rs`, `stage.rs`).
//! 3. The workers evaluate one stratum after another, with what is derived spread among them by
//!    hash (`rounds.rs`).
//! 4. The answer alone is brought together, at process 0 (`gather.rs`). It counts only once every
//!    process has said that it finished (`control.rs`).

mod answer;
mod control;
mod datum;
mod dictionary;
mod gather;
mod network;
mod plan;
mod rounds;
mod share;
mod stage;
mod task;
mod threads;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

pub use answer::{Answer, Gather, Request};
pub use share::{FactVisitor, Share, ShareSize};

use crate::datalog::Program;
use crate::source::{Budget, LimitExceeded, Problem};
use control::Control;
use network::Connections;
use task::Task;

/// The workers, and where they run.
#[derive(Clone, Debug)]
pub struct Cluster {
    /// How many threads each process has.
    pub workers: usize,
    /// Each process's `HOST:PORT`. With fewer than two, no socket is opened.
    pub hosts: Vec<String>,
    /// Which of them this is.
    pub process: usize,
}

/// A process that has found the others. Dropping it tells them that it has stopped.
pub struct Participant {
    cluster: Cluster,
    connections: Connections,
    control: Control,
}

/// Why there is no answer.
#[derive(Debug, thiserror::Error)]
pub enum Stopped {
    /// The program is at fault, or a limit was reached.
    #[error(transparent)]
    Problem(#[from] Problem),
    /// The processes did not find each other, or one was lost.
    #[error("{0}")]
    Cluster(String),
}

impl Cluster {
    /// Finds the other processes. This comes before reading the input, which takes each of them
    /// its own time.
    pub fn join(self, budget: &Budget) -> Result<Participant, Stopped> {
        let shape = fingerprint((env!("CARGO_PKG_VERSION"), self.workers, self.hosts.len()));
        let connections = Connections::open(&self, shape, budget)?;
        let control = Control::start(&self, &connections).map_err(Stopped::unstarted)?;
        Ok(Participant { cluster: self, connections, control })
    }

    fn processes(&self) -> usize {
        self.hosts.len().max(1)
    }

    fn all_workers(&self) -> usize {
        self.workers * self.processes()
    }

    fn name(&self, process: usize) -> String {
        format!("process {process} ({})", self.hosts[process])
    }
}

impl Participant {
    /// The cluster that it is part of.
    pub fn cluster(&self) -> &Cluster {
        &self.cluster
    }

    /// Evaluates the safe program that the share was dealt for. Every process must have the same
    /// one, and have seen the same facts. Process 0 gets the answer, and the others `None`.
    ///
    /// In a cluster, the threads that serve the connections last until the process ends.
    pub fn evaluate(
        self,
        program: &Program,
        share: Share,
        request: &Request,
        budget: &Budget,
    ) -> Result<Option<Answer>, Stopped> {
        let Share { dictionary, hands, size, fingerprint: of_facts } = share;
        let plan = plan::plan(program, &request.patterns, &dictionary)?;
        self.control.agree(fingerprint((&plan, request.gather, of_facts)), budget)?;
        let (cluster, notices) = (self.cluster.clone(), self.control.sender());
        let task = Task::new(plan, request.gather, dictionary, size, cluster, notices);
        let gathered = threads::run(&Arc::new(task), hands, &self, budget)?;
        Ok(gathered.map(|gathered| gathered.into_answer(program.clone())))
    }
}

impl Stopped {
    fn unstarted(error: std::io::Error) -> Self {
        Self::Cluster(format!("cannot start the workers: {error}"))
    }

    fn other_job(process: usize) -> Self {
        Self::Cluster(format!(
            "process {process} has another job: all need the same files, options and version"
        ))
    }
}

impl From<LimitExceeded> for Stopped {
    fn from(limit: LimitExceeded) -> Self {
        Self::Problem(limit.into())
    }
}

/// The same in every process of one build.
fn fingerprint(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
