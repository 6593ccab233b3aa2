//! The lexer beyond the longest match: context, modes, joins, order, lines and the end of the input.

#[path = "../common/mod.rs"]
mod common;

mod errors;
mod faults;
mod growth;
mod indentation;
mod languages;
mod patterns;
mod plain_lexer;
mod random;
mod support;
mod tools;
mod traps;
