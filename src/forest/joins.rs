//! The edges of the binary forest, for a search that asks about very many vertices.
//!
//! At first each question goes to the chart, which costs a few binary searches for each position
//! that might be a split. Once the forest has proved dense, all the chart's facts are copied into
//! rows of bits. The splits of `A B` over `(I,J)` are then an AND: of the ends of `A` from I, and
//! the starts of `B` up to J.

use super::constituent::Constituent;
use super::reading::Forest;
use super::stems::{Stem, Stems};
use super::vertex::{Operand, Prefix, Vertex};
use crate::engine::chain::{Position, ones};
use crate::grammar::{ProductionId, Symbol};

/// The bits are made once there has been a join for every span, and for every so many of their
/// words. So a long text with little ambiguity, which reads few of its facts, never pays for them.
const WORDS_PER_JOIN: usize = 64;
/// If they would take more words than this (256 MiB), the chart goes on answering.
const MAX_WORDS: usize = 1 << 25;

/// One way to derive a vertex: by this production, with the vertex's last symbol from `split` on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Join {
    pub production: ProductionId,
    pub split: Position,
}

/// What tells vertices apart. Prefixes of the same symbols over the same span have the same.
pub(super) type Key = (Stem, Position, Position);

/// Lists the joins of one forest's vertices.
pub(super) struct Joins<'a> {
    stems: &'a Stems,
    bits: Option<Bits>,
    /// How many more must be listed before the bits are made. `None` if they never will be.
    until_bits: Option<usize>,
    splits: Vec<Position>,
}

/// A chart's facts, with a bit for each position.
struct Bits {
    stems: usize,
    nonterminals: usize,
    words_in_row: usize,
    /// For each start and each stem, where it ends.
    ends: Vec<u64>,
    /// For each end and each nonterminal, where it starts.
    starts: Vec<u64>,
}

impl<'a> Joins<'a> {
    pub(super) fn new(forest: &Forest<'a>) -> Self {
        let stems = forest.guide.stems(forest.layout);
        let positions = positions(forest);
        let words = stems.count().saturating_mul(positions).saturating_mul(positions.div_ceil(64));
        let until_bits = (forest.input.is_text() && words <= MAX_WORDS)
            .then(|| (positions * positions / 2).max(words / WORDS_PER_JOIN));
        Self { stems, bits: None, until_bits, splits: Vec::new() }
    }

    /// Appends the vertex's joins that `%dprec` leaves: the earlier production first, and of one
    /// production the later split.
    pub(super) fn list(&mut self, forest: &mut Forest<'_>, vertex: Vertex, out: &mut Vec<Join>) {
        let before = out.len();
        match vertex {
            Vertex::Prefix(prefix) => self.list_prefix(forest, prefix, out),
            Vertex::Whole(node) => {
                let productions = match &self.bits {
                    Some(bits) if !forest.guide.has_dprec => {
                        let alternatives = forest.guide.alternatives[node.nonterminal].iter();
                        let holds = |it| bits.has(it, node.from, node.to);
                        alternatives
                            .filter(|it| self.stems.of_relation(it.finished).is_some_and(holds))
                            .map(|it| it.production)
                            .collect()
                    }
                    _ => forest.productions(node),
                };
                for production in productions {
                    self.list_prefix(forest, forest.finished(production, node), out);
                }
            }
        }
        self.until_bits = self.until_bits.map(|left| left.saturating_sub(out.len() - before));
        if self.until_bits.take_if(|left| *left == 0).is_some() {
            self.bits = Some(Bits::new(forest, self.stems));
        }
    }

