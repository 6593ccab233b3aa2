//! Help for wording messages: users' text, near misses and counts.

use std::borrow::Cow;
use std::fmt::Display;

/// A longer token's text is cut, so that the message stays one line.
const MAX_QUOTED: usize = 30;
/// Names are compared by at most this many characters, as the comparison is quadratic.
const LONGEST_NAME: usize = 64;

/// The text with all that could steer a terminal, or hide from the reader, spelled out as an
/// escape: `\n`, `\t`, `\u{1b}`, `\u{202e}`. Backslashes and quotes stay as they are.
pub fn escape_for_terminal(text: &str) -> Cow<'_, str> {
    escape_except(text, &[])
}

/// The text as it stands between single quotes.
pub(crate) fn escape_for_quotes(text: &str) -> String {
    let pieces: Vec<_> = text.split('"').map(|piece| piece.escape_debug().to_string()).collect();
    pieces.join("\"")
}

/// The user's text as a literal, cut if it is long.
pub(crate) fn quote(text: &str) -> String {
    let kept = text.char_indices().nth(MAX_QUOTED).map_or(text, |(end, _)| &text[..end]);
    let more = if kept.len() < text.len() { "…" } else { "" };
    format!("'{}{more}'", escape_for_quotes(kept))
}

/// The candidate that `name` is most likely a misspelling of, if any is close. Case counts for
/// least; of equally close candidates the first wins.
pub fn nearest_name<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let fold = |name: &str| name.chars().take(LONGEST_NAME).collect::<String>().to_lowercase();
    let folded = fold(name);
    let len = folded.chars().count();
    // Any two single characters are one edit apart, which says nothing.
    let tolerance = if len < 2 { 0 } else { (len / 3).max(1) };
    let distance = |candidate: &str| {
        if candidate.chars().take(LONGEST_NAME).count().abs_diff(len) > tolerance {
            return None;
        }
        Some(strsim::osa_distance(&folded, &fold(candidate))).filter(|&edits| edits <= tolerance)
    };
    let others = candidates.into_iter().filter(|&candidate| candidate != name);
    let close = others.filter_map(|candidate| Some((distance(candidate)?, candidate)));
    close.min_by_key(|&(edits, _)| edits).map(|(_, candidate)| candidate)
}

/// `1 state`, `2 states`
pub fn counted<N: Display + PartialEq + From<u8>>(count: N, noun: &str) -> String {
    format!("{count} {noun}{}", if count == N::from(1) { "" } else { "s" })
}

/// A size in the largest binary unit that it fills: `1.5 GiB`.
pub fn show_bytes(bytes: usize) -> String {
    let units = [("GiB", 30), ("MiB", 20), ("KiB", 10)];
    let (unit, shift) =
        units.into_iter().find(|(_, shift)| bytes >> shift > 0).unwrap_or(("bytes", 0));
    let tenths = (bytes as f64 / f64::from(1 << shift) * 10.0).round();
    format!("{} {unit}", tenths / 10.0)
}

/// `a`, `a or b`, `a, b or c`; none if there are no names.
pub(crate) fn one_of(names: &[String]) -> Option<String> {
    let (last, rest) = names.split_last()?;
    Some(if rest.is_empty() { last.clone() } else { format!("{} or {last}", rest.join(", ")) })
}

/// Like [`escape_for_terminal`], but the `kept` characters stay.
pub(super) fn escape_except<'a>(text: &'a str, kept: &[char]) -> Cow<'a, str> {
    let needs_escape = |c: char| is_hidden(c) && !kept.contains(&c);
    if !text.contains(needs_escape) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        if needs_escape(c) { escaped.extend(c.escape_default()) } else { escaped.push(c) }
    }
    Cow::Owned(escaped)
}

/// Control characters, direction marks, and spaces and separators of no width.
pub(crate) fn is_hidden(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{ad}' | '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}')
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2060}' | '\u{2066}'..='\u{2069}')
}
