//! Rows and columns that sum or average the others. Their numbers give them away, in any language.

use std::ops::Range;

use itertools::Itertools;

use super::header::Table;
use super::rows::Row;

/// How many such rows may end a table.
const MOST_TOTALS: usize = 3;
/// This many columns are enough to judge a row by.
const MOST_COLUMNS: usize = 8;
/// Fewer numbers than this often add up by chance.
const CONVINCING_CELLS: usize = 6;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Total {
    No,
    /// As the last of 1, 2 and 3 is.
    Perhaps,
    Surely,
}

/// A cell's value, and half a unit of its last digit.
type Shown = (f64, f64);

impl Table<'_> {
    /// Whether the first row, or one of the last, sums or averages the others.
    pub fn total(&self, row: &Row) -> Total {
        let at = self.rows.partition_point(|other| other.line < row.line);
        if at == 0 {
            // People often list the standard or the largest of a range first.
            return self.total_of(row, 1..self.rows.len()).min(Total::Perhaps);
        }
        let ends = self.rows.len().saturating_sub(MOST_TOTALS)..=at;
        ends.map(|end| self.total_of(row, 0..end)).max().unwrap_or(Total::No)
    }

    /// For a row whose keys mean nothing: whether to pass over it, which a note then says.
    /// If they `may_be_misspelt`, its numbers must leave no doubt.
    pub fn skips_total(&self, row: &Row, may_be_misspelt: bool) -> bool {
        let is_total = self.total(row) >= if may_be_misspelt { Total::Surely } else { Total::Perhaps };
        if is_total && self.skipped.borrow_mut().insert(row.line) {
            let (place, name) = (format!("{}:{}", self.name(), row.line), row.cell(0));
            log::warn!(
                "{place}: skipped the row {name:?}, which sums or averages those above or below it; if it is no total, move it among them"
            );
        }
        is_total
    }

    /// Whether `column` sums or averages the columns between the first and it, in every row.
    pub fn is_total_column(&self, column: usize) -> bool {
        let agrees = |row: &Row| {
            let parts: Vec<f64> = (1..column).filter_map(|at| Some(self.shown(row, at)?.0)).collect();
            self.shown(row, column)
                .map(|whole| whole.0 == 0.0 && parts.is_empty() || sums_or_averages(whole, &parts))
        };
        column > 2 && self.rows.iter().filter_map(agrees).all_equal_value() == Ok(true)
    }

    fn total_of(&self, row: &Row, others: Range<usize>) -> Total {
        let mut numbers = 0;
        // Each column that agrees, as shares of its total. Proportional columns agree for one reason.
        let mut agreeing: Vec<Vec<f64>> = Vec::new();
        let wholes = (1..row.cells.len()).filter_map(|column| Some((column, self.shown(row, column)?)));
        for (column, whole) in wholes.filter(|(_, whole)| whole.0 != 0.0).take(MOST_COLUMNS) {
            let value = |row| self.shown(row, column).map_or(f64::NAN, |shown| shown.0);
            let values = self.habits[column].values.get_or_init(|| self.rows.iter().map(value).collect());
            let parts: Vec<f64> =
                values[others.clone()].iter().copied().filter(|part| !part.is_nan()).collect();
            // A value that is only repeated says nothing either way.
            if !parts.is_empty() && parts.iter().all(|&part| part == whole.0) {
                continue;
            }
            numbers += 1;
            if others.len() >= 2 && sums_or_averages(whole, &parts) {
                agreeing.push(parts.iter().take(100).map(|part| (1e6 * part / whole.0).round()).collect());
            }
        }
        let reasons = agreeing.iter().dedup().count();
        match agreeing.len() {
            count if count == 0 || 2 * count < numbers => Total::No,
            _ if reasons >= 2 && reasons * others.len() >= CONVINCING_CELLS => Total::Surely,
            _ => Total::Perhaps,
        }
    }

    fn shown(&self, row: &Row, column: usize) -> Option<Shown> {
        let plain = self.read_number(row, column).ok()?.plain;
        let value: f64 = plain.parse().ok()?;
        let decimals = plain.split_once('.').map_or(0, |(_, digits)| digits.len());
        // Rounding excuses a hundredth at most, or most small whole numbers would be averages.
        Some((value, (0.5 * 0.1_f64.powi(decimals as i32)).clamp(1e-9 * value.abs(), 0.01 * value.abs())))
    }
}

fn sums_or_averages((whole, rounding): Shown, parts: &[f64]) -> bool {
    let sum: f64 = parts.iter().sum();
    [sum, sum / parts.len() as f64].iter().any(|value| (value - whole).abs() <= rounding)
}
