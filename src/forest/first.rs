//! The reading that a node has in the first tree, which is finite even in a forest with cycles.
//!
//! A node takes its earliest reading. Where earliest readings would go round a cycle for ever, the
//! nodes of that cycle take instead, of the readings that leave it in the fewest steps, the earliest.

use indexmap::IndexMap;

use super::Forest;
use super::cuts::{Cuts, Sought};
use super::reading::{Constituent, Reading};
use crate::source::LimitExceeded;

/// How many exits are remembered. Those of one span are asked for together.
const REMEMBERED_EXITS: usize = 1 << 16;

/// The nodes that one node reaches without leaving its span or its cycle of the grammar.
type Knot = IndexMap<Constituent, Member>;

struct Member {
    reading: Reading,
    /// The members that have this one as a child in some reading.
    parents: Vec<usize>,
    /// Whether `reading` is known to lead out of the knot.
    settled: bool,
}

impl Forest<'_> {
    /// The node's reading in the first tree, and whether it has another. It depends on the node
    /// alone, not on where in a tree the node is. The input must be a text.
    pub(super) fn first_reading(
        &mut self,
        node: Constituent,
    ) -> Result<(Reading, bool), LimitExceeded> {
        let (reading, choice) = self.earliest_reading(node)?;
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
    fn tied(&self, node: Constituent, child: Constituent) -> bool {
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

    /// Settles the members from which earliest readings lead out.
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

    /// Settles the rest in rounds, each member by children that an earlier round has settled.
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
