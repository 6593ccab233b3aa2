//! The fixpoint: passes each row's delta to its readers, and along the links that begin with it.

mod order;

use super::growth::Growth;
use super::network::{Network, Node};
use super::rows::{NONE, RowId, Rows};
use super::store::Store;
use super::union::Union;
use super::vector::vectorised;
use super::worklist::{Task, Worklist};
use crate::datalog::RelationId;
use crate::engine::chain::{Adjacency, Position, with_label};
use crate::source::{Budget, LimitExceeded};

/// The work between two looks at the budget: enough to hide the cost of reading the clock.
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
        delta: Vec::new(),
        budget,
        work: 0,
        tasks: 0,
        next_check: 0,
    };
    match (has_demands, is_forward) {
        (true, _) => solver.run_on_demand(),
        (false, true) => solver.run_by_origin(),
        (false, false) => solver.run_joins_last(),
    }?;
    debug_assert!(
        solver.store.rows.rows.iter().all(|row| row.delta == NONE),
        "a fixpoint has no delta left"
    );
    Ok((solver.store.rows, solver.work))
}

struct Solver<'a> {
    network: &'a Network,
    edges: &'a Adjacency,
    store: Store<'a>,
    growth: Growth,
    union: Union,
    /// Room for the ends being passed on.
    delta: Vec<Position>,
    budget: &'a Budget,
    work: u64,
    /// How often a row was taken from the worklist.
    tasks: u64,
    next_check: u64,
}

