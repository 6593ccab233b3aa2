//! One derivation, flat, and the loop that builds it from a forest.

use std::sync::Arc;

use super::Forest;
use super::direct::Recipes;
use super::reading::{Constituent, Reading};
use crate::engine::sweep::SpanId;
use crate::grammar::{Grammar, ProductionId, Role, Symbol, Transition};
use crate::source::{LimitExceeded, SizeLimit};

/// The most nodes and tokens in one tree, well within what a `u32` can index.
const SIZE: SizeLimit = SizeLimit { what: "nodes in a tree", most: 1 << 31 };
/// Room for up to so many nodes is set aside at once, which spares copying them as the tree grows.
const MAX_RESERVED: usize = 1 << 19;
/// The depth of whatever lies inside a node that shows as a leaf.
pub(super) const HIDDEN: u32 = u32::MAX;

/// One derivation. With a text, it makes a [`Tree`](super::Tree).
#[derive(Clone, Debug)]
pub struct Derivation {
    /// The layout's grammar under the user's names.
    pub(crate) grammar: Arc<Grammar>,
    /// The root is first.
    pub(crate) slots: Vec<Slot>,
    /// How many nodes show, leaves apart.
    pub(crate) nodes: usize,
    /// The most of them on one path from the root.
    pub(crate) depth: u32,
    /// Its nodes that have another reading.
    pub(super) forks: Vec<Constituent>,
    path: Vec<Transition>,
}

/// An inner node. Its leaves are implicit in its production, and its start in its left neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Slot {
    pub(crate) production: ProductionId,
    /// How many of the derivation's tokens lie before the node's end.
    pub(crate) end: u32,
    /// The slot of its first nonterminal child; the others follow.
    pub(crate) children: u32,
}

impl Derivation {
    /// Whether its input has another.
    pub(crate) fn is_ambiguous(&self) -> bool {
        !self.forks.is_empty()
    }

    /// The edges that it reads, in order. Not kept for a string, where they are all the tokens.
    pub fn path(&self) -> &[Transition] {
        &self.path
    }
}

impl Forest<'_> {
    /// The first tree: at each node the earlier production, then the longer leftmost child.
    /// Over a pattern or a graph no child is the longest, and it is the shortest tree.
    pub fn first_tree(&mut self) -> Result<Option<Derivation>, LimitExceeded> {
        if !self.input.is_text() {
            return self.shortest_tree();
        }
        let Some(&root) = self.roots.first() else { return Ok(None) };
        let first = self.derive(root, Self::first_reading)?;
        Ok(Some(self.with_fork_at_root(first)))
    }

    /// Several roots are a choice too, though at no node.
    pub(super) fn with_fork_at_root(&self, mut derivation: Derivation) -> Derivation {
        if let [root, _, ..] = self.roots[..] {
            derivation.forks.push(root);
        }
        derivation
    }

    /// Builds the derivation in which `choose` gives each node its reading, and says whether
    /// there was a choice. It is asked about a node before its children, and those right to left;
    /// but a node with only one reading may be expanded without asking.
    pub(super) fn derive(
        &mut self,
        root: Constituent,
        choose: impl FnMut(&mut Self, Constituent) -> Result<(Reading, bool), LimitExceeded>,
    ) -> Result<Derivation, LimitExceeded> {
        let Some(recipes) = self.recipes.take() else {
            return self.derive_by(&mut Recipes::default(), root, choose);
        };
        let derivation = self.derive_by(recipes, root, choose);
        self.recipes = Some(recipes);
        derivation
    }

    fn derive_by(
        &mut self,
        recipes: &mut Recipes,
        root: Constituent,
        mut choose: impl FnMut(&mut Self, Constituent) -> Result<(Reading, bool), LimitExceeded>,
    ) -> Result<Derivation, LimitExceeded> {
        let mut builder = DerivationBuilder::new(&self.guide.shown, root, self.input.is_string());
        while let Some(pending) = builder.next() {
            let (reading, choice) = choose(self, pending.node)?;
            if choice {
                builder.built.forks.push(pending.node);
            }
            builder.expand(pending, &reading);
            self.spend(1, builder.bytes()?)?;
            while let Some(expanded) = self.expand_directly(recipes, &mut builder) {
                self.spend(expanded, builder.bytes()? + recipes.bytes())?;
            }
        }
        Ok(builder.finish())
    }
}

