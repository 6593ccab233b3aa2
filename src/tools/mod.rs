//! Tools for a grammar's author: checking it, generating sentences, converting it, and comparing
//! the strategies.

mod ambiguous;
mod compare;
mod comparison_table;
mod random_texts;
mod regex_texts;
mod token_lints;
mod wording;

pub use ambiguous::{SearchBounds, SearchOutcome, Unambiguity};
pub use compare::{Comparison, Figures, Side};
pub use comparison_table::{Measured, comparison_json, write_comparison, write_pairs};
pub use random_texts::RandomTexts;
pub use token_lints::lint_tokens;
pub use wording::{Overlap, Wording};
