//! Mehrotra's predictor and corrector (1992), with Gondzio's further correctors (1996).
//!
//! Every row and every end of a column's range is a constraint `g·x + slack = limit`, with a multiplier.

use super::blocks::{Factors, Structure};
use super::program::FloatLp;
use crate::base::budget::{Budget, Work};

const MOST_STEPS: usize = 150;
/// Keeps Newton's system definite.
const REGULARISATION: f64 = 1e-10;
/// It is raised by this factor whenever rounding spoils a step, up to `MOST_REGULARISATION`.
const REGULARISATION_RISE: f64 = 30.0;
const MOST_REGULARISATION: f64 = 1e-4;
/// No step aims below this share of the gap that is asked for. Further down there are no digits left.
const OVERSHOOT: f64 = 0.1;
/// A step goes this share of the way to the nearest boundary.
const STEP_SHARE: f64 = 0.995;
const FURTHER_CORRECTORS: usize = 2;
/// With no margin, rows count as met when they are missed by less than this, in balanced units.
const RESIDUAL: f64 = 1e-9;

pub struct Interior {
    /// In balanced units.
    lp: FloatLp,
    column_units: Vec<f64>,
    row_units: Vec<f64>,
    /// After the rows: the column, its sign, and the limit.
    ends: Vec<(usize, f64, f64)>,
    structure: Structure,
}

/// A solution near the optimum, in the program's own units.
pub struct Point {
    pub columns: Vec<f64>,
    pub multipliers: Vec<f64>,
    /// The columns that the optimum seems to hold at an end of their range, each with that end.
    pub at_ends: Vec<(usize, f64)>,
}

/// Also a step from one to another.
#[derive(Clone)]
struct Iterate {
    columns: Vec<f64>,
    slacks: Vec<f64>,
    multipliers: Vec<f64>,
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(first, second)| first * second).sum()
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

fn advance(values: &mut [f64], step: &[f64], length: f64) {
    for (value, step) in values.iter_mut().zip(step) {
        *value += length * step;
    }
}

impl Interior {
    /// `None` unless `lp` has the structure, and room inside its ranges and rows.
    pub fn new(mut lp: FloatLp) -> Option<Self> {
        if !lp.has_room() {
            return None;
        }
        for row in lp.rows.iter_mut().filter(|row| row.parts.is_empty() && row.limit >= 0.0) {
            row.limit = 1.0;
        }
        let (column_units, row_units) = lp.balance();
        let mut ends = Vec::new();
        for (column, &(low, high)) in lp.ranges.iter().enumerate() {
            ends.extend(
                [(column, -1.0, -low), (column, 1.0, high)]
                    .into_iter()
                    .filter(|(.., limit)| limit.is_finite()),
            );
        }
        Some(Self { structure: Structure::find(&lp)?, lp, column_units, row_units, ends })
    }

