//! The compiler: clauses, lookahead and precedence.

mod clauses;
mod grammars;
