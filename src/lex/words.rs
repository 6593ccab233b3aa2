//! Mode `words`: white space separates, and each word is one whole terminal.
//!
//! A white-space character that is itself a literal, like yacc's `'\n'`, is a word of its own.
//! An `%ignore` pattern is tried where a word starts. It wins if it matches more than the word, as
//! a comment does, or if the word is no terminal. Any other such word is the `%unknown` token.

use super::automaton::TokenAutomaton;
use super::{Chunk, LexerCache, Stop, TokenBatch};

/// The end of the word that starts at `start`.
pub(super) fn word_end(text: &str, start: usize) -> usize {
    text[start..].find(char::is_whitespace).map_or(text.len(), |length| start + length)
}

/// Reads the next word, or tells why the scan stops.
pub(super) fn step(
    automaton: &TokenAutomaton,
    cache: &mut LexerCache,
    Chunk { text, is_whole }: Chunk,
    offset: &mut usize,
    batch: &mut TokenBatch,
) -> Option<Stop> {
    let blanks = &automaton.blanks;
    let rest =
        text[*offset..].trim_start_matches(|it: char| it.is_whitespace() && !blanks.contains(it));
    let start = text.len() - rest.len();
    *offset = start;
    let mut ignored_end = None;
    if automaton.ignores() {
        let walk = cache.walker.walk(automaton, text, start);
        if !is_whole && walk.reach == text.len() {
            return Some(Stop::End);
        }
        let ignored = walk.matches.iter().filter(|it| automaton.terminal(it.0).is_none());
        ignored_end = ignored.map(|it| it.1).max();
    }
    let end = match rest.chars().next() {
        Some('\r') if blanks.joins_crlf && rest.starts_with("\r\n") => start + 2,
        Some(blank) if blank.is_whitespace() => start + blank.len_utf8(),
        _ => word_end(text, start),
    };
    cache.walker.work += end - start;
    if start == end || end == text.len() && !is_whole {
        return Some(Stop::End);
    }
    let patterns = cache.walker.whole(automaton, &text[start..end]);
    *offset = match (cache.classes.settle(automaton, patterns), ignored_end) {
        (Some(class), _) if ignored_end <= Some(end) => {
            batch.push(class, start, end);
            end
        }
        (_, Some(ignored_end)) => ignored_end,
        _ => {
            let Some(unknown) = automaton.unknown else { return Some(Stop::NoMatch) };
            batch.push(cache.classes.of_terminal(unknown), start, end);
            end
        }
    };
    None
}
