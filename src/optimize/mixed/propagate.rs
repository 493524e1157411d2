//! What narrowing one column's range implies for the others, row by row. It works in floating point, and only hints.

use crate::optimize::tuning::{PROPAGATION_PASSES, PROPAGATION_TOLERANCE, WORTH_NARROWING};
use crate::problem::mixed::Mixed;
use crate::solver::interior::{FloatLp, FloatRow};

pub type Ranges = Vec<(f64, f64)>;

pub struct Propagator {
    /// An equation is two of them.
    rows: Vec<FloatRow>,
    /// For each column, the rows that tighten when its upper end falls, and when its lower end rises.
    rows_of: Vec<[Vec<usize>; 2]>,
    is_whole: Vec<bool>,
    entries: usize,
}

impl Propagator {
    pub fn new(mixed: &Mixed) -> Self {
        let mut rows = Vec::new();
        for row in FloatLp::new(&mixed.lp).rows {
            if row.is_equation {
                let parts = row.parts.iter().map(|&(column, by)| (column, -by)).collect();
                rows.push(FloatRow { parts, limit: -row.limit, ..row });
            }
            rows.push(row);
        }
        let mut rows_of = vec![[Vec::new(), Vec::new()]; mixed.is_whole.len()];
        for (at, row) in rows.iter().enumerate() {
            for &(column, by) in &row.parts {
                rows_of[column][usize::from(by > 0.0)].push(at);
            }
        }
        Self { rows, rows_of, is_whole: mixed.is_whole.clone(), entries: mixed.lp.entries() }
    }

    /// `ranges` with what every row implies, unless some row cannot hold.
    pub fn settled(&self, ranges: Ranges) -> Option<Ranges> {
        self.spread(ranges, (0..self.rows.len()).collect())
    }

    /// The same for settled `ranges` once `column` is at least `end`, or at most.
    pub fn narrowed(&self, ranges: &Ranges, column: usize, end: f64, is_at_least: bool) -> Option<Ranges> {
        let mut ranges = ranges.clone();
        let (low, high) = &mut ranges[column];
        (*low, *high) = if is_at_least { (low.max(end), *high) } else { (*low, high.min(end)) };
        if low > high {
            return None;
        }
        self.spread(ranges, self.rows_of[column][usize::from(is_at_least)].clone())
    }

    fn spread(&self, mut ranges: Ranges, mut waiting: Vec<usize>) -> Option<Ranges> {
        let mut read = 0;
        while !waiting.is_empty() && read < PROPAGATION_PASSES * self.entries {
            let mut next = Vec::new();
            for row in waiting {
                read += self.rows[row].parts.len();
                self.tighten(&self.rows[row], &mut ranges, &mut next)?;
            }
            next.sort_unstable();
            next.dedup();
            waiting = next;
        }
        Some(ranges)
    }

    /// No column may take more of the row's limit than the others leave at their least.
    fn tighten(&self, row: &FloatRow, ranges: &mut Ranges, next: &mut Vec<usize>) -> Option<()> {
        let least = |(low, high): (f64, f64), by: f64| by * if by > 0.0 { low } else { high };
        let (mut room, mut size, mut unlimited) = (row.limit, row.limit.abs(), 0);
        for &(column, by) in &row.parts {
            match least(ranges[column], by) {
                taken if taken.is_finite() => (room, size) = (room - taken, size + taken.abs()),
                _ => unlimited += 1,
            }
        }
        if unlimited == 0 && room < -PROPAGATION_TOLERANCE * size {
            return None;
        }
        for &(column, by) in row.parts.iter().filter(|_| unlimited <= 1) {
            let (low, high) = ranges[column];
            let mut end = match least((low, high), by) {
                _ if low == high => continue,
                taken if !taken.is_finite() => room / by,
                _ if unlimited == 1 => continue,
                taken => (room.max(0.0) + taken) / by,
            };
            if self.is_whole[column] {
                let doubt = PROPAGATION_TOLERANCE * size / by.abs();
                end = if by > 0.0 { (end + doubt).floor() } else { (end - doubt).ceil() };
            }
            let gain = if by > 0.0 { high - end } else { end - low };
            let is_worth_it =
                self.is_whole[column] || !(high - low).is_finite() || gain > WORTH_NARROWING * (high - low);
            if gain > 0.0 && is_worth_it {
                ranges[column] = if by > 0.0 { (low, end.max(low)) } else { (end.min(high), high) };
                next.extend(&self.rows_of[column][usize::from(by < 0.0)]);
            }
        }
        Some(())
    }
}
