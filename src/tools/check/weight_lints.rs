//! Weights that are no probabilities.

use crate::grammar::Grammar;
use crate::source::{Diagnostic, Severity, counted};

/// Weights are written to few digits: three times 0.333 is meant as 1. NLTK allows as much.
const SLACK: f64 = 0.01;

/// A note for each rule that has weights, and whose weights do not sum to 1.
pub(super) fn lint_weights(grammar: &Grammar) -> Vec<Diagnostic> {
    let mut notes = Vec::new();
    for (nonterminal, alternatives) in grammar.nonterminals.iter().zip(grammar.alternatives()) {
        let mut written: Vec<_> = alternatives.iter().map(|&id| &grammar.productions[id]).collect();
        // A group of operators makes several productions of one alternative.
        written.dedup_by_key(|production| production.span);
        let bare = written.iter().filter(|production| production.weight.is_none()).count();
        let sum: f64 = written.iter().map(|production| production.weight.unwrap_or(1.0)).sum();
        if bare == written.len() || (sum - 1.0).abs() < SLACK {
            continue;
        }
        let shown: f64 = format!("{sum:.5e}").parse().unwrap_or(sum);
        let message = format!("the weights of `{}` sum to {shown:?}, not to 1", nonterminal.name);
        let mut note = Diagnostic::new(Severity::Note, message).at(nonterminal.span);
        if bare > 0 {
            let bare = counted(bare, "alternative");
            note = note.note(format!("it has {bare} without a weight, and each such weighs 1"));
        }
        notes.push(note.hint("they still rank the trees, but the results are no probabilities"));
    }
    notes
}
