//! The fixpoint: passes each row's new ends along the links that read it.

use super::adjacency::{Adjacency, with_label};
use super::forecast::Forecast;
use super::guards::Guards;
use super::network::{Network, Node};
use super::rows::{RowId, Rows};
use super::set::{Union, Window};
use super::vector::vectorised;
use super::worklist::Worklist;
use crate::datalog::RelationId;
use crate::engine::chain::Position;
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
    let by_origin = is_forward && !network.has_demands();
    let mut solver = Solver {
        network,
        edges,
        by_origin,
        store: Store {
            network,
            rows: Rows::new(network.nodes.len(), edges.positions()),
            worklist: Worklist::new(is_forward && !by_origin),
            guards: Guards::new(&network.guards, edges),
            fresh: Vec::new(),
        },
        union: Union::new(edges.positions()),
        budget,
        work: 0,
        next_check: 0,
    };
    if by_origin { solver.run_by_origin() } else { solver.run_at_once() }?;
    Ok((solver.store.rows, solver.work))
}

struct Solver<'a> {
    network: &'a Network,
    edges: &'a Adjacency,
    /// Whether origins are finished one at a time, last to first.
    by_origin: bool,
    store: Store<'a>,
    union: Union,
    budget: &'a Budget,
    work: u64,
    next_check: u64,
}

