//! Results as text, JSON, DOT and HTML.

mod escape;
mod facts;
mod tree;

pub use escape::{push_dot_string, push_json_string};
pub use facts::FactList;
pub use tree::{TreeFormat, TreeStyle, write_tree};
