//! The driver for a [`Fold`] that no cycle has a value in, as counting: a memoised depth-first search.
//!
//! It keeps a value for each vertex, but the edges only of the vertices on its path. So a dense
//! forest, with cubically many edges, takes quadratic memory.

use hashbrown::{DefaultHashBuilder, HashMap};
use indexmap::IndexMap;

use super::constituent::Constituent;
use super::fold::Fold;
use super::reading::Forest;
use super::vertex::{Fact, Operand, Prefix, Vertex};
use crate::datalog::RelationId;
use crate::engine::chain::Position;
use crate::grammar::Symbol;
use crate::source::LimitExceeded;

/// A join is *dense* if it has at least this many splits, which pays for finding its two lines, and
/// one for every so many positions of its span, which keeps the lines from being mostly empty.
const DENSE: usize = 8;

impl Forest<'_> {
    /// As [`Forest::fold`], but `None` as soon as there is a cycle.
    pub(super) fn fold_acyclic<F: Fold>(
        &mut self,
        fold: &mut F,
    ) -> Result<Option<F::Value>, LimitExceeded> {
        let (mut search, mut sum) = (DepthFirst::new(fold), F::Sum::default());
        for root in self.roots.clone() {
            let Some(value) = search.value(self, root)? else { return Ok(None) };
            search.fold.add_product(&mut sum, F::ONE, value);
        }
        search.fold.total(sum).map(Some)
    }
}

/// The search, with its recursion as three stacks: each frame has some joins, and each join some
/// splits.
pub(super) struct DepthFirst<'f, F: Fold> {
    pub fold: &'f mut F,
    pub known: Known<F::Value>,
    /// Whether a vertex was met below itself.
    has_cycle: bool,
    frames: Vec<Frame<F::Sum>>,
    joins: Vec<Join>,
    splits: Vec<Position>,
}

/// A vertex whose value is being summed.
struct Frame<S> {
    vertex: Vertex,
    /// Its joins still to be added are those from this index on.
    base: u32,
    sum: S,
}

/// A prefix, as the sum over its splits of a shorter prefix times a last symbol.
#[derive(Clone, Copy)]
struct Join {
    prefix: Prefix,
    /// Its splits still to be added are those from this index on.
    base: usize,
    /// If it is dense, the lines of its left and its right operands.
    lines: Option<[u32; 2]>,
}

/// The values found so far.
pub(super) struct Known<V> {
    /// `None` while the vertex has a frame.
    pub values: HashMap<Fact, Option<V>>,
    /// Copies for dense joins, whose time would nearly all go into cache misses on `values`. A *line*
    /// is an array, indexed by length, of the left operands that start at one position or of the
    /// right ones that end there: a row or a column of the CYK table.
    lines: IndexMap<(RelationId, Side, Position), Vec<Option<V>>, DefaultHashBuilder>,
    line_bytes: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Left,
    Right,
}

impl<'f, F: Fold> DepthFirst<'f, F> {
    pub(super) fn new(fold: &'f mut F) -> Self {
        let (has_cycle, frames, joins, splits) = Default::default();
        Self { fold, known: Known::new(), has_cycle, frames, joins, splits }
    }

    /// The node's value. `None` at a cycle.
    pub(super) fn value(
        &mut self,
        forest: &mut Forest<'_>,
        node: Constituent,
    ) -> Result<Option<F::Value>, LimitExceeded> {
        loop {
            if let Some(value) = self.look_up(forest, Operand::Vertex(Vertex::Whole(node)))? {
                return Ok(Some(value));
            }
            while let Some(frame) = self.frames.last() {
                if self.has_cycle {
                    return Ok(None);
                }
                match self.joins[frame.base as usize..].last() {
                    Some(&join) => self.add_join(forest, join)?,
                    None => self.close(forest)?,
                }
            }
        }
    }

    /// Adds the top join to the top frame. At an operand with no value yet it opens a frame and
    /// returns, to go on from the same split when that frame is closed.
    fn add_join(&mut self, forest: &mut Forest<'_>, join: Join) -> Result<(), LimitExceeded> {
        let (Join { prefix, base, lines }, top) = (join, self.frames.len() - 1);
        let weight = match self.frames[top].vertex {
            Vertex::Whole(_) => self.fold.production(prefix.production),
            Vertex::Prefix(_) => F::ONE,
        };
        while let Some(&split) = self.splits[base..].last() {
            let mut factors = [F::ONE; 2];
            for (side, factor) in factors.iter_mut().enumerate() {
                let length = || [split - prefix.from, prefix.to - split][side] as usize;
                let place = lines.map(|lines| (lines[side] as usize, length()));
                if let Some(copy) = place.and_then(|(line, at)| self.known.lines[line][at]) {
                    *factor = copy;
                    continue;
                }
                let (shorter, last) = forest.cut_prefix(prefix, split);
                let operand = if side == 0 { self.simplest(forest, shorter) } else { last };
                let Some(value) = self.look_up(forest, operand)? else { return Ok(()) };
                *factor = value;
                if let Some((line, at)) = place {
                    self.known.lines[line][at] = Some(value);
                }
            }
            if weight != F::ONE {
                factors[0] = self.fold.times(weight, factors[0])?;
            }
            self.fold.add_product(&mut self.frames[top].sum, factors[0], factors[1]);
            self.splits.pop();
        }
        self.joins.pop();
        Ok(())
    }

