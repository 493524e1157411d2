//! A table's columns, found by the names and units that link lists and demand lists share.

use super::units::{Measure, SOURCE, TARGET};
use crate::base::error::Result;
use crate::base::table::{Number, Row, Table, fold};
use crate::network::attributes::Attributes;

/// Whether a row is a header with a source and a target.
pub fn has_ends(cells: &[String]) -> bool {
    [SOURCE, TARGET].iter().all(|names| cells.iter().any(|cell| names.contains(&fold(cell).as_str())))
}

/// In a matrix the rows are sources, unless its corner or a banner above its header says otherwise.
pub fn are_rows_targets(table: &Table) -> bool {
    let is_target = |word: &str| {
        let word = fold(word);
        [(SOURCE, false), (TARGET, true)]
            .into_iter()
            .find(|(names, _)| names.contains(&&*word))
            .map(|(_, is)| is)
    };
    // In `to \ from` the first word is for the rows, in `To →` it is for the columns, and in "To each site" for neither.
    let corner = table.header.cell(0);
    let (first, rest) = corner.split_at(corner.find(|c: char| !c.is_alphabetic()).unwrap_or(corner.len()));
    let is_prose = rest.split_whitespace().filter(|word| word.chars().all(char::is_alphabetic)).count() > 1;
    let points_right = ["→", "->", ">", "=>"].iter().any(|arrow| rest.trim_start().starts_with(arrow));
    let in_corner = is_target(first).filter(|_| !is_prose).map(|is_target| is_target != points_right);
    let banner = table.titles.last().map_or(&[][..], |row| &row.cells);
    let above_columns = banner.iter().skip(1).find_map(|cell| is_target(cell));
    in_corner.or(above_columns.map(|is_target| !is_target)).unwrap_or(false)
}

pub struct Column {
    pub index: Option<usize>,
    name: &'static str,
    measure: Measure,
    /// The unit that the header gives, as in `capacity (Gbps)`.
    pub unit: String,
}

impl Column {
    /// The column with the first of `names` that any has.
    pub fn find(table: &Table, names: &[&'static str], measure: Measure) -> Result<Self> {
        for name in names {
            let cells = table.header.cells.iter().enumerate();
            let mut found = cells.filter_map(|(index, cell)| Some((index, measure.unit_in(cell, name)?)));
            if let Some((index, unit)) = found.next() {
                if found.next().is_some() {
                    return Err(table.error(&table.header, format!("two columns are called {name}")));
                }
                return Ok(Self::at(index, name, measure, unit.to_owned()));
            }
        }
        Ok(Self { index: None, name: names[0], measure, unit: String::new() })
    }

    pub fn at(index: usize, name: &'static str, measure: Measure, unit: String) -> Self {
        Self { index: Some(index), name, measure, unit }
    }

    pub fn text<'r>(&self, row: &'r Row) -> Option<&'r str> {
        Some(row.cell(self.index?)).filter(|cell| !cell.is_empty())
    }

    pub fn value(&self, table: &Table, row: &Row) -> Result<Option<f64>> {
        let Some(index) = self.index.filter(|_| self.text(row).is_some()) else { return Ok(None) };
        let Number { plain, currency, unit } = table.number(row, index)?;
        if !currency.is_empty() {
            return Err(table.error(row, format!("{} {:?} is a sum of money", self.name, row.cell(index))));
        }
        let unit = if unit.is_empty() { &self.unit } else { unit };
        self.measure.value(self.name, &plain, unit).map(Some).map_err(|cause| table.error(row, cause))
    }

    pub fn note_mixed_units(&self, table: &Table) {
        let has_unit = |row: &&Row| self.text(row).is_some_and(|cell| cell.ends_with(char::is_alphabetic));
        let (with, without): (Vec<&Row>, Vec<&Row>) =
            table.rows.iter().filter(|row| self.text(row).is_some()).partition(has_unit);
        if let Some(row) = without.first().filter(|_| !with.is_empty() && self.unit.is_empty()) {
            log::warn!(
                "{}:{}: this {} has no unit though others do; it was read as bit/s",
                table.name(),
                row.line,
                self.name
            );
        }
    }
}

/// The named columns that are none of `read`. They become attributes.
pub fn others(table: &Table, read: &[&Column]) -> Vec<usize> {
    let is_other = |at: &usize| {
        !table.header.cell(*at).is_empty() && read.iter().all(|column| column.index != Some(*at))
    };
    (0..table.header.cells.len()).filter(is_other).collect()
}

pub fn attributes(table: &Table, row: &Row, columns: &[usize]) -> Attributes {
    let mut attributes = Attributes::default();
    attributes.line = Some(row.line);
    for &column in columns {
        attributes.set_text(table.header.cell(column), &table.plain(row, column));
    }
    attributes
}
