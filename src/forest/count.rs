//! The exact number of trees, without listing them: the fold of natural numbers.

use std::fmt;

use num_bigint::BigUint;

use super::constituent::Constituent;
use super::cuts::Rivals;
use super::depth_first::{DepthFirst, Known};
use super::numbers::{BITS, Numbers};
use super::reading::Forest;
use crate::source::LimitExceeded;

/// The counts found below one fork are dropped before the next once they are this many. Memory then
/// follows the largest ambiguous stretch, and small stretches still share one allocation.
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

impl Forest<'_> {
    /// The number of trees that `%dprec` leaves.
    pub fn count(&mut self) -> Result<Count, LimitExceeded> {
        let mut numbers = Numbers::new();
        let total = match self.roots[..] {
            [root] if self.input.is_text() => self.product_of_forks(root, &mut numbers)?,
            _ => self.fold_acyclic(&mut numbers)?.map(|total| numbers.value(total)),
        };
        Ok(total.map_or(Count::Infinite, Count::Finite))
    }

    /// Folds only below the forks. Above them all trees agree, so the count is the product of the
    /// forks' counts, and a long text with little ambiguity takes little memory.
    fn product_of_forks(
        &mut self,
        root: Constituent,
        numbers: &mut Numbers,
    ) -> Result<Option<BigUint>, LimitExceeded> {
        let mut search = DepthFirst::new(numbers);
        let (mut pending, mut factors) = (vec![root], Vec::<BigUint>::new());
        while let Some(node) = pending.pop() {
            self.spend(1, size_of_val(&pending[..]))?;
            let (reading, rivals) = self.earliest_reading(node)?;
            // An empty node can be in one tree exponentially often, so it is left to the memo.
            if rivals == Rivals::None && node.from < node.to {
                pending.extend(reading.children(&self.layout.grammar));
                continue;
            }
            let Some(count) = search.value(self, node)? else { return Ok(None) };
            let mut factor = search.fold.value(count);
            // One running product would take quadratic time. Multiply numbers of like size instead.
            while let Some(other) = factors.pop_if(|other| other.bits() <= 2 * factor.bits()) {
                factor = bounded(factor * other)?;
            }
            factors.push(factor);
            if search.known.values.len() > KEPT_COUNTS {
                (*search.fold, search.known) = (Numbers::new(), Known::new());
            }
        }
        bounded(factors.into_iter().rev().product()).map(Some)
    }
}

fn bounded(number: BigUint) -> Result<BigUint, LimitExceeded> {
    BITS.check(number.bits() as usize)?;
    Ok(number)
}
