//! The rows that have a delta, and the readers of each row.
//!
//! On a sparse graph most deltas are one end. So the first end travels in the [`Task`] itself, and
//! only further ones take a list.

use std::collections::{BinaryHeap, VecDeque};

use smallvec::SmallVec;

use super::rows::{NONE, Row, RowId};
use crate::engine::chain::Position;

/// As [`Row::delta`]: the row is queued, and its whole delta is [`Task::first`].
const ONLY_FIRST: u32 = NONE - 1;

/// The rest of a delta. Four ends fit without an allocation.
type Delta = SmallVec<[Position; 4]>;

/// A row whose delta is yet to be passed on, and the first end of that delta. A row has at most one
/// task at a time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Task {
    pub(super) row: RowId,
    pub(super) first: Position,
}

/// Which row is taken next. The aim is to let deltas grow, and pass them on in few large batches.
enum Queue {
    /// First in, first out.
    Oldest(VecDeque<Task>),
    /// The last origin first. On input that runs forward, a row reads only rows of the same or
    /// later origins, so those are best finished first.
    LastOrigin(BinaryHeap<(Position, Task)>),
}

pub(super) struct Worklist {
    queue: Queue,
    deltas: Vec<Delta>,
    free_deltas: Vec<u32>,
    /// How many ends `deltas` holds.
    waiting: usize,
    readers: Vec<SmallVec<[RowId; 4]>>,
    reader_count: usize,
    /// By row: the first end of its task if that is set aside, or else [`NONE`].
    asleep: Vec<Position>,
}

impl Worklist {
    pub(super) fn new(last_origin_first: bool) -> Self {
        let queue = if last_origin_first {
            Queue::LastOrigin(BinaryHeap::new())
        } else {
            Queue::Oldest(VecDeque::new())
        };
        let (deltas, free_deltas, readers, asleep) = Default::default();
        Self { queue, deltas, free_deltas, waiting: 0, readers, reader_count: 0, asleep }
    }

    pub(super) fn bytes(&self) -> usize {
        // Growing lists are, on average, two thirds full.
        let entries = (self.waiting + self.reader_count) * size_of::<u32>() * 3 / 2;
        entries
            + size_of_val(&*self.deltas)
            + size_of_val(&*self.readers)
            + size_of_val(&*self.asleep)
    }

    /// Notes one new end of a row.
    #[inline(always)]
    pub(super) fn push_one(&mut self, id: RowId, row: &mut Row, end: Position) {
        if row.delta != NONE {
            return self.extend_delta(row, &[end]);
        }
        row.delta = ONLY_FIRST;
        self.enqueue(Task { row: id, first: end }, row.origin);
    }

    #[inline(always)]
    fn enqueue(&mut self, task: Task, origin: Position) {
        match &mut self.queue {
            Queue::Oldest(queue) => queue.push_back(task),
            Queue::LastOrigin(queue) => queue.push((origin, task)),
        }
    }

    /// Notes new ends of a row.
    #[inline]
    pub(super) fn push(&mut self, id: RowId, row: &mut Row, mut fresh: &[Position]) {
        if let (NONE, [first, rest @ ..]) = (row.delta, fresh) {
            self.push_one(id, row, *first);
            fresh = rest;
        }
        if !fresh.is_empty() {
            self.extend_delta(row, fresh);
        }
    }

    fn extend_delta(&mut self, row: &mut Row, fresh: &[Position]) {
        if row.delta == ONLY_FIRST {
            row.delta = self.free_deltas.pop().unwrap_or_else(|| {
                self.deltas.push(Delta::new());
                self.deltas.len() as u32 - 1
            });
        }
        self.waiting += fresh.len();
        match fresh {
            [end] => self.deltas[row.delta as usize].push(*end),
            _ => self.deltas[row.delta as usize].extend_from_slice(fresh),
        }
    }

    /// The next task. Its row is not queued again until its delta is taken.
    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<Task> {
        match &mut self.queue {
            Queue::Oldest(queue) => queue.pop_front(),
            Queue::LastOrigin(queue) => queue.pop().map(|(_, task)| task),
        }
    }

    /// Takes the delta of a popped row if that is only [`Task::first`], and says whether it was.
    #[inline(always)]
    pub(super) fn take_only_first(&self, row: &mut Row) -> bool {
        let is_only_first = row.delta == ONLY_FIRST;
        if is_only_first {
            row.delta = NONE;
        }
        is_only_first
    }

    /// Moves the whole delta of a popped row into `out`.
    #[inline]
    pub(super) fn take_delta(&mut self, task: Task, row: &mut Row, out: &mut Vec<Position>) {
        out.clear();
        out.push(task.first);
        let slot = std::mem::replace(&mut row.delta, NONE);
        debug_assert_ne!(slot, NONE, "a row has one task at a time");
        if slot != ONLY_FIRST {
            self.free_deltas.push(slot);
            let delta = std::mem::take(&mut self.deltas[slot as usize]);
            self.waiting -= delta.len();
            out.extend_from_slice(&delta);
        }
    }

    /// Sets a popped row aside, until it gets a reader or [`Worklist::wake_all`] is called.
    pub(super) fn put_to_sleep(&mut self, Task { row, first }: Task) {
        self.asleep.resize(self.asleep.len().max(row.index() + 1), NONE);
        self.asleep[row.index()] = first;
    }

    /// The tasks of the rows that are still set aside, in the order that they were made.
    pub(super) fn wake_all(&mut self) -> Vec<Task> {
        let rows = std::mem::take(&mut self.asleep).into_iter().enumerate();
        let asleep = rows.filter(|&(_, first)| first != NONE);
        asleep.map(|(row, first)| Task { row: RowId::new(row), first }).collect()
    }

    /// Notes that `reader` takes every end that a row will get. Wakes the row if it is asleep.
    #[inline]
    pub(super) fn subscribe(&mut self, id: RowId, row: &mut Row, reader: RowId) {
        if row.readers == NONE {
            if let Some(first) = self.asleep.get_mut(id.index()).filter(|first| **first != NONE) {
                let first = std::mem::replace(first, NONE);
                self.enqueue(Task { row: id, first }, row.origin);
            }
            row.readers = self.readers.len() as u32;
            self.readers.push(SmallVec::new());
        }
        self.readers[row.readers as usize].push(reader);
        self.reader_count += 1;
    }

    #[inline]
    pub(super) fn readers(&self, row: &Row) -> &[RowId] {
        self.readers.get(row.readers as usize).map_or(&[], |readers| readers)
    }

    /// Forgets all readers. No row that had any may grow after this.
    pub(super) fn forget_readers(&mut self) {
        self.readers.clear();
        self.reader_count = 0;
    }
}
