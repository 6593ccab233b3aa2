//! The loop for stretches where one span is live at a time, as in most real input.
//!
//! It stores what the general column step would, from the same tables, but needs no agenda. At the
//! first token that takes more, it stops and leaves that column to the general step.

use super::columns::{Header, Keep, NARROW, Record};
use super::memo::{Action, ClosureId, FinishedId, Lookahead};
use super::run::Sweep;
use super::sets::SetId;

impl Sweep {
    /// Reads as many of the tokens as it can, and returns how many.
    #[inline]
    pub(super) fn read_single_spans<T: Copy>(
        &mut self,
        tokens: &[T],
        labels: impl Fn(T) -> Lookahead,
    ) -> usize {
        let single = self.frontier.threads.len() == 1 && self.frontier.seeds == SetId::EMPTY;
        match self.keep {
            _ if !single || !self.tuning.single_span_loop => 0,
            Keep::Facts => self.single_span_loop::<true, T>(tokens, labels),
            Keep::Waiting => self.single_span_loop::<false, T>(tokens, labels),
        }
    }

    #[inline(never)]
    fn single_span_loop<const FACTS: bool, T: Copy>(
        &mut self,
        tokens: &[T],
        labels: impl Fn(T) -> Lookahead,
    ) -> usize {
        let memo = &mut self.memo;
        // As locals, their lengths stay in registers.
        let mut headers = std::mem::take(&mut self.columns.headers);
        let mut records = std::mem::take(&mut self.columns.records);
        let (mut origin, mut state) = self.frontier.threads[0];
        let (mut done, mut joins) = (0, 0);
        'tokens: for &token in tokens {
            let mut id = memo.close(state, labels(token));
            let mut from = origin;
            let mut room = NARROW;
            let closure = loop {
                let closure = &memo.closures[id];
                let (finished, action) = (closure.finished, closure.action);
                if action == Action::Unknown {
                    memo.decide(id);
                    continue;
                }
                if FACTS {
                    records.push(Record::new(from, id, 1));
                }
                if finished == FinishedId::NONE {
                    break closure;
                }
                let header = headers[from as usize];
                if header.has(Header::SEVERAL | Header::SHORTCUT) {
                    break 'tokens;
                }
                let waiter = records[header.last()];
                let waiting = memo.closures[waiter.closure()].waiting;
                let advanced = memo.advance_and_close(waiting, finished);
                if advanced == ClosureId::NONE {
                    break &memo.closures[id];
                }
                room -= 1;
                if action != Action::End || room == 0 {
                    break 'tokens;
                }
                (id, from) = (advanced, waiter.origin);
            };
            let descends = closure.action == Action::Descend;
            if !descends && closure.action != Action::Extend {
                break;
            }
            if !FACTS {
                // An extending span needs no column, but writing one is cheaper than a branch.
                records.truncate(headers[from as usize].last() + 1);
                headers.truncate(from as usize + 1);
                records.push(Record::new(from, id, 1));
            }
            origin = std::hint::select_unpredictable(descends, headers.len() as u32, from);
            state = closure.next;
            headers.push(Header(records.len() as u32 - 1));
            done += 1;
            joins += NARROW - room;
        }
        records.truncate(headers.last().map_or(0, |header| header.last() + 1));
        (self.columns.headers, self.columns.records) = (headers, records);
        self.frontier.threads[0] = (origin, state);
        self.work.steps += (done + 2 * joins) as u64;
        done
    }
}
