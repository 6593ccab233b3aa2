//! Going on without an analysis that is too large.

use std::fmt::Display;

use crate::source::{Diagnostic, LimitExceeded, Message, Problem, Severity};

/// Gives an analysis's result, or none if it passed a limit on size or memory, and then adds a
/// note to `left_out`. Running out of time stays an error, since no later analysis would have any.
pub(super) fn unless_too_large<T>(
    analysis: impl Display,
    result: Result<T, impl Into<Problem>>,
    left_out: &mut Vec<Message>,
) -> Result<Option<T>, Problem> {
    match result.map_err(Into::into) {
        Err(Problem::Limit(limit)) if !matches!(limit, LimitExceeded::Time { .. }) => {
            let message = format!("left out: {analysis}, since {limit}");
            let note = Diagnostic { severity: Severity::Note, message, ..limit.diagnostic() };
            left_out.push(note.unplaced());
            Ok(None)
        }
        other => other.map(Some),
    }
}
