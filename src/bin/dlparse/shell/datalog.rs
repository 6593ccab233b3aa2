//! What the commands that run Datalog share: `--query` and `--stats`.

use std::time::Duration;

use dlparse::Source;
use dlparse::query::RunStats;
use dlparse::wording::show_time;
use indicatif::HumanBytes;

use super::to_stderr;

// `--query`.
#[derive(clap::Args)]
pub struct QueryArgs {
    /// Ask this in place of the program's `?-` lines, as in 'path(1,X)'; may be repeated
    #[arg(long = "query", value_name = "ATOM")]
    queries: Vec<String>,
}

impl QueryArgs {
    /// The queries that replace the program's, if any were given.
    pub fn given(&self) -> Option<Vec<Source>> {
        let queries = self.queries.iter().map(|text| Source::new("--query", text));
        (!self.queries.is_empty()).then(|| queries.collect())
    }
}

/// Prints `--stats`. The command spent the time `before` ahead of the call that gave them.
pub fn show_statistics(statistics: &RunStats, before: Duration) {
    let memory = statistics.memory.map(|it| format!("memory    {}\n", HumanBytes(it as u64)));
    to_stderr(&format!(
        "{statistics}{}read      {}\nevaluate  {}\n",
        memory.unwrap_or_default(),
        show_time(before + statistics.reading_time),
        show_time(statistics.evaluation_time),
    ));
}
