//! The teaching views: charts as textbooks draw them, the classical parsers' tables and traces, and
//! the HTML page.

mod chart;
mod classic;
mod dcg;
mod html;

pub use chart::write_chart;
pub use classic::{
    TraceWriter, attempts_json, ll_summary, lr_summary, run_summary, write_attempts,
    write_ll_table, write_lr_dot, write_lr_table,
};
pub use dcg::write_dcg;
pub use html::html_page;
