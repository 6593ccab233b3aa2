//! Adds ends to rows. Those that pass the row's guard and are new also join its delta.

use super::guards::Guards;
use super::network::Network;
use super::rows::{RowId, Rows};
use super::set::Window;
use super::sorter::Sorter;
use super::worklist::Worklist;
use crate::datalog::RelationId;
use crate::engine::chain::{Adjacency, Position};

pub(super) struct Store<'a> {
    pub(super) rows: Rows,
    pub(super) worklist: Worklist,
    pub(super) guards: Guards<'a>,
    pub(super) sorter: Sorter,
    network: &'a Network,
    /// The ends about to be added.
    fresh: Vec<Position>,
}

impl<'a> Store<'a> {
    pub(super) fn new(network: &'a Network, edges: &'a Adjacency, worklist: Worklist) -> Self {
        let rows = Rows::new(network.nodes.len(), edges.positions());
        let guards = Guards::new(&network.guards, edges);
        let sorter = Sorter::new(edges.positions());
        Self { rows, worklist, guards, sorter, network, fresh: Vec::new() }
    }

    pub(super) fn bytes(&self) -> usize {
        self.rows.bytes() + self.worklist.bytes() + self.guards.bytes
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, relation: RelationId, origin: Position, end: Position) {
        if self.passes(relation, end) {
            let id = self.rows.open(relation, origin);
            self.insert_passed(id, end);
        }
    }

    #[inline(always)]
    fn passes(&self, relation: RelationId, end: Position) -> bool {
        self.network.nodes[relation].guard.is_none_or(|guard| self.guards.passes(guard, end))
    }

    #[inline(always)]
    fn insert_passed(&mut self, id: RowId, end: Position) {
        if self.rows.insert(id, end) {
            self.worklist.push_one(id, &mut self.rows.rows[id], end);
        }
    }

    /// Adds `delta`, the new ends of the row `source`, to `target`. If they outnumber the blocks of
    /// `source`, it is quicker to OR in that whole row.
    #[inline(always)]
    pub(super) fn copy(&mut self, target: RowId, source: Option<RowId>, delta: &[Position]) {
        match *delta {
            [end] if self.passes(self.rows.rows[target].relation, end) => {
                self.insert_passed(target, end);
            }
            [_] => {}
            _ => self.copy_many(target, source, delta),
        }
    }

    fn copy_many(&mut self, target: RowId, source: Option<RowId>, delta: &[Position]) {
        let rows = &self.rows.rows;
        match source.and_then(|source| rows[source].ends.window()) {
            Some(window) if delta.len() > window.blocks.len() => {
                let guard = self.network.nodes[rows[target].relation].guard;
                let allowed = guard.map(|guard| self.guards.set(guard));
                rows[target].ends.lacking(window, allowed, &mut self.fresh);
                self.commit(target);
            }
            _ => self.add_list(target, delta),
        }
    }

    /// Adds the ends that are set in these bits.
    pub(super) fn add_window(&mut self, target: RowId, window: Window) {
        if !window.blocks.is_empty() {
            let row = &self.rows.rows[target];
            let guard = self.network.nodes[row.relation].guard;
            row.ends.lacking(window, guard.map(|guard| self.guards.set(guard)), &mut self.fresh);
            self.commit(target);
        }
    }

    /// `ends` may be in any order, but has no repeats.
    #[inline]
    pub(super) fn add_list(&mut self, target: RowId, ends: &[Position]) {
        let row = &self.rows.rows[target];
        let allowed = self.network.nodes[row.relation].guard.map(|guard| self.guards.set(guard));
        let (ends, fresh) = (ends.iter().copied(), &mut self.fresh);
        fresh.clear();
        match (allowed, row.ends.window()) {
            (None, Some(known)) => fresh.extend(ends.filter(|&end| !known.contains(end))),
            (None, None) => fresh.extend(ends.filter(|&end| !row.ends.contains(end))),
            (Some(allowed), _) => {
                fresh.extend(ends.filter(|&end| allowed.contains(end) && !row.ends.contains(end)));
            }
        }
        self.sorter.sort(fresh);
        self.commit(target);
    }

    /// Moves `fresh` into the row and its delta.
    #[inline]
    fn commit(&mut self, target: RowId) {
        if !self.fresh.is_empty() {
            self.rows.add(target, &self.fresh);
            self.worklist.push(target, &mut self.rows.rows[target], &self.fresh);
        }
    }
}
