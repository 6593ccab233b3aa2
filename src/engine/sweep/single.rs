//! The loop for stretches where one span is live at a time, as in most real input.
//!
//! It stores what the general column step would, from the same tables, but needs no agenda. At the
//! first token that takes more, it stops and leaves that column to the general step.

use super::columns::{Column, Header, Keep, NARROW, Record};
use super::ids::{ClosureId, FinishedId, LabelSet, Onward, StateId};
use super::memo::MemoSnapshot;
use super::run::Sweep;
use super::sets::SetId;

/// The most columns of room that are made at a time.
const MAX_ROOM: usize = 1024;

/// Where the loop stands, between two tokens.
#[derive(Clone, Copy)]
struct Stance {
    origin: Column,
    state: StateId,
    /// How many headers and records are in use.
    columns: usize,
    records: usize,
    tokens: usize,
    joins: usize,
}

/// Why the loop stopped. It calls nothing, so that all it needs stays in registers.
enum Pause {
    /// The tokens are used up, or the next needs the general step.
    Done,
    NeedsRoom,
    NeedsClose(StateId, LabelSet),
    NeedsOnward(ClosureId),
    NeedsAdvance(StateId, FinishedId),
}

impl Sweep {
    /// Reads as many of the tokens as it can, and returns how many.
    pub(super) fn read_single_spans(&mut self, tokens: &[LabelSet]) -> usize {
        let (&[(origin, state)], SetId::EMPTY, true) =
            (&self.frontier.threads[..], self.frontier.seeds, self.tuning.single_span_loop)
        else {
            return 0;
        };
        let (memo, headers, records) =
            (&mut self.memo, &mut self.columns.headers, &mut self.columns.records);
        let mut at = Stance {
            origin,
            state,
            columns: headers.len(),
            records: records.len(),
            tokens: 0,
            joins: 0,
        };
        let run = if self.keep == Keep::Facts { run::<true> } else { run::<false> };
        let mut pause = Pause::NeedsRoom;
        // Tables that are cleared too often for one column's answers to stay would never let it end.
        let mut patience = (0, 0);
        while patience.1 <= 4 * NARROW {
            match pause {
                Pause::Done => break,
                Pause::NeedsRoom => {
                    // Room is cleared to be made, so make little until the stretch proves long.
                    let room = at.tokens.clamp(8, MAX_ROOM);
                    headers.resize(at.columns + room, Header(0));
                    records
                        .resize(at.records + 2 * room + NARROW, Record::new(0, ClosureId::NONE, 0));
                }
                Pause::NeedsClose(state, token) => drop(memo.close(state, token)),
                Pause::NeedsOnward(closure) => memo.decide(closure),
                Pause::NeedsAdvance(waiting, finished) => memo.advance_and_close(waiting, finished),
            }
            pause = run(memo.known(), tokens, headers, records, &mut at);
            patience = (at.tokens, if patience.0 == at.tokens { patience.1 + 1 } else { 0 });
        }
        headers.truncate(at.columns);
        records.truncate(at.records);
        self.frontier.threads[0] = (at.origin, at.state);
        self.work.steps += (at.tokens + 2 * at.joins) as u64;
        at.tokens
    }
}

#[inline(never)]
fn run<const FACTS: bool>(
    known: MemoSnapshot,
    tokens: &[LabelSet],
    headers: &mut [Header],
    records: &mut [Record],
    stance: &mut Stance,
) -> Pause {
    let mut at = *stance;
    let pause = 'tokens: loop {
        let Some(&token) = tokens.get(at.tokens) else { break Pause::Done };
        if at.columns >= headers.len() || at.records + NARROW >= records.len() {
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
            if header.has(Header::SEVERAL | Header::SHORTCUT) {
                break 'tokens Pause::Done;
            }
            let waiter = records[header.last()];
            let waiting = known.closure(waiter.closure()).waiting;
            let Some(advanced) = known.advance_and_close(waiting, closure.finished) else {
                break 'tokens Pause::NeedsAdvance(waiting, closure.finished);
            };
            if advanced == ClosureId::NONE {
                break;
            }
            joins += 1;
            if closure.onward != Onward::End || joins == NARROW {
                break 'tokens pause_at(id, closure.onward);
            }
            (id, from, closure) = (advanced, waiter.origin, known.closure(advanced));
        }
        if !matches!(closure.onward, Onward::Extend | Onward::Descend) {
            break pause_at(id, closure.onward);
        }
        let mut last = at.records + joins;
        if !FACTS {
            // An extending span needs no column, but writing one is cheaper than a branch.
            (at.columns, last) = (from as usize + 1, headers[from as usize].last() + 1);
            records[last] = Record::new(from, id, 1);
        }
        headers[at.columns] = Header(last as u32);
        let descends = closure.onward == Onward::Descend;
        at = Stance {
            origin: std::hint::select_unpredictable(descends, at.columns as Column, from),
            state: closure.next,
            columns: at.columns + 1,
            records: last + 1,
            tokens: at.tokens + 1,
            joins: at.joins + joins,
        };
    };
    *stance = at;
    pause
}

fn pause_at(closure: ClosureId, onward: Onward) -> Pause {
    if onward == Onward::Unknown { Pause::NeedsOnward(closure) } else { Pause::Done }
}
