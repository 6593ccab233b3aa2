//! One derivation as a flat array, and the builder that fills it from the root down.
//!
//! Each inner node is a [`Slot`], and the nonterminal children of a node have adjacent slots. The
//! builder keeps a stack of nodes that have a slot but no reading yet, so nothing recurses.

use std::sync::Arc;

use super::constituent::{Constituent, Reading};
use crate::engine::SpanId;
use crate::grammar::{Grammar, ProductionId, Role, Symbol, Transition};
use crate::source::{LimitExceeded, SizeLimit};

/// The most nodes and tokens in one tree, well within what a `u32` can index.
const SIZE: SizeLimit = SizeLimit { what: "nodes in a tree", most: 1 << 31 };
/// Slots are reserved for a guess at the tree's size, which spares copying them as it grows. This
/// keeps a wrong guess to 6 MiB.
const MAX_RESERVED: usize = 1 << 19;
/// The depth of whatever lies inside a node that shows as a leaf.
const HIDDEN: u32 = u32::MAX;

/// One derivation. With a text, it makes a [`Tree`](crate::Tree).
#[derive(Clone, Debug)]
pub struct Derivation {
    /// The layout's grammar under the user's names.
    pub(crate) grammar: Arc<Grammar>,
    /// The root is first.
    pub(crate) slots: Vec<Slot>,
    /// How many inner nodes the tree shows: not the spliced ones, nor those inside a leaf.
    pub(crate) nodes: usize,
    /// The most of them on one path from the root.
    pub(crate) depth: u32,
    /// Its *forks*: the nodes that have another reading, in the order in which they were expanded.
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
    /// Whether its input has another derivation.
    pub(crate) fn is_ambiguous(&self) -> bool {
        !self.forks.is_empty()
    }

    /// The edges that it reads, in order. Not kept for a string, where they are all the tokens.
    pub fn path(&self) -> &[Transition] {
        &self.path
    }
}

/// A node that has its slot, but no reading yet.
#[derive(Clone, Copy)]
pub(super) struct Unexpanded {
    pub node: Constituent,
    pub slot: u32,
    /// How many nodes show above it, or [`HIDDEN`].
    pub depth: u32,
    /// Its span in the chart's table, if the parent's recipe came by it. That saves a search.
    pub span: Option<SpanId>,
}

/// What one node, or a chain of nodes each under the last, adds to the tree as it is shown.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Shown {
    nodes: u32,
    /// How much deeper the children are: `nodes`, or [`HIDDEN`] if they are inside a leaf.
    deepens: u32,
}

impl Shown {
    /// With one more node at the foot of the chain.
    pub(super) fn and(self, role: Role) -> Self {
        match role {
            Role::Leaf => Self { deepens: HIDDEN, ..self },
            Role::Node if self.deepens != HIDDEN => {
                Self { nodes: self.nodes + 1, deepens: self.deepens + 1 }
            }
            Role::Node | Role::Spliced => self,
        }
    }

    /// The depth of the children, if the chain starts at `depth`.
    #[inline(always)]
    pub(super) fn below(self, depth: u32) -> u32 {
        depth.saturating_add(self.deepens)
    }

    /// Adds a chain that starts at `depth` to a tree's totals.
    #[inline(always)]
    pub(super) fn count(self, depth: u32, nodes: &mut usize, deepest: &mut u32) {
        if depth != HIDDEN {
            *nodes += self.nodes as usize;
            *deepest = (*deepest).max(depth + self.nodes);
        }
    }
}

pub(super) struct DerivationBuilder<'a> {
    grammar: &'a Grammar,
    pub built: Derivation,
    /// The rightmost is on top.
    pub pending: Vec<Unexpanded>,
    /// Over a string, a position is a count of tokens, as a slot's `end` must be. Over other input
    /// the tokens are only known as the path is gathered, from the right. So `end` counts the tokens
    /// after the node, until [`DerivationBuilder::finish`] turns it round.
    is_string: bool,
    /// Edges that join the path once the nodes to their right are expanded, each with the number of
    /// pending nodes to its left.
    steps: Vec<(Transition, usize)>,
}

impl Slot {
    pub(super) const VACANT: Slot =
        Slot { production: ProductionId::from_raw_unchecked(0), end: 0, children: 0 };
}

impl<'a> DerivationBuilder<'a> {
    pub(super) fn new(grammar: &'a Arc<Grammar>, root: Constituent, is_string: bool) -> Self {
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
        let pending = vec![Unexpanded { node: root, slot: 0, depth: 0, span: None }];
        Self { grammar, built, pending, is_string, steps: Vec::new() }
    }

    /// Takes the rightmost pending node.
    pub(super) fn next(&mut self) -> Option<Unexpanded> {
        while let Some((step, _)) = self.steps.pop_if(|step| step.1 == self.pending.len()) {
            self.built.path.push(step);
        }
        self.pending.pop()
    }

    /// Fills the node's slot, and gives its children theirs.
    pub(super) fn expand(
        &mut self,
        Unexpanded { node, slot, depth, .. }: Unexpanded,
        reading: &Reading,
    ) {
        let shown = Shown::default().and(match self.grammar.nonterminals[node.nonterminal].role {
            // The root has no parent to be spliced into.
            Role::Spliced if slot == 0 => Role::Node,
            role => role,
        });
        shown.count(depth, &mut self.built.nodes, &mut self.built.depth);
        let depth = shown.below(depth);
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
                    let slot = slots.len() as u32;
                    self.pending.push(Unexpanded { node, slot, depth, span: None });
                    slots.push(Slot::VACANT);
                }
                Symbol::Terminal(_) if self.is_string => {}
                Symbol::Terminal(terminal) => {
                    self.steps.push((Transition { from, to, label: terminal }, self.pending.len()));
                }
            }
        }
    }

    /// The memory that it holds, or an error if the tree has passed [`SIZE`].
    pub(super) fn bytes(&self) -> Result<usize, LimitExceeded> {
        let Derivation { slots, forks, path, .. } = &self.built;
        SIZE.check(slots.len() + path.len())?;
        let built = size_of_val(&slots[..]) + size_of_val(&forks[..]) + size_of_val(&path[..]);
        Ok(built + size_of_val(&self.pending[..]) + size_of_val(&self.steps[..]))
    }

    pub(super) fn finish(mut self) -> Derivation {
        if !self.is_string {
            self.built.path.reverse();
            for slot in &mut self.built.slots {
                slot.end = self.built.path.len() as u32 - slot.end;
            }
        }
        self.built
    }
}
