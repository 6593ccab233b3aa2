//! The classical parsers' part of a comparison, as a table or as JSON.

use std::io::{self, Write};

use serde_json::{Value, json};

use crate::classic::{Algorithm, Attempt};
use crate::source::{counted, escape_for_terminal, show_time, write_grid};

/// Writes a row for each parser. `is_sentence` is the verdict of the Datalog parsers.
pub fn write_attempts(
    out: &mut impl Write,
    attempts: &[Attempt],
    is_sentence: Option<bool>,
) -> io::Result<()> {
    let heading = ["classical parser", "runs as", "verdict", "steps", "time", ""];
    let row = |attempt: &Attempt| {
        let runs_as = if attempt.algorithm == Algorithm::Glr { "Datalog" } else { "plain code" };
        let mut remarks = Vec::new();
        let figures = match &attempt.result {
            Ok((run, time)) => {
                if is_sentence == Some(run.rejected.is_some()) {
                    remarks.push("not the grammar's verdict".into());
                }
                let verdict = if run.rejected.is_some() { "rejected" } else { "accepted" };
                [verdict.into(), run.steps.to_string(), show_time(*time)]
            }
            Err(reason) => {
                remarks.push(escape_for_terminal(reason).into_owned());
                ["none", "-", "-"].map(String::from)
            }
        };
        if attempt.conflicts > 0 {
            remarks.push(counted(attempt.conflicts, "conflict"));
        }
        [&[attempt.algorithm.to_string(), runs_as.into()], &figures[..], &[remarks.join("; ")]]
            .concat()
    };
    let rows = [heading.map(String::from).to_vec()].into_iter().chain(attempts.iter().map(row));
    write_grid(out, &rows.collect::<Vec<_>>())
}

/// The same as a JSON array.
pub fn attempts_json(attempts: &[Attempt]) -> Value {
    Value::from_iter(attempts.iter().map(|attempt| {
        let finished = attempt.result.as_ref().ok();
        json!({
            "parser": attempt.algorithm.to_string(),
            "datalog": attempt.algorithm == Algorithm::Glr,
            "conflicts": attempt.conflicts,
            "accepted": finished.map(|(run, _)| run.rejected.is_none()),
            "steps": finished.map(|(run, _)| run.steps),
            "seconds": finished.map(|(_, time)| time.as_secs_f64()),
            "stopped": attempt.result.as_ref().err(),
        })
    }))
}
