//! Text in aligned columns.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

/// Writes rows with their cells in columns, aligned to the left.
pub(crate) fn write_grid(out: &mut impl Write, rows: &[Vec<String>]) -> io::Result<()> {
    write_aligned(out, rows, usize::MAX)
}

/// As [`write_grid`], but the columns from `right_from` on are aligned to the right.
pub(crate) fn write_aligned(
    out: &mut impl Write,
    rows: &[Vec<String>],
    right_from: usize,
) -> io::Result<()> {
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for (column, cell) in rows.iter().flat_map(|row| row.iter().enumerate()) {
        widths[column] = widths[column].max(cell.width());
    }
    for row in rows {
        let mut line = String::new();
        for (column, cell) in row.iter().enumerate() {
            let padding = " ".repeat(widths[column] - cell.width());
            let parts = if column < right_from { [cell, &padding] } else { [&padding, cell] };
            line.extend([parts[0], parts[1], "  "]);
        }
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}
