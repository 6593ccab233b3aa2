//! Every classical parser on one input, to compare them.

use std::time::Duration;

use super::{Algorithm, ClassicParser, Run, RunError};
use crate::grammar::Grammar;
use crate::source::{Budget, Limits};

/// One parser's part in a comparison.
#[derive(Clone, Debug)]
pub struct Attempt {
    /// The parser.
    pub algorithm: Algorithm,
    /// The conflicts in its table, if it is deterministic.
    pub conflicts: usize,
    /// Its run, and the time for that and for lexing; or why it gave no verdict.
    pub result: Result<(Run, Duration), String>,
}

impl Attempt {
    /// Tries each parser on the result of [`super::over_tokens`], with the whole of the limits.
    pub fn all(grammar: &Grammar, text: &str, limits: Limits) -> Vec<Self> {
        Algorithm::ALL.map(|algorithm| Self::new(grammar, algorithm, text, limits)).into()
    }

    fn new(grammar: &Grammar, algorithm: Algorithm, text: &str, limits: Limits) -> Self {
        let budget = Budget::new(limits);
        let parser = ClassicParser::new(grammar, algorithm, false, &budget);
        let conflicts = parser.as_ref().map_or(0, ClassicParser::conflicts);
        let result = parser.map_err(RunError::from).and_then(|parser| {
            let started = budget.now();
            let run = parser.run(text, None, &budget, &mut |_| Ok(()))?;
            Ok((run, budget.since(started)))
        });
        Self { algorithm, conflicts, result: result.map_err(|error| error.to_string()) }
    }
}
