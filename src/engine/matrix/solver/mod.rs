//! The fixpoint: passes each row's new ends along the links that read it.

mod order;

use super::growth::Growth;
use super::network::{Junction, Network};
use super::rows::{RowId, Rows};
use super::store::Store;
use super::union::Union;
use super::vector::vectorised;
use super::worklist::{Turn, Worklist};
use crate::datalog::RelationId;
use crate::engine::chain::{Adjacency, Position, with_label};
use crate::source::{Budget, LimitExceeded};

/// The work between two looks at the budget.
const CHECK_INTERVAL: u64 = 1 << 14;

/// Derives all rows. Also returns the work done: ends passed on, and rows read.
pub(super) fn solve(
    network: &Network,
    edges: &Adjacency,
    is_forward: bool,
    budget: &Budget,
) -> Result<(Rows, u64), LimitExceeded> {
    budget.check(edges.bytes())?;
    let has_demands = network.has_demands();
    let mut solver = Solver {
        network,
        edges,
        store: Store::new(network, edges, Worklist::new(is_forward && has_demands)),
        growth: Growth::Anywhere,
        union: Union::new(edges.positions()),
        news: Vec::new(),
        budget,
        work: 0,
        turns: 0,
        next_check: 0,
    };
    match (has_demands, is_forward) {
        (true, _) => solver.run_on_demand(),
        (false, true) => solver.run_by_origin(),
        (false, false) => solver.run_joins_last(),
    }?;
    Ok((solver.store.rows, solver.work))
}

struct Solver<'a> {
    network: &'a Network,
    edges: &'a Adjacency,
    store: Store<'a>,
    growth: Growth,
    union: Union,
    /// Room for the ends being passed on.
    news: Vec<Position>,
    budget: &'a Budget,
    work: u64,
    /// How often a row was taken from the worklist.
    turns: u64,
    next_check: u64,
}

