//! The loop for stretches where the frontier is one span, as in most real input.
//!
//! There the sweep is in effect an LR parser. For each token it closes the span; while that
//! finishes something, it advances the one span that waits at its origin (a reduction); then it
//! reads the token (a shift). It stores what [`Sweep::read_one`] would, but needs no agenda, and
//! has a table of its own that answers `advance` and the next `close` in one look-up. At the first
//! token for which two spans wait or go on, it stops and leaves that column to `read_one`.

use super::columns::{Column, FEW_SPANS, Header, Keep, Record};
use super::ids::{Action, ClosureId, FinishedId, LabelSet, StateId};
use super::memo::MemoSnapshot;
use super::run::Sweep;
use super::sets::SetId;

/// The buffers grow by between so many columns at a time. The most is some 20 KiB, so that what is
/// zero-filled is still in the cache when it is written.
const ROOM: (usize, usize) = (8, 1024);

/// One token misses the tables about twice for each of at most [`FEW_SPANS`] joins. Many more
/// misses mean that the tables are too small to hold one token's answers at once.
const MAX_MISSES: usize = 4 * FEW_SPANS;

/// Where the loop stands, between two tokens.
#[derive(Clone, Copy)]
struct Cursor {
    origin: Column,
    state: StateId,
    /// How many headers and records are in use.
    columns: usize,
    records: usize,
    tokens: usize,
    joins: usize,
}

/// Why the loop stopped. It leaves every miss and allocation to its caller, since a call inside it
/// would force its variables out of registers.
enum Pause {
    /// The tokens are used up, or the next needs [`Sweep::read_one`].
    Done,
    NeedsRoom,
    NeedsClose(StateId, LabelSet),
    NeedsAction(ClosureId),
    NeedsAdvance(StateId, FinishedId),
}

impl Sweep {
    /// Reads as many of the tokens as it can, and returns how many.
    pub(super) fn read_single_spans(&mut self, tokens: &[LabelSet]) -> usize {
        let (&[(origin, state)], SetId::EMPTY, true) =
            (&self.frontier.scanned[..], self.frontier.seeds, self.tuning.single_span_loop)
        else {
            return 0;
        };
        let (memo, headers, records) =
            (&mut self.memo, &mut self.columns.headers, &mut self.columns.records);
        let mut at = Cursor {
            origin,
            state,
            columns: headers.len(),
            records: records.len(),
            tokens: 0,
            joins: 0,
        };
        let run = if self.keep == Keep::Facts { run::<true> } else { run::<false> };
        let mut pause = Pause::NeedsRoom;
        // After a miss the token starts over. Tiny tables may have dropped one of its answers to
        // take the next, and it would start over for ever.
        let mut misses = 0;
        while misses <= MAX_MISSES {
            match pause {
                Pause::Done => break,
                Pause::NeedsRoom => {
                    // Growing the buffers zero-fills them, which costs more than a short run saves.
                    // Grow in step with the tokens read so far.
                    let room = at.tokens.clamp(ROOM.0, ROOM.1);
                    headers.resize(at.columns + room, Header(0));
                    records.resize(
                        at.records + 2 * room + FEW_SPANS,
                        Record::new(0, ClosureId::NONE, 0),
                    );
                }
                Pause::NeedsClose(state, token) => drop(memo.close(state, token)),
                Pause::NeedsAction(closure) => memo.find_action(closure),
                Pause::NeedsAdvance(waiting, finished) => memo.advance_and_close(waiting, finished),
            }
            let before = at.tokens;
            pause = run(memo.known(), tokens, headers, records, &mut at);
            misses = if at.tokens == before { misses + 1 } else { 0 };
        }
        headers.truncate(at.columns);
        records.truncate(at.records);
        self.frontier.scanned[0] = (at.origin, at.state);
        self.work.steps += (at.tokens + 2 * at.joins) as u64;
        at.tokens
    }
}

/// Reads tokens until it must pause. The cursor moves only by whole tokens, so one that was begun
/// starts over. `FACTS` says whether to keep every column, or just the stack of those that wait.
#[inline(never)]
fn run<const FACTS: bool>(
    known: MemoSnapshot,
    tokens: &[LabelSet],
    headers: &mut [Header],
    records: &mut [Record],
    cursor: &mut Cursor,
) -> Pause {
    let mut at = *cursor;
    let pause = 'tokens: loop {
        let Some(&token) = tokens.get(at.tokens) else { break Pause::Done };
        if at.columns >= headers.len() || at.records + FEW_SPANS >= records.len() {
            break Pause::NeedsRoom;
        }
        let Some(mut id) = known.close(at.state, token) else {
            break Pause::NeedsClose(at.state, token);
        };
        let (mut from, mut joins) = (at.origin, 0);
        let mut closure = known.closure(id);
        loop {
            if FACTS {
                records[at.records + joins] = Record::new(from, id, 1);
            }
            if closure.finished == FinishedId::NONE {
                break;
            }
            let header = headers[from as usize];
            if header.has(Header::NEEDS_SEARCH | Header::SHORTCUT) {
                break 'tokens Pause::Done;
            }
            let waiter = records[header.last()];
            debug_assert!(
                waiter.is_span() && waiter.origin < from,
                "an unflagged column ends in a span"
            );
            let waiting = known.closure(waiter.closure()).waiting;
            let Some(advanced) = known.advance_and_close(waiting, closure.finished) else {
                break 'tokens Pause::NeedsAdvance(waiting, closure.finished);
            };
            if advanced == ClosureId::NONE {
                break;
            }
            joins += 1;
            // If the finished span also reads the token, two spans go on.
            if closure.action != Action::End || joins == FEW_SPANS {
                break 'tokens pause_at(id, closure.action);
            }
            (id, from, closure) = (advanced, waiter.origin, known.closure(advanced));
        }
        if !matches!(closure.action, Action::Extend | Action::Descend) {
            break pause_at(id, closure.action);
        }
        let mut last = at.records + joins;
        if !FACTS {
            // Pop the stack down to the span's origin, and push the span. Only one that descends
            // waits, but pushing either kind is cheaper than a branch.
            (at.columns, last) = (from as usize + 1, headers[from as usize].last() + 1);
            records[last] = Record::new(from, id, 1);
        }
        headers[at.columns] = Header(last as u32);
        let descends = closure.action == Action::Descend;
        at = Cursor {
            origin: std::hint::select_unpredictable(descends, at.columns as Column, from),
            state: closure.next,
            columns: at.columns + 1,
            records: last + 1,
            tokens: at.tokens + 1,
            joins: at.joins + joins,
        };
    };
    *cursor = at;
    pause
}

fn pause_at(closure: ClosureId, action: Action) -> Pause {
    if action == Action::Unknown { Pause::NeedsAction(closure) } else { Pause::Done }
}
