//! The three orders in which rows are derived: on demand, by origin, and with the joins last.

use super::Solver;
use crate::engine::chain::Position;
use crate::engine::matrix::forecast::Forecast;
use crate::engine::matrix::growth::{Growth, Reach};
use crate::engine::matrix::network::Node;
use crate::engine::matrix::worklist::Task;
use crate::source::{LimitExceeded, Limits};

/// For the forecast of work: taking a task from the worklist costs about as much as passing on this
/// many ends.
const WORK_PER_TASK: u64 = 8;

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
            debug_assert!(
                self.store.rows.rows[first_row..].iter().all(|row| row.origin == origin),
                "without demand, work stays at its origin"
            );
            self.store.worklist.forget_readers();
            self.store.rows.prune(first_row, |relation| network.nodes[relation].is_kept);
            // Often enough to refuse early, and seldom enough to cost nothing on short rows.
            if origin % 64 == 0 {
                let bytes = self.store.rows.bytes_without_indexes() as u64;
                let spent = self.work + self.tasks * WORK_PER_TASK;
                if memory.is_over_limit(origin, bytes) || work.is_over_limit(origin, spent) {
                    return Err(LimitExceeded::Forecast { limit });
                }
            }
        }
        Ok(())
    }

    /// For graphs: derives all that needs no join first. Many rows are then finished, and need no
    /// readers.
    ///
    /// A row whose only link is `a :- a, b` is put off further: it *sleeps* until a join reads it.
    /// If none does, it runs at the very end, when only sleeping rows can still grow. Unless `b`
    /// has such rows, as in `s :- s, s`, it is then finished and needs no readers.
    pub(super) fn run_joins_last(&mut self) -> Result<(), LimitExceeded> {
        let (network, mut postponed) = (self.network, Vec::new());
        let mut seeds = network.seeds.as_slice();
        for origin in (0..self.edges.positions()).rev() {
            self.start(origin, &mut seeds)?;
            while let Some(task) = self.store.worklist.pop() {
                if self.node_of(task).joins.is_empty() {
                    self.process(task)?;
                } else {
                    postponed.push(task);
                }
            }
        }
        self.expect_growth_from(&postponed);
        postponed.retain(|&task| {
            let sleeps = self.node_of(task).is_only_left_recursive();
            if sleeps {
                self.store.worklist.put_to_sleep(task);
            }
            !sleeps
        });
        self.run_tasks(postponed)?;
        let unread = self.store.worklist.wake_all();
        if !unread.is_empty() {
            self.expect_growth_from(&unread);
        }
        self.run_tasks(unread)
    }

    fn expect_growth_from(&mut self, tasks: &[Task]) {
        let waiting = tasks.iter().map(|task| &self.store.rows.rows[task.row]);
        let waiting = waiting.map(|row| (row.relation, row.origin));
        let reach = Reach::new(self.network, self.edges.positions(), waiting);
        self.growth = Growth::Reachable(reach);
    }

    /// Runs them last to first, each with all that follows from it.
    fn run_tasks(&mut self, tasks: Vec<Task>) -> Result<(), LimitExceeded> {
        tasks.into_iter().rev().try_for_each(|task| {
            self.process_many(task)?;
            self.drain()
        })
    }

    fn node_of(&self, task: Task) -> &'a Node {
        &self.network.nodes[self.store.rows.rows[task.row].relation]
    }
}

/// The most work that a run may be forecast to take. Bits hold facts so cheaply that the memory
/// limit alone would let a quadratic job run for minutes. So each unit of work counts as if it
/// stored a position, against the memory limit or the default one, whichever is higher.
fn work_limit(max_memory: usize) -> u64 {
    (max_memory.max(Limits::DEFAULT_MEMORY) / size_of::<Position>()) as u64
}
