//! The exact number of trees, without listing them or storing the forest's edges.

use std::fmt;

use hashbrown::HashMap;
use num_bigint::BigUint;

use super::Forest;
use super::reading::Constituent;
use super::vertex::{Meter, Prefix, Vertex};
use crate::datalog::RelationId;
use crate::engine::chain::{Chart, Position};
use crate::grammar::Symbol;
use crate::source::LimitExceeded;

/// The longest count. A small grammar can square it with each nonterminal that derives ε.
const MAX_BITS: u64 = 1 << 24;
/// How many counts are kept from one ambiguous stretch of the input to the next.
const KEPT_COUNTS: usize = 1 << 12;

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

impl<C: Chart + ?Sized> Forest<'_, C> {
    /// The number of trees that `%dprec` leaves.
    pub fn count(&mut self) -> Result<Count, LimitExceeded> {
        let mut counter = Counter::new(Meter::new(self.budget));
        let total = match self.roots[..] {
            [root] if self.input.is_text() => counter.product_of_forks(self, root),
            _ => self.roots.clone().into_iter().map(|root| counter.count(self, root)).sum(),
        };
        match total {
            Ok(count) => Ok(Count::Finite(count)),
            Err(Stop::Cycle) => Ok(Count::Infinite),
            Err(Stop::Limit(limit)) => Err(limit),
        }
    }
}

/// Why there is no number.
enum Stop {
    /// Every vertex met is in some tree, so a single cycle makes them infinitely many.
    Cycle,
    Limit(LimitExceeded),
}

