//! dlparse's own notations.
//!
//! The text is cut into rules and directives by its lines (`outline`), which also tells the
//! notation. Each body becomes lexemes (`quoted` or `textbook`), then syntax (`syntax`), and at
//! last productions (`resolve`, `directives`).

mod directives;
mod lexeme;
mod outline;
mod quoted;
mod resolve;
mod syntax;
mod textbook;

use super::builder::Builder;
use crate::source::{LimitExceeded, Span};
use outline::FileOutline;
use resolve::Resolver;

pub(crate) use lexeme::is_plain_name;
pub(crate) use lexeme::read_literal;

pub(super) fn read(text: &str) -> Result<Builder, LimitExceeded> {
    let mut builder = Builder::default();
    let outline = FileOutline::new(text, None, &mut builder);
    Resolver::new(text, &outline, builder).resolve(&outline)
}

/// Reads a file of token definitions, which is always in quoted notation.
pub(super) fn read_tokens(text: &str) -> Result<Builder, LimitExceeded> {
    let mut builder = Builder::default();
    let outline = FileOutline::new(text, Some(Span::default()), &mut builder);
    let mut resolver = Resolver::new(text, &outline, builder);
    resolver.is_token_file = true;
    resolver.resolve(&outline)
}
