//! Takes out of a program what one cost leaves no doubt about, and puts it back into the solution.

use super::blocks::Structure;
use super::mehrotra::{Interior, Point};
use super::program::{FloatLp, FloatRow};
use crate::base::budget::Budget;

/// Few programs give up anything after this many passes.
const MOST_PASSES: usize = 6;

impl FloatLp {
    /// Whether the interior point method can take it.
    pub fn has_blocks(&self) -> bool {
        self.has_room() && Structure::find(self).is_some()
    }

    /// Maximises `gains` to within the share `gap`, with each row's limit moved in by the share `margin`.
    pub fn maximize(&self, gains: &[f64], gap: f64, margin: f64, budget: &Budget) -> Option<Point> {
        let (ranges, rows) = self.reduced(gains);
        let open: Vec<usize> = (0..ranges.len()).filter(|&at| ranges[at].0 < ranges[at].1).collect();
        let mut point = Point {
            columns: ranges.iter().map(|&(low, _)| low).collect(),
            multipliers: vec![0.0; self.rows.len()],
            at_ends: Vec::new(),
        };
        if open.is_empty() {
            return rows.is_empty().then_some(point);
        }
        let mut places = vec![None; ranges.len()];
        for (place, &column) in open.iter().enumerate() {
            places[column] = Some(place);
        }
        let mut rest = Self { ranges: open.iter().map(|&column| ranges[column]).collect(), rows: Vec::new() };
        for &row in &rows {
            let mut shorter = FloatRow { parts: Vec::new(), ..self.rows[row] };
            for &(column, by) in &self.rows[row].parts {
                match places[column] {
                    Some(place) => shorter.parts.push((place, by)),
                    None => shorter.limit -= by * ranges[column].0,
                }
            }
            rest.rows.push(shorter);
        }
        let gains: Vec<f64> = open.iter().map(|&column| gains[column]).collect();
        let found = Interior::new(rest)?.maximize(&gains, gap, margin, budget)?;
        for (&column, value) in open.iter().zip(found.columns) {
            point.columns[column] = value;
        }
        for (&row, by) in rows.iter().zip(found.multipliers) {
            point.multipliers[row] = by;
        }
        point.at_ends = found.at_ends.into_iter().map(|(place, end)| (open[place], end)).collect();
        Some(point)
    }

    /// The ranges, with a column fixed where neither the cost nor any row would have it elsewhere, and the rows that can still bind.
    fn reduced(&self, gains: &[f64]) -> (Vec<(f64, f64)>, Vec<usize>) {
        let mut ranges = self.ranges.clone();
        let mut rows: Vec<usize> = (0..self.rows.len()).collect();
        for pass in 1..=MOST_PASSES {
            rows.retain(|&row| {
                let FloatRow { parts, limit, is_equation } = &self.rows[row];
                let most = |&(column, by): &(usize, f64)| {
                    by * if by > 0.0 { ranges[column].1 } else { ranges[column].0 }
                };
                *is_equation || parts.iter().filter(|(_, by)| *by != 0.0).map(most).sum::<f64>() > *limit
            });
            if pass == MOST_PASSES {
                break;
            }
            let mut wants_more: Vec<bool> = gains.iter().map(|&gain| gain > 0.0).collect();
            let mut wants_less: Vec<bool> = gains.iter().map(|&gain| gain < 0.0).collect();
            for row in rows.iter().map(|&row| &self.rows[row]) {
                for &(column, by) in &row.parts {
                    wants_more[column] |= by < 0.0 || row.is_equation;
                    wants_less[column] |= by > 0.0 || row.is_equation;
                }
            }
            let mut has_fixed = false;
            for (column, (low, high)) in ranges.iter_mut().enumerate().filter(|(_, (low, high))| low < high) {
                if !wants_more[column] && low.is_finite() {
                    (*high, has_fixed) = (*low, true);
                } else if !wants_less[column] && high.is_finite() {
                    (*low, has_fixed) = (*high, true);
                }
            }
            if !has_fixed {
                break;
            }
        }
        (ranges, rows)
    }
}