impl Solver<'_> {
    /// Derives what holds over the empty span at an origin. Origins must come last to first, since
    /// it takes their seeds off the end of the list.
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
        self.pass_on(&self.network.nodes[self.network.identity], origin, None, &[origin])
    }

    fn drain(&mut self) -> Result<(), LimitExceeded> {
        while let Some(task) = self.store.worklist.pop() {
            self.process(task)?;
        }
        Ok(())
    }

    /// Runs a task. A delta of one end, the usual case on sparse graphs, gets its own inlined copy
    /// of [`Solver::spread`], from which the compiler drops the loops over ends.
    #[inline(always)]
    fn process(&mut self, task: Task) -> Result<(), LimitExceeded> {
        let row = &mut self.store.rows.rows[task.row];
        let (node, origin) = (&self.network.nodes[row.relation], row.origin);
        if node.left_recursion.is_none() && self.store.worklist.take_only_first(row) {
            self.tasks += 1;
            self.spread(node, origin, task.row, &[task.first])
        } else {
            self.process_many(task)
        }
    }

    #[inline(never)]
    fn process_many(&mut self, task: Task) -> Result<(), LimitExceeded> {
        let (row, mut delta) =
            (&mut self.store.rows.rows[task.row], std::mem::take(&mut self.delta));
        let (node, origin) = (&self.network.nodes[row.relation], row.origin);
        self.store.worklist.take_delta(task, row, &mut delta);
        self.tasks += 1;
        if let Some(right) = node.left_recursion {
            self.close_left_recursion(task.row, right, &mut delta);
        }
        self.spread(node, origin, task.row, &delta)?;
        self.delta = delta;
        Ok(())
    }

    /// Gives a row's delta to its readers, and to the links that begin with its relation.
    #[inline(always)]
    fn spread(
        &mut self,
        node: &Node,
        origin: Position,
        id: RowId,
        delta: &[Position],
    ) -> Result<(), LimitExceeded> {
        debug_assert!(
            self.growth.expects(self.store.rows.rows[id].relation, origin),
            "a row that joins read without subscribing never grows"
        );
        let readers = self.store.worklist.readers(&self.store.rows.rows[id]).len();
        for index in 0..readers {
            let reader = self.store.worklist.readers(&self.store.rows.rows[id])[index];
            self.store.copy(reader, Some(id), delta);
            self.spend(1)?;
        }
        self.pass_on(node, origin, Some(id), delta)
    }

    /// Applies the links that begin with a relation to the new ends of its row at `origin`.
    #[inline(always)]
    fn pass_on(
        &mut self,
        node: &Node,
        origin: Position,
        row: Option<RowId>,
        delta: &[Position],
    ) -> Result<(), LimitExceeded> {
        for &head in &node.copies {
            if let [end] = *delta {
                self.store.insert(head, origin, end);
            } else {
                let target = self.store.rows.open(head, origin);
                self.store.copy(target, row, delta);
            }
        }
        for &head in &node.demands {
            for &end in delta {
                self.store.insert(head, end, end);
            }
        }
        if !node.steps.is_empty() {
            for &end in delta {
                self.step(node, origin, end);
            }
        }
        for &(right, head) in &node.joins {
            let own = row.map(|row| self.store.rows.rows[row].relation);
            // `close_left_recursion` has applied that one join already.
            if (Some(right), Some(head)) != (node.left_recursion, own) {
                self.join(head, origin, delta, right);
            }
            self.spend(delta.len())?;
        }
        self.spend(delta.len())
    }

    /// Applies a relation's steps to one end. Each entry of the shorter list, its steps or the
    /// end's edges, is looked up in the longer.
    #[inline(always)]
    fn step(&mut self, node: &Node, origin: Position, end: Position) {
        let (steps, arcs) = (node.steps.as_slice(), self.edges.at(end));
        if steps.len() < arcs.len() {
            for &(label, head) in steps {
                for &(_, to) in with_label(arcs, label) {
                    self.store.insert(head, origin, to);
                }
            }
        } else {
            for &(label, to) in arcs {
                for &(_, head) in node.steps_over(label) {
                    self.store.insert(head, origin, to);
                }
            }
        }
    }

    /// ORs `right[middle]` into `head[origin]` for each middle, and subscribes to those that may
    /// grow.
    fn join(
        &mut self,
        head: RelationId,
        origin: Position,
        middles: &[Position],
        right: RelationId,
    ) {
        self.subscribe(head, origin, middles, right);
        debug_assert!(self.union.is_empty(), "each join leaves the union empty");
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

    /// Applies `a :- a, right` to the delta of a row of `a`, as a breadth-first search. Ends that
    /// come from small rows are appended to `delta` and followed at once, while the row is in the
    /// cache. Those from large rows come as bits, and make a new task.
    fn close_left_recursion(&mut self, id: RowId, right: RelationId, delta: &mut Vec<Position>) {
        let (union, Store { rows, guards, .. }) = (&mut self.union, &self.store);
        let (row, origins, old) = (&rows.rows[id], rows.of(right), delta.len());
        let (head, origin) = (row.relation, row.origin);
        let guard = self.network.nodes[head].guard;
        vectorised(
            #[inline(always)]
            || {
                let (mut next, mut listed) = (0, 0);
                while let Some(&middle) = delta.get(next) {
                    next += 1;
                    let Some(source) = origins.get(middle) else { continue };
                    union.add_listing(&rows.rows[source].ends);
                    for &end in &union.listed()[listed..] {
                        if !row.ends.contains(end) && guard.is_none_or(|it| guards.passes(it, end))
                        {
                            delta.push(end);
                        }
                    }
                    listed = union.listed().len();
                }
            },
        );
        self.store.sorter.sort(&mut delta[old..]);
        self.store.rows.add(id, &delta[old..]);
        self.store.add_window(id, union.parts().0);
        union.clear();
        self.subscribe(head, origin, delta, right);
    }

    /// Makes `head[origin]` a reader of each `right[middle]` that may still grow.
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
        // One unit of work can add a whole row, so look more often for every 2¹⁷ positions, which
        // make a row of bits 16 KiB longer.
        self.next_check =
            self.work + CHECK_INTERVAL / (1 + u64::from(self.edges.positions() >> 17));
        self.budget.check(self.edges.bytes() + self.store.bytes())
    }
}
