//! N-Triples: `<subject> <predicate> <object> .` on each line.
//!
//! oxttl, which reads Turtle, cannot stand in for this reader. Even when lenient it refuses a line
//! with no full stop and a label such as `_:genid:1`, and it renames `"x"@en-GB` to `"x"@en-gb`.
//! A path query also took 3.5 times the instructions when its triples were read as Turtle.

use std::borrow::Cow;
use std::fmt::Write;
use std::ops::ControlFlow;

use crate::source::table::{content_lines, trim_start};
use crate::source::{Diagnostic, Scan, ScanError, Span, is_blank};

/// The prefixes that everybody knows, so that a grammar may write `rdf:type`.
const PREFIXES: [(&str, &str); 5] = [
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("owl", "http://www.w3.org/2002/07/owl#"),
    ("skos", "http://www.w3.org/2004/02/skos/core#"),
    ("foaf", "http://xmlns.com/foaf/0.1/"),
];

/// A literal of this type is the same as one of none.
const STRING_TYPE: &str = "^^<http://www.w3.org/2001/XMLSchema#string>";

/// Whether a file that starts with this line is meant as N-Triples.
pub(super) fn begins_with(line: &str) -> bool {
    let mut rest = line;
    let starts_well = term(&mut rest).is_some_and(|subject| !subject.starts_with('"'))
        && term(&mut rest).is_some_and(|predicate| predicate.starts_with('<'));
    starts_well && term(&mut rest).is_some()
}

/// Visits each triple, until `visit` breaks off with a value.
pub(super) fn for_each<T>(
    text: &mut dyn Scan,
    mut visit: impl FnMut([&str; 3]) -> ControlFlow<T>,
) -> Result<Option<T>, ScanError> {
    text.find_map(0, |piece| {
        for line in content_lines(piece.text) {
            let [from, label, to] = &read(piece.text, line).map_err(|error| piece.remark(error))?;
            if let ControlFlow::Break(value) = visit([from, label, to]) {
                return Ok(Some(value));
            }
        }
        Ok(None)
    })
}

/// Subject, predicate and object, each in one spelling for all the ways to write it.
fn read(text: &str, line: Span) -> Result<[Cow<'_, str>; 3], Diagnostic> {
    let mut rest = &text[line.range()];
    let expected = |what: &str, rest: &str| {
        let at = line.end as usize - rest.len();
        let word = rest.find(is_blank).unwrap_or(rest.len());
        Diagnostic::error(format!("expected {what}"))
            .at(Span::new(at, at + word))
            .note("the file is read as N-Triples: `<subject> <predicate> <object> .` on each line")
            .hint("if it is Turtle, end its name in `.ttl`")
    };
    let mut next = |what, openings: &[char]| {
        let before = rest;
        let found = term(&mut rest).filter(|term| term.starts_with(openings));
        found.and_then(canonical).ok_or_else(|| expected(what, before))
    };
    let triple = [
        next("an <IRI> or a _:blank node", &['<', '_'])?,
        next("an <IRI>", &['<'])?,
        next("an <IRI>, a _:blank node or a \"literal\"", &['<', '_', '"'])?,
    ];
    rest = trim_start(rest.strip_prefix('.').unwrap_or(rest));
    if rest.is_empty() || rest.starts_with('#') {
        return Ok(triple);
    }
    Err(expected("the end of the triple", rest))
}

/// The names that a grammar may give a predicate, the most exact first: `<IRI>`, `IRI`, `rdf:type`
/// and `type`.
pub(super) fn names(predicate: &str) -> impl Iterator<Item = Cow<'_, str>> {
    let iri = predicate.trim_start_matches('<').trim_end_matches('>');
    let prefixed = PREFIXES.iter().find_map(|(prefix, namespace)| {
        Some(format!("{prefix}:{}", iri.strip_prefix(namespace)?).into())
    });
    let local = iri.rsplit(['#', '/', ':']).next().map(Cow::from);
    [Some(predicate.into()), Some(iri.into()), prefixed, local].into_iter().flatten()
}

/// Takes a term, and the blanks after it, off the front of `rest`.
fn term<'t>(rest: &mut &'t str) -> Option<&'t str> {
    let length = match rest.as_bytes() {
        [b'<', ..] => iri_length(rest)?,
        [b'_', b':', ..] => {
            let end = rest.find(|next| is_blank(next) || next == '<').unwrap_or(rest.len());
            rest[..end].trim_end_matches('.').len()
        }
        [b'"', ..] => literal_length(rest)?,
        _ => return None,
    };
    let (term, after) = rest.split_at(length);
    *rest = trim_start(after);
    Some(term)
}

fn iri_length(text: &str) -> Option<usize> {
    let end = memchr::memchr2(b'>', b'<', text.strip_prefix('<')?.as_bytes())? + 1;
    text[end..].starts_with('>').then_some(end + 1)
}

fn literal_length(text: &str) -> Option<usize> {
    let mut end = 1;
    while *text.as_bytes().get(end)? != b'"' {
        end += if text.as_bytes()[end] == b'\\' { 2 } else { 1 };
    }
    let after = &text[end + 1..];
    let suffix = if let Some(datatype) = after.strip_prefix("^^") {
        2 + iri_length(datatype)?
    } else if let Some(language) = after.strip_prefix('@') {
        1 + language
            .bytes()
            .take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'-')
            .count()
    } else {
        0
    };
    Some(end + 1 + suffix)
}

/// The term with no escape that it can do without. `None` if it has a bad one.
pub(super) fn canonical(term: &str) -> Option<Cow<'_, str>> {
    let term = term.strip_suffix(STRING_TYPE).unwrap_or(term);
    if memchr::memchr2(b'\\', b'\t', term.as_bytes()).is_none() {
        return Some(term.into());
    }
    let (mut spelled, mut characters) = (String::new(), term.chars());
    while let Some(character) = characters.next() {
        let is_escape = character == '\\';
        match if is_escape { unescape(&mut characters)? } else { character } {
            quoted @ ('"' | '\\') if is_escape => spelled.extend(['\\', quoted]),
            layout @ ('\n' | '\r' | '\t') => spelled.extend(layout.escape_default()),
            control if control.is_control() => write!(spelled, "\\u{:04X}", control as u32).ok()?,
            plain => spelled.push(plain),
        }
    }
    Some(spelled.into())
}

fn unescape(characters: &mut std::str::Chars) -> Option<char> {
    let digits = match characters.next()? {
        'u' => 4,
        'U' => 8,
        letter => {
            return "tbnrf\"'\\".find(letter).and_then(|at| "\t\x08\n\r\x0C\"'\\".chars().nth(at));
        }
    };
    let code =
        (0..digits).try_fold(0, |code, _| Some(code * 16 + characters.next()?.to_digit(16)?));
    char::from_u32(code?)
}
