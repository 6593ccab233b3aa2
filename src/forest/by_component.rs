//! The driver for any [`Fold`]: the *inside algorithm*, with each cycle solved where it is found.
//!
//! A depth-first search gives each vertex the sum of its joins. A join whose operand has no value
//! yet, because it lies on a cycle with the vertex, is set aside as a [`Term`]. Tarjan's algorithm
//! tells when the search leaves a strongly connected component, and its terms are then a small
//! system of equations. So a treebank's `NP -> NP` costs one more term at each span, and no second
//! pass. Joins are kept only along the search's path: memory follows the number of vertices.

use hashbrown::HashMap;

use super::fold::{Cycle, Factor, Fold, Term};
use super::joins::{Join, Joins, Key};
use super::reading::Forest;
use super::vertex::{Operand, Vertex};
use crate::source::LimitExceeded;

/// The value of every vertex of one forest.
pub(super) struct Values<'a, V> {
    pub joins: Joins<'a>,
    /// An unknown is numbered by its place in [`Search::open`]. None is left after the search.
    known: HashMap<Key, Factor<V>>,
}

/// The search, with its recursion as stacks.
struct Search<'f, 'a, F: Fold> {
    fold: &'f mut F,
    values: Values<'a, F::Value>,
    frames: Vec<Frame<F::Sum>>,
    /// The joins that the frames have yet to add.
    pending: Vec<Join>,
    /// The vertices with no value yet, as they were met. Once its frame is closed, each has the sum
    /// of its joins that are no terms.
    open: Vec<(Key, F::Value)>,
    terms: Vec<Term<F::Value>>,
}

/// A vertex whose joins are being added.
struct Frame<S> {
    vertex: Vertex,
    sum: S,
    /// Its place among the open vertices, and the earliest place that it is known to lead to.
    place: u32,
    earliest: u32,
    /// The heights of [`Search::pending`] and [`Search::terms`] before it.
    pending: usize,
    terms: usize,
}

impl<'a> Forest<'a> {
    /// The sum of the values of all the trees that `%dprec` leaves. A pass-through is in no tree,
    /// and so has no value.
    pub fn fold<F: Fold>(&mut self, fold: &mut F) -> Result<F::Value, LimitExceeded> {
        let (values, mut sum) = (self.values(fold)?, F::Sum::default());
        for &root in &self.roots {
            let value = values.of(fold, Operand::Vertex(Vertex::Whole(root)));
            fold.add_product(&mut sum, F::ONE, value);
        }
        fold.total(sum)
    }

    pub(super) fn values<F: Fold>(
        &mut self,
        fold: &mut F,
    ) -> Result<Values<'a, F::Value>, LimitExceeded> {
        let values = Values { joins: Joins::new(self), known: HashMap::new() };
        let (frames, pending, open, terms) = Default::default();
        let mut search = Search { fold, values, frames, pending, open, terms };
        for root in self.roots.clone() {
            if search.values.look_up(search.fold, Operand::Vertex(Vertex::Whole(root))).is_err() {
                search.enter(self, Vertex::Whole(root))?;
            }
            while !search.frames.is_empty() {
                match search.add_joins(self)? {
                    Some(unmet) => search.enter(self, unmet)?,
                    None => search.leave(self)?,
                }
            }
        }
        Ok(search.values)
    }
}

impl<V: Copy> Values<'_, V> {
    /// The value of an operand of the forest.
    pub(super) fn of(&self, fold: &impl Fold<Value = V>, operand: Operand) -> V {
        match self.look_up(fold, operand) {
            Ok(Factor::Known(value)) => value,
            _ => unreachable!("the search gave every vertex a value"),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.known.allocation_size() + self.joins.bytes()
    }

    /// The error is a vertex that has not been met.
    #[inline]
    fn look_up<F: Fold<Value = V>>(&self, fold: &F, operand: Operand) -> Result<Factor<V>, Vertex> {
        match operand {
            Operand::Empty => Ok(Factor::Known(F::ONE)),
            Operand::Terminal(terminal) => Ok(Factor::Known(fold.terminal(terminal))),
            Operand::Vertex(it) => self.known.get(&self.joins.key(it)).copied().ok_or(it),
        }
    }
}

impl<F: Fold> Search<'_, '_, F> {
    fn enter(&mut self, forest: &mut Forest<'_>, vertex: Vertex) -> Result<(), LimitExceeded> {
        let (key, place) = (self.values.joins.key(vertex), self.open.len() as u32);
        self.values.known.insert(key, Factor::Unknown(place));
        self.open.push((key, F::ONE));
        let (sum, pending, terms) = (F::Sum::default(), self.pending.len(), self.terms.len());
        self.frames.push(Frame { vertex, sum, place, earliest: place, pending, terms });
        self.values.joins.list(forest, vertex, &mut self.pending);
        forest.spend(1 + self.pending.len() - pending, self.bytes())
    }

    /// Adds the top frame's joins, up to one with an operand that must be searched first.
    fn add_joins(&mut self, forest: &Forest<'_>) -> Result<Option<Vertex>, LimitExceeded> {
        let frame = self.frames.last_mut().expect("a frame is open");
        while let Some(&join) = self.pending[frame.pending..].last() {
            let [left, right] = join.operands(forest, frame.vertex);
            let production = join.finishes(frame.vertex);
            match [self.values.look_up(self.fold, left), self.values.look_up(self.fold, right)] {
                [Err(unmet), _] | [_, Err(unmet)] => return Ok(Some(unmet)),
                [Ok(Factor::Known(left)), Ok(Factor::Known(right))] => {
                    self.fold.add_join(&mut frame.sum, production, [left, right])?;
                }
                [Ok(left), Ok(right)] => {
                    let term = Term { head: frame.place, production, factors: [left, right] };
                    frame.earliest = term.unknowns().fold(frame.earliest, u32::min);
                    self.terms.push(term);
                }
            }
            self.pending.pop();
        }
        Ok(None)
    }

    fn leave(&mut self, forest: &mut Forest<'_>) -> Result<(), LimitExceeded> {
        let Frame { sum, place, earliest, terms, .. } = self.frames.pop().expect("a frame is open");
        let first = place as usize;
        self.open[first].1 = self.fold.total(sum)?;
        if let Some(parent) = self.frames.last_mut().filter(|_| earliest < place) {
            parent.earliest = parent.earliest.min(earliest);
            return Ok(());
        }
        if self.terms.len() > terms {
            let constants = self.open[first..].iter().map(|open| open.1).collect();
            let cycle = Cycle::new(constants, self.terms.drain(terms..), place);
            let held = self.bytes();
            let spend = &mut |steps, bytes| forest.spend(steps, held + bytes);
            let solution = self.fold.solve(&cycle, spend)?;
            self.open[first..].iter_mut().zip(solution).for_each(|(open, value)| open.1 = value);
        }
        for (key, value) in self.open.drain(first..) {
            self.values.known.insert(key, Factor::Known(value));
        }
        Ok(())
    }

    fn bytes(&self) -> usize {
        let path = size_of_val(&self.frames[..]) + size_of_val(&self.pending[..]);
        let cycles = size_of_val(&self.open[..]) + size_of_val(&self.terms[..]);
        self.fold.bytes() + self.values.bytes() + path + cycles
    }
}
