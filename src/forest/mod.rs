//! Facts to forest, count and tree.
//!
//! A [`Forest`] asks a chart which productions derive a span and where they split it, and knows
//! nothing of the engine behind. Its nodes are *constituents*, each a nonterminal over a span; a
//! *reading* of one is a production with a span for each symbol. A reading for each node from the
//! root down makes a [`Derivation`], and that with the text makes a [`Tree`].

mod ambiguity;
mod count;
mod cuts;
mod derivation;
mod direct;
mod first;
mod guide;
mod input;
mod loops;
mod numbers;
mod reading;
mod sentences;
mod shared;
mod shortest;
mod trees;
mod vertex;
mod write;

pub use ambiguity::{Ambiguity, Rival};
pub use count::Count;
pub use derivation::Derivation;
pub(crate) use derivation::Slot;
pub use direct::Recipes;
pub use guide::Guide;
pub use input::InputEdges;
pub use reading::Forest;
pub use sentences::Sentences;
pub use shared::{Head, Part, SharedForest};
pub use shortest::ShortestTrees;
pub use trees::Trees;
pub use write::{ForestError, write_forest, write_forest_dot};
