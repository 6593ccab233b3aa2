//! The sweep over any automaton whose edges all run forward.
//!
//! It differs from a string in two ways. The lookahead at a position is the labels of all the edges
//! that leave it, and what is scanned over an edge joins the frontier of that edge's end, which may
//! lie several columns ahead.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::columns::{Column, Keep};
use super::ids::{LabelSet, Members, StateId};
use super::run::Sweep;
use super::sets::SetId;
use crate::engine::chain::{Automaton, Position};
use crate::source::{Budget, LimitExceeded};

impl Sweep {
    /// Evaluates the plan on a whole automaton, in which every edge leads to a higher position.
    /// Returns the last position that any span reaches, and leaves the frontier there.
    pub fn read_lattice(
        &mut self,
        lattice: &Automaton,
        budget: Budget,
    ) -> Result<Position, LimitExceeded> {
        self.begin(Keep::Facts, budget);
        let mut edges = lattice.edges.clone();
        // They come nearly in order, which a stable sort is quick to see.
        edges.sort();
        let mut edges = edges.as_slice();
        let mut ahead: BTreeMap<Position, Vec<(Column, StateId)>> = BTreeMap::new();
        let (mut steps, mut scanned) = (HashMap::new(), Vec::new());
        let (mut furthest, mut last_frontier) = (0, self.frontier.clone());
        for position in 0..lattice.positions {
            let leaving;
            let count = edges.iter().take_while(|edge| edge.from == position).count();
            (leaving, edges) = edges.split_at(count);
            self.frontier.seeds = self.seeds_at(position);
            let arrived = ahead.remove(&position).unwrap_or_default();
            // The list that is done with serves a later position, which saves an allocation a token.
            let mut spare = std::mem::replace(&mut self.frontier.scanned, arrived);
            spare.clear();
            self.frontier.scanned.sort_unstable();
            let next = self.memo.lookahead(leaving.iter().map(|edge| edge.label));
            let storage = self.evaluate(next)?;
            let prediction = self.memo.predictions[storage.prediction];
            for parallel in leaving.chunk_by(|first, second| first.to == second.to) {
                let edge = match parallel.len() == leaving.len() {
                    true => next,
                    false => self.memo.lookahead(parallel.iter().map(|edge| edge.label)),
                };
                for at in 0..self.spans.len() {
                    let (origin, id) = (self.spans[at].origin, self.spans[at].closure());
                    let closure = self.memo.closures[id];
                    let predicted = self.memo.states[closure.state].0;
                    let from = (predicted, self.memo.closure_members[id], closure.scanned);
                    scanned.push((origin, self.step(from, next, edge, &mut steps)));
                }
                let from = (prediction.predicted, prediction.relations, prediction.scanned);
                scanned.push((position, self.step(from, next, edge, &mut steps)));
                scanned.retain(|&(_, state)| state != StateId::NONE);
                debug_assert!(scanned.is_empty() || parallel[0].to > position, "steps run forward");
                ahead
                    .entry(parallel[0].to)
                    .or_insert_with(|| std::mem::take(&mut spare))
                    .append(&mut scanned);
            }
            self.store(storage);
            if !self.frontier.scanned.is_empty() {
                furthest = position;
                std::mem::swap(&mut last_frontier, &mut self.frontier);
            }
        }
        self.frontier = last_frontier;
        Ok(furthest)
    }

    /// What a closure or prediction scans over one edge. `over_all` is what it scans over `all` the
    /// labels that leave the position, which is the answer if the edge bears them all.
    fn step(
        &mut self,
        (predicted, relations, over_all): (SetId, Members, StateId),
        all: LabelSet,
        edge: LabelSet,
        known: &mut HashMap<(Members, SetId), StateId>,
    ) -> StateId {
        if edge == all || over_all == StateId::NONE {
            return over_all;
        }
        if known.len() >= self.tuning.memo_capacity {
            known.clear();
        }
        let derive = || self.memo.derive_step(predicted, relations, edge);
        *known.entry((relations, edge.0)).or_insert_with(derive)
    }
}
