//! The trees of a forest, the most probable first.
//!
//! The [`Fold`] of minimum and plus gives each vertex the cost of its best tree, as in Viterbi's
//! algorithm. Taking the best join everywhere then makes the best tree. Any other tree is a list of
//! *detours*: "at the third fork, take the second-best join". Each detour adds a known cost, since
//! all below it is best again, so a heap lists the trees in order. This is Eppstein's idea for the
//! k shortest paths. It holds on cycles too, and looks only at the vertices of the trees it gives.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashMap;
use index_vec::IndexSlice;

use super::by_component::Values;
use super::constituent::{Bounds, Constituent, Reading};
use super::derivation::Derivation;
use super::fold::{Cycle, Fold, Spend};
use super::joins::{Join, Key};
use super::reading::Forest;
use super::vertex::{Operand, Prefix, Vertex};
use crate::grammar::ProductionId;
use crate::source::LimitExceeded;

/// The units in 1 of a logarithm. Whole numbers add up to the same in any order, so trees with the
/// same productions tie exactly.
const UNITS: f64 = (1u64 << 60) as f64;

/// About 10⁻¹³, in [`UNITS`], which is more than rounding takes from the logarithm of any weight.
const TOLL: i128 = 1 << 17;

/// What a tree costs. The fields are compared in order, and the less the better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(Rust, packed(4))]
struct Cost {
    /// How many of its productions weigh 0, which has no logarithm.
    zeros: i32,
    /// Minus the logarithm of the product of the other weights, in [`UNITS`], plus any tolls.
    surprise: i128,
    /// With this, going round a cycle of weight 1 costs something, and so a best tree is finite.
    nodes: i32,
}

struct Viterbi<'a> {
    weights: &'a IndexSlice<ProductionId, [f64]>,
    /// What each node costs besides its weight: 0 or [`TOLL`].
    toll: i128,
    /// A production on a cycle that makes a tree better each time round.
    gaining: Option<ProductionId>,
}

/// The trees of a forest in order of probability. See [`Forest::likeliest`].
pub struct Likeliest<'f, 'a> {
    forest: &'f mut Forest<'a>,
    choices: Choices<'a>,
    /// The trees that have been offered, and by index those not given yet, the cheapest first.
    trees: Vec<Variation>,
    queue: BinaryHeap<Reverse<(Cost, usize)>>,
    /// The last tree given, whose variations are offered only if another is asked for.
    last: Option<(Cost, usize)>,
}

/// No tree is best, as a cycle through this production, as the user wrote it, weighs more than 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GainingCycle(pub ProductionId);

#[derive(Clone, Copy)]
enum Variation {
    /// The best joins below a root.
    Best(Constituent),
    /// The parent, with the join of this rank at one fork. Forks are numbered as they are reached,
    /// and this one comes after the parent's own detours, so that no tree is made twice.
    Detour { parent: usize, fork: usize, rank: usize },
}

/// The joins of the vertices that trees have passed through.
struct Choices<'a> {
    fold: Viterbi<'a>,
    values: Values<'a, Cost>,
    /// For each vertex with several joins: them and their costs, the cheapest first.
    ranked: HashMap<Key, Vec<(Cost, Join)>>,
    ranked_bytes: usize,
    /// The forks of the tree last built, in order.
    forks: Vec<Key>,
    scratch: Vec<Join>,
}

