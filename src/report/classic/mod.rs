//! The tables and traces of the classical parsers.

mod comparison;
mod ll_table;
mod lr_table;
mod names;
mod trace;

pub use comparison::{attempts_json, write_attempts};
pub use ll_table::{ll_summary, write_ll_table};
pub use lr_table::{lr_summary, write_lr_dot, write_lr_table};
pub use trace::{TraceWriter, run_summary};

/// A table with more columns than this is written as lists.
const MAX_COLUMNS: usize = 48;

/// A row's cells under `columns`, from its entries in the same order. Rivals share a cell.
fn cells<K: PartialEq>(columns: &[K], entries: impl Iterator<Item = (K, String)>) -> Vec<String> {
    let mut entries = entries.peekable();
    let cell = |column: &K| {
        let rivals = std::iter::from_fn(|| entries.next_if(|entry| entry.0 == *column));
        let cell = rivals.map(|entry| entry.1).collect::<Vec<_>>().join("/");
        if cell.is_empty() { ".".into() } else { cell }
    };
    columns.iter().map(cell).collect()
}
