//! What is probably a mistake in a grammar, though the grammar works.

mod precedence;
mod rules;

pub use precedence::lint_precedence;
pub use rules::lint_rules;
