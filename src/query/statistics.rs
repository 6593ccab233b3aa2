//! What a run cost.

use std::fmt;
use std::time::Duration;

/// What a run cost. It displays as a few lines: which engine ran and why, and how many facts it
/// held. Those lines are the same on every run, but their wording may change between releases.
#[derive(Clone, Debug)]
pub struct Statistics {
    pub(super) lines: String,
    pub(super) given_facts: u64,
    pub(super) derived_facts: Option<u64>,
    pub(super) memory: Option<usize>,
    pub(super) reading_time: Duration,
    pub(super) evaluation_time: Duration,
}

impl Statistics {
    /// How many facts were given, counting repeats.
    pub fn given_facts(&self) -> u64 {
        self.given_facts
    }

    /// How many facts the relations that have clauses hold. A cluster does not count them.
    pub fn derived_facts(&self) -> Option<u64> {
        self.derived_facts
    }

    /// The bytes that the engine held at its end. A cluster does not count them.
    pub fn memory(&self) -> Option<usize> {
        self.memory
    }

    /// The time before the engine started: in the rewrite, and in a cluster in reading tables.
    pub fn reading_time(&self) -> Duration {
        self.reading_time
    }

    /// The time in the engine.
    pub fn evaluation_time(&self) -> Duration {
        self.evaluation_time
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.lines)
    }
}
