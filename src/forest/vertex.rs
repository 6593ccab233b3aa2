//! The forest in binary form, which is at most cubic however long the productions are.
//!
//! A node of `A -> X Y Z` may have quadratically many readings. So the starts of productions are
//! vertices too, and each edge joins just two things: `X Y Z` is the prefix `X Y` and then `Z`. The
//! chart has these prefixes already, as its items. This is the binarised *shared packed parse
//! forest* of the literature.

use hashbrown::DefaultHashBuilder;
use indexmap::IndexSet;

use super::constituent::Constituent;
use super::guide::item;
use super::reading::Forest;
use crate::datalog::RelationId;
use crate::engine::chain::Position;
use crate::grammar::{ProductionId, Symbol, TerminalId};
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

/// One of the two things that an edge joins.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operand {
    /// No symbol at all.
    Empty,
    Terminal(TerminalId),
    Vertex(Vertex),
}

pub(super) type Vertices = IndexSet<Vertex, DefaultHashBuilder>;
/// A relation, and a span over which it holds.
pub(super) type Fact = (RelationId, Position, Position);

impl Operand {
    pub(super) fn of(symbol: Symbol, from: Position, to: Position) -> Self {
        match symbol {
            Symbol::Terminal(terminal) => Self::Terminal(terminal),
            Symbol::Nonterminal(nonterminal) => {
                Self::Vertex(Vertex::Whole(Constituent { nonterminal, from, to }))
            }
        }
    }
}

impl Forest<'_> {
    /// The nonterminal and item facts that are in some parse, each once, in no particular order.
    /// The readings that `%dprec` removes count as parses here.
    pub fn useful_facts(&mut self) -> Result<Vec<Fact>, LimitExceeded> {
        Ok(self.useful_vertices()?.into_iter().map(|vertex| self.fact(vertex)).collect())
    }

    /// Every vertex that the roots reach, breadth first. It follows the clauses and not the trees:
    /// `%dprec` removes nothing, and a pass-through is a production like any other.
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
                        if let Operand::Vertex(last) = last {
                            found.insert(last);
                        }
                    }
                }
            }
            self.spend(1 + splits.len(), found.capacity() * 2 * size_of::<Vertex>())?;
        }
        Ok(found)
    }

    /// The prefix that is all of a production, over a node's span.
    pub(super) fn finished(&self, production: ProductionId, node: Constituent) -> Prefix {
        Prefix { production, dot: self.rhs(production).len() as u32, from: node.from, to: node.to }
    }

    /// Appends where the last symbol of a prefix, which must have one, may start.
    pub(super) fn prefix_splits(&mut self, prefix: Prefix, out: &mut Vec<Position>) {
        self.splits(prefix.production, prefix.dot as usize - 1, (prefix.from, prefix.to), out);
    }

    /// The prefix without its last symbol, which starts at `split`; and that symbol.
    pub(super) fn cut_prefix(&self, prefix: Prefix, split: Position) -> (Prefix, Operand) {
        let shorter = Prefix { dot: prefix.dot - 1, to: split, ..prefix };
        let last = self.rhs(prefix.production)[shorter.dot as usize];
        (shorter, Operand::of(last, split, prefix.to))
    }

    pub(super) fn fact(&self, vertex: Vertex) -> Fact {
        match vertex {
            Vertex::Whole(node) => (self.layout.relation[node.nonterminal], node.from, node.to),
            Vertex::Prefix(Prefix { production, dot, from, to }) => {
                (item(self.layout, production, dot as usize), from, to)
            }
        }
    }
}