impl<'a> Forest<'a> {
    /// Lists every tree that `%dprec` leaves, the most probable first. Of equals, one with fewer
    /// nodes comes first.
    pub fn likeliest(&mut self) -> Result<Result<Likeliest<'_, 'a>, GainingCycle>, LimitExceeded> {
        let mut fold = Viterbi { weights: self.guide.log_weights(), toll: 0, gaining: None };
        let mut values = self.values(&mut fold)?;
        // Rounded, the logarithms of 0.1 and 10 sum to a little over 0. A true gain outweighs a toll.
        if fold.gaining.take().is_some() {
            drop(values);
            fold.toll = TOLL;
            values = self.values(&mut fold)?;
        }
        if let Some(production) = fold.gaining {
            let written = self.layout.written_production[production];
            return Ok(Err(GainingCycle(written.expect("no join is a pass-through"))));
        }
        let cost = |&root| values.of(&fold, Operand::Vertex(Vertex::Whole(root)));
        let queue = self.roots.iter().map(cost).zip(0..).map(Reverse).collect();
        let trees = self.roots.iter().copied().map(Variation::Best).collect();
        let (ranked, ranked_bytes, forks, scratch) = Default::default();
        let choices = Choices { fold, values, ranked, ranked_bytes, forks, scratch };
        Ok(Ok(Likeliest { forest: self, choices, trees, queue, last: None }))
    }
}

impl Iterator for Likeliest<'_, '_> {
    /// A tree, and the logarithm of its probability.
    type Item = Result<(Derivation, f64), LimitExceeded>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some((cost, tree)) = self.last.take() {
            self.offer_variations(cost, tree);
        }
        let Reverse((cost, tree)) = self.queue.pop()?;
        let built = self.build(tree);
        self.last = built.is_ok().then_some((cost, tree));
        Some(built.map(|derivation| (derivation, cost.log_probability(self.choices.fold.toll))))
    }
}

impl Likeliest<'_, '_> {
    /// Offers the trees that differ from the one just built by its last detour, or by one more.
    fn offer_variations(&mut self, cost: Cost, tree: usize) {
        let (passed, sibling) = match self.trees[tree] {
            Variation::Best(_) => (0, None),
            Variation::Detour { parent, fork, rank } => (fork + 1, Some((parent, fork, rank + 1))),
        };
        let children = (passed..self.choices.forks.len()).map(|fork| (tree, fork, 1));
        for (parent, fork, rank) in sibling.into_iter().chain(children) {
            let ranked = &self.choices.ranked[&self.choices.forks[fork]];
            if let Some(&(worse, _)) = ranked.get(rank) {
                self.queue
                    .push(Reverse((cost.minus(ranked[rank - 1].0).plus(worse), self.trees.len())));
                self.trees.push(Variation::Detour { parent, fork, rank });
            }
        }
    }

    fn build(&mut self, mut tree: usize) -> Result<Derivation, LimitExceeded> {
        let mut detours = Vec::new();
        let root = loop {
            match self.trees[tree] {
                Variation::Best(root) => break root,
                Variation::Detour { parent, fork, rank } => {
                    detours.push((fork, rank));
                    tree = parent;
                }
            }
        };
        let choices = &mut self.choices;
        choices.forks.clear();
        let held = size_of_val(&self.trees[..]) + size_of_val(self.queue.as_slice());
        let derivation = self.forest.derive(root, |forest, node| {
            let forks = choices.forks.len();
            let reading = choices.reading(forest, node, &mut detours)?;
            forest.spend(1, held + choices.bytes())?;
            Ok((reading, choices.forks.len() > forks))
        })?;
        Ok(self.forest.with_fork_at_root(derivation))
    }
}

