//! The rows that have news, and the rows that read each row.

use std::collections::{BinaryHeap, VecDeque};

use smallvec::SmallVec;

use super::rows::{NONE, Row, RowId};
use crate::engine::chain::Position;

/// Ends of one row that are not yet passed on.
type News = SmallVec<[Position; 4]>;

/// Which row is taken next. The aim is that news piles up, and travels in few large batches.
enum Queue {
    /// In rounds.
    Oldest(VecDeque<RowId>),
    /// On input that runs forward, a row reads only rows of the same or later origins.
    LastOrigin(BinaryHeap<(Position, RowId)>),
}

pub(super) struct Worklist {
    queue: Queue,
    news: Vec<News>,
    free_news: Vec<u32>,
    /// How many ends wait in `news`.
    waiting: usize,
    readers: Vec<SmallVec<[RowId; 4]>>,
    reader_count: usize,
}

impl Worklist {
    pub(super) fn new(last_origin_first: bool) -> Self {
        let queue = if last_origin_first {
            Queue::LastOrigin(BinaryHeap::new())
        } else {
            Queue::Oldest(VecDeque::new())
        };
        let (news, free_news, readers) = Default::default();
        Self { queue, news, free_news, waiting: 0, readers, reader_count: 0 }
    }

    pub(super) fn bytes(&self) -> usize {
        // Growing lists are, on average, two thirds full.
        let entries = (self.waiting + self.reader_count) * size_of::<u32>() * 3 / 2;
        entries + size_of_val(&*self.news) + size_of_val(&*self.readers)
    }

    #[inline]
    pub(super) fn push(&mut self, id: RowId, row: &mut Row, fresh: &[Position]) {
        if row.news == NONE {
            row.news = self.free_news.pop().unwrap_or_else(|| {
                self.news.push(News::new());
                self.news.len() as u32 - 1
            });
            match &mut self.queue {
                Queue::Oldest(queue) => queue.push_back(id),
                Queue::LastOrigin(queue) => queue.push((row.origin, id)),
            }
        }
        self.waiting += fresh.len();
        match fresh {
            [end] => self.news[row.news as usize].push(*end),
            _ => self.news[row.news as usize].extend_from_slice(fresh),
        }
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<RowId> {
        match &mut self.queue {
            Queue::Oldest(queue) => queue.pop_front(),
            Queue::LastOrigin(queue) => queue.pop().map(|(_, row)| row),
        }
    }

    /// Moves the news of a row that was popped into `out`. Until then it is not queued again.
    #[inline]
    pub(super) fn take_news(&mut self, row: &mut Row, out: &mut Vec<Position>) {
        let slot = std::mem::replace(&mut row.news, NONE);
        self.free_news.push(slot);
        let news = std::mem::take(&mut self.news[slot as usize]);
        self.waiting -= news.len();
        out.clear();
        match news[..] {
            [end] => out.push(end),
            _ => out.extend_from_slice(&news),
        }
    }

    /// Notes that `reader` takes every end that `row` will get.
    #[inline]
    pub(super) fn subscribe(&mut self, row: &mut Row, reader: RowId) {
        if row.readers == NONE {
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
