//! Grammars: the model, a reader for each format, analyses, transforms and generation.

pub mod analysis;
mod components;
mod convert;
pub mod lr;
mod model;
mod read;
mod write;

pub use convert::{chomsky_normal_form, without_left_recursion};
pub use model::{
    Associativity, Grammar, LexerMode, Lexing, Nonterminal, NonterminalId, Pattern, Precedence,
    Production, ProductionId, Role, Symbol, Terminal, TerminalId,
};
pub(crate) use read::read_literal;
pub use read::{Format, ReadOptions, Reading, TokenDefinitions, read};
pub use write::{quote_literal, quote_name, quote_regex};
