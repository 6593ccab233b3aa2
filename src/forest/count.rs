//! The exact number of trees, without listing them or storing the forest's edges.

use std::fmt;

use hashbrown::{DefaultHashBuilder, HashMap};
use indexmap::IndexMap;
use num_bigint::BigUint;

use super::Forest;
use super::numbers::{BITS, Number, Numbers, Sum};
use super::reading::Constituent;
use super::vertex::{Prefix, Vertex};
use crate::datalog::RelationId;
use crate::engine::chain::Position;
use crate::grammar::Symbol;
use crate::source::LimitExceeded;

/// How many counts are kept from one ambiguous stretch of the input to the next.
const KEPT_COUNTS: usize = 1 << 12;
/// A join is dense if it has at least so many splits, and one in so many of its span's positions.
const DENSE: usize = 8;

/// How many trees there are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Count {
    /// Exactly so many.
    Finite(BigUint),
    /// A nonterminal derives itself over the same span.
    Infinite,
}

impl fmt::Display for Count {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Count::Finite(count) => count.fmt(out),
            Count::Infinite => out.write_str("infinite"),
        }
    }
}

impl Forest<'_> {
    /// The number of trees that `%dprec` leaves.
    pub fn count(&mut self) -> Result<Count, LimitExceeded> {
        let mut counter = Counter::new();
        let total = match self.roots[..] {
            [root] if self.input.is_text() => counter.product_of_forks(self, root),
            _ => self.roots.clone().into_iter().map(|root| counter.count(self, root)).sum(),
        };
        match total {
            Ok(count) => Ok(Count::Finite(count)),
            Err(Uncounted::Cycle) => Ok(Count::Infinite),
            Err(Uncounted::Limit(limit)) => Err(limit),
        }
    }
}

/// Why there is no number.
enum Uncounted {
    /// Every vertex met is in some tree, so a single cycle makes them infinitely many.
    Cycle,
    Limit(LimitExceeded),
}

impl From<LimitExceeded> for Uncounted {
    fn from(limit: LimitExceeded) -> Self {
        Uncounted::Limit(limit)
    }
}

/// A vertex being counted. Its count is the sum, over the splits of its joins, of two smaller
/// counts multiplied.
struct Counting {
    vertex: Vertex,
    /// Its joins are those above this many in [`Counter::joins`].
    base: usize,
    sum: Sum,
}

/// A prefix, as a shorter prefix and a last symbol.
#[derive(Clone, Copy)]
struct Product {
    prefix: Prefix,
    /// The splits still to be added are those above this many in [`Counter::splits`].
    base: usize,
    /// If it is dense, the lines of its left and right operands.
    lines: Option<[u32; 2]>,
}

/// The counts known so far. None is zero, so zero marks what is not known.
struct KnownCounts {
    numbers: Numbers,
    /// A vertex is here from when its frame opens.
    counts: HashMap<(RelationId, Position, Position), Number>,
    /// Copies for dense joins, which would spend their time on cache misses in `counts`. A line
    /// holds, by length, the left operands that start at one position, or the right ones that
    /// end there.
    lines: IndexMap<(RelationId, JoinSide, Position), Vec<Number>, DefaultHashBuilder>,
    line_bytes: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum JoinSide {
    Left,
    Right,
}

/// A depth-first search that holds the splits of the vertices on its path only.
struct Counter {
    known: KnownCounts,
    frames: Vec<Counting>,
    joins: Vec<Product>,
    splits: Vec<Position>,
}

impl Counter {
    fn new() -> Self {
        let (frames, joins, splits) = Default::default();
        Self { known: KnownCounts::new(), frames, joins, splits }
    }

