//! The scanning loop of modes `longest` and `words`. It has three ways to read tokens, which all
//! give the same ones. From the fastest to the most general:
//!
//! 1. [`lanes`](super::lanes) read ahead by guessing, and offer their tokens wherever the guess
//!    proves right.
//! 2. The [`table`](super::table) reads one token, if that needs no backtracking.
//! 3. The [`walker`](super::walk) reads any token.
//!
//! The last two are the *exact scan*. Each round of the loop reads one token exactly, and then
//! takes all that a lane has from there.

use super::automaton::TokenAutomaton;
use super::table::{Code, Filler};
use super::{Chunk, LexerCache, Stop, TokenBatch, TokenClass, words};

/// A scan returns once it has read this many bytes, a fraction of a second's work, so that
/// the caller can check its time limit.
pub(super) const MAX_WORK: usize = 1 << 24;

/// The table's reads of more bytes than this count as work.
const LONG_READ: usize = 256;

/// Lanes read a whole window ahead, which a batch with less room than this would waste.
const MIN_ROOM_FOR_LANES: usize = 512;

/// What is found at one offset. Each match has the offset of its end.
#[derive(Clone, Copy, Debug)]
pub(super) enum Match {
    Token(TokenClass, usize),
    Skip(usize),
    Nothing,
    /// It depends on text that has not arrived yet.
    Starved,
}

impl Match {
    pub(super) fn of(class: Option<TokenClass>, end: usize) -> Self {
        class.map_or(Self::Skip(end), |class| Self::Token(class, end))
    }
}

pub(super) fn scan(
    automaton: &TokenAutomaton,
    cache: &mut LexerCache,
    text: Chunk,
    offset: &mut usize,
    mut batch: TokenBatch,
) -> Stop {
    let bytes = text.text.as_bytes();
    let work_limit = cache.walker.work + MAX_WORK;
    let uses_lanes = batch.room >= MIN_ROOM_FOR_LANES;
    let initial_room = batch.room;
    let mut window = 0..0;
    while *offset < bytes.len() {
        if batch.room == 0 || cache.walker.work > work_limit {
            return Stop::Full;
        }
        let start = *offset;
        let found = match by_table(automaton, cache, text, start) {
            None if automaton.splits_words => None,
            found => found.or_else(|| Some(by_walker(automaton, cache, text, start))),
        };
        match found {
            Some(Match::Token(class, end)) => {
                batch.push(class, start, end);
                *offset = end;
            }
            Some(Match::Skip(end)) => *offset = end,
            Some(Match::Nothing) => return Stop::NoMatch,
            Some(Match::Starved) => return Stop::End,
            None => {
                if let Some(stop) = words::step(automaton, cache, text, offset, &mut batch) {
                    return stop;
                }
            }
        }
        if window.contains(offset) {
            cache.lanes.take_if_agreed(window.start, offset, &mut batch);
        } else if uses_lanes
            && let Some(ahead) = bytes[*offset..].get(..cache.lanes.window())
            && cache.lanes.count_down(*offset - start)
        {
            // A window is dropped when the scan returns, so leave it to the next batch if this one
            // is nearly full.
            if batch.room < cache.lanes.expected_tokens() && batch.room < initial_room / 2 {
                return Stop::Full;
            }
            cache.lanes.run(&mut cache.table, ahead);
            window = *offset..*offset + ahead.len();
        }
    }
    Stop::End
}

/// The longest match at one offset. On a tie a token beats what would be skipped.
#[inline]
pub(super) fn longest(
    automaton: &TokenAutomaton,
    cache: &mut LexerCache,
    text: Chunk,
    offset: usize,
) -> Match {
    by_table(automaton, cache, text, offset)
        .unwrap_or_else(|| by_walker(automaton, cache, text, offset))
}

/// One token, or one stretch to skip, if the table can tell where it ends.
#[inline(always)]
pub(super) fn by_table(
    automaton: &TokenAutomaton,
    LexerCache { walker, classes, table, .. }: &mut LexerCache,
    Chunk { text, .. }: Chunk,
    offset: usize,
) -> Option<Match> {
    if offset < walker.table_failed_to() {
        return None;
    }
    let filler = &mut Filler { automaton, walker, classes };
    let (code, end) = table.read(filler, text.as_bytes(), offset);
    // Only a long read can add up, and counting every one would cost the short ones time.
    if end - offset > LONG_READ {
        walker.work += end - offset;
    }
    if code == Code::UNKNOWN {
        // The table would read up to `end` again for each token before it, which is quadratic. The
        // walker remembers where its long walks led, so it takes those tokens.
        walker.note_table_failure(end);
        return None;
    }
    Some(Match::of(code.is_token().then(|| code.class()), end))
}

fn by_walker(
    automaton: &TokenAutomaton,
    cache: &mut LexerCache,
    Chunk { text, is_whole }: Chunk,
    offset: usize,
) -> Match {
    let walk = cache.walker.walk(automaton, text, offset);
    if !is_whole && walk.reach == text.len() {
        return Match::Starved;
    }
    let Some(end) = walk.longest() else { return Match::Nothing };
    Match::of(cache.classes.settle(automaton, walk.ending_at(end)), end)
}
