//! The tree with the fewest tokens, and of those the fewest nodes, in a forest over an automaton.
//!
//! This is Knuth's generalisation of Dijkstra's algorithm. The forest's edges are found again as
//! their ends are settled, so memory follows the facts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::{HashMap, HashSet};

use super::reading::{Bounds, Constituent, Reading};
use super::vertex::{Prefix, Vertex, Vertices};
use super::{Derivation, Forest};
use crate::engine::chain::Position;
use crate::grammar::{ProductionId, Symbol};
use crate::source::{LimitExceeded, Meter};

/// The shortest derivation of every node of one forest. See [`Forest::shortest`].
#[derive(Debug)]
pub struct ShortestTrees {
    vertices: Vertices,
    best: Vec<Best>,
}

/// Tokens, then nodes.
type Cost = (u64, u64);

/// A vertex's lowest cost so far, and how: a constituent's production, or where a prefix's last
/// symbol starts.
type Best = Option<(Cost, u32)>;

/// Vertices by index, the cheapest first.
type Cheapest = BinaryHeap<Reverse<(Cost, usize)>>;

impl Forest<'_> {
    /// The tree of a shortest sentence, over any of the forest's spans.
    pub(super) fn shortest_tree(&mut self) -> Result<Option<Derivation>, LimitExceeded> {
        let shortest = self.shortest()?;
        let root = self.roots.iter().min_by_key(|&&root| shortest.cost(root));
        root.copied().map(|root| shortest.derive(self, root)).transpose()
    }

    /// Finds the shortest trees of all the forest's spans at once. `%dprec` plays no part.
    pub fn shortest(&mut self) -> Result<ShortestTrees, LimitExceeded> {
        let vertices = self.useful_vertices()?;
        let shortest = ShortestTrees { best: vec![None; vertices.len()], vertices };
        let (queue, waiting, ends) = Default::default();
        ShortestSearch { shortest, queue, waiting, ends }.run(self)
    }
}

impl ShortestTrees {
    /// The shortest tree over one of the spans of the forest that this was found in.
    pub fn tree(
        &self,
        forest: &mut Forest<'_>,
        from: Position,
        to: Position,
    ) -> Result<Option<Derivation>, LimitExceeded> {
        let root = Constituent { nonterminal: forest.layout.grammar.start, from, to };
        self.cost(root).map(|_| self.derive(forest, root)).transpose()
    }

    pub(super) fn cost(&self, node: Constituent) -> Option<Cost> {
        self.found(Vertex::Whole(node)).map(|found| found.0)
    }

    /// How many tokens the vertex derives at the least, if it is in the forest.
    pub(super) fn length(&self, vertex: Vertex) -> Option<u64> {
        self.found(vertex).map(|((tokens, _), _)| tokens)
    }

    /// The node's reading in its shortest tree.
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

    fn derive(
        &self,
        forest: &mut Forest<'_>,
        root: Constituent,
    ) -> Result<Derivation, LimitExceeded> {
        forest.derive(root, |forest, node| Ok((self.reading(forest, node), false)))
    }

    fn found(&self, vertex: Vertex) -> Best {
        self.best[self.vertices.get_index_of(&vertex)?]
    }

    fn join(&mut self, queue: &mut Cheapest, left: (Prefix, Cost), right: (Position, Cost)) {
        let longer = Prefix { dot: left.0.dot + 1, to: right.0, ..left.0 };
        self.offer(queue, Vertex::Prefix(longer), add(left.1, right.1), left.0.to);
    }

    /// Only a lower cost replaces a derivation, so a settled vertex keeps its own.
    fn offer(&mut self, queue: &mut Cheapest, vertex: Vertex, cost: Cost, via: u32) {
        let Some(index) = self.vertices.get_index_of(&vertex) else { return };
        if self.best[index].is_none_or(|best| cost < best.0) {
            self.best[index] = Some((cost, via));
            queue.push(Reverse((cost, index)));
        }
    }
}

struct ShortestSearch {
    shortest: ShortestTrees,
    queue: Cheapest,
    /// The settled prefixes, by the symbol that each wants next and where.
    waiting: HashMap<(Symbol, Position), Vec<(Prefix, Cost)>>,
    /// Where a symbol that starts at a position is settled to end.
    ends: HashMap<(Symbol, Position), Vec<(Position, Cost)>>,
}

impl ShortestSearch {
    fn run(mut self, forest: &Forest<'_>) -> Result<ShortestTrees, LimitExceeded> {
        self.seed(forest);
        let mut meter = Meter::new(forest.budget);
        let per_vertex = 2 * size_of::<Vertex>() + size_of::<Best>() + size_of::<(Prefix, Cost)>();
        while let Some(Reverse((cost, index))) = self.queue.pop() {
            if self.shortest.best[index].is_some_and(|best| best.0 < cost) {
                continue;
            }
            let work = match self.shortest.vertices[index] {
                Vertex::Whole(node) => self.settle_whole(node, cost),
                Vertex::Prefix(prefix) => self.settle_prefix(forest, prefix, cost),
            };
            let queued = self.queue.len() * size_of::<(Cost, usize)>();
            meter.spend(1 + work, self.shortest.best.len() * per_vertex + queued)?;
        }
        Ok(self.shortest)
    }

    /// Queues the empty prefixes, and settles the edges that some prefix ends with.
    fn seed(&mut self, forest: &Forest<'_>) {
        let mut seen = HashSet::new();
        for index in 0..self.shortest.vertices.len() {
            let Vertex::Prefix(prefix) = self.shortest.vertices[index] else { continue };
            match forest.rhs(prefix.production)[..prefix.dot as usize] {
                [] => self.shortest.offer(&mut self.queue, Vertex::Prefix(prefix), (0, 0), 0),
                [.., last @ Symbol::Terminal(terminal)] if seen.insert((terminal, prefix.to)) => {
                    for source in forest.input.sources(forest.label(terminal), prefix.to) {
                        self.ends.entry((last, source)).or_default().push((prefix.to, (1, 0)));
                    }
                }
                _ => {}
            }
        }
    }

    /// Joins the node with the prefixes that wait for it, and says how many they are.
    fn settle_whole(&mut self, node: Constituent, cost: Cost) -> usize {
        let key = (Symbol::Nonterminal(node.nonterminal), node.from);
        self.ends.entry(key).or_default().push((node.to, cost));
        let waiting = self.waiting.get(&key).map_or(&[][..], Vec::as_slice);
        for &left in waiting {
            self.shortest.join(&mut self.queue, left, (node.to, cost));
        }
        waiting.len()
    }

    /// Finishes the prefix, or joins it with what may follow it; and says how much that is.
    fn settle_prefix(&mut self, forest: &Forest<'_>, prefix: Prefix, cost: Cost) -> usize {
        let Prefix { production, dot, from, to } = prefix;
        let Some(&next) = forest.rhs(production).get(dot as usize) else {
            let nonterminal = forest.layout.grammar.productions[production].lhs;
            let node = Vertex::Whole(Constituent { nonterminal, from, to });
            self.shortest.offer(&mut self.queue, node, add(cost, (0, 1)), production.raw());
            return 1;
        };
        self.waiting.entry((next, to)).or_default().push((prefix, cost));
        let ends = self.ends.get(&(next, to)).map_or(&[][..], Vec::as_slice);
        for &right in ends {
            self.shortest.join(&mut self.queue, (prefix, cost), right);
        }
        ends.len()
    }
}

fn add(left: Cost, right: Cost) -> Cost {
    (left.0.saturating_add(right.0), left.1.saturating_add(right.1))
}
