//! Text to [`Grammar`]: a reader for each format, over one builder.

mod builder;
mod cursor;
mod native;

use super::{Grammar, LexerMode};
use crate::source::{Diagnostic, Problem, Source};

pub(super) use native::is_plain_name;

/// The notations that a grammar file may be in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// dlparse's own: textbook or quoted notation.
    Native,
}

/// What overrides the grammar file.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// The format; by default told from the file's extension or content.
    pub format: Option<Format>,
    /// The start symbol.
    pub start: Option<String>,
    /// How text becomes tokens.
    pub lexer: Option<LexerMode>,
}

/// A grammar, and what its reader has to say about it.
#[derive(Clone, Debug)]
pub struct Reading {
    /// The grammar.
    pub grammar: Grammar,
    /// Notes and warnings about the source, in source order.
    pub diagnostics: Vec<Diagnostic>,
}

/// Reads a grammar.
///
/// # Errors
/// Every error in the text, or the limit that it passes.
pub fn read(source: &Source, options: &ReadOptions) -> Result<Reading, Problem> {
    let builder = match options.format.unwrap_or(Format::Native) {
        Format::Native => native::read(source.text())?,
    };
    builder.finish(options)
}
