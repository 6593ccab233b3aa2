//! Users' text, made safe for each format.

use std::fmt::Write;

use super::is_hidden;

/// A JSON string. No control character is left bare, so a terminal can show it too.
pub fn json_string(text: &str) -> String {
    let mut quoted = String::new();
    push_json_string(&mut quoted, text);
    quoted
}

/// A JSON string of a text, or of only its ends if it has more than `most` characters.
pub fn json_excerpt(text: &str, most: usize) -> String {
    if text.chars().nth(most).is_none() {
        return json_string(text);
    }
    let start = &text[..text.floor_char_boundary(most / 2)];
    let end = &text[text.ceil_char_boundary(text.len() - most / 2)..];
    json_string(&format!("{start}…{end}"))
}

/// A DOT string, as [`push_dot_string`] writes it.
pub(crate) fn dot_string(text: &str) -> String {
    let mut quoted = String::new();
    push_dot_string(&mut quoted, text);
    quoted
}

/// Appends a [`json_string`].
pub(crate) fn push_json_string(out: &mut String, text: &str) {
    out.push('"');
    let is_plain = |byte: u8| matches!(byte, b' '..=b'~') && byte != b'"' && byte != b'\\';
    let mut rest = text;
    loop {
        let (plain, other) = rest.split_at(rest.bytes().take_while(|&byte| is_plain(byte)).count());
        out.push_str(plain);
        let mut characters = other.chars();
        match characters.next() {
            Some(character @ ('"' | '\\')) => out.extend(['\\', character]),
            Some(character) => push_visible(out, character),
            None => break,
        }
        rest = characters.as_str();
    }
    out.push('"');
}

/// Appends a quoted DOT string that Graphviz draws as this text, control characters spelled out.
pub(crate) fn push_dot_string(out: &mut String, text: &str) {
    out.push('"');
    for character in text.chars() {
        match character {
            '"' => out.push_str("\\\""),
            '\\' => out.push_str("\\\\"),
            // Graphviz reads entities even in a plain label.
            '&' => out.push_str("&amp;"),
            _ => {
                if is_hidden(character) {
                    out.push('\\');
                }
                push_visible(out, character);
            }
        }
    }
    out.push('"');
}

/// Appends a name as one word: bare if it can be, or else as a JSON string.
pub(crate) fn push_name(out: &mut String, name: &str) {
    let breaks = |c: char| c.is_whitespace() || is_hidden(c) || matches!(c, '(' | ')' | '"');
    let is_plain = name.bytes().all(|byte| matches!(byte, b'*'..=b'~'));
    if name.is_empty() || !is_plain && name.contains(breaks) {
        push_json_string(out, name);
    } else {
        out.push_str(name);
    }
}

fn push_visible(out: &mut String, character: char) {
    match character {
        '\n' => out.push_str("\\n"),
        '\r' => out.push_str("\\r"),
        '\t' => out.push_str("\\t"),
        _ if is_hidden(character) => _ = write!(out, "\\u{:04x}", u32::from(character)),
        _ => out.push(character),
    }
}
