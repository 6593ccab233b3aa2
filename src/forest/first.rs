//! The first tree, which is finite even in a forest with cycles.
//!
//! A node takes its preferred reading. But under `X -> X | a` that is `X -> X`, for ever. Where
//! earliest readings never leave a cycle, a node takes the reading that leaves it in the fewest
//! steps, and of those the earliest: here `X -> a`.

use indexmap::IndexMap;

use super::constituent::{Constituent, Reading};
use super::cuts::{Cuts, Sought};
use super::derivation::Derivation;
use super::reading::Forest;
use crate::source::LimitExceeded;

/// The cache of readings on cycles is cleared at this size. A tree asks about the nodes of one knot
/// in a row, so little is lost.
const REMEMBERED_EXITS: usize = 1 << 16;

/// The nodes that might lie on a cycle with a given node: those that it reaches, that have its span,
/// and whose nonterminals can derive its own.
type Knot = IndexMap<Constituent, Member>;

struct Member {
    reading: Reading,
    /// The members that have this one as a child in some reading.
    parents: Vec<usize>,
    /// Whether `reading` is known to lead out of the knot.
    settled: bool,
}

impl Forest<'_> {
    /// The first tree: the one that the grammar's preference puts before all others.
    /// A pattern or a graph has no such order on its spans, so there it is the shortest tree.
    pub fn first_tree(&mut self) -> Result<Option<Derivation>, LimitExceeded> {
        if !self.input.is_text() {
            return self.shortest()?.best_tree(self);
        }
        let Some(&root) = self.roots.first() else { return Ok(None) };
        let first = self.derive(root, Self::first_reading)?;
        Ok(Some(self.with_fork_at_root(first)))
    }

    /// Marks a derivation as ambiguous if the forest has several roots, though none of its own
    /// nodes need have a second reading.
    pub(super) fn with_fork_at_root(&self, mut derivation: Derivation) -> Derivation {
        if let [root, _, ..] = self.roots[..] {
            derivation.forks.push(root);
        }
        derivation
    }

    /// The node's reading in the first tree, and whether it has another. It depends on the node
    /// alone, not on where in a tree the node is. The input must be a text.
    pub(super) fn first_reading(
        &mut self,
        node: Constituent,
    ) -> Result<(Reading, bool), LimitExceeded> {
        let (reading, choice) = self.preferred_reading(node)?;
        if !choice || !reading.children(&self.layout.grammar).any(|child| self.tied(node, child)) {
            return Ok((reading, choice));
        }
        if !self.exits.contains_key(&node) {
            let mut knot = self.knot(node)?;
            self.settle_earliest(&mut knot);
            self.settle_by_distance(&mut knot)?;
            if self.exits.len() > REMEMBERED_EXITS {
                self.exits.clear();
            }
            self.exits.extend(knot.into_iter().map(|(node, member)| (node, member.reading)));
        }
        Ok((self.exits[&node].clone(), true))
    }

    /// Whether the child might lead back to the node.
    pub(super) fn tied(&self, node: Constituent, child: Constituent) -> bool {
        child.span() == node.span()
            && self.guide.loops().together(node.nonterminal, child.nonterminal)
    }

    fn knot(&mut self, entry: Constituent) -> Result<Knot, LimitExceeded> {
        let mut knot = Knot::from([(entry, self.member(entry)?)]);
        let mut parent = 0;
        while let Some((&node, _)) = knot.get_index(parent) {
            for production in self.productions(node) {
                let cuts = Cuts::of(self, production, node, Sought::First(1))?;
                for (dot, &symbol) in self.rhs(production).iter().enumerate() {
                    if let Some(child) = Constituent::of(symbol, node.from, node.to)
                        && self.tied(node, child)
                        && cuts.spans(dot).any(|span| span == node.span())
                    {
                        if !knot.contains_key(&child) {
                            knot.insert(child, self.member(child)?);
                        }
                        knot[&child].parents.push(parent);
                    }
                }
            }
            parent += 1;
        }
        Ok(knot)
    }

    fn member(&mut self, node: Constituent) -> Result<Member, LimitExceeded> {
        Ok(Member { reading: self.earliest_reading(node)?.0, parents: Vec::new(), settled: false })
    }

    /// Settles the members whose earliest readings, followed down, leave the knot.
    fn settle_earliest(&self, knot: &mut Knot) {
        let mut pending: Vec<usize> = (0..knot.len()).collect();
        while let Some(index) = pending.pop() {
            let member = &knot[index];
            if !member.settled
                && member.reading.children(&self.layout.grammar).all(|c| leads_out(knot, c))
            {
                pending.extend(&member.parents);
                knot[index].settled = true;
            }
        }
    }

    /// Settles the rest breadth first: in each round, those that have a reading whose children were
    /// all settled before.
    fn settle_by_distance(&mut self, knot: &mut Knot) -> Result<(), LimitExceeded> {
        let mut candidates: Vec<usize> = (0..knot.len()).collect();
        while !candidates.is_empty() {
            candidates.sort_unstable();
            candidates.dedup();
            let mut exits = Vec::new();
            for index in candidates.drain(..).filter(|&index| !knot[index].settled) {
                exits.extend(self.exit(knot, index)?.map(|reading| (index, reading)));
            }
            for (index, reading) in exits {
                let member = &mut knot[index];
                (member.reading, member.settled) = (reading, true);
                candidates.extend(&member.parents);
            }
        }
        Ok(())
    }

    /// The member's earliest reading whose children all lead out.
    fn exit(&mut self, knot: &Knot, index: usize) -> Result<Option<Reading>, LimitExceeded> {
        let node = knot.keys()[index];
        for production in self.productions(node) {
            let sought = Sought::Children(&|child| leads_out(knot, child));
            if let Some(bounds) = Cuts::of(self, production, node, sought)?.first() {
                return Ok(Some(Reading { production, bounds }));
            }
        }
        Ok(None)
    }
}

fn leads_out(knot: &Knot, node: Constituent) -> bool {
    knot.get(&node).is_none_or(|member| member.settled)
}