    /// Maximises `cost` to within the share `gap`, with each row's limit moved in by the share `margin`.
    pub fn maximize(&self, cost: &[f64], gap: f64, margin: f64, budget: &Budget) -> Option<Point> {
        let mut cost: Vec<f64> = cost.iter().zip(&self.column_units).map(|(by, unit)| by * unit).collect();
        let cost_unit = Some(largest(&cost)).filter(|unit| unit.is_normal())?;
        cost.iter_mut().for_each(|by| *by /= cost_unit);
        let rows = self.lp.rows.iter().map(|row| row.limit - margin * row.limit.abs());
        let limits: Vec<f64> = rows.chain(self.ends.iter().map(|&(.., limit)| limit)).collect();
        let mut factors = Factors::default();
        let mut at = self.start(&cost, &limits, &mut factors);
        let mut regularisation = REGULARISATION;
        let entries: usize = self.lp.rows.iter().map(|row| row.parts.len()).sum();
        for steps in (0..MOST_STEPS).take_while(|_| !budget.is_spent()) {
            budget.charge((limits.len() + entries) as Work / 8);
            let mut primal = limits.clone();
            advance(&mut primal, &self.constraints(&at.columns), -1.0);
            advance(&mut primal, &at.slacks, -1.0);
            let mut dual = cost.clone();
            advance(&mut dual, &self.prices(&at.multipliers), -1.0);
            let (apart, value) = (dot(&at.slacks, &at.multipliers), dot(&cost, &at.columns));
            log::trace!(
                "step {steps}: value {value:e}, gap {apart:e}, residuals {:e} and {:e}",
                largest(&primal),
                largest(&dual)
            );
            let leeway = |limit: &f64| if margin > 0.0 { margin * limit.abs() / 2.0 } else { RESIDUAL };
            let is_met = itertools::izip!(&primal, &at.slacks, &limits)
                .all(|(miss, slack, limit)| miss.abs() < slack / 2.0 + leeway(limit));
            if !(apart + value).is_finite() {
                break;
            }
            let enough = gap * value.abs().max(1e-3);
            if apart <= enough && is_met && largest(&dual) < gap {
                log::debug!("the interior point method took {steps} steps");
                return Some(self.point(&at, cost_unit));
            }
            self.factor(&at, regularisation, &mut factors);
            let lowest = OVERSHOOT * enough / limits.len() as f64;
            let (step, [forth, back]) = self.step(&at, &factors, &primal, &dual, lowest);
            let mut error = primal.clone();
            advance(&mut error, &self.constraints(&step.columns), -1.0);
            advance(&mut error, &step.slacks, -1.0);
            if largest(&error) > RESIDUAL.max(largest(&primal) / 2.0) && regularisation < MOST_REGULARISATION
            {
                regularisation *= REGULARISATION_RISE;
                continue;
            }
            advance(&mut at.columns, &step.columns, STEP_SHARE * forth);
            advance(&mut at.slacks, &step.slacks, STEP_SHARE * forth);
            advance(&mut at.multipliers, &step.multipliers, STEP_SHARE * back);
        }
        log::debug!("the interior point method gave up");
        None
    }

    fn constraints(&self, columns: &[f64]) -> Vec<f64> {
        let rows = self.lp.rows.iter().map(|row| row.value(columns));
        rows.chain(self.ends.iter().map(|&(column, sign, _)| sign * columns[column])).collect()
    }

    fn prices(&self, multipliers: &[f64]) -> Vec<f64> {
        let mut prices = vec![0.0; self.lp.ranges.len()];
        for (row, multiplier) in self.lp.rows.iter().zip(multipliers) {
            for &(column, by) in &row.parts {
                prices[column] += by * multiplier;
            }
        }
        for (&(column, sign, _), multiplier) in self.ends.iter().zip(&multipliers[self.lp.rows.len()..]) {
            prices[column] += sign * multiplier;
        }
        prices
    }

    fn factor(&self, at: &Iterate, regularisation: f64, factors: &mut Factors) {
        let rows = self.lp.rows.len();
        let mut diagonal = vec![regularisation; self.lp.ranges.len()];
        for (end, &(column, ..)) in (rows..).zip(&self.ends) {
            diagonal[column] += at.multipliers[end] / at.slacks[end];
        }
        diagonal.extend((0..rows).map(|row| -at.slacks[row] / at.multipliers[row] - REGULARISATION / 100.0));
        self.structure.factor(&diagonal, factors);
    }

    /// The step that makes up these residuals, and changes each slack times its multiplier by `products`.
    fn newton(
        &self,
        at: &Iterate,
        factors: &Factors,
        primal: &[f64],
        dual: &[f64],
        products: &[f64],
    ) -> Iterate {
        let rows = self.lp.rows.len();
        let wanted = |row: usize| primal[row] - products[row] / at.multipliers[row];
        let mut side = dual.to_vec();
        for (end, &(column, sign, _)) in (rows..).zip(&self.ends) {
            side[column] += sign * wanted(end) * at.multipliers[end] / at.slacks[end];
        }
        side.extend((0..rows).map(wanted));
        factors.solve(&mut side);
        let mut multipliers = side.split_off(dual.len());
        for (end, &(column, sign, _)) in (rows..).zip(&self.ends) {
            multipliers.push((sign * side[column] - wanted(end)) * at.multipliers[end] / at.slacks[end]);
        }
        let slack = |row: usize| (products[row] - at.slacks[row] * multipliers[row]) / at.multipliers[row];
        Iterate { columns: side, slacks: (0..primal.len()).map(slack).collect(), multipliers }
    }