impl From<LimitExceeded> for Stop {
    fn from(limit: LimitExceeded) -> Self {
        Stop::Limit(limit)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Number {
    Word(u64),
    /// An index into [`Counter::big`].
    Big(usize),
}

const ONE: Number = Number::Word(1);

/// A vertex being counted. Its count is the sum, over its terms, of two smaller counts multiplied.
struct Frame {
    vertex: Vertex,
    /// Its terms are those above this many in [`Counter::terms`].
    base: usize,
    sum: Sum,
}

/// The sum of both fields. Machine words go to the first for as long as they fit.
#[derive(Default)]
struct Sum {
    small: u128,
    big: BigUint,
}

/// A depth-first search that holds the splits of the vertices on its path only.
struct Counter {
    /// None while the vertex is being counted.
    counts: HashMap<(RelationId, Position, Position), Option<Number>>,
    big: Vec<BigUint>,
    big_bytes: usize,
    frames: Vec<Frame>,
    terms: Vec<(Prefix, Position)>,
    splits: Vec<Position>,
    meter: Meter,
}

impl Counter {
    fn new(meter: Meter) -> Self {
        let (counts, big, frames, terms, splits) = Default::default();
        Self { counts, big, big_bytes: 0, frames, terms, splits, meter }
    }

    /// Goes down from the root as far as all trees agree, which takes no memory, and multiplies
    /// the counts of the nodes where they part.
    fn product_of_forks<C: Chart + ?Sized>(
        &mut self,
        forest: &mut Forest<'_, C>,
        root: Constituent,
    ) -> Result<BigUint, Stop> {
        let (mut pending, mut factors) = (vec![root], Vec::<BigUint>::new());
        while let Some(node) = pending.pop() {
            self.meter.spend(1, size_of_val(&pending[..]))?;
            let (reading, choice) = forest.earliest_reading(node);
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
            if self.counts.len() > KEPT_COUNTS {
                (self.counts, self.big, self.big_bytes) = Default::default();
            }
        }
        bounded(factors.into_iter().rev().product())
    }

    fn count<C: Chart + ?Sized>(
        &mut self,
        forest: &mut Forest<'_, C>,
        node: Constituent,
    ) -> Result<BigUint, Stop> {
        loop {
            match self.known(forest, Some(Vertex::Whole(node)))? {
                Some(Number::Word(word)) => return Ok(word.into()),
                Some(Number::Big(index)) => return Ok(self.big[index].clone()),
                None => {
                    while !self.frames.is_empty() {
                        self.step(forest)?;
                    }
                }
            }
        }
    }

    /// Adds a term to the top frame, or opens a frame that the term needs, or closes the frame.
    fn step<C: Chart + ?Sized>(&mut self, forest: &mut Forest<'_, C>) -> Result<(), Stop> {
        let top = self.frames.len() - 1;
        let Some(&(prefix, split)) = self.terms[self.frames[top].base..].last() else {
            let sum = std::mem::take(&mut self.frames[top].sum);
            let count = self.store(sum)?;
            self.close(forest, count);
            return Ok(());
        };
        let (shorter, last) = forest.cut_prefix(prefix, split);
        let Some(left) = self.known(forest, forest.simplest(shorter))? else { return Ok(()) };
        let Some(right) = self.known(forest, last.map(Vertex::Whole))? else { return Ok(()) };
        self.terms.pop();
        let Frame { base, sum, .. } = &mut self.frames[top];
        match (left, right) {
            // Up a chain of nodes with one reading, a long number is shared, not copied.
            (ONE, only) | (only, ONE) if self.terms.len() == *base && sum.is_zero() => {
                self.close(forest, only);
            }
            (Number::Word(left), Number::Word(right)) => {
                sum.add(u128::from(left) * u128::from(right))
            }
            (Number::Word(word), Number::Big(big)) | (Number::Big(big), Number::Word(word)) => {
                sum.big += &self.big[big] * word;
            }
            (Number::Big(left), Number::Big(right)) => {
                sum.big += &self.big[left] * &self.big[right]
            }
        }
        Ok(())
    }

    /// The count of a vertex, which is one for none. If it is not known yet, opens its frame.
    fn known<C: Chart + ?Sized>(
        &mut self,
        forest: &mut Forest<'_, C>,
        vertex: Option<Vertex>,
    ) -> Result<Option<Number>, Stop> {
        let Some(vertex) = vertex else { return Ok(Some(ONE)) };
        match self.counts.get(&forest.fact(vertex)) {
            Some(&count) => count.map(Some).ok_or(Stop::Cycle),
            None => self.open(forest, vertex).map(|()| None),
        }
    }

    fn open<C: Chart + ?Sized>(
        &mut self,
        forest: &mut Forest<'_, C>,
        vertex: Vertex,
    ) -> Result<(), Stop> {
        self.counts.insert(forest.fact(vertex), None);
        let mut frame = Frame { vertex, base: self.terms.len(), sum: Sum::default() };
        match vertex {
            Vertex::Prefix(prefix) => self.push_terms(forest, prefix),
            Vertex::Whole(node) => {
                for production in forest.productions(node) {
                    match forest.finished(production, node) {
                        Prefix { dot: 0, .. } => frame.sum.add(1),
                        all => self.push_terms(forest, all),
                    }
                }
            }
        }
        let work = 1 + self.terms.len() - frame.base;
        self.frames.push(frame);
        let stacks = size_of_val(&self.frames[..]) + size_of_val(&self.terms[..]);
        Ok(self.meter.spend(work, self.counts.allocation_size() + self.big_bytes + stacks)?)
    }

    fn push_terms<C: Chart + ?Sized>(&mut self, forest: &mut Forest<'_, C>, prefix: Prefix) {
        forest.prefix_splits(prefix, &mut self.splits);
        self.terms.extend(self.splits.drain(..).map(|split| (prefix, split)));
    }

    fn close<C: Chart + ?Sized>(&mut self, forest: &Forest<'_, C>, count: Number) {
        if let Some(frame) = self.frames.pop() {
            self.counts.insert(forest.fact(frame.vertex), Some(count));
        }
    }

    fn store(&mut self, Sum { small, big }: Sum) -> Result<Number, Stop> {
        if let (0, Ok(word)) = (big.bits(), u64::try_from(small)) {
            return Ok(Number::Word(word));
        }
        let number = bounded(big + small)?;
        let bytes = number.bits() as usize / 8;
        self.big_bytes += size_of::<BigUint>() + bytes;
        self.meter.spend(bytes / 8, self.counts.allocation_size() + self.big_bytes)?;
        self.big.push(number);
        Ok(Number::Big(self.big.len() - 1))
    }
}

impl Sum {
    fn add(&mut self, term: u128) {
        match self.small.checked_add(term) {
            Some(small) => self.small = small,
            None => self.big += term,
        }
    }

    fn is_zero(&self) -> bool {
        self.small == 0 && self.big.bits() == 0
    }
}

impl<C: Chart + ?Sized> Forest<'_, C> {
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

fn bounded(number: BigUint) -> Result<BigUint, Stop> {
    if number.bits() > MAX_BITS {
        return Err(
            LimitExceeded::Size { what: "bits in a count of trees", limit: MAX_BITS }.into()
        );
    }
    Ok(number)
}
