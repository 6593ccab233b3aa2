//! All the trees of an input at once: how many they are, and the forest that they share.

use std::fmt;
use std::io::Write;

use crate::engine::chain::Position;
use crate::forest::{self, Forest, ForestError};

/// How many trees there are: a number of any size, or infinitely many. It displays as its decimal
/// digits, or as `infinite`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Count(pub(crate) forest::Count);

/// The ways to write a forest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ForestFormat {
    /// A grammar with a nonterminal for each node, as in `E_0_3 -> E_0_1 '+' E_2_3`. It reads back.
    #[default]
    Grammar,
    /// Graphviz.
    Dot,
}

impl Count {
    /// The number, if it is finite and fits.
    pub fn to_u128(&self) -> Option<u128> {
        match &self.0 {
            forest::Count::Finite(count) => count.try_into().ok(),
            forest::Count::Infinite => None,
        }
    }

    /// Whether a nonterminal derives itself over the same text, which gives trees without end.
    pub fn is_infinite(&self) -> bool {
        self.0 == forest::Count::Infinite
    }
}

impl fmt::Display for Count {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl ForestFormat {
    /// `position` names the input's positions.
    pub(crate) fn write(
        self,
        mut out: impl Write,
        forest: &mut Forest<'_>,
        position: &dyn Fn(Position) -> String,
    ) -> Result<(), ForestError> {
        match self {
            Self::Grammar => forest::write_forest(&mut out, forest, position),
            Self::Dot => forest::write_forest_dot(&mut out, forest, position),
        }
    }
}