    /// Goes down from the root as far as all trees agree, which takes no memory, and multiplies
    /// the counts of the nodes where they part.
    fn product_of_forks(
        &mut self,
        forest: &mut Forest<'_>,
        root: Constituent,
    ) -> Result<BigUint, Uncounted> {
        let (mut pending, mut factors) = (vec![root], Vec::<BigUint>::new());
        while let Some(node) = pending.pop() {
            forest.spend(1, size_of_val(&pending[..]))?;
            let (reading, choice) = forest.earliest_reading(node)?;
            // One empty node may be in a tree many times over.
            if !choice && node.from < node.to {
                pending.extend(reading.children(&forest.layout.grammar));
                continue;
            }
            let mut factor = self.count(forest, node)?;
            // Multiplying numbers of like size keeps the whole product quick.
            while let Some(other) = factors.pop_if(|other| other.bits() <= 2 * factor.bits()) {
                factor = bounded(factor * other)?;
            }
            factors.push(factor);
            if self.known.counts.len() > KEPT_COUNTS {
                self.known = KnownCounts::new();
            }
        }
        bounded(factors.into_iter().rev().product())
    }

    fn count(&mut self, forest: &mut Forest<'_>, node: Constituent) -> Result<BigUint, Uncounted> {
        loop {
            if let Some(count) = self.look_up(forest, Some(Vertex::Whole(node)))? {
                return Ok(self.known.numbers.value(count));
            }
            while let Some(frame) = self.frames.last_mut() {
                if let Some(&join) = self.joins[frame.base..].last() {
                    self.add_join(forest, join)?;
                } else {
                    let count = self.known.numbers.store(std::mem::take(&mut frame.sum))?;
                    self.close(forest, count)?;
                }
            }
        }
    }

    /// Adds the top join to the top frame, or stops at a split to open a frame that it needs.
    fn add_join(
        &mut self,
        forest: &mut Forest<'_>,
        Product { prefix, base, lines }: Product,
    ) -> Result<(), Uncounted> {
        while let Some(&split) = self.splits[base..].last() {
            let places = lines.map(|[left, right]| {
                [(left, split - prefix.from), (right, prefix.to - split)]
                    .map(|(line, length)| (line as usize, length as usize))
            });
            let copy = |(line, length): (usize, usize)| self.known.lines[line][length];
            let mut factors = places.map_or([Number::ZERO; 2], |places| places.map(copy));
            for side in 0..2 {
                if factors[side] == Number::ZERO {
                    let (shorter, last) = forest.cut_prefix(prefix, split);
                    let vertex =
                        if side == 0 { forest.simplest(shorter) } else { last.map(Vertex::Whole) };
                    let Some(count) = self.look_up(forest, vertex)? else { return Ok(()) };
                    factors[side] = count;
                    if let Some((line, length)) = places.map(|places| places[side]) {
                        self.known.lines[line][length] = count;
                    }
                }
            }
            self.splits.pop();
            let Some(frame) = self.frames.last_mut() else { break };
            let is_alone = frame.sum.is_empty()
                && self.splits.len() == base
                && self.joins.len() == frame.base + 1;
            // Up a chain of nodes with one reading, a long number is shared, not copied.
            if let (true, [Number::ONE, only] | [only, Number::ONE]) = (is_alone, factors) {
                self.joins.pop();
                return self.close(forest, only);
            }
            self.known.numbers.add_product(&mut frame.sum, factors[0], factors[1]);
        }
        self.joins.pop();
        Ok(())
    }

    /// The count of a vertex, which is one for none. If it is not known yet, opens its frame.
    fn look_up(
        &mut self,
        forest: &mut Forest<'_>,
        vertex: Option<Vertex>,
    ) -> Result<Option<Number>, Uncounted> {
        let Some(vertex) = vertex else { return Ok(Some(Number::ONE)) };
        match self.known.counts.try_insert(forest.fact(vertex), Number::ZERO) {
            Err(taken) if *taken.entry.get() == Number::ZERO => Err(Uncounted::Cycle),
            Err(taken) => Ok(Some(*taken.entry.get())),
            Ok(_) => self.open(forest, vertex).map(|()| None),
        }
    }

