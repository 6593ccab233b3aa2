//! Grammars with the same sentences in another form.
//!
//! The result has no useless productions, and no labels or precedence, which belong to the
//! productions as they were.

mod chomsky;
mod draft;
mod left_recursion;

pub use chomsky::chomsky_normal_form;
pub use left_recursion::without_left_recursion;
