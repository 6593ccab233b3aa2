//! Tells a grammar's format from its file name, or else from its content.

use std::path::Path;

use super::cursor::Cursor;
use super::{Format, ReadGrammar};
use crate::source::{Problem, Severity, Source, is_line_end};

/// Where formats overlap, as all do on `s = "a"` or `S -> 'a'`, our own notation wins. With
/// weights NLTK's does, since that is where such grammars come from.
pub(super) fn read_in_likeliest_format(
    source: &Source,
    read_as: impl Fn(Format) -> Result<ReadGrammar, Problem>,
) -> Result<ReadGrammar, Problem> {
    let text = source.text();
    let extension = Path::new(source.name()).extension().map(|it| it.to_ascii_lowercase());
    match extension.as_ref().and_then(|it| it.to_str()) {
        Some("y" | "yy" | "ypp" | "yxx" | "y++") => read_as(Format::Bison),
        Some("abnf") => read_as(Format::Abnf),
        // Not only NLTK calls a context-free grammar `.cfg`.
        Some("cfg" | "pcfg") => match read_as(Format::Nltk) {
            Ok(nltk) if !nltk.grammar.terminals.is_empty() => Ok(nltk),
            nltk => read_as(Format::Native).or(nltk),
        },
        _ if has_section_mark(text) => read_as(Format::Bison),
        _ if starts_like_abnf(text) => {
            choose_abnf(text, read_as(Format::Abnf), read_as(Format::Native))
        }
        _ => match read_as(Format::Native) {
            Ok(native) if !native.grammar.is_weighted() => Ok(native),
            Err(limit @ Problem::Limit(_)) => Err(limit),
            native => {
                let nltk = read_as(Format::Nltk).ok();
                nltk.filter(|nltk| needs_nltk(text, nltk, native.is_ok())).map_or(native, Ok)
            }
        },
    }
}

/// Whether a line starts with Bison's `%%`.
fn has_section_mark(text: &str) -> bool {
    memchr::memmem::find_iter(text.as_bytes(), "%%").any(|at| {
        let before = text[..at].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with(is_line_end)
    })
}

/// Whether the text starts with a `;` comment or with `name =`.
fn starts_like_abnf(text: &str) -> bool {
    let mut cursor = Cursor::new(text);
    cursor.eat_while(char::is_whitespace);
    if cursor.eat(";") {
        return true;
    }
    cursor.eat_while(|next| next.is_ascii_alphanumeric() || next == '-');
    cursor.skip_trivia(';');
    cursor.eat("=")
}

fn choose_abnf(
    text: &str,
    abnf: Result<ReadGrammar, Problem>,
    native: Result<ReadGrammar, Problem>,
) -> Result<ReadGrammar, Problem> {
    let has_value =
        text.split("%x").skip(1).any(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    let has_abnf_signs = has_value || text.contains("\" / ") || text.trim_start().starts_with(';');
    // Textbook notation takes anything, such as `1*DIGIT`, for terminals.
    let is_textbook = |reading: &ReadGrammar| {
        let mut spans = reading.grammar.terminals.iter().map(|terminal| terminal.span);
        spans.any(|span| {
            text[span.range()].starts_with(|c: char| c.is_ascii_alphanumeric() || "*/%".contains(c))
        }) && reading.grammar.terminals.iter().all(|terminal| !terminal.named)
    };
    match (abnf, native) {
        (Ok(abnf), Ok(native)) if is_textbook(&native) && has_no_warnings(&abnf) => Ok(abnf),
        (abnf, Ok(native)) if has_value && is_textbook(&native) => abnf,
        (Ok(abnf), Err(_)) => Ok(abnf),
        (abnf, Err(_)) if has_abnf_signs => abnf,
        (_, native) => native,
    }
}

/// Whether a text is sound NLTK, and has what is typical of it: `S/NP`, `[0.5]` or a joined line.
fn needs_nltk(text: &str, nltk: &ReadGrammar, has_native_weights: bool) -> bool {
    let has_category = nltk.grammar.nonterminals.iter().any(|it| it.name.contains(['/', '^', '<']));
    let has_mark = text.split(is_line_end).any(|line| line.trim_end().ends_with(['\\', ']']));
    // A whole number in brackets may be a class of characters, as `[01]` is.
    let mut weights = nltk.grammar.productions.iter().filter_map(|it| it.weight);
    let has_weights = has_native_weights || weights.any(|weight| weight.fract() != 0.0);
    has_no_warnings(nltk) && (has_category || has_mark || has_weights)
}

fn has_no_warnings(reading: &ReadGrammar) -> bool {
    reading.diagnostics.iter().all(|diagnostic| diagnostic.severity < Severity::Warning)
}
