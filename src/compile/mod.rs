//! Grammar to clauses, with precedence and lookahead.

mod layout;

pub use layout::Layout;
