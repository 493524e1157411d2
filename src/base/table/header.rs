//! A table: the header that is found among a file's first rows, and the rows under it.

use std::cell::{OnceCell, RefCell};
use std::cmp::Reverse;
use std::collections::HashSet;

use itertools::Itertools;

use super::rows::{Row, check_size, drop_comments, rows};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::text::{Source, count};

/// How many lines of title may stand above the header.
const TITLE_ROWS: usize = 30;

pub struct Table<'a> {
    pub(super) source: &'a Source,
    /// The rows above the header.
    pub titles: Vec<Row>,
    pub header: Row,
    pub rows: Vec<Row>,
    /// The decimal mark that the columns of numbers show, if they agree on one.
    pub(super) mark: Option<char>,
    pub(super) habits: Vec<Habits>,
    pub(super) delimiter: u8,
    /// The lines that have been passed over as totals.
    pub(super) skipped: RefCell<HashSet<usize>>,
}

/// What a whole column shows, once it is read as numbers.
#[derive(Clone, Default)]
pub(super) struct Habits {
    pub mark: OnceCell<Option<char>>,
    pub currency: OnceCell<String>,
    pub unit: OnceCell<Option<String>>,
    /// Row by row, with NaN for what is no number.
    pub values: OnceCell<Vec<f64>>,
}

impl<'a> Table<'a> {
    /// The table under the row that `is_header` accepts, if there is such a row.
    pub fn find(source: &'a Source, is_header: impl Fn(&[String]) -> bool) -> Result<Option<Self>> {
        // Spaces come last, since names hold them far more often than they separate cells.
        let found = match find_header(source, b",;\t|", &is_header)? {
            None => find_header(source, b" ", &is_header)?,
            found => found,
        };
        let Some((at, delimiter)) = found else { return Ok(None) };
        check_size(source, delimiter)?;
        let mut rows = rows(source, delimiter);
        let mut titles: Vec<Row> = rows.by_ref().take(at).collect();
        let Some(mut header) = rows.next() else { return Ok(None) };
        if at > 0 {
            log::warn!("{}: skipped {} above the header", source.name, count(at, "line"));
        }
        // Two exports pasted together repeat their header.
        let mut rows: Vec<Row> = rows.filter(|row| row.cells != header.cells).collect();
        drop_comments(source, &header, &mut rows)?;
        if let Some(row) = rows.iter().find(|row| row.cells.len() > header.cells.len()) {
            let (found, expected) = (row.cells.len(), header.cells.len());
            let last = row.cell(found - 1);
            let cause =
                "remove a stray cell, and quote one that holds the delimiter, such as a decimal comma";
            let cause = format!("{found} cells under {expected} headers, the last {last:?}; {cause}");
            return Err(source.error_on(row.line, cause));
        }
        if let Some(row) = rows.iter().find(|row| row.cells.iter().any(|cell| cell.contains('\n'))) {
            return Err(source.error_on(row.line, "a quoted cell runs past the end of the line"));
        }
        // A table may stand further to the right than its title.
        let indent = |row: &Row| row.cells.iter().take_while(|cell| cell.is_empty()).count();
        let margin = rows.iter().chain([&header]).map(indent).min().unwrap_or(0);
        for row in titles.iter_mut().chain(&mut rows).chain([&mut header]) {
            row.cells.drain(..margin.min(indent(row)));
        }
        let habits = vec![Habits::default(); header.cells.len()];
        Ok(Some(Self {
            source,
            titles,
            header,
            rows,
            mark: None,
            habits,
            delimiter,
            skipped: RefCell::default(),
        }))
    }

    pub fn name(&self) -> &str {
        &self.source.name
    }

    pub fn error(&self, row: &Row, message: impl std::fmt::Display) -> Error {
        self.source.error_on(row.line, message)
    }

    /// Says which columns were left unread, so that nothing is dropped silently.
    pub fn note_unused(&self, used: &[usize]) {
        let unused =
            self.header.cells.iter().enumerate().filter(|(at, name)| !used.contains(at) && !name.is_empty());
        let names: Vec<String> = unused.map(|(_, name)| format!("{name:?}")).collect();
        if !names.is_empty() {
            log::warn!(
                "{}: ignored {}: {}",
                self.source.name,
                count(names.len(), "column"),
                names.join(", ")
            );
        }
    }
}

/// The header's place among the rows, and its delimiter. A title may pass for a header too, so of the rows that do
/// before the numbers begin, it is the first with the most to say.
fn find_header(
    source: &Source,
    delimiters: &[u8],
    is_header: impl Fn(&[String]) -> bool,
) -> Result<Option<(usize, u8)>> {
    let mut found = Vec::new();
    for &delimiter in delimiters {
        // The first rows are kept whole, however long they are.
        if source.text.lines().take(TITLE_ROWS).any(|line| line.len() > limits::CELLS) {
            check_size(source, delimiter)?;
        }
        let earlier = found.len();
        for (at, row) in rows(source, delimiter).take(TITLE_ROWS).enumerate() {
            let is_numbered = |cell: &String| cell.starts_with(|c: char| c.is_ascii_digit());
            if found.len() > earlier && row.cells.iter().any(is_numbered) {
                break;
            }
            if is_header(&row.cells) {
                // The first cell always counts, since a matrix may have an empty corner.
                let said = row.cells[1..]
                    .iter()
                    .filter(|cell| !cell.is_empty() && **cell != row.cells[0])
                    .unique()
                    .count();
                found.push((Reverse(said), at, delimiter));
            }
        }
    }
    Ok(found.into_iter().min().map(|(_, at, delimiter)| (at, delimiter)))
}

/// A name without its letter case, spaces and punctuation.
pub fn fold(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether a header or an attribute is called `name`, perhaps with a unit in brackets after it.
pub fn is_called(header: &str, name: &str) -> bool {
    fold(header.split(['(', '[']).next().unwrap_or("")) == fold(name)
}
