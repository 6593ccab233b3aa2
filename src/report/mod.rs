//! Results as text, JSON, DOT and HTML.

mod chart;
mod escape;
mod facts;
mod time;
mod tree;

pub use chart::{write_cyk_table, write_earley_sets};
pub use escape::{push_dot_string, push_json_string};
pub use facts::FactList;
pub use time::show_time;
pub use tree::{TreeFormat, TreeStyle, write_tree};
