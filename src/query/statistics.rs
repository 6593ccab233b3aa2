//! What a run cost.

use std::fmt;
use std::time::Duration;

/// What a run cost. It displays as a few lines: which engine ran and why, and how many facts it
/// held. Those lines are the same on every run, but their wording may change between releases.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunStats {
    pub(super) lines: String,
    /// How many facts were given, counting repeats.
    pub given_facts: u64,
    /// How many facts the relations that have clauses hold. A cluster does not count them.
    pub derived_facts: Option<u64>,
    /// The bytes that the engine held at its end. A cluster does not count them.
    pub memory: Option<usize>,
    /// The time before the engine started: in the rewrite, and in a cluster in reading tables.
    pub reading_time: Duration,
    /// The time in the engine.
    pub evaluation_time: Duration,
}

impl fmt::Display for RunStats {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.lines)
    }
}