    /// The smallest operand with the prefix's value, so that fewer vertices are stored.
    fn simplest(&self, forest: &Forest<'_>, mut prefix: Prefix) -> Operand {
        loop {
            match forest.rhs(prefix.production)[..prefix.dot as usize] {
                [] => return Operand::Empty,
                [only] => return Operand::of(only, prefix.from, prefix.to),
                [.., Symbol::Terminal(last)]
                    if forest.input.is_string() && self.fold.terminal(last) == F::ONE =>
                {
                    prefix = forest.cut_prefix(prefix, prefix.to - 1).0;
                }
                _ => return Operand::Vertex(Vertex::Prefix(prefix)),
            }
        }
    }

    /// The operand's value. If that is not known yet, opens its frame and gives `None`.
    fn look_up(
        &mut self,
        forest: &mut Forest<'_>,
        operand: Operand,
    ) -> Result<Option<F::Value>, LimitExceeded> {
        let vertex = match operand {
            Operand::Empty => return Ok(Some(F::ONE)),
            Operand::Terminal(terminal) => return Ok(Some(self.fold.terminal(terminal))),
            Operand::Vertex(vertex) => vertex,
        };
        let fact = forest.fact(vertex);
        match self.known.values.try_insert(fact, None).map_err(|taken| *taken.entry.get()) {
            Ok(_) => self.open(forest, vertex).map(|()| None),
            Err(Some(value)) => Ok(Some(value)),
            Err(None) => {
                self.has_cycle = true;
                Ok(None)
            }
        }
    }

    fn open(&mut self, forest: &mut Forest<'_>, vertex: Vertex) -> Result<(), LimitExceeded> {
        let (base, before) = (self.joins.len() as u32, self.splits.len());
        let mut sum = F::Sum::default();
        match vertex {
            Vertex::Prefix(prefix) => self.push_join(forest, prefix),
            Vertex::Whole(node) => {
                for production in forest.productions(node) {
                    match forest.finished(production, node) {
                        Prefix { dot: 0, .. } => {
                            let weight = self.fold.production(production);
                            self.fold.add_product(&mut sum, weight, F::ONE);
                        }
                        all => self.push_join(forest, all),
                    }
                }
            }
        }
        self.frames.push(Frame { vertex, base, sum });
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
            && let (shorter, Operand::Vertex(last)) = forest.cut_prefix(prefix, self.splits[base])
        {
            let left = (forest.fact(Vertex::Prefix(shorter)).0, Side::Left, prefix.from);
            let right = (forest.fact(last).0, Side::Right, prefix.to);
            lines = Some([left, right].map(|key| self.known.line(key, span)));
        }
        self.joins.push(Join { prefix, base, lines });
    }

    fn close(&mut self, forest: &mut Forest<'_>) -> Result<(), LimitExceeded> {
        let Frame { vertex, sum, .. } = self.frames.pop().expect("a frame is open");
        let before = self.fold.bytes();
        self.known.values.insert(forest.fact(vertex), Some(self.fold.total(sum)?));
        // A large value took long to make, so each word of it counts as a step.
        self.spend(forest, self.fold.bytes().saturating_sub(before) / size_of::<u64>())
    }

    fn spend(&self, forest: &mut Forest<'_>, work: usize) -> Result<(), LimitExceeded> {
        let known = self.known.values.allocation_size() + self.known.line_bytes;
        let path = size_of_val(&self.frames[..])
            + size_of_val(&self.joins[..])
            + size_of_val(&self.splits[..]);
        forest.spend(1 + work, self.fold.bytes() + known + path)
    }
}

impl<V: Copy> Known<V> {
    pub(super) fn new() -> Self {
        Self { values: HashMap::new(), lines: IndexMap::default(), line_bytes: 0 }
    }

    /// The index of a line, which is made long enough for operands of this length.
    fn line(&mut self, key: (RelationId, Side, Position), length: usize) -> u32 {
        let entry = self.lines.entry(key);
        let (index, line) = (entry.index(), entry.or_default());
        let missing = (length + 1).saturating_sub(line.len());
        line.resize(line.len() + missing, None);
        self.line_bytes += missing * size_of::<Option<V>>();
        index as u32
    }
}
