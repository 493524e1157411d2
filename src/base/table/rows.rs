//! Text to rows of cells, and which of those rows are comments.

use std::collections::HashSet;

use crate::base::error::Result;
use crate::base::limits;
use crate::base::names::{is_blank, is_formula_error};
use crate::base::text::{Source, count};

/// What a formula, a comment or a quoted cell begins with.
const SPECIAL: [char; 6] = ['=', '+', '-', '@', '#', '"'];

#[derive(Clone)]
pub struct Row {
    pub line: usize,
    pub cells: Vec<String>,
    /// Whether it begins with a `#` that no `'` makes part of a name.
    has_hash: bool,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

/// The rows of a file that has no header, split at whichever delimiter its first row has.
pub fn bare_rows(source: &Source) -> Result<impl Iterator<Item = Row>> {
    let first =
        source.text.lines().find(|line| !line.trim().is_empty() && !line.starts_with('#')).unwrap_or("");
    let delimiter = b";\t,".iter().copied().find(|&delimiter| first.contains(char::from(delimiter)));
    let delimiter = delimiter.unwrap_or(b' ');
    check_size(source, delimiter)?;
    Ok(rows(source, delimiter).filter(|row| !row.has_hash))
}

pub fn rows(source: &Source, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut reader = csv::ReaderBuilder::new();
    let mut reader =
        reader.delimiter(delimiter).has_headers(false).flexible(true).from_reader(source.text.as_bytes());
    let mut record = csv::StringRecord::new();
    // The text is valid UTF-8 and rows may have any length, so reading cannot fail.
    std::iter::from_fn(move || {
        while reader.read_record(&mut record).ok()? {
            let position = record.position()?;
            // A record's position includes the empty lines before it.
            let after = &source.text.as_bytes()[position.byte() as usize..];
            let blank = after.iter().take_while(|&&byte| byte == b'\n').count();
            let width =
                (0..record.len()).rfind(|&at| !bare(&record[at]).is_empty()).map_or(0, |last| last + 1);
            let mut cells: Vec<String> = record.iter().take(width).map(clean).collect();
            if delimiter == b' ' {
                cells = aligned(cells);
            }
            if !cells.is_empty() {
                let has_hash = cells[0].starts_with('#') && !bare(&record[0]).starts_with('\'');
                return Some(Row { line: position.line() as usize + blank, cells, has_hash });
            }
        }
        None
    })
}

/// Counts without keeping anything, so that a refusal is quick.
pub fn check_size(source: &Source, delimiter: u8) -> Result<()> {
    let (mut cells, mut is_quoted, mut last) = (0, false, b'\n');
    for byte in source.text.bytes() {
        is_quoted = byte != b'\n' && is_quoted != (byte == b'"');
        // A run of spaces is one delimiter, and an empty line is no row.
        let is_run = byte == last && matches!(byte, b' ' | b'\n');
        cells += usize::from((byte == b'\n' || byte == delimiter) && !is_quoted && !is_run);
        last = byte;
    }
    if cells > limits::CELLS {
        return Err(source.error(format!("is past the limit of {} cells", limits::CELLS)));
    }
    Ok(())
}

/// A row that begins with `#` is a comment, unless its first cell is a name or a formula's error.
pub fn drop_comments(source: &Source, header: &Row, rows: &mut Vec<Row>) -> Result<()> {
    if let Some(row) = rows.iter().find(|row| row.has_hash && is_formula_error(row.cell(0))) {
        return Err(source.error_on(row.line, format!("{} is the error of a formula", row.cell(0))));
    }
    let later_cells = rows.iter().chain([header]).flat_map(|row| row.cells.iter().skip(1));
    let names: HashSet<String> =
        later_cells.filter(|cell| cell.starts_with('#') && cell.len() > 1).cloned().collect();
    let is_number = |text: &str| text.parse::<f64>().is_ok();
    // Among numbers, `#12` is a row that was switched off. Among names it is a name.
    let are_numbers =
        rows.iter().any(|row| !row.has_hash) && rows.iter().all(|row| row.has_hash || is_number(row.cell(0)));
    let is_name = |row: &Row| {
        let (first_word, rest) = row.cell(0)[1..].split_once(' ').unwrap_or((&row.cell(0)[1..], ""));
        let is_prose = !rest.is_empty() && !row.cells.last().is_some_and(|last| is_number(last));
        let is_numbered = first_word.parse::<u64>().is_ok() && !are_numbers && !is_prose;
        names.contains(row.cell(0)) || (is_numbered && row.cells.len() >= header.cells.len().min(2))
    };
    let comments: Vec<Row> = rows.extract_if(.., |row| row.has_hash && !is_name(row)).collect();
    if let Some(first) = comments.first() {
        let skipped = count(comments.len(), "row");
        log::warn!(
            "{}:{}: skipped {skipped} beginning with #; a name may begin with '#",
            source.name,
            first.line
        );
    }
    Ok(())
}

/// Columns that are lined up with spaces or tabs have no empty cell, and a unit in brackets belongs to its header.
fn aligned(cells: Vec<String>) -> Vec<String> {
    let mut joined: Vec<String> = Vec::new();
    for cell in cells.iter().flat_map(|cell| cell.split('\t')).filter(|cell| !cell.is_empty()) {
        match joined.last_mut() {
            Some(last) if cell.starts_with(['(', '[']) => *last += &format!(" {cell}"),
            _ => joined.push(cell.to_owned()),
        }
    }
    joined
}

/// Whether a name is written after a `'`, which makes it text to a spreadsheet and to this reader.
pub fn needs_mark(name: &str) -> bool {
    name.trim_start_matches(|c| c == '\'' || is_blank(c)).starts_with(SPECIAL)
}

fn bare(cell: &str) -> &str {
    let cell = cell.trim_matches(is_blank);
    // A space after the delimiter hides the quotes from the CSV reader.
    cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell)
}

fn clean(cell: &str) -> String {
    let cell = bare(cell);
    cell.strip_prefix('\'').filter(|name| needs_mark(name)).unwrap_or(cell).replace('\u{a0}', " ")
}
