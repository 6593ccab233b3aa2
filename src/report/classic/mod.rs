//! The tables and traces of the classical parsers.

mod ll_table;
mod lr_table;
mod names;
mod trace;

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

pub use ll_table::{ll_summary, write_ll_table};
pub use lr_table::{lr_summary, write_lr_dot, write_lr_table};
pub use trace::{TraceWriter, run_summary};

/// A table with more columns than this is written as lists.
const MAX_COLUMNS: usize = 48;

/// `1 state`, `2 states`
fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The width of each column.
fn widths<'a>(rows: impl IntoIterator<Item = &'a [String]>) -> Vec<usize> {
    let mut widths = Vec::new();
    for row in rows {
        widths.resize(row.len().max(widths.len()), 0);
        widths.iter_mut().zip(row).for_each(|(width, cell)| *width = cell.width().max(*width));
    }
    widths
}

fn write_row(out: &mut impl Write, row: &[String], widths: &[usize]) -> io::Result<()> {
    let mut line = String::new();
    for (cell, width) in row.iter().zip(widths) {
        line.push_str(cell);
        line.extend(std::iter::repeat_n(' ', width.saturating_sub(cell.width()) + 2));
    }
    writeln!(out, "{}", line.trim_end())
}

fn write_grid(out: &mut impl Write, rows: &[Vec<String>]) -> io::Result<()> {
    let widths = widths(rows.iter().map(Vec::as_slice));
    rows.iter().try_for_each(|row| write_row(out, row, &widths))
}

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