impl Solver<'_> {
    /// Derives what holds of the empty span at an origin, and takes its seeds off the end of the list.
    #[inline(always)]
    fn start(
        &mut self,
        origin: Position,
        seeds: &mut &[(Position, RelationId)],
    ) -> Result<(), LimitExceeded> {
        while let Some((&(at, head), rest)) = seeds.split_last().filter(|it| it.0.0 >= origin) {
            if at == origin {
                self.store.insert(head, origin, origin);
            }
            *seeds = rest;
        }
        self.pass_on(&self.network.junctions[self.network.identity], origin, None, &[origin])
    }

    fn drain(&mut self) -> Result<(), LimitExceeded> {
        while let Some(turn) = self.store.worklist.pop() {
            self.process(turn)?;
        }
        Ok(())
    }

    /// Takes a row's news and spreads it. A lone end has its own copy of that code, with no loops.
    #[inline(always)]
    fn process(&mut self, turn: Turn) -> Result<(), LimitExceeded> {
        let row = &mut self.store.rows.rows[turn.row];
        let (junction, origin) = (&self.network.junctions[row.relation], row.origin);
        if junction.repeats.is_none() && self.store.worklist.take_only_first(row) {
            self.turns += 1;
            self.spread(junction, origin, turn.row, &[turn.first])
        } else {
            self.process_many(turn)
        }
    }

    #[inline(never)]
    fn process_many(&mut self, turn: Turn) -> Result<(), LimitExceeded> {
        let (row, mut news) = (&mut self.store.rows.rows[turn.row], std::mem::take(&mut self.news));
        let (junction, origin) = (&self.network.junctions[row.relation], row.origin);
        self.store.worklist.take_news(turn, row, &mut news);
        self.turns += 1;
        if let Some(right) = junction.repeats {
            self.repeat(turn.row, right, &mut news);
        }
        self.spread(junction, origin, turn.row, &news)?;
        self.news = news;
        Ok(())
    }

    /// Gives a row's news to its readers, and to the links that begin with its relation.
    #[inline(always)]
    fn spread(
        &mut self,
        junction: &Junction,
        origin: Position,
        id: RowId,
        news: &[Position],
    ) -> Result<(), LimitExceeded> {
        let readers = self.store.worklist.readers(&self.store.rows.rows[id]).len();
        for index in 0..readers {
            let reader = self.store.worklist.readers(&self.store.rows.rows[id])[index];
            self.store.copy(reader, Some(id), news);
            self.spend(1)?;
        }
        self.pass_on(junction, origin, Some(id), news)
    }

    /// Applies the links that begin with a relation to the new ends of its row at `origin`.
    #[inline(always)]
    fn pass_on(
        &mut self,
        junction: &Junction,
        origin: Position,
        row: Option<RowId>,
        news: &[Position],
    ) -> Result<(), LimitExceeded> {
        for &head in &junction.copies {
            if let [end] = *news {
                self.store.insert(head, origin, end);
            } else {
                let target = self.store.rows.open(head, origin);
                self.store.copy(target, row, news);
            }
        }
        for &head in &junction.demands {
            for &end in news {
                self.store.insert(head, end, end);
            }
        }
        if !junction.steps.is_empty() {
            for &end in news {
                self.step(junction, origin, end);
            }
        }
        for &(right, head) in &junction.joins {
            let own = row.map(|row| self.store.rows.rows[row].relation);
            if (Some(right), Some(head)) != (junction.repeats, own) {
                self.join(head, origin, news, right);
            }
            self.spend(news.len())?;
        }
        self.spend(news.len())
    }

    /// Looks up the shorter of the two lists, steps and edges, in the longer.
    #[inline(always)]
    fn step(&mut self, junction: &Junction, origin: Position, end: Position) {
        let (steps, arcs) = (junction.steps.as_slice(), self.edges.at(end));
        if steps.len() < arcs.len() {
            for &(label, head) in steps {
                for &(_, to) in with_label(arcs, label) {
                    self.store.insert(head, origin, to);
                }
            }
        } else {
            for &(label, to) in arcs {
                for &(_, head) in junction.steps_over(label) {
                    self.store.insert(head, origin, to);
                }
            }
        }
    }

    /// Gives `head` at `origin` the rows of `right` at each of the middles, now and as they grow.
    fn join(
        &mut self,
        head: RelationId,
        origin: Position,
        middles: &[Position],
        right: RelationId,
    ) {
        self.subscribe(head, origin, middles, right);
        let (union, rows) = (&mut self.union, &mut self.store.rows);
        let origins = rows.of(right);
        vectorised(
            #[inline(always)]
            || {
                for &middle in middles {
                    if let Some(row) = origins.get(middle) {
                        union.add(&rows.rows[row].ends);
                    }
                }
            },
        );
        if !union.is_empty() {
            let (target, (window, listed)) = (rows.open(head, origin), union.parts());
            self.store.add_window(target, window);
            self.store.add_list(target, listed);
            union.clear();
        }
    }

    /// Joins a row with `right` into itself. What small rows bring is followed at once, while the
    /// row is in the cache, and is appended to its news.
    fn repeat(&mut self, id: RowId, right: RelationId, news: &mut Vec<Position>) {
        let (union, Store { rows, guards, .. }) = (&mut self.union, &self.store);
        let (row, origins, old) = (&rows.rows[id], rows.of(right), news.len());
        let (head, origin) = (row.relation, row.origin);
        let guard = self.network.junctions[head].guard;
        vectorised(
            #[inline(always)]
            || {
                let (mut next, mut listed) = (0, 0);
                while let Some(&middle) = news.get(next) {
                    next += 1;
                    let Some(source) = origins.get(middle) else { continue };
                    union.add_listing(&rows.rows[source].ends);
                    for &end in &union.listed()[listed..] {
                        if !row.ends.contains(end) && guard.is_none_or(|it| guards.passes(it, end))
                        {
                            news.push(end);
                        }
                    }
                    listed = union.listed().len();
                }
            },
        );
        self.store.sorter.sort(&mut news[old..]);
        self.store.rows.add(id, &news[old..]);
        self.store.add_window(id, union.parts().0);
        union.clear();
        self.subscribe(head, origin, news, right);
    }

    #[inline(always)]
    fn subscribe(
        &mut self,
        head: RelationId,
        origin: Position,
        middles: &[Position],
        right: RelationId,
    ) {
        let Store { rows, worklist, .. } = &mut self.store;
        if !self.growth.may_grow_somewhere(right) {
            return;
        }
        let mut reader = None;
        for &middle in middles {
            if self.growth.may_grow(right, middle, origin) {
                let reader = *reader.get_or_insert_with(|| rows.open(head, origin));
                let row = rows.open(right, middle);
                worklist.subscribe(row, &mut rows.rows[row], reader);
            }
        }
    }

    #[inline(always)]
    fn spend(&mut self, work: usize) -> Result<(), LimitExceeded> {
        self.work += work as u64;
        if self.work >= self.next_check { self.check() } else { Ok(()) }
    }

    #[cold]
    fn check(&mut self) -> Result<(), LimitExceeded> {
        // One unit of work can add a whole row, so long rows call for more frequent looks.
        self.next_check =
            self.work + CHECK_INTERVAL / (1 + u64::from(self.edges.positions() >> 17));
        self.budget.check(self.edges.bytes() + self.store.bytes())
    }
}
