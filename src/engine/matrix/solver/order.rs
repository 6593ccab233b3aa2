//! The three orders in which rows are derived: on demand, by origin, and with the joins last.

use super::Solver;
use crate::engine::chain::Position;
use crate::engine::matrix::forecast::Forecast;
use crate::engine::matrix::growth::{Growth, Reach};
use crate::engine::matrix::network::Junction;
use crate::engine::matrix::worklist::Turn;
use crate::source::{LimitExceeded, Limits};

/// Taking a row from the worklist costs about as much as passing on this many ends.
const STEPS_PER_TURN: u64 = 8;

impl<'a> Solver<'a> {
    /// Starts from the seeds, and follows demand wherever it leads.
    pub(super) fn run_on_demand(&mut self) -> Result<(), LimitExceeded> {
        let mut seeds = self.network.seeds.as_slice();
        (0..self.edges.positions()).rev().try_for_each(|origin| self.start(origin, &mut seeds))?;
        self.drain()
    }

    /// Finishes the origins last to first, and drops the rows that no earlier one reads.
    pub(super) fn run_by_origin(&mut self) -> Result<(), LimitExceeded> {
        let (network, limit) = (self.network, self.budget.limits().max_memory);
        let [mut memory, mut work] = [limit as u64, work_limit(limit)]
            .map(|limit| Forecast::new(self.edges.positions(), limit));
        let mut seeds = network.seeds.as_slice();
        self.growth = Growth::AtOrigin;
        for origin in (0..self.edges.positions()).rev() {
            let first_row = self.store.rows.rows.next_idx();
            self.start(origin, &mut seeds)?;
            self.drain()?;
            self.store.worklist.forget_readers();
            self.store.rows.prune(first_row, |relation| network.junctions[relation].lasts);
            if origin % 64 == 0 {
                let bytes = self.store.rows.bytes_without_indexes() as u64;
                let steps = self.work + self.turns * STEPS_PER_TURN;
                if memory.is_over_limit(origin, bytes) || work.is_over_limit(origin, steps) {
                    return Err(LimitExceeded::Forecast { limit });
                }
            }
        }
        Ok(())
    }

    /// Derives all that needs no join first. Many rows are then finished, and need no readers.
    /// A row that only repeats a join sleeps until it is read, or else to the end, when what it
    /// joins with is finished and it can be closed in one go.
    pub(super) fn run_joins_last(&mut self) -> Result<(), LimitExceeded> {
        let (network, mut postponed) = (self.network, Vec::new());
        let mut seeds = network.seeds.as_slice();
        for origin in (0..self.edges.positions()).rev() {
            self.start(origin, &mut seeds)?;
            while let Some(turn) = self.store.worklist.pop() {
                if self.junction_of(turn).joins.is_empty() {
                    self.process(turn)?;
                } else {
                    postponed.push(turn);
                }
            }
        }
        self.expect_growth_from(&postponed);
        postponed.retain(|&turn| {
            let sleeps = self.junction_of(turn).only_repeats();
            if sleeps {
                self.store.worklist.put_to_sleep(turn);
            }
            !sleeps
        });
        self.take_turns(postponed)?;
        let unread = self.store.worklist.wake_all();
        if !unread.is_empty() {
            self.expect_growth_from(&unread);
        }
        self.take_turns(unread)
    }

    fn expect_growth_from(&mut self, turns: &[Turn]) {
        let waiting = turns.iter().map(|turn| &self.store.rows.rows[turn.row]);
        let waiting = waiting.map(|row| (row.relation, row.origin));
        let reach = Reach::new(self.network, self.edges.positions(), waiting);
        self.growth = Growth::BelowJoins(reach);
    }

    /// Takes them last to first, each with all that follows from it.
    fn take_turns(&mut self, turns: Vec<Turn>) -> Result<(), LimitExceeded> {
        turns.into_iter().rev().try_for_each(|turn| {
            self.process_many(turn)?;
            self.drain()
        })
    }

    fn junction_of(&self, turn: Turn) -> &'a Junction {
        &self.network.junctions[self.store.rows.rows[turn.row].relation]
    }
}

/// Bits hold facts so cheaply that memory alone would let a quadratic job run for minutes. So work
/// is bounded too, as if each step stored a position; a lower memory limit does not lower that.
fn work_limit(max_memory: usize) -> u64 {
    (max_memory.max(Limits::DEFAULT_MEMORY) / size_of::<Position>()) as u64
}
