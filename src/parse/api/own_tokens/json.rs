//! One line of JSON Lines as a token.

use serde_json::{Map, Value};

use super::OwnToken;
use crate::source::{Diagnostic, Span, nearest_name};

const EXAMPLE: &str =
    r#"each line is one token, such as {"kind":"NUM","text":"12","line":1,"column":5}"#;

/// Each key, with what other lexers call it.
const KEYS: [(&str, &[&str]); 10] = [
    ("kind", &["type", "symbol", "token", "kinds"]),
    ("text", &["string", "value", "lexeme"]),
    ("line", &["lineno", "row"]),
    ("column", &["col", "col_offset", "colno"]),
    ("start", &[]),
    ("end", &[]),
    ("skipped", &["skip"]),
    ("file", &[]),
    ("from", &[]),
    ("to", &[]),
];

/// Refuses a file of another kind by its first line, which spares an error for each of the rest.
pub(super) fn check_start(text: &str, line: Span) -> Result<(), Diagnostic> {
    let message = match text[line.range()].trim() {
        "{" => "this object is spread over several lines",
        written if written.starts_with('{') => return Ok(()),
        written if written.starts_with('[') => "this is a JSON array, and not JSON Lines",
        _ => "this is no list of tokens in JSON Lines",
    };
    Err(Diagnostic::error(message).at(line).hint(EXAMPLE))
}

/// The token on a line of `text`, and the file that it says it is from.
pub(super) fn read(
    text: &str,
    line: Span,
) -> Result<(OwnToken<'static>, Option<String>), Diagnostic> {
    let written = &text[line.range()];
    let mut members = match serde_json::from_str(written) {
        Ok(Value::Object(members)) => Members { members, written, line },
        Ok(_) => return Err(Diagnostic::error("this is no JSON object").at(line).hint(EXAMPLE)),
        Err(error) => {
            let words = error.to_string();
            let cause = words.split(" at line ").next().unwrap_or_default();
            let cause = if error.is_eof() { "the line ends too soon" } else { cause };
            let at = line.start as usize + written.floor_char_boundary(error.column().max(1) - 1);
            let error = Diagnostic::error(format!("this line is not JSON: {cause}"));
            return Err(error.at(Span::new(at, at)).hint(EXAMPLE));
        }
    };
    members.check_keys()?;
    let mut token = OwnToken {
        kinds: members.take("kind", "a string, or a list of strings", kinds)?.unwrap_or_default(),
        text: members.take("text", "a string", string)?.map(Into::into),
        line: members.number("line")?,
        column: members.number("column")?,
        start: members.number("start")?,
        end: members.number("end")?,
        edge: None,
        is_skipped: members.take("skipped", "true or false", |it| it.as_bool())? == Some(true),
    };
    token.edge = match [members.number("from")?, members.number("to")?] {
        [None, None] => None,
        [Some(from), Some(to)] if from < to => Some(from..to),
        _ => return Err(Diagnostic::error("a lattice needs `from` less than `to`").at(line)),
    };
    if token.start.zip(token.end).is_some_and(|(start, end)| end < start) {
        return Err(Diagnostic::error("`end` is less than `start`").at(members.span_of("end")));
    } else if token.kinds.is_empty() && token.text.is_none() {
        return Err(Diagnostic::error("a token needs a `kind` or a `text`").at(line).hint(EXAMPLE));
    }
    Ok((token, members.take("file", "a string", string)?))
}

struct Members<'a> {
    members: Map<String, Value>,
    written: &'a str,
    line: Span,
}

impl Members<'_> {
    /// Other keys are passed over, unless one looks like a key that is missing.
    fn check_keys(&self) -> Result<(), Diagnostic> {
        let is_other = |key: &&String| KEYS.iter().all(|known| known.0 != *key);
        for key in self.members.keys().filter(is_other) {
            let mut missing = KEYS.iter().filter(|known| !self.members.contains_key(known.0));
            // The first four are what every lexer has. The others are too short to guess at.
            let near = nearest_name(key, missing.clone().map(|known| known.0))
                .filter(|near| KEYS[..4].iter().any(|known| known.0 == *near));
            let alike = missing.find(|known| known.1.contains(&key.as_str())).map(|known| known.0);
            if let Some(meant) = near.or(alike) {
                let error = Diagnostic::error(format!("a token has no key `{key}`"));
                return Err(error.at(self.span_of(key)).hint(format!("did you mean `{meant}`?")));
            }
        }
        Ok(())
    }

    /// A null counts as missing.
    fn take<T>(
        &mut self,
        key: &str,
        wanted: &str,
        convert: impl Fn(Value) -> Option<T>,
    ) -> Result<Option<T>, Diagnostic> {
        let wrong = |span| Diagnostic::error(format!("`{key}` must be {wanted}")).at(span);
        let value = self.members.remove(key).filter(|value| !value.is_null());
        value.map(|value| convert(value).ok_or_else(|| wrong(self.span_of(key)))).transpose()
    }

    fn number(&mut self, key: &str) -> Result<Option<usize>, Diagnostic> {
        // As `u32`, so that no sum of them overflows.
        let whole = |it: f64| (f64::from(it as u32) == it).then_some(it as usize);
        self.take(key, "a whole number from 0 to 4294967295", |value| whole(value.as_f64()?))
    }

    /// Where a key is written, or else the whole line.
    fn span_of(&self, key: &str) -> Span {
        let (quoted, start) = (format!("\"{key}\""), self.line.start as usize);
        let is_key = |&at: &usize| self.written[at + quoted.len()..].trim_start().starts_with(':');
        let found = self.written.match_indices(&quoted).map(|found| found.0).find(is_key);
        found.map_or(self.line, |at| Span::new(start + at, start + at + quoted.len()))
    }
}

fn string(value: Value) -> Option<String> {
    if let Value::String(text) = value { Some(text) } else { None }
}

fn kinds(value: Value) -> Option<super::KindNames<'static>> {
    let kinds = if let Value::Array(kinds) = value { kinds } else { vec![value] };
    kinds.into_iter().map(|kind| string(kind).map(Into::into)).collect()
}
