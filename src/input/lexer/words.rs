//! Mode `words`: white space separates, and each word is one whole terminal.
//!
//! An `%ignore` pattern is tried where a word starts. It wins if it matches more than the word, as
//! a comment does, or if the word is no terminal.

use super::automaton::Automaton;
use super::{Batch, LexerCache, Stop, Text};

/// The end of the word that starts at `start`.
pub(super) fn word_end(text: &str, start: usize) -> usize {
    text[start..].find(char::is_whitespace).map_or(text.len(), |length| start + length)
}

/// Reads the next word, or tells why the scan stops.
pub(super) fn step(
    automaton: &Automaton,
    cache: &mut LexerCache,
    Text { text, is_whole }: Text,
    offset: &mut usize,
    batch: &mut Batch,
) -> Option<Stop> {
    let start = text.len() - text[*offset..].trim_start().len();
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
    let end = word_end(text, start);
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
        _ => return Some(Stop::NoMatch),
    };
    None
}
