//! A general parser that compiles any context-free grammar to Datalog.
//!
//! The grammar is text, given at run time. It may be ambiguous, left recursive or cyclic. Its
//! clauses, evaluated bottom-up, are CYK; rewritten by magic sets, as they are by default, Earley.
//!
//! ```
//! let parser = dlparse::Parser::new(
//!     "sum -> sum '+' NUM | NUM
//!      NUM = /[0-9]+/",
//! )?;
//! let tree = parser.parse("1 + 20")?;
//! assert_eq!(tree.to_string(), r#"(sum (sum "1") "+" "20")"#);
//!
//! let texts: Vec<_> = tree.root().children().map(|child| child.text()).collect();
//! assert_eq!(texts, ["1", "+", "20"]);
//! # Ok::<(), dlparse::Error>(())
//! ```
//!
//! Start from [`Parser`]. It gives a [`Tree`] of [`Node`]s, or an [`Error`] that says where and
//! why not. [`Options`] sets the start symbol, the grammar's format and the [`Limits`].
//!
//! | to | use |
//! |---|---|
//! | count trees, see an ambiguity, read facts or proofs | [`Parser::inspect`], which gives a [`Parse`] |
//! | bring tokens of your own | [`Parser::inspect_tokens`], [`Parser::own_tokens`] |
//! | see a text's tokens, or keep its comments | [`Parse::tokens`], [`Parser::keep_comments`] |
//! | know what may come next | [`Parser::completer`] |
//! | write a tree as JSON or DOT | [`TreeWriter`] |
//! | see a grammar's warnings | [`Grammar::warnings`] |
//! | decode a file's bytes | [`Source::decode`] |
//! | run Datalog, or query a tree | [`query`] |
//! | ask for paths in a graph, or match a pattern | [`graph`] |
//! | check, convert or generate from a grammar | [`tools`] |
//!
//! # Cargo features
//!
//! The library needs none. The default feature `cli` builds the `dlparse` binary, so depend on
//! this crate with `default-features = false`. `turtle` adds graphs in Turtle, and `dataflow` an
//! engine for clusters.

#![deny(unreachable_pub)]

mod classic;
mod compile;
mod datalog;
mod engine;
mod error;
mod forest;
mod grammar;
pub mod graph;
mod lex;
mod parse;
pub mod query;
mod report;
mod source;
pub mod tools;
mod tree;

pub use compile::Strategy;
pub use engine::Engine;
pub use error::{Error, GrammarError, InvalidError, LimitError, SyntaxError, Terminal};
pub use grammar::{Format, LexerMode, Preference};
pub use parse::{
    Ambiguity, Compilation, Completer, Completion, Grammar, Options, OwnToken, OwnTokens, Parse,
    Parser, Question, Recovered, Repaired, Stats, Token, TokenFormat, TokenList,
};
pub use source::{
    DecodeError, Encoding, Input, Limits, LineColumn, Message, Place, Setting, Severity, Source,
    TextReader, UnknownEncoding,
};
pub use tree::{
    Children, Count, Event, ForestFormat, Node, Repair, Tree, TreeFormat, TreeWriter, Walk,
};

/// Help for wording messages of your own as the library does.
pub mod wording {
    pub use crate::source::{
        counted, escape_for_terminal, json_string, nearest_name, show_bytes, show_time,
    };
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/library.md")]
#[doc = include_str!("../docs/datalog.md")]
#[doc = include_str!("../docs/graphs.md")]
#[doc = include_str!("../docs/weights.md")]
#[doc = include_str!("../docs/grammar-tools.md")]
struct Manual;

/// What the binary's teaching views, the tests and the benchmarks need beyond the library's API.
/// Nothing here is stable.
#[doc(hidden)]
pub mod internal {
    /// The model of a grammar.
    pub fn model_of(grammar: &crate::Grammar) -> &grammar::Grammar {
        &grammar.model
    }

    /// What a parser runs.
    pub fn pipeline_of(parser: &crate::Parser) -> &std::sync::Arc<parse::Pipeline> {
        &parser.pipeline
    }

    /// The error for a problem whose places are in a grammar's text.
    pub fn error_in(grammar: &crate::Grammar, problem: impl Into<source::Problem>) -> crate::Error {
        grammar.error(problem)
    }

    /// Makes Bison's end token stay in the rules that name it, as Bison's tables have it.
    pub fn keeping_end(mut options: crate::Options) -> crate::Options {
        options.read.keeps_end = true;
        options
    }

    macro_rules! expose {
        ($($module:ident),*) => {$(
            pub mod $module {
                pub use crate::$module::*;
            }
        )*};
    }
    expose!(source, datalog, engine, grammar, lex, compile, forest, tree, parse, classic, report);
}
