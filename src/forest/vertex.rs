//! The forest in binary form, which is at most cubic however long the productions are.

use hashbrown::DefaultHashBuilder;
use indexmap::IndexSet;

use super::Forest;
use super::guide::item;
use super::reading::Constituent;
use crate::datalog::RelationId;
use crate::engine::chain::Position;
use crate::grammar::ProductionId;
use crate::source::LimitExceeded;

/// A fact of the chart, in the grammar's terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Vertex {
    Whole(Constituent),
    Prefix(Prefix),
}

/// The first `dot` symbols of a production, over a span that they derive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Prefix {
    pub(super) production: ProductionId,
    pub(super) dot: u32,
    pub(super) from: Position,
    pub(super) to: Position,
}

pub(super) type Vertices = IndexSet<Vertex, DefaultHashBuilder>;

impl Forest<'_> {
    /// The nonterminal and item facts that are in some parse, each once, in no particular order.
    /// A reading that `%dprec` removes is a parse all the same.
    pub fn useful_facts(&mut self) -> Result<Vec<(RelationId, Position, Position)>, LimitExceeded> {
        Ok(self.useful_vertices()?.into_iter().map(|vertex| self.fact(vertex)).collect())
    }

    /// All that the roots reach, with pass-through productions as they are.
    pub(super) fn useful_vertices(&mut self) -> Result<Vertices, LimitExceeded> {
        let alternatives = self.layout.grammar.alternatives();
        let mut found: Vertices = self.roots.iter().copied().map(Vertex::Whole).collect();
        let (mut splits, mut next) = (Vec::new(), 0);
        while let Some(&vertex) = found.get_index(next) {
            next += 1;
            splits.clear();
            match vertex {
                Vertex::Whole(node) => {
                    for &production in &alternatives[node.nonterminal] {
                        let all = self.finished(production, node);
                        let relation = self.layout.item(production, all.dot as usize);
                        if relation.is_some_and(|it| self.chart.holds(it, node.from, node.to)) {
                            found.insert(Vertex::Prefix(all));
                        }
                    }
                }
                Vertex::Prefix(Prefix { dot: 0, .. }) => {}
                Vertex::Prefix(prefix) => {
                    self.prefix_splits(prefix, &mut splits);
                    for &split in &splits {
                        let (shorter, last) = self.cut_prefix(prefix, split);
                        found.insert(Vertex::Prefix(shorter));
                        found.extend(last.map(Vertex::Whole));
                    }
                }
            }
            self.spend(1 + splits.len(), found.capacity() * 2 * size_of::<Vertex>())?;
        }
        Ok(found)
    }

    /// All of a production over a node's span.
    pub(super) fn finished(&self, production: ProductionId, node: Constituent) -> Prefix {
        Prefix { production, dot: self.rhs(production).len() as u32, from: node.from, to: node.to }
    }

    /// Appends where the last symbol of a prefix, which must have one, may start.
    pub(super) fn prefix_splits(&mut self, prefix: Prefix, out: &mut Vec<Position>) {
        self.splits(prefix.production, prefix.dot as usize - 1, (prefix.from, prefix.to), out);
    }

    /// The prefix without its last symbol, which starts at `split`; and that symbol's node, unless
    /// it is a terminal.
    pub(super) fn cut_prefix(
        &self,
        prefix: Prefix,
        split: Position,
    ) -> (Prefix, Option<Constituent>) {
        let shorter = Prefix { dot: prefix.dot - 1, to: split, ..prefix };
        let last = self.rhs(prefix.production)[shorter.dot as usize];
        (shorter, Constituent::of(last, split, prefix.to))
    }

    pub(super) fn fact(&self, vertex: Vertex) -> (RelationId, Position, Position) {
        match vertex {
            Vertex::Whole(node) => (self.layout.relation[node.nonterminal], node.from, node.to),
            Vertex::Prefix(Prefix { production, dot, from, to }) => {
                (item(self.layout, production, dot as usize), from, to)
            }
        }
    }
}
