//! Cells that arrive row by row, written as CSV in which each row keeps its number.

use std::collections::HashSet;

use calamine::Dimensions;

use crate::base::limits;

#[derive(Default)]
pub struct Grid {
    pub text: String,
    /// As in [`Source::decimals`](crate::base::text::Source::decimals).
    pub decimals: HashSet<String>,
    /// The merged ranges that are still to come, the first last.
    merges: Vec<Dimensions>,
    /// Those that have begun, each with its text.
    open: Vec<(Dimensions, String)>,
    row: u32,
    /// The row in hand, by column.
    cells: Vec<String>,
    written: usize,
}

impl Grid {
    pub fn new(mut merges: Vec<Dimensions>) -> Self {
        merges.sort_by_key(|merge| std::cmp::Reverse(merge.start));
        Self { merges, ..Self::default() }
    }

    pub fn put(&mut self, (row, column): (u32, u32), text: String, is_number: bool) -> Result<(), String> {
        if text.trim().is_empty() {
            return Ok(());
        }
        if row < self.row || row as usize + column as usize > limits::CELLS {
            return Err(format!("is damaged: the cell {} is out of place", address((row, column))));
        }
        if row > self.row {
            self.end_row()?;
            self.text.extend((self.row + 1..row).map(|_| '\n'));
            self.row = row;
        }
        let digits = text.trim_matches(|c: char| !c.is_ascii_digit());
        if is_number && digits.rsplit_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) {
            self.decimals.insert(digits.to_owned());
        }
        while let Some(merge) = self.merges.pop_if(|merge| merge.start <= (row, column)) {
            if merge.start == (row, column) {
                self.open.push((merge, text.clone()));
            }
        }
        self.cells.resize(self.cells.len().max(column as usize + 1), String::new());
        self.cells[column as usize] = text;
        Ok(())
    }

    /// A merged cell stands in each row and column that it covers.
    pub fn end_row(&mut self) -> Result<(), String> {
        self.open.retain(|(merge, _)| merge.end.0 >= self.row);
        let is_alone = self.cells.iter().filter(|cell| !cell.is_empty()).count() == 1;
        let mut bytes = self.text.len();
        for (merge, text) in &self.open {
            // A title or a remark spans the table, and is still one cell.
            let last = if is_alone && merge.start.0 == self.row { merge.start.1 } else { merge.end.1 };
            let columns = merge.start.1 as usize..last.max(merge.start.1) as usize + 1;
            bytes += columns.len() * (text.len() + 1);
            self.written += columns.len();
            check_size(bytes, self.written)?;
            self.cells.resize(self.cells.len().max(columns.end), String::new());
            self.cells[columns].fill(text.clone());
        }
        self.written += self.cells.len();
        for (column, cell) in self.cells.drain(..).enumerate() {
            self.text += if column > 0 { "," } else { "" };
            if cell.contains([',', '"']) {
                self.text += &format!("\"{}\"", cell.replace('"', "\"\""));
            } else {
                self.text += &cell;
            }
        }
        self.text.push('\n');
        check_size(self.text.len(), self.written)
    }
}

fn check_size(bytes: usize, cells: usize) -> Result<(), String> {
    if bytes as u64 > limits::FILE_BYTES {
        return Err(too_large());
    }
    if cells > limits::CELLS {
        return Err(format!("is past the limit of {} cells", limits::CELLS));
    }
    Ok(())
}

pub fn too_large() -> String {
    format!("is past the limit of {} MB, once it is unpacked", limits::FILE_BYTES >> 20)
}

/// As `C3`.
pub fn address((row, column): (u32, u32)) -> String {
    let mut letters = String::new();
    let mut rest = u64::from(column) + 1;
    while rest > 0 {
        letters.insert(0, char::from(b'A' + ((rest - 1) % 26) as u8));
        rest = (rest - 1) / 26;
    }
    format!("{letters}{}", u64::from(row) + 1)
}