impl Solver<'_> {
    fn run_by_origin(&mut self) -> Result<(), LimitExceeded> {
        let (network, limit) = (self.network, self.budget.limits().max_memory);
        let mut forecast = Forecast::new(self.edges.positions(), limit);
        let mut seeds = network.seeds.iter().rev().peekable();
        while seeds.next_if(|seed| seed.0 >= self.edges.positions()).is_some() {}
        for origin in (0..self.edges.positions()).rev() {
            let first_row = self.store.rows.rows.next_idx();
            while let Some(&(_, head)) = seeds.next_if(|seed| seed.0 == origin) {
                self.store.insert(head, origin, origin);
            }
            self.pass_on(&network.nodes[network.identity], origin, None, &[origin])?;
            self.drain()?;
            self.store.worklist.forget_readers();
            self.store.rows.prune(first_row, |relation| network.nodes[relation].lasts);
            if origin % 64 == 0 {
                let rows = &self.store.rows;
                let more = forecast.still_needed(origin, rows.bytes_without_indexes(), self.work);
                if more > 0 && rows.bytes().saturating_add(more) > limit {
                    return Err(LimitExceeded::Forecast { limit });
                }
            }
        }
        Ok(())
    }

    fn run_at_once(&mut self) -> Result<(), LimitExceeded> {
        let network = self.network;
        for &(at, head) in network.seeds.iter().filter(|seed| seed.0 < self.edges.positions()) {
            self.store.insert(head, at, at);
        }
        for origin in (0..self.edges.positions()).rev() {
            self.pass_on(&network.nodes[network.identity], origin, None, &[origin])?;
        }
        self.drain()
    }

    fn drain(&mut self) -> Result<(), LimitExceeded> {
        while let Some(id) = self.store.worklist.pop() {
            let row = &mut self.store.rows.rows[id];
            let news = self.store.worklist.take_news(row);
            let (node, origin) = (&self.network.nodes[row.relation], row.origin);
            for index in 0..self.store.worklist.readers(row).len() {
                let reader = self.store.worklist.readers(&self.store.rows.rows[id])[index];
                self.store.copy(reader, Some(id), &news);
                self.spend(1)?;
            }
            self.pass_on(node, origin, Some(id), &news)?;
        }
        Ok(())
    }

    /// Applies the links that begin with a relation to the new ends of its row at `origin`.
    #[inline(always)]
    fn pass_on(
        &mut self,
        node: &Node,
        origin: Position,
        row: Option<RowId>,
        news: &[Position],
    ) -> Result<(), LimitExceeded> {
        for &head in &node.copies {
            let target = self.store.rows.open(head, origin);
            self.store.copy(target, row, news);
        }
        for &head in &node.demands {
            news.iter().for_each(|&end| self.store.insert(head, end, end));
        }
        if !node.steps.is_empty() {
            news.iter().for_each(|&end| self.step(node, origin, end));
        }
        for &(right, head) in &node.joins {
            self.join(head, origin, news, right);
            self.spend(news.len())?;
        }
        self.spend(news.len())
    }

    /// Looks up the shorter of the two lists, steps and edges, in the longer.
    #[inline(always)]
    fn step(&mut self, node: &Node, origin: Position, end: Position) {
        let (steps, arcs) = (node.steps.as_slice(), self.edges.at(end));
        if steps.len() < arcs.len() {
            for &(label, head) in steps {
                with_label(arcs, label).for_each(|&(_, to)| self.store.insert(head, origin, to));
            }
        } else {
            for &(label, to) in arcs {
                with_label(steps, label).for_each(|&(_, head)| self.store.insert(head, origin, to));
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
        let Store { rows, worklist, .. } = &mut self.store;
        let unfinished = match self.by_origin {
            true if middles.contains(&origin) => &[origin][..],
            true => &[],
            false => middles,
        };
        if !unfinished.is_empty() {
            let reader = rows.open(head, origin);
            for &middle in unfinished {
                let row = rows.open(right, middle);
                worklist.subscribe(&mut rows.rows[row], reader);
            }
        }
        let (union, origins) = (&mut self.union, rows.of(right));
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

    #[inline(always)]
    fn spend(&mut self, work: usize) -> Result<(), LimitExceeded> {
        self.work += work as u64;
        if self.work >= self.next_check { self.check() } else { Ok(()) }
    }

    #[cold]
    fn check(&mut self) -> Result<(), LimitExceeded> {
        let Store { rows, worklist, guards, .. } = &self.store;
        // One unit of work can add a whole row, so long rows call for more frequent looks.
        self.next_check =
            self.work + CHECK_INTERVAL / (1 + u64::from(self.edges.positions() >> 17));
        self.budget.check(self.edges.bytes() + rows.bytes() + worklist.bytes() + guards.bytes)
    }
}

/// Adds ends to rows: those that pass the guard and are new, which then await their turn.
struct Store<'a> {
    network: &'a Network,
    rows: Rows,
    worklist: Worklist,
    guards: Guards<'a>,
    /// The ends about to be added.
    fresh: Vec<Position>,
}

impl Store<'_> {
    #[inline]
    fn insert(&mut self, relation: RelationId, origin: Position, end: Position) {
        if self.network.nodes[relation].guard.is_none_or(|guard| self.guards.passes(guard, end)) {
            let id = self.rows.open(relation, origin);
            if !self.rows.rows[id].ends.contains(end) {
                self.rows.add(id, &[end]);
                self.worklist.push(id, &mut self.rows.rows[id], &[end]);
            }
        }
    }

    /// Adds the news of `source`: one by one, or by its whole row if that is quicker.
    #[inline]
    fn copy(&mut self, target: RowId, source: Option<RowId>, news: &[Position]) {
        let rows = &self.rows.rows;
        match source.and_then(|source| rows[source].ends.window()) {
            Some(window) if news.len() > window.blocks.len() => {
                let guard = self.network.nodes[rows[target].relation].guard;
                let mask = guard.map(|guard| self.guards.mask(guard));
                rows[target].ends.lacking(window, mask, &mut self.fresh);
                self.commit(target);
            }
            _ => self.add_list(target, news),
        }
    }

    fn add_window(&mut self, target: RowId, window: Window) {
        if !window.blocks.is_empty() {
            let row = &self.rows.rows[target];
            let mask = self.network.nodes[row.relation].guard.map(|guard| self.guards.mask(guard));
            row.ends.lacking(window, mask, &mut self.fresh);
            self.commit(target);
        }
    }

    /// `ends` may be in any order, but has no repeats.
    #[inline]
    fn add_list(&mut self, target: RowId, ends: &[Position]) {
        let row = &self.rows.rows[target];
        let guard = self.network.nodes[row.relation].guard;
        self.fresh.clear();
        for &end in ends {
            if guard.is_none_or(|guard| self.guards.passes(guard, end)) && !row.ends.contains(end) {
                self.fresh.push(end);
            }
        }
        self.fresh.sort_unstable();
        self.commit(target);
    }

    #[inline]
    fn commit(&mut self, target: RowId) {
        if !self.fresh.is_empty() {
            self.rows.add(target, &self.fresh);
            self.worklist.push(target, &mut self.rows.rows[target], &self.fresh);
        }
    }
}
