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
use super::{Chunk, LexerCache, Stop, TokenBatch, words};

/// A scan returns once the walker has read this many bytes, a fraction of a second's work, so that
/// the caller can check its time limit.
const MAX_WORK: usize = 1 << 24;

/// Lanes read a whole window ahead, which a batch with less room than this would waste.
const MIN_ROOM_FOR_LANES: usize = 512;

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
        if start < cache.walker.table_failed_to()
            || !step_by_table(automaton, cache, bytes, offset, &mut batch)
        {
            let step = if automaton.splits_words { words::step } else { step_by_walker };
            if let Some(stop) = step(automaton, cache, text, offset, &mut batch) {
                return stop;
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

/// Reads one token, or one stretch to skip, if the table can tell where it ends.
#[inline]
fn step_by_table(
    automaton: &TokenAutomaton,
    LexerCache { walker, classes, table, .. }: &mut LexerCache,
    bytes: &[u8],
    offset: &mut usize,
    batch: &mut TokenBatch,
) -> bool {
    let (code, end) = table.read(&mut Filler { automaton, walker, classes }, bytes, *offset);
    if code == Code::UNKNOWN {
        // The table would read up to `end` again for each token before it, which is quadratic. The
        // walker remembers where its long walks led, so it takes those tokens.
        walker.note_table_failure(end);
        return false;
    }
    if code.is_token() {
        batch.push(code.class(), *offset, end);
    }
    *offset = end;
    true
}

/// Mode `longest`: the longest match wins, and on a tie a token beats what would be skipped.
fn step_by_walker(
    automaton: &TokenAutomaton,
    cache: &mut LexerCache,
    Chunk { text, is_whole }: Chunk,
    offset: &mut usize,
    batch: &mut TokenBatch,
) -> Option<Stop> {
    let walk = cache.walker.walk(automaton, text, *offset);
    if !is_whole && walk.reach == text.len() {
        return Some(Stop::End);
    }
    let Some(end) = walk.longest() else { return Some(Stop::NoMatch) };
    if let Some(class) = cache.classes.settle(automaton, walk.ending_at(end)) {
        batch.push(class, *offset, end);
    }
    *offset = end;
    None
}
