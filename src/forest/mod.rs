//! From the facts of a chart to trees, counts and other values.
//!
//! A [`Forest`] is all the trees of an input. Its nodes are *constituents*, each a nonterminal over
//! a span. A *reading* of one is a production with a span for each symbol, and a node with several
//! readings is a *fork*. A reading for each node from the root down makes a [`Derivation`], and that
//! with the text makes a [`Tree`](crate::Tree).
//!
//! The forest is never stored. It asks the chart which productions derive a span and where they
//! split it, and every engine answers those questions alike. Only `recipes` needs more: where the
//! chart offers a table of its spans, as the sweep's does, it builds the same tree faster.
//!
//! | files | job |
//! |---|---|
//! | `constituent`, `input`, `loops`, `manner`, `stems`, `guide` | Nodes, and what is known of the input and the grammar. |
//! | `derivation`, `recipes` | One tree as an array, and the quick way to fill it. |
//! | `reading`, `cuts`, `vertex`, `joins` | The questions to the chart; the readings of a node; the forest in binary form. |
//! | `build` | The loop that makes a tree from a choice of readings. |
//! | `fold`, `by_component`, `depth_first`, `best_first` | A value for each node, and the drivers that compute it. |
//! | `numbers`, `count`, `shortest`, `inside` | The folds. |
//! | `ways`, `choice` | The reading that the preference gives a fork. |
//! | `first`, `trees`, `sentences`, `rivals`, `ambiguity` | The first tree, all trees, all sentences, and the smallest fork. |
//! | `likeliest` | The trees in order of probability. |
//! | `shared`, `write` | The forest as a grammar. |
//!
//! Each file uses only those named before it.

mod ambiguity;
mod best_first;
mod build;
mod by_component;
mod choice;
mod constituent;
mod count;
mod cuts;
mod depth_first;
mod derivation;
mod first;
mod fold;
mod guide;
mod input;
mod inside;
mod joins;
mod likeliest;
mod loops;
mod manner;
mod numbers;
mod reading;
mod recipes;
mod rivals;
mod sentences;
mod shared;
mod shortest;
mod stems;
mod trees;
mod vertex;
mod ways;
mod write;

pub use ambiguity::Ambiguity;
pub use count::Count;
pub use derivation::Derivation;
pub(crate) use derivation::Slot;
pub use fold::{Cycle, Fold, Spend};
pub use guide::Guide;
pub use input::InputEdges;
pub use likeliest::GainingCycle;
pub use reading::Forest;
pub use recipes::Recipes;
pub use rivals::{Rival, TokenClash};
pub use write::{ForestError, write_forest, write_forest_dot};
