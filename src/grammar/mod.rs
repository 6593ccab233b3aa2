//! Grammars: the model, a reader for each format, analyses, transforms and generation.

pub mod analysis;
mod model;

pub use model::{
    Associativity, Grammar, LexerMode, Lexing, Nonterminal, NonterminalId, Pattern, Precedence,
    Production, ProductionId, Role, Symbol, Terminal, TerminalId,
};
