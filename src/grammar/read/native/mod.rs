//! dlparse's own notations.
//!
//! The text is cut into rules and directives by its lines (`outline`), which also tells the
//! notation. Each body becomes lexemes (`quoted` or `textbook`), then syntax (`syntax`), and at
//! last productions (`resolve`, `directives`).

mod directives;
mod lexeme;
mod lexer_lines;
mod named_lines;
mod outline;
mod quoted;
mod resolve;
mod syntax;
mod textbook;
mod token_rules;

use super::builder::Builder;
use crate::source::{LimitExceeded, Span};
use outline::FileOutline;
use resolve::Resolver;

pub(crate) use lexeme::{is_plain_name, read_literal};
pub(crate) use lexer_lines::DIRECTIVE_WORDS;

/// Reads a grammar, or a file of token definitions, which is always in quoted notation.
pub(super) fn read(text: &str, is_token_file: bool) -> Result<Builder, LimitExceeded> {
    let mut builder = Builder::default();
    let mut outline = FileOutline::new(text, is_token_file.then(Span::default), &mut builder);
    named_lines::join(&mut outline, text, &mut builder);
    Resolver::new(text, &outline, builder, is_token_file).resolve(&outline)
}
