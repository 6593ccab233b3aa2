//! Results as text, JSON, DOT and HTML.

mod ambiguity;
mod chart;
mod classic;
mod comparison;
mod escape;
mod explanation;
mod facts;
mod forest;
mod grid;
mod html;
mod time;
mod tree;

pub use ambiguity::AmbiguityContext;
pub use chart::{write_cyk_table, write_earley_sets};
pub use classic::{
    TraceWriter, attempts_json, ll_summary, lr_summary, run_summary, write_attempts,
    write_ll_table, write_lr_dot, write_lr_table,
};
pub use comparison::{Measured, comparison_json, write_comparison, write_pairs};
pub use escape::{json_excerpt, json_string};
pub use explanation::write_explanation;
pub use facts::FactList;
pub use forest::{ForestError, write_forest, write_forest_dot};
pub use html::html_page;
pub use time::show_time;
pub use tree::{TreeFormat, TreeStyle, write_tree};