/// A node that has its slot, but no reading yet.
#[derive(Clone, Copy)]
pub(super) struct Unexpanded {
    pub node: Constituent,
    pub slot: u32,
    /// How many nodes show above it, or [`HIDDEN`].
    pub depth: u32,
    /// Its span in the chart's outline, if that is at hand.
    pub spot: Option<SpanId>,
}

pub(super) struct DerivationBuilder<'a> {
    grammar: &'a Grammar,
    pub built: Derivation,
    /// The rightmost is on top.
    pub pending: Vec<Unexpanded>,
    /// Over a string, positions count tokens already. Over other input the path is gathered from
    /// the right, and until [`DerivationBuilder::finish`] a slot's `end` counts the tokens after it.
    is_string: bool,
    /// Edges still to join the path, each with the number of pending nodes to its left.
    steps: Vec<(Transition, usize)>,
}

impl Slot {
    pub(super) const VACANT: Slot =
        Slot { production: ProductionId::from_raw_unchecked(0), end: 0, children: 0 };
}

impl<'a> DerivationBuilder<'a> {
    fn new(grammar: &'a Arc<Grammar>, root: Constituent, is_string: bool) -> Self {
        let likely_nodes = if is_string { 4 * (root.to - root.from) as usize } else { 0 };
        let mut slots = Vec::with_capacity(likely_nodes.min(MAX_RESERVED));
        slots.push(Slot::VACANT);
        let built = Derivation {
            grammar: Arc::clone(grammar),
            slots,
            nodes: 0,
            depth: 0,
            forks: Vec::new(),
            path: Vec::new(),
        };
        let pending = vec![Unexpanded { node: root, slot: 0, depth: 0, spot: None }];
        Self { grammar, built, pending, is_string, steps: Vec::new() }
    }

    fn next(&mut self) -> Option<Unexpanded> {
        while let Some((step, _)) = self.steps.pop_if(|step| step.1 == self.pending.len()) {
            self.built.path.push(step);
        }
        self.pending.pop()
    }

    /// Fills the node's slot, and gives its children theirs.
    fn expand(&mut self, Unexpanded { node, slot, depth, .. }: Unexpanded, reading: &Reading) {
        let depth = self.count(self.grammar.nonterminals[node.nonterminal].role, slot, depth);
        let slots = &mut self.built.slots;
        slots[slot as usize] = Slot {
            production: reading.production,
            end: if self.is_string { node.to } else { self.built.path.len() as u32 },
            children: slots.len() as u32,
        };
        for (symbol, from, to) in reading.parts(self.grammar) {
            match symbol {
                Symbol::Nonterminal(nonterminal) => {
                    let node = Constituent { nonterminal, from, to };
                    self.pending.push(Unexpanded {
                        node,
                        slot: slots.len() as u32,
                        depth,
                        spot: None,
                    });
                    slots.push(Slot::VACANT);
                }
                Symbol::Terminal(_) if self.is_string => {}
                Symbol::Terminal(terminal) => {
                    self.steps.push((Transition { from, to, label: terminal }, self.pending.len()));
                }
            }
        }
    }

    /// Counts a node if it shows, and gives the depth of its children.
    fn count(&mut self, role: Role, slot: u32, depth: u32) -> u32 {
        match role {
            _ if depth == HIDDEN => HIDDEN,
            Role::Leaf => HIDDEN,
            Role::Spliced if slot != 0 => depth,
            Role::Node | Role::Spliced => {
                self.built.nodes += 1;
                self.built.depth = self.built.depth.max(depth + 1);
                depth + 1
            }
        }
    }

    /// How much is held, unless the tree is too large for any memory limit.
    fn bytes(&self) -> Result<usize, LimitExceeded> {
        let Derivation { slots, forks, path, .. } = &self.built;
        SIZE.check(slots.len() + path.len())?;
        let built = size_of_val(&slots[..]) + size_of_val(&forks[..]) + size_of_val(&path[..]);
        Ok(built + size_of_val(&self.pending[..]) + size_of_val(&self.steps[..]))
    }

    fn finish(mut self) -> Derivation {
        if !self.is_string {
            self.built.path.reverse();
            for slot in &mut self.built.slots {
                slot.end = self.built.path.len() as u32 - slot.end;
            }
        }
        self.built
    }
}
