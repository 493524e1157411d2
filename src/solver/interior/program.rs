//! A linear program in floating point.

use crate::base::rational::RatExt;
use crate::problem::lp::Lp;

/// `Σ parts <= limit`, or `=`.
#[derive(Clone)]
pub struct FloatRow {
    pub parts: Vec<(usize, f64)>,
    pub limit: f64,
    pub is_equation: bool,
}

#[derive(Clone, Default)]
pub struct FloatLp {
    pub ranges: Vec<(f64, f64)>,
    pub rows: Vec<FloatRow>,
}

/// Rounds of balancing. Each halves the logarithm of what is left to gain.
const BALANCING_ROUNDS: usize = 4;

impl FloatRow {
    pub fn value(&self, columns: &[f64]) -> f64 {
        self.parts.iter().map(|&(column, by)| by * columns[column]).sum()
    }
}

impl FloatLp {
    pub fn new(lp: &Lp) -> Self {
        let row = |row: &crate::problem::lp::Row| FloatRow {
            parts: row.form.parts.iter().map(|(column, by)| (*column, by.float())).collect(),
            limit: -row.form.constant.float(),
            is_equation: row.is_equation,
        };
        Self {
            ranges: lp.columns.iter().map(|column| column.float_range()).collect(),
            rows: lp.rows.iter().map(row).collect(),
        }
    }

    /// Whether no equation or fixed column keeps a point from being strictly inside.
    pub(super) fn has_room(&self) -> bool {
        self.rows.iter().all(|row| !row.is_equation) && self.ranges.iter().all(|(low, high)| low < high)
    }

    /// Brings the entries and the limits near to 1, and gives the units of the columns and of the rows.
    pub(super) fn balance(&mut self) -> (Vec<f64>, Vec<f64>) {
        let mut column_units = vec![1.0; self.ranges.len()];
        let mut row_units = vec![1.0; self.rows.len()];
        let or_one = |size: f64| if size.is_normal() { size } else { 1.0 };
        for _ in 0..BALANCING_ROUNDS {
            let mut largest = vec![0.0_f64; column_units.len()];
            for (row, unit) in self.rows.iter().zip(&mut row_units) {
                let sizes =
                    row.parts.iter().map(|&(column, by)| (column, by.abs() * column_units[column] / *unit));
                let mut own = 0.0_f64;
                for (column, size) in sizes {
                    (own, largest[column]) = (own.max(size), largest[column].max(size));
                }
                *unit *= or_one(own).sqrt();
            }
            for (unit, largest) in column_units.iter_mut().zip(largest) {
                *unit /= or_one(largest).sqrt();
            }
        }
        let limits: Vec<f64> = self
            .rows
            .iter()
            .zip(&row_units)
            .map(|(row, unit)| (row.limit / unit).abs())
            .filter(|limit| limit.is_normal())
            .collect();
        let typical = or_one(libm::exp(
            limits.iter().map(|&limit| libm::log(limit)).sum::<f64>() / limits.len() as f64,
        ));
        for unit in column_units.iter_mut().chain(&mut row_units) {
            *unit *= typical;
        }
        for (row, unit) in self.rows.iter_mut().zip(&row_units) {
            row.limit /= unit;
            for (column, by) in &mut row.parts {
                *by *= column_units[*column] / unit;
            }
        }
        for ((low, high), unit) in self.ranges.iter_mut().zip(&column_units) {
            (*low, *high) = (*low / unit, *high / unit);
        }
        (column_units, row_units)
    }

    /// Moves each of the `near` columns onto its end of its range, if every row still holds.
    pub fn snap(&self, columns: &mut [f64], near: &[(usize, f64)]) {
        let mut rows_of = vec![Vec::new(); columns.len()];
        for (at, row) in self.rows.iter().enumerate() {
            for &(column, by) in &row.parts {
                rows_of[column].push((at, by));
            }
        }
        // Half of each row's room is left for rounding.
        let mut room: Vec<f64> = self.rows.iter().map(|row| (row.limit - row.value(columns)) / 2.0).collect();
        for &(column, end) in near {
            let step = end - columns[column];
            if rows_of[column].iter().all(|&(row, by)| by * step <= room[row]) {
                columns[column] = end;
                for &(row, by) in &rows_of[column] {
                    room[row] -= by * step;
                }
            }
        }
    }
}
