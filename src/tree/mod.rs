//! The tree, its views and its writers.

mod comments;
mod cursor;
mod forest_view;
mod json;
mod node;
mod walk;
mod write;

pub use forest_view::{Count, ForestFormat};
pub use node::{Node, Repair, Tree};
pub use walk::{Children, Event, Walk};
pub(crate) use write::MAX_INDENT;
pub use write::{TreeFormat, TreeWriter};
