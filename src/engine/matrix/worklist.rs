//! The rows that have news, and the rows that read each row.

use std::collections::{BinaryHeap, VecDeque};

use smallvec::SmallVec;

use super::rows::{NONE, Row, RowId};
use crate::engine::chain::Position;

/// In place of a row's slot: it is queued, and has no news but the end in its turn.
const ONLY_FIRST: u32 = NONE - 1;

/// Further ends of one row that are not yet passed on.
type News = SmallVec<[Position; 4]>;

/// A row that has news, and the first of that. On sparse graphs there is seldom more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Turn {
    pub(super) row: RowId,
    pub(super) first: Position,
}

/// Which row is taken next. The aim is that news piles up, and travels in few large batches.
enum Queue {
    /// In rounds.
    Oldest(VecDeque<Turn>),
    /// On input that runs forward, a row reads only rows of the same or later origins.
    LastOrigin(BinaryHeap<(Position, Turn)>),
}

pub(super) struct Worklist {
    queue: Queue,
    news: Vec<News>,
    free_news: Vec<u32>,
    /// How many ends wait in `news`.
    waiting: usize,
    readers: Vec<SmallVec<[RowId; 4]>>,
    reader_count: usize,
    /// For each row that is set aside, the end in its turn.
    asleep: Vec<Position>,
}

impl Worklist {
    pub(super) fn new(last_origin_first: bool) -> Self {
        let queue = if last_origin_first {
            Queue::LastOrigin(BinaryHeap::new())
        } else {
            Queue::Oldest(VecDeque::new())
        };
        let (news, free_news, readers, asleep) = Default::default();
        Self { queue, news, free_news, waiting: 0, readers, reader_count: 0, asleep }
    }

    pub(super) fn bytes(&self) -> usize {
        // Growing lists are, on average, two thirds full.
        let entries = (self.waiting + self.reader_count) * size_of::<u32>() * 3 / 2;
        entries
            + size_of_val(&*self.news)
            + size_of_val(&*self.readers)
            + size_of_val(&*self.asleep)
    }

    /// Notes one new end of a row.
    #[inline(always)]
    pub(super) fn push_one(&mut self, id: RowId, row: &mut Row, end: Position) {
        if row.news != NONE {
            return self.pile_up(row, &[end]);
        }
        row.news = ONLY_FIRST;
        self.enqueue(Turn { row: id, first: end }, row.origin);
    }

    #[inline(always)]
    fn enqueue(&mut self, turn: Turn, origin: Position) {
        match &mut self.queue {
            Queue::Oldest(queue) => queue.push_back(turn),
            Queue::LastOrigin(queue) => queue.push((origin, turn)),
        }
    }

    /// Notes new ends of a row.
    #[inline]
    pub(super) fn push(&mut self, id: RowId, row: &mut Row, mut fresh: &[Position]) {
        if let (NONE, [first, rest @ ..]) = (row.news, fresh) {
            self.push_one(id, row, *first);
            fresh = rest;
        }
        if !fresh.is_empty() {
            self.pile_up(row, fresh);
        }
    }

    fn pile_up(&mut self, row: &mut Row, fresh: &[Position]) {
        if row.news == ONLY_FIRST {
            row.news = self.free_news.pop().unwrap_or_else(|| {
                self.news.push(News::new());
                self.news.len() as u32 - 1
            });
        }
        self.waiting += fresh.len();
        match fresh {
            [end] => self.news[row.news as usize].push(*end),
            _ => self.news[row.news as usize].extend_from_slice(fresh),
        }
    }

    /// The row is not queued again until its news is taken.
    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<Turn> {
        match &mut self.queue {
            Queue::Oldest(queue) => queue.pop_front(),
            Queue::LastOrigin(queue) => queue.pop().map(|(_, turn)| turn),
        }
    }

    /// Takes the news of a row that was popped, if that is only the turn's own end.
    #[inline(always)]
    pub(super) fn take_only_first(&self, row: &mut Row) -> bool {
        let is_only_first = row.news == ONLY_FIRST;
        if is_only_first {
            row.news = NONE;
        }
        is_only_first
    }

    /// Moves all the news of a row that was popped into `out`.
    #[inline]
    pub(super) fn take_news(&mut self, turn: Turn, row: &mut Row, out: &mut Vec<Position>) {
        out.clear();
        out.push(turn.first);
        let slot = std::mem::replace(&mut row.news, NONE);
        if slot != ONLY_FIRST {
            self.free_news.push(slot);
            let news = std::mem::take(&mut self.news[slot as usize]);
            self.waiting -= news.len();
            out.extend_from_slice(&news);
        }
    }

    /// Sets a popped row aside, until it gets a reader or [`Worklist::wake_all`] is called.
    pub(super) fn put_to_sleep(&mut self, Turn { row, first }: Turn) {
        self.asleep.resize(self.asleep.len().max(row.index() + 1), NONE);
        self.asleep[row.index()] = first;
    }

    /// The turns of the rows that are still set aside, in the order that they were made.
    pub(super) fn wake_all(&mut self) -> Vec<Turn> {
        let rows = std::mem::take(&mut self.asleep).into_iter().enumerate();
        let asleep = rows.filter(|&(_, first)| first != NONE);
        asleep.map(|(row, first)| Turn { row: RowId::new(row), first }).collect()
    }

    /// Notes that `reader` takes every end that a row will get.
    #[inline]
    pub(super) fn subscribe(&mut self, id: RowId, row: &mut Row, reader: RowId) {
        if row.readers == NONE {
            if let Some(first) = self.asleep.get_mut(id.index()).filter(|first| **first != NONE) {
                let first = std::mem::replace(first, NONE);
                self.enqueue(Turn { row: id, first }, row.origin);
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
