//! The tree with the fewest tokens, and of those the fewest nodes: the [`Fold`] of minimum and plus.

use super::best_first::BestTrees;
use super::fold::Fold;
use super::reading::Forest;
use crate::grammar::{ProductionId, TerminalId};
use crate::source::LimitExceeded;

/// The shortest derivation of every node of one forest. See [`Forest::shortest`].
pub(super) type ShortestTrees = BestTrees<Size>;

/// Tokens, then nodes.
type Size = (u64, u64);

struct Shortest;

impl Forest<'_> {
    /// Finds the shortest trees of all the forest's spans at once. `%dprec` plays no part.
    pub fn shortest(&mut self) -> Result<ShortestTrees, LimitExceeded> {
        self.best_first(&mut Shortest)
    }
}

impl Fold for Shortest {
    type Value = Size;
    type Sum = Option<Size>;

    const ONE: Size = (0, 0);

    fn production(&self, _: ProductionId) -> Size {
        (0, 1)
    }

    fn terminal(&self, _: TerminalId) -> Size {
        (1, 0)
    }

    fn add_product(&mut self, least: &mut Option<Size>, left: Size, right: Size) {
        let size = (left.0.saturating_add(right.0), left.1.saturating_add(right.1));
        *least = Some(least.map_or(size, |least| least.min(size)));
    }

    fn total(&mut self, least: Option<Size>) -> Result<Size, LimitExceeded> {
        Ok(least.unwrap_or((u64::MAX, u64::MAX)))
    }
}
