//! Grammars: the model, a reader for each format, analyses, transforms and generation.

pub mod analysis;
mod components;

mod convert;
mod generate;
mod lint;
pub mod lr;
mod model;
mod read;
mod rivals;
mod show;
mod twice_derived;
mod write;

pub use convert::{chomsky_normal_form, without_left_recursion};
pub(crate) use generate::Generator;
pub use lint::{lint_precedence, lint_rules};
pub use model::{
    Associativity, Grammar, LexerMode, Lexing, Nonterminal, NonterminalId, Pattern, Precedence,
    Production, ProductionId, Role, Symbol, Terminal, TerminalId,
};
pub use read::{Format, ReadGrammar, ReadOptions, TokenDefinitions, read};
pub(crate) use read::{check_size, read_literal};
pub(crate) use rivals::Rivals;
pub(crate) use show::Signs;
pub(crate) use twice_derived::TwiceDerived;
pub use write::{quote_literal, quote_name, quote_regex};

/// An edge that reads a terminal: of a lattice, a pattern or a graph.
pub type Transition = crate::engine::chain::Edge<TerminalId>;
