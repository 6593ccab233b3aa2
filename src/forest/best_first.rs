//! The driver for a [`Fold`] whose sum is the minimum, which finds the best tree of every node.
//!
//! This is Knuth's generalisation of Dijkstra's algorithm. The cheapest vertex in the queue is
//! *settled*: its cost is final. It is then joined with the settled vertices next to it, which
//! offers costs to longer ones. No edge is stored, so memory follows the number of facts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::{HashMap, HashSet};

use super::constituent::{Bounds, Constituent, Reading};
use super::derivation::Derivation;
use super::fold::Fold;
use super::reading::Forest;
use super::vertex::{Prefix, Vertex, Vertices};
use crate::engine::chain::Position;
use crate::grammar::{ProductionId, Symbol};
use crate::source::LimitExceeded;

/// The best derivation of every node of one forest. See [`Forest::best_first`].
#[derive(Debug)]
pub struct BestTrees<V> {
    vertices: Vertices,
    /// Each vertex's lowest cost so far, and how it is reached: a constituent's production, or
    /// where a prefix's last symbol starts.
    best: Vec<Option<(V, u32)>>,
    /// Vertices by index, the cheapest first. It is empty once the search is over.
    queue: BinaryHeap<Reverse<(V, usize)>>,
}

/// What is settled, by a symbol and a position, each with its cost.
type Settled<T, V> = HashMap<(Symbol, Position), Vec<(T, V)>>;

impl Forest<'_> {
    /// Finds the tree of least value over each of the forest's spans. A product must never be less
    /// than one of its factors. `%dprec` plays no part, and a pass-through has a value as any other
    /// production has.
    pub fn best_first<F: Fold<Value: Ord>>(
        &mut self,
        fold: &mut F,
    ) -> Result<BestTrees<F::Value>, LimitExceeded> {
        let vertices = self.useful_vertices()?;
        let best = vec![None; vertices.len()];
        let mut trees = BestTrees { vertices, best, queue: BinaryHeap::new() };
        // Where a symbol that starts at a position ends, and the prefixes that want it there.
        let mut ends = trees.seed(self, fold);
        let mut waiting: Settled<Prefix, F::Value> = HashMap::new();
        let per_vertex = size_of::<([Vertex; 2], Option<(F::Value, u32)>, Prefix, F::Value)>();
        while let Some(Reverse((cost, index))) = trees.queue.pop() {
            if trees.best[index].is_some_and(|best| best.0 < cost) {
                continue;
            }
            let mut work = 1;
            match trees.vertices[index] {
                Vertex::Whole(Constituent { nonterminal, from, to }) => {
                    let key = (Symbol::Nonterminal(nonterminal), from);
                    ends.entry(key).or_default().push((to, cost));
                    for &(prefix, left) in waiting.get(&key).map_or(&[][..], Vec::as_slice) {
                        trees.extend(prefix, to, fold.times(left, cost)?);
                        work += 1;
                    }
                }
                Vertex::Prefix(prefix @ Prefix { production, dot, from, to }) => {
                    if let Some(&next) = self.rhs(production).get(dot as usize) {
                        waiting.entry((next, to)).or_default().push((prefix, cost));
                        for &(end, right) in ends.get(&(next, to)).map_or(&[][..], Vec::as_slice) {
                            trees.extend(prefix, end, fold.times(cost, right)?);
                            work += 1;
                        }
                    } else {
                        let nonterminal = self.layout.grammar.productions[production].lhs;
                        let node = Vertex::Whole(Constituent { nonterminal, from, to });
                        let weight = fold.production(production);
                        trees.offer(node, fold.times(weight, cost)?, production.raw());
                    }
                }
            }
            let queued = size_of_val(trees.queue.as_slice());
            self.spend(work, trees.best.len() * per_vertex + queued + fold.bytes())?;
        }
        trees.queue.shrink_to_fit();
        Ok(trees)
    }
}

