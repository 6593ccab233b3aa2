//! Mode `longest`: the longest match wins, and on a tie a token beats what would be skipped.

use super::automaton::Automaton;
use super::{Batch, LexerCache, Stop, Text};

/// A scan returns once its walks have read this many bytes, so that a time limit can stop it.
pub(super) const MAX_WORK: usize = 1 << 24;

pub(super) fn scan(
    automaton: &Automaton,
    cache: &mut LexerCache,
    Text { text, is_whole }: Text,
    offset: &mut usize,
    mut batch: Batch,
) -> Stop {
    let work_limit = cache.walker.work + MAX_WORK;
    while *offset < text.len() {
        if batch.room == 0 || cache.walker.work > work_limit {
            return Stop::Full;
        }
        let walk = cache.walker.walk(automaton, text, *offset);
        if !is_whole && walk.reach == text.len() {
            break;
        }
        let Some(end) = walk.longest() else { return Stop::NoMatch };
        if let Some(class) = cache.classes.settle(automaton, walk.ending_at(end)) {
            batch.push(class, *offset, end);
        }
        *offset = end;
    }
    Stop::End
}
