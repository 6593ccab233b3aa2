//! A value for each node of the forest: a sum over its readings, of a product over their children.
//!
//! This is *semiring parsing*. One recurrence answers many questions, by what its sum and its
//! product are:
//!
//! | question | sum | product | a production is worth |
//! |---|---|---|---|
//! | How many trees? | `+` | `×` | 1 |
//! | The shortest tree? | minimum | `+` | one node; and a terminal, one token |
//! | How probable is the input? | `+` | `×` | its probability |
//!
//! Under `E -> E + E | n`, the node for `n+n+n` has two readings, so its value is
//! `w × E(0,1) × E(2,5) + w × E(0,3) × E(4,5)`, where `w` is the value of `E -> E + E`.
//!
//! A [`Fold`] says what the sum and the product are, and one of two drivers applies it:
//!
//! | driver | takes | gives | on a cycle |
//! |---|---|---|---|
//! | `Forest::fold` | any fold | the sum over all trees | repeats until the values converge |
//! | `Forest::best_first` | one whose sum is the minimum | the best tree of each node | is exact in one pass |

use crate::grammar::{ProductionId, TerminalId};
use crate::source::LimitExceeded;

/// A semiring, with a value for each production and terminal. The value of a tree is the product of
/// those in it, in preorder. The product must distribute over the sum.
pub trait Fold {
    /// It is copied often, so a large value is best kept in the fold, with this as its index.
    type Value: Copy + PartialEq;
    /// A sum that is still being added to. Its default is zero.
    type Sum: Default;

    /// The product of nothing.
    const ONE: Self::Value;
    /// Whether a sum over infinitely many trees can have a value. If not, `Forest::fold` gives up
    /// at the first cycle.
    const SUMS_CYCLES: bool = true;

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

    /// Whether a value on a cycle has changed so little in one pass that no more are needed. It
    /// must say so in the end, or only the time limit stops the passes.
    fn has_converged(&self, before: Self::Value, after: Self::Value) -> bool {
        before == after
    }

    /// The memory that it holds for its values.
    fn bytes(&self) -> usize {
        0
    }
}