impl Choices<'_> {
    /// The node's reading, given the detours still to be made: a fork and a rank, the next last.
    fn reading(
        &mut self,
        forest: &mut Forest<'_>,
        node: Constituent,
        detours: &mut Vec<(usize, usize)>,
    ) -> Result<Reading, LimitExceeded> {
        let Join { production, mut split } = self.take(forest, Vertex::Whole(node), detours)?;
        let length = forest.rhs(production).len();
        let mut bounds = Bounds::from_elem(node.from, length + 1);
        bounds[length] = node.to;
        for dot in (1..length).rev() {
            bounds[dot] = split;
            if dot > 1 {
                let prefix = Prefix { production, dot: dot as u32, from: node.from, to: split };
                split = self.take(forest, Vertex::Prefix(prefix), detours)?.split;
            }
        }
        Ok(Reading { production, bounds })
    }

    fn take(
        &mut self,
        forest: &mut Forest<'_>,
        vertex: Vertex,
        detours: &mut Vec<(usize, usize)>,
    ) -> Result<Join, LimitExceeded> {
        let key = self.values.joins.key(vertex);
        if !self.ranked.contains_key(&key) {
            self.scratch.clear();
            self.values.joins.list(forest, vertex, &mut self.scratch);
            if let [only] = self.scratch[..] {
                return Ok(only);
            }
            let mut ranked = Vec::with_capacity(self.scratch.len());
            for &join in &self.scratch {
                let operands =
                    join.operands(forest, vertex).map(|it| self.values.of(&self.fold, it));
                let mut cost = None;
                self.fold.add_join(&mut cost, join.finishes(vertex), operands)?;
                ranked.push((self.fold.total(cost)?, join));
            }
            ranked.sort_by_key(|join| join.0);
            self.ranked_bytes += size_of_val(&ranked[..]);
            self.ranked.insert(key, ranked);
        }
        let detour = detours.pop_if(|detour| detour.0 == self.forks.len());
        self.forks.push(key);
        Ok(self.ranked[&key][detour.map_or(0, |detour| detour.1)].1)
    }

    fn bytes(&self) -> usize {
        let ranked = self.ranked.allocation_size() + self.ranked_bytes;
        self.values.bytes() + ranked + size_of_val(&self.forks[..])
    }
}

impl Fold for Viterbi<'_> {
    type Value = Cost;
    type Sum = Option<Cost>;

    const ONE: Cost = Cost { zeros: 0, surprise: 0, nodes: 0 };

    fn production(&self, production: ProductionId) -> Cost {
        match self.weights[production] {
            f64::NEG_INFINITY => Cost { zeros: 1, surprise: self.toll, nodes: 1 },
            log => Cost { zeros: 0, surprise: (-log * UNITS) as i128 + self.toll, nodes: 1 },
        }
    }

    #[inline]
    fn add_product(&mut self, least: &mut Option<Cost>, left: Cost, right: Cost) {
        if left != Cost::NO_TREE && right != Cost::NO_TREE {
            let cost = left.plus(right);
            *least = Some(least.map_or(cost, |least| least.min(cost)));
        }
    }

    fn total(&mut self, least: Option<Cost>) -> Result<Cost, LimitExceeded> {
        Ok(least.unwrap_or(Cost::NO_TREE))
    }

    /// This is Bellman and Ford's algorithm. A best tree has no vertex below itself, so costs that
    /// still fall after a round for each vertex will fall for ever.
    fn solve(&mut self, cycle: &Cycle<Cost>, spend: Spend<'_>) -> Result<Vec<Cost>, LimitExceeded> {
        let (costs, has_converged) = cycle.iterate(self, cycle.len() + 1, spend)?;
        if !has_converged || costs.iter().any(|cost| cost.surprise < i128::MIN / 2) {
            let productions = cycle.terms.iter().filter_map(|term| term.production);
            self.gaining = self.gaining.or(productions.min_by_key(|&it| (self.production(it), it)));
        }
        Ok(costs)
    }
}

impl Cost {
    const NO_TREE: Self = Self { zeros: i32::MAX, surprise: i128::MAX, nodes: i32::MAX };

    /// Only a tree that is too large to build can reach the bounds.
    fn plus(self, other: Self) -> Self {
        Self {
            zeros: self.zeros.saturating_add(other.zeros),
            surprise: self.surprise.saturating_add(other.surprise),
            nodes: self.nodes.saturating_add(other.nodes),
        }
    }

    fn minus(self, Self { zeros, surprise, nodes }: Self) -> Self {
        self.plus(Self { zeros: -zeros, surprise: surprise.saturating_neg(), nodes: -nodes })
    }

    fn log_probability(self, toll: i128) -> f64 {
        if self.zeros > 0 {
            f64::NEG_INFINITY
        } else {
            (toll * i128::from(self.nodes)).saturating_sub(self.surprise) as f64 / UNITS
        }
    }
}
