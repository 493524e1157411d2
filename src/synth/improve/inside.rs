//! Probes of a very large program, made exact from a point just inside it.
//!
//! A vertex costs several times as much as such a point, and a person cannot tell the two apart. The point has room
//! in every row, so it is still a solution once it is rounded, and its multipliers still prove a bound.

use crate::base::rational::{Rat, RatExt, rounded};
use crate::problem::lp::{Linear, Lp, Row};
use crate::solver::Solver;
use crate::solver::interior::{FloatLp, Point};
use crate::synth::tuning::{INSIDE_DIGITS, INSIDE_GAP, INSIDE_MARGIN};

pub struct Inside {
    /// With the upper ends that single rows imply. Without an end, the least error in the multipliers would spoil a bound.
    lp: Lp,
    floats: FloatLp,
}

impl Inside {
    pub fn new(lp: &Lp) -> Option<Self> {
        let floats = Some(FloatLp::new(lp)).filter(FloatLp::has_blocks)?;
        let mut lp = lp.clone();
        for Row { form, .. } in &lp.rows {
            if form.parts.iter().all(|(column, by)| by.is_positive() && floats.ranges[*column].0 >= 0.0) {
                for (column, by) in &form.parts {
                    lp.columns[*column].upper.get_or_insert_with(|| -&form.constant / by);
                }
            }
        }
        Some(Self { lp, floats })
    }

    /// How far `form` could range if only the columns' ends held it, if they do.
    pub fn reach(&self, form: &Linear) -> Option<f64> {
        let part = |(column, by): &(usize, Rat)| {
            let (low, high) = self.lp.columns[*column].float_range();
            by.float().abs() * (high - low)
        };
        Some(form.parts.iter().map(part).sum::<f64>()).filter(|reach| reach.is_normal())
    }

    /// Columns that are all but optimal, unless rounding has spoilt them, and a proved bound on `cost` if there is one.
    pub fn maximize(&self, cost: &Linear, solver: &Solver) -> Option<(Vec<Rat>, Option<Rat>)> {
        let lp = &self.lp;
        solver.budget.charge(lp.size());
        let mut gains = vec![0.0; lp.columns.len()];
        for (column, by) in &cost.parts {
            gains[*column] = by.float();
        }
        let Point { mut columns, multipliers, at_ends } =
            self.floats.maximize(&gains, INSIDE_GAP, INSIDE_MARGIN, &solver.budget)?;
        self.floats.snap(&mut columns, &at_ends);
        let columns =
            columns.iter().zip(&lp.columns).map(|(&value, range)| range.clamp(rounded(value, INSIDE_DIGITS)));
        let multipliers: Vec<(usize, Rat)> =
            multipliers.iter().map(|&by| rounded(by, INSIDE_DIGITS)).enumerate().collect();
        Some((columns.collect(), lp.dual_bound(cost, &multipliers)))
    }
}