    /// The least-squares solutions, moved well inside.
    fn start(&self, cost: &[f64], limits: &[f64], factors: &mut Factors) -> Iterate {
        let (ones, zeros) = (vec![1.0; limits.len()], vec![0.0; limits.len().max(cost.len())]);
        let unit = Iterate { columns: Vec::new(), slacks: ones.clone(), multipliers: ones };
        self.factor(&unit, REGULARISATION, factors);
        let mut at = self.newton(&unit, factors, limits, &zeros[..cost.len()], &zeros);
        at.multipliers = self.newton(&unit, factors, &zeros[..limits.len()], cost, &zeros).multipliers;
        for values in [&mut at.slacks, &mut at.multipliers] {
            let typical =
                (values.iter().map(|value| value.abs()).sum::<f64>() / values.len() as f64).max(1e-8);
            values.iter_mut().for_each(|value| *value = value.abs() + typical);
        }
        at
    }

    /// With how far the primal and the dual part may go. It aims each slack times its multiplier at `lowest` or more.
    fn step(
        &self,
        at: &Iterate,
        factors: &Factors,
        primal: &[f64],
        dual: &[f64],
        lowest: f64,
    ) -> (Iterate, [f64; 2]) {
        let reach = |step: &Iterate| {
            [(&at.slacks, &step.slacks), (&at.multipliers, &step.multipliers)].map(|(values, step)| {
                values.iter().zip(step).fold(1.0 / STEP_SHARE, |most: f64, (value, step)| {
                    if value + most * step < 0.0 { -value / step } else { most }
                })
            })
        };
        let count = primal.len();
        let product = |step: &Iterate, [forth, back]: [f64; 2], row: usize| {
            (at.slacks[row] + forth * step.slacks[row]) * (at.multipliers[row] + back * step.multipliers[row])
        };
        let mut products: Vec<f64> = (0..count).map(|row| -at.slacks[row] * at.multipliers[row]).collect();
        let mean = -products.iter().sum::<f64>() / count as f64;
        let predictor = self.newton(at, factors, primal, dual, &products);
        let lengths = reach(&predictor);
        let predicted = (0..count).map(|row| product(&predictor, lengths, row)).sum::<f64>() / count as f64;
        let target = (mean * (predicted / mean).powi(3).clamp(1e-3, 0.7)).max(lowest);
        for (row, change) in products.iter_mut().enumerate() {
            *change += target
                - lengths[0].min(lengths[1]).sqrt() * predictor.slacks[row] * predictor.multipliers[row];
        }
        let mut step = self.newton(at, factors, primal, dual, &products);
        let mut lengths = reach(&step);
        for _ in 0..FURTHER_CORRECTORS {
            if lengths[0].min(lengths[1]) > 0.8 {
                break;
            }
            let hoped = lengths.map(|length| (1.5 * length + 0.2).min(1.0));
            for (row, change) in products.iter_mut().enumerate() {
                let would_be = product(&step, hoped, row);
                *change += (would_be.clamp(target / 10.0, 10.0 * target) - would_be).max(-10.0 * target);
            }
            let corrected = self.newton(at, factors, primal, dual, &products);
            let longer = reach(&corrected);
            if longer[0] * longer[1] < 1.02 * lengths[0] * lengths[1] {
                break;
            }
            (step, lengths) = (corrected, longer);
        }
        (step, lengths)
    }

    fn point(&self, at: &Iterate, cost_unit: f64) -> Point {
        let typical = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        let balance = typical(&at.slacks) / typical(&at.multipliers);
        let ends = (self.lp.rows.len()..)
            .zip(&self.ends)
            .filter(|&(end, _)| at.slacks[end] < balance * at.multipliers[end] / 100.0);
        Point {
            columns: at.columns.iter().zip(&self.column_units).map(|(value, unit)| value * unit).collect(),
            multipliers: at
                .multipliers
                .iter()
                .zip(&self.row_units)
                .map(|(by, unit)| by * cost_unit / unit)
                .collect(),
            at_ends: ends
                .map(|(_, &(column, sign, limit))| (column, sign * limit * self.column_units[column]))
                .collect(),
        }
    }
}
