//! A value for each node of the forest: a sum over its readings, of a product over their children.
//!
//! This is *semiring parsing*. One recurrence answers many questions, by what its sum and its
//! product are:
//!
//! | question | sum | product | a production is worth |
//! |---|---|---|---|
//! | How many trees? | `+` | `×` | 1 |
//! | The shortest tree? | minimum | `+` | one node; and a terminal, one token |
//! | How probable is the input? | `+` | `×` | its weight |
//! | The most probable tree? | maximum | `×` | its weight |
//!
//! Under `E -> E + E | n`, the node for `n+n+n` has two readings, so its value is
//! `w × E(0,1) × E(2,5) + w × E(0,3) × E(4,5)`, where `w` is the value of `E -> E + E`.
//!
//! A [`Fold`] says what the sum and the product are, and a driver applies it:
//!
//! | driver | takes | gives | on a cycle |
//! |---|---|---|---|
//! | `Forest::fold` | any fold | the sum over all trees | has the fold solve its equations |
//! | `Forest::fold_acyclic` | any fold | the same | gives up at once |
//! | `Forest::best_first` | one whose sum is the minimum | the best tree of each node | is exact in one pass |

use crate::grammar::{ProductionId, TerminalId};
use crate::source::LimitExceeded;

/// A semiring, with a value for each production and terminal. The value of a tree is the product of
/// those in it, in preorder. The product must distribute over the sum.
pub trait Fold: Sized {
    /// It is copied often, so a large value is best kept in the fold, with this as its index.
    type Value: Copy + PartialEq;
    /// A sum that is still being added to. Its default is zero.
    type Sum: Default;

    /// The product of nothing.
    const ONE: Self::Value;

    /// The value of one of the layout's productions.
    fn production(&self, _production: ProductionId) -> Self::Value {
        Self::ONE
    }

    /// The value of a token that is read as this terminal.
    fn terminal(&self, _terminal: TerminalId) -> Self::Value {
        Self::ONE
    }

    /// `sum += left × right`, in one step so that the product need not be stored.
    fn add_product(&mut self, sum: &mut Self::Sum, left: Self::Value, right: Self::Value);

    /// The value of a finished sum.
    fn total(&mut self, sum: Self::Sum) -> Result<Self::Value, LimitExceeded>;

    /// `left × right`.
    #[inline]
    fn times(
        &mut self,
        left: Self::Value,
        right: Self::Value,
    ) -> Result<Self::Value, LimitExceeded> {
        let mut sum = Self::Sum::default();
        self.add_product(&mut sum, left, right);
        self.total(sum)
    }

    /// `sum += production × left × right`. In the middle of a right side there is no production.
    #[inline]
    fn add_join(
        &mut self,
        sum: &mut Self::Sum,
        production: Option<ProductionId>,
        [mut left, right]: [Self::Value; 2],
    ) -> Result<(), LimitExceeded> {
        if let Some(production) = production {
            left = self.times(self.production(production), left)?;
        }
        self.add_product(sum, left, right);
        Ok(())
    }

    /// The least solution of a cycle's equations. By default, they are iterated until it is reached.
    fn solve(
        &mut self,
        cycle: &Cycle<Self::Value>,
        spend: Spend<'_>,
    ) -> Result<Vec<Self::Value>, LimitExceeded> {
        Ok(cycle.iterate(self, usize::MAX, spend)?.0)
    }

    /// Whether a value on a cycle has changed so little in one round that no more are needed. It
    /// must say so in the end, or only the time limit stops the rounds.
    fn has_converged(&self, before: Self::Value, after: Self::Value) -> bool {
        before == after
    }

    /// The memory that it holds for its values.
    fn bytes(&self) -> usize {
        0
    }
}

/// Counts steps of work, done while holding so many bytes, against the budget.
pub type Spend<'a> = &'a mut dyn FnMut(usize, usize) -> Result<(), LimitExceeded>;

/// The equations of some vertices that all lead to each other. Each vertex is an *unknown*, whose
/// value is its constant plus its terms.
pub struct Cycle<V> {
    /// For each unknown, the sum of its joins that lead out of the cycle.
    pub(super) constants: Vec<V>,
    /// Sorted by head.
    pub(super) terms: Vec<Term<V>>,
}

/// A join that has an unknown among its operands.
pub(super) struct Term<V> {
    /// The unknown that it adds to.
    pub head: u32,
    pub production: Option<ProductionId>,
    pub factors: [Factor<V>; 2],
}

#[derive(Clone, Copy)]
pub(super) enum Factor<V> {
    Known(V),
    Unknown(u32),
}

impl<V: Copy> Cycle<V> {
    /// The terms number the unknowns from `first` on.
    pub(super) fn new(constants: Vec<V>, terms: impl Iterator<Item = Term<V>>, first: u32) -> Self {
        let renumbered = |Term { head, production, factors }: Term<V>| {
            let factors = factors.map(|factor| match factor {
                Factor::Unknown(unknown) => Factor::Unknown(unknown - first),
                known => known,
            });
            Term { head: head - first, production, factors }
        };
        let mut terms: Vec<_> = terms.map(renumbered).collect();
        terms.sort_by_key(|term| term.head);
        Self { constants, terms }
    }

    pub(super) fn len(&self) -> usize {
        self.constants.len()
    }

    /// Fixpoint (Kleene) iteration, for at most so many rounds. Says whether it has converged.
    pub(super) fn iterate<F: Fold<Value = V>>(
        &self,
        fold: &mut F,
        rounds: usize,
        spend: Spend<'_>,
    ) -> Result<(Vec<V>, bool), LimitExceeded> {
        let mut values = self.constants.clone();
        for _ in 0..rounds {
            let mut has_converged = true;
            // An unknown mostly depends on later ones, which the search met below it.
            for terms in self.terms.chunk_by(|one, other| one.head == other.head).rev() {
                let (head, mut sum) = (terms[0].head as usize, F::Sum::default());
                fold.add_product(&mut sum, F::ONE, self.constants[head]);
                for term in terms {
                    let factors = term.factors.map(|factor| factor.value(&values));
                    fold.add_join(&mut sum, term.production, factors)?;
                }
                let value = fold.total(sum)?;
                has_converged &= fold.has_converged(values[head], value);
                values[head] = value;
            }
            spend(self.terms.len(), 0)?;
            if has_converged {
                return Ok((values, true));
            }
        }
        Ok((values, false))
    }
}

impl<V: Copy> Term<V> {
    pub(super) fn unknowns(&self) -> impl Iterator<Item = u32> {
        self.factors.into_iter().filter_map(|factor| match factor {
            Factor::Unknown(unknown) => Some(unknown),
            Factor::Known(_) => None,
        })
    }
}

impl<V: Copy> Factor<V> {
    pub(super) fn value(self, unknowns: &[V]) -> V {
        match self {
            Self::Known(value) => value,
            Self::Unknown(unknown) => unknowns[unknown as usize],
        }
    }
}