    fn open(&mut self, forest: &mut Forest<'_>, vertex: Vertex) -> Result<(), Uncounted> {
        let mut frame = Counting { vertex, base: self.joins.len(), sum: Sum::default() };
        let before = self.splits.len();
        match vertex {
            Vertex::Prefix(prefix) => self.push_join(forest, prefix),
            Vertex::Whole(node) => {
                for production in forest.productions(node) {
                    match forest.finished(production, node) {
                        Prefix { dot: 0, .. } => {
                            self.known.numbers.add_product(
                                &mut frame.sum,
                                Number::ONE,
                                Number::ONE,
                            );
                        }
                        all => self.push_join(forest, all),
                    }
                }
            }
        }
        self.frames.push(frame);
        self.spend(forest, self.splits.len() - before)
    }

    fn push_join(&mut self, forest: &mut Forest<'_>, prefix: Prefix) {
        let base = self.splits.len();
        forest.prefix_splits(prefix, &mut self.splits);
        let (splits, span) = (self.splits.len() - base, prefix.to.abs_diff(prefix.from) as usize);
        let mut lines = None;
        if splits >= DENSE
            && splits * DENSE >= span
            && forest.input.is_text()
            && let (shorter, Some(last)) = forest.cut_prefix(prefix, self.splits[base])
        {
            let left = (forest.fact(Vertex::Prefix(shorter)).0, JoinSide::Left, prefix.from);
            let right = (forest.fact(Vertex::Whole(last)).0, JoinSide::Right, prefix.to);
            lines = Some([left, right].map(|key| self.known.line(key, span)));
        }
        self.joins.push(Product { prefix, base, lines });
    }

    fn close(&mut self, forest: &mut Forest<'_>, count: Number) -> Result<(), Uncounted> {
        if let Some(frame) = self.frames.pop() {
            self.known.counts.insert(forest.fact(frame.vertex), count);
        }
        self.spend(forest, count.words())
    }

    fn spend(&self, forest: &mut Forest<'_>, work: usize) -> Result<(), Uncounted> {
        let KnownCounts { numbers, counts, line_bytes, .. } = &self.known;
        let path = size_of_val(&self.frames[..])
            + size_of_val(&self.joins[..])
            + size_of_val(&self.splits[..]);
        Ok(forest
            .spend(1 + work, numbers.bytes() + counts.allocation_size() + line_bytes + path)?)
    }
}

impl KnownCounts {
    fn new() -> Self {
        let (counts, lines) = Default::default();
        Self { numbers: Numbers::new(), counts, lines, line_bytes: 0 }
    }

    /// The index of a line, which is made to reach to this length.
    fn line(&mut self, key: (RelationId, JoinSide, Position), length: usize) -> u32 {
        let entry = self.lines.entry(key);
        let (index, line) = (entry.index(), entry.or_default());
        let missing = (length + 1).saturating_sub(line.len());
        line.resize(line.len() + missing, Number::ZERO);
        self.line_bytes += missing * size_of::<Number>();
        index as u32
    }
}

impl Forest<'_> {
    /// The smallest vertex with as many derivations as the prefix; none if that is plainly one.
    fn simplest(&self, mut prefix: Prefix) -> Option<Vertex> {
        loop {
            match self.rhs(prefix.production)[..prefix.dot as usize] {
                [] => return None,
                [only] => return Constituent::of(only, prefix.from, prefix.to).map(Vertex::Whole),
                [.., Symbol::Terminal(_)] if self.input.is_string() => {
                    prefix = self.cut_prefix(prefix, prefix.to - 1).0;
                }
                _ => return Some(Vertex::Prefix(prefix)),
            }
        }
    }
}

fn bounded(number: BigUint) -> Result<BigUint, Uncounted> {
    BITS.check(number.bits() as usize)?;
    Ok(number)
}
