//! Users' text, made safe for each format.

use std::fmt::Write;

use crate::source::is_hidden;

/// Appends a JSON string. No control character is left bare, so a terminal can show it too.
pub fn push_json_string(out: &mut String, text: &str) {
    out.push('"');
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'"' && byte != b'\\') {
        out.push_str(text);
    } else {
        text.chars().for_each(|character| match character {
            '"' => out.push_str("\\\""),
            '\\' => out.push_str("\\\\"),
            _ => push_visible(out, character),
        });
    }
    out.push('"');
}

/// Appends a quoted DOT string that Graphviz draws as this text, control characters spelled out.
pub fn push_dot_string(out: &mut String, text: &str) {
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
pub(super) fn push_name(out: &mut String, name: &str) {
    let breaks = |c: char| c.is_whitespace() || is_hidden(c) || matches!(c, '(' | ')' | '"');
    if name.is_empty() || name.contains(breaks) {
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