impl<V: Copy + Ord> BestTrees<V> {
    /// The value of the best tree over one of the spans of the forest that this was found in.
    pub fn value(&self, forest: &Forest<'_>, from: Position, to: Position) -> Option<V> {
        self.cost(Vertex::Whole(Constituent { nonterminal: forest.layout.grammar.start, from, to }))
    }

    /// That tree.
    pub fn tree(
        &self,
        forest: &mut Forest<'_>,
        from: Position,
        to: Position,
    ) -> Result<Option<Derivation>, LimitExceeded> {
        let root = Constituent { nonterminal: forest.layout.grammar.start, from, to };
        let choose = |forest: &mut Forest<'_>, node| Ok((self.reading(forest, node), false));
        self.value(forest, from, to).map(|_| forest.derive(root, choose)).transpose()
    }

    /// The best tree over any of that forest's spans.
    pub fn best_tree(&self, forest: &mut Forest<'_>) -> Result<Option<Derivation>, LimitExceeded> {
        let best = forest.roots.iter().copied().min_by_key(|&root| self.cost(Vertex::Whole(root)));
        best.map_or(Ok(None), |root| self.tree(forest, root.from, root.to))
    }

    /// The value of the vertex's best derivation, if it is in the forest.
    pub(super) fn cost(&self, vertex: Vertex) -> Option<V> {
        self.found(vertex).map(|found| found.0)
    }

    /// The node's reading in its best tree, with pass-throughs skipped.
    pub(super) fn reading(&self, forest: &Forest<'_>, mut node: Constituent) -> Reading {
        let via = |vertex| self.found(vertex).expect("every useful fact has a derivation").1;
        let production = loop {
            let production = ProductionId::from_raw(via(Vertex::Whole(node)));
            match (forest.layout.written_production[production], forest.rhs(production)) {
                (None, &[Symbol::Nonterminal(lower)]) => node.nonterminal = lower,
                _ => break production,
            }
        };
        let mut prefix = forest.finished(production, node);
        let mut bounds = Bounds::from_elem(node.to, prefix.dot as usize + 1);
        while prefix.dot > 0 {
            prefix = forest.cut_prefix(prefix, via(Vertex::Prefix(prefix))).0;
            bounds[prefix.dot as usize] = prefix.to;
        }
        Reading { production, bounds }
    }

    fn found(&self, vertex: Vertex) -> Option<(V, u32)> {
        self.best[self.vertices.get_index_of(&vertex)?]
    }

    /// Queues the empty prefixes, and returns the input's edges that some prefix ends with.
    fn seed<F: Fold<Value = V>>(&mut self, forest: &Forest<'_>, fold: &F) -> Settled<Position, V> {
        let (mut ends, mut seen) = (Settled::new(), HashSet::new());
        for index in 0..self.vertices.len() {
            let Vertex::Prefix(prefix) = self.vertices[index] else { continue };
            match forest.rhs(prefix.production)[..prefix.dot as usize] {
                [] => self.offer(Vertex::Prefix(prefix), F::ONE, 0),
                [.., last @ Symbol::Terminal(terminal)] if seen.insert((terminal, prefix.to)) => {
                    let end = (prefix.to, fold.terminal(terminal));
                    for source in forest.input.sources(forest.label(terminal), prefix.to) {
                        ends.entry((last, source)).or_default().push(end);
                    }
                }
                _ => {}
            }
        }
        ends
    }

    /// Offers a cost to the prefix that has one more symbol, which ends at `to`.
    fn extend(&mut self, prefix: Prefix, to: Position, cost: V) {
        self.offer(Vertex::Prefix(Prefix { dot: prefix.dot + 1, to, ..prefix }), cost, prefix.to);
    }

    /// Only a lower cost replaces a derivation. So a settled vertex keeps its own, and following
    /// them never goes round a cycle.
    fn offer(&mut self, vertex: Vertex, cost: V, via: u32) {
        let Some(index) = self.vertices.get_index_of(&vertex) else { return };
        if self.best[index].is_none_or(|best| cost < best.0) {
            self.best[index] = Some((cost, via));
            self.queue.push(Reverse((cost, index)));
        }
    }
}
