//! Text in aligned columns.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

/// Writes each row after `indent`, with its cells left-aligned and two spaces apart.
pub fn write_listing<Row: AsRef<[String]>>(
    out: &mut impl Write,
    indent: &str,
    rows: &[Row],
) -> io::Result<()> {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.as_ref().get(column))
            .map(|cell| cell.width())
            .max()
    };
    let widths: Vec<usize> = (0..).map_while(width).collect();
    for row in rows {
        let cells = row.as_ref().iter().zip(&widths);
        let line: String = cells
            .map(|(cell, width)| cell.clone() + &" ".repeat(width + 2 - cell.width()))
            .collect();
        writeln!(out, "{indent}{}", line.trim_end())?;
    }
    Ok(())
}