    #[inline]
    pub(super) fn key(&self, vertex: Vertex) -> Key {
        match vertex {
            Vertex::Whole(Constituent { nonterminal, from, to }) => {
                (Stems::of_nonterminal(nonterminal), from, to)
            }
            Vertex::Prefix(Prefix { production, dot, from, to }) => {
                (self.stems.of_prefix(production, dot), from, to)
            }
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.bits
            .as_ref()
            .map_or(0, |bits| size_of::<u64>() * (bits.ends.len() + bits.starts.len()))
    }

    fn list_prefix(&mut self, forest: &mut Forest<'_>, prefix: Prefix, out: &mut Vec<Join>) {
        let Prefix { production, dot, from, to } = prefix;
        self.splits.clear();
        match (&self.bits, &forest.rhs(production)[..dot as usize]) {
            (_, []) => self.splits.push(from),
            (Some(bits), &[_, .., Symbol::Nonterminal(last)]) => {
                let ends = bits.ends(self.stems.of_prefix(production, dot - 1), from);
                let starts = bits.starts(Stems::of_nonterminal(last), to);
                for word in from as usize / 64..=to as usize / 64 {
                    let both = ones(ends[word] & starts[word]);
                    self.splits.extend(both.map(|bit| 64 * word as Position + bit));
                }
            }
            _ => forest.prefix_splits(prefix, &mut self.splits),
        }
        out.extend(self.splits.iter().rev().map(|&split| Join { production, split }));
    }
}

impl Join {
    /// The two things that it joins. A prefix among them has at least two symbols.
    #[inline]
    pub(super) fn operands(self, forest: &Forest<'_>, of: Vertex) -> [Operand; 2] {
        let prefix = match of {
            Vertex::Whole(node) => forest.finished(self.production, node),
            Vertex::Prefix(prefix) => prefix,
        };
        if prefix.dot == 0 {
            return [Operand::Empty; 2];
        }
        let (shorter, last) = forest.cut_prefix(prefix, self.split);
        let start = match shorter.dot {
            0 => Operand::Empty,
            1 => Operand::of(forest.rhs(shorter.production)[0], shorter.from, shorter.to),
            _ => Operand::Vertex(Vertex::Prefix(shorter)),
        };
        [start, last]
    }

    /// The production whose value it takes: none in the middle of a right side.
    pub(super) fn finishes(self, of: Vertex) -> Option<ProductionId> {
        matches!(of, Vertex::Whole(_)).then_some(self.production)
    }
}

impl Bits {
    fn new(forest: &mut Forest<'_>, stems: &Stems) -> Self {
        let (positions, nonterminals) = (positions(forest), forest.layout.relation.len());
        let words_in_row = positions.div_ceil(64);
        let [mut ends, mut starts] =
            [stems.count(), nonterminals].map(|rows| vec![0; positions * rows * words_in_row]);
        forest.chart.for_each_fact(&mut |relation, from, to| {
            let (from, to) = (from as usize, to as usize);
            let Some(stem) = stems.of_relation(relation).filter(|_| to < positions) else { return };
            ends[(from * stems.count() + stem.index()) * words_in_row + to / 64] |= 1 << (to % 64);
            if stem.index() < nonterminals {
                let row = (to * nonterminals + stem.index()) * words_in_row;
                starts[row + from / 64] |= 1 << (from % 64);
            }
        });
        Self { stems: stems.count(), nonterminals, words_in_row, ends, starts }
    }

    fn ends(&self, stem: Stem, from: Position) -> &[u64] {
        &self.ends[(from as usize * self.stems + stem.index()) * self.words_in_row..]
    }

    fn starts(&self, nonterminal: Stem, to: Position) -> &[u64] {
        &self.starts[(to as usize * self.nonterminals + nonterminal.index()) * self.words_in_row..]
    }

    fn has(&self, stem: Stem, from: Position, to: Position) -> bool {
        self.ends(stem, from)[to as usize / 64] >> (to % 64) & 1 == 1
    }
}

/// How many positions the trees of a text can touch.
fn positions(forest: &Forest<'_>) -> usize {
    forest.roots.iter().map(|root| root.to as usize + 1).max().unwrap_or(0)
}
