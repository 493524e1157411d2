//! Cells that arrive row by row, written as CSV in which each row keeps its number.

use std::collections::HashSet;

use calamine::Dimensions;

use crate::base::limits;

/// XFD.
const LAST_COLUMN: u32 = 16_383;

#[derive(Default)]
pub struct Grid {
    pub text: String,
    /// As in [`Source::numbers`](crate::base::text::Source::numbers).
    pub numbers: HashSet<String>,
    /// The merged ranges that are still to come, the first last.
    merges: Vec<Dimensions>,
    /// Those that have begun, each with its text.
    open: Vec<(Dimensions, String)>,
    /// The columns that merged words, such as a header, have made part of the column to their left.
    joined: HashSet<u32>,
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
        if row < self.row || row as usize > limits::CELLS || column > LAST_COLUMN {
            return Err(format!("is damaged: the cell {} is out of place", address((row, column))));
        }
        if row > self.row {
            self.end_row()?;
            self.text.extend((self.row + 1..row).map(|_| '\n'));
            self.row = row;
        }
        let may_group = text.rsplit_once('.').is_some_and(|(_, decimals)| decimals.len() == 3);
        if is_number && (may_group || text.parse::<f64>().is_err()) {
            self.numbers.insert(text.trim().to_owned());
        }
        self.joined.remove(&column);
        while let Some(merge) = self.merges.pop_if(|merge| merge.start <= (row, column)) {
            if merge.start != (row, column) {
                continue;
            }
            if !is_number && !text.starts_with(|c: char| c.is_ascii_digit()) {
                self.joined.extend(column + 1..=merge.end.1.min(LAST_COLUMN));
            }
            self.open.push((merge, text.clone()));
        }
        self.cells.resize(self.cells.len().max(column as usize + 1), String::new());
        self.cells[column as usize] = text;
        Ok(())
    }

    /// Ends the last row, and leaves out the empty columns on the left, which would hide what kind of table it is.
    pub fn finish(mut self) -> Result<Self, String> {
        self.end_row()?;
        let indent = |line: &str| line.len() - line.trim_start_matches(',').len();
        let margin = self.text.lines().filter(|line| !line.is_empty()).map(indent).min().unwrap_or(0);
        if margin > 0 {
            self.text = self.text.lines().flat_map(|line| [line.get(margin..).unwrap_or(""), "\n"]).collect();
        }
        Ok(self)
    }

    /// A merged cell stands in each row that it covers, and a number in each column too.
    fn end_row(&mut self) -> Result<(), String> {
        self.open.retain(|(merge, _)| merge.end.0 >= self.row);
        let mut bytes = self.text.len();
        for (merge, text) in &self.open {
            for column in merge.start.1..=merge.end.1.min(LAST_COLUMN) {
                self.written += usize::from(column > merge.start.1);
                if column == merge.start.1 || !self.joined.contains(&column) {
                    bytes += text.len();
                    self.cells.resize(self.cells.len().max(column as usize + 1), String::new());
                    self.cells[column as usize].clone_from(text);
                }
                check_size(bytes, self.written)?;
            }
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
