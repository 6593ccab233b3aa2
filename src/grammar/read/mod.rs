//! Text to [`Grammar`]: a reader for each format, over one builder.
//!
//! A reader scans its notation with a `Cursor`, and tells the `Builder` its symbols, productions and
//! errors. The builder lowers EBNF, keeps the limits, and applies the [`ReadOptions`]. `nltk` is the
//! smallest reader, and the one to start a new format from.

mod abnf;
mod bison;
mod builder;
mod cursor;
mod declarations;
mod declarer;
mod delimited;
mod detect;
mod fields;
mod fragments;
mod joined;
mod modes;
mod native;
mod nltk;
mod tokens;
mod unknown;
mod weight;

use super::{Grammar, LexerMode, Preference};
use crate::source::{Diagnostic, MAX_TEXT_BYTES, Problem, Source, Span, text_too_long};

pub(crate) use builder::check_size;
pub(crate) use native::{DIRECTIVE_WORDS, is_plain_name, read_literal};
pub use tokens::TokenDefinitions;

/// The notations that a grammar file may be in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// dlparse's own: textbook or quoted notation.
    Native,
    /// Bison and yacc.
    Bison,
    /// ABNF, of RFC 5234 and RFC 7405.
    Abnf,
    /// NLTK's context-free grammars.
    Nltk,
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
    /// The token that words outside the lexicon are read as.
    pub unknown: Option<String>,
    /// Which tree is printed.
    pub prefer: Option<Preference>,
    /// The text that the grammar's terminals match, where the grammar only names them.
    pub tokens: Option<TokenDefinitions>,
    /// Whether Bison's end token stays wherever a rule has it, as in Bison's tables.
    pub keeps_end: bool,
}

/// A grammar, and what its reader has to say about it.
#[derive(Clone, Debug)]
pub struct ReadGrammar {
    /// The grammar.
    pub grammar: Grammar,
    /// The format that it was read in.
    pub format: Format,
    /// Notes and warnings about the source, in source order.
    pub diagnostics: Vec<Diagnostic>,
}

/// Reads a grammar.
///
/// # Errors
/// Every error in the text, or the limit that it passes.
pub fn read(source: &Source, options: &ReadOptions) -> Result<ReadGrammar, Problem> {
    let text = source.text();
    if text.len() > MAX_TEXT_BYTES {
        return Err(text_too_long().into());
    }
    refuse_colour_codes(text)?;
    let read_as = |format| {
        let builder = match format {
            Format::Native => native::read(text, false)?,
            Format::Bison => bison::read(text, options)?,
            Format::Abnf => abnf::read(text, options.start.as_deref())?,
            Format::Nltk => nltk::read(text)?,
        };
        builder.finish(format, options)
    };
    match options.format {
        Some(format) => read_as(format),
        None => detect::read_in_likeliest_format(source, read_as),
    }
}

/// Text saved from a terminal would otherwise give errors, or terminals, that say nothing of why.
fn refuse_colour_codes(text: &str) -> Result<(), Diagnostic> {
    let is_colour_code = |&at: &usize| {
        let digits = |next: char| next.is_ascii_digit() || next == ';';
        let is_quoted = text[..at].ends_with(['\'', '"']);
        !is_quoted
            && text[at + 1..]
                .strip_prefix('[')
                .is_some_and(|rest| rest.trim_start_matches(digits).starts_with('m'))
    };
    let Some(at) = memchr::memchr_iter(0x1B, text.as_bytes()).find(is_colour_code) else {
        return Ok(());
    };
    let error =
        Diagnostic::error("the file has a terminal's colour codes in it").at(Span::new(at, at + 1));
    Err(error.hint(r"save it again without colour; in a literal, an escape character is \e"))
}
