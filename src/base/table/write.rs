//! Rows as text, for a spreadsheet or a terminal.

use super::rows::needs_mark;
use crate::base::text::printable;

/// A cell that a spreadsheet will show as text and never run as a formula, and that reads back as it is.
pub fn inert(text: &str) -> String {
    let text = printable(text);
    if needs_mark(&text) { format!("'{text}") } else { text }
}

/// Rows as CSV text.
pub fn write_csv(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    for row in rows {
        writer.write_record(row).expect("writing to memory cannot fail");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

/// Rows as aligned columns for a terminal: the first to the left, the rest to the right.
pub fn write_aligned(rows: &[Vec<String>]) -> String {
    let width =
        |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, width))| {
            let cell = printable(cell);
            if column == 0 { format!("  {cell:<width$}") } else { format!("  {cell:>width$}") }
        });
        format!("{}\n", cells.collect::<String>().trim_end())
    };
    rows.iter().map(line).collect()
}
