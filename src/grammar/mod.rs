//! Grammars: the model, a reader for each format, a writer, and analyses.

pub mod analysis;
mod components;
mod fields;
mod lexing;
pub mod lr;
mod model;
mod read;
pub(crate) mod regex;
mod show;
mod write;

pub(crate) use components::Components;
pub use fields::{FieldId, Naming, NamingRow};
pub use lexing::{
    Fate, LexerMode, Lexing, Lines, ModeId, ModeStep, Nested, NestedRuleId, Pattern, Shape,
    TokenRule,
};
pub use model::{
    Associativity, EbnfOperator, Grammar, Nonterminal, NonterminalId, Origin, Precedence,
    Preference, Production, ProductionId, Role, Symbol, TableKind, Terminal, TerminalId,
};
pub use read::{Format, ReadGrammar, ReadOptions, TokenDefinitions, read};
pub(crate) use read::{check_size, is_plain_name, read_literal};
pub(crate) use show::Signs;
pub use write::{quote_literal, quote_name, quote_regex};

/// An edge that reads a terminal: of a lattice, a pattern or a graph.
pub type Transition = crate::engine::chain::Edge<TerminalId>;
