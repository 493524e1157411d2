//! Floating-point guesses at the whole columns. They prove nothing.

use super::program::Program;
use super::propagate::{Propagator, Ranges};
use crate::base::rational::{RatExt, decimal};
use crate::optimize::tuning::{DIVE_STEPS, FLOAT_MARGIN, INTEGRALITY};
use crate::problem::Hole;
use crate::solver::Solver;
use crate::solver::highs::{Branching, Standing};

/// A solution of the relaxation.
#[derive(Clone)]
pub struct Guess {
    pub value: f64,
    pub point: Vec<f64>,
    /// What one more of each whole column would cost, before whatever it made room for.
    pub prices: Vec<f64>,
    /// For each column that is not basic, how fast the value would fall if it were moved, in HiGHS's own units.
    pub reduced_costs: Vec<Option<f64>>,
}

impl Program<'_> {
    /// The root's ranges, with a margin that floating point can see.
    fn with_margin(&self) -> Vec<Hole> {
        let mut ranges = self.root.clone();
        if let Some(margin) = self.mixed.margin {
            ranges[margin].lower = Some(decimal(FLOAT_MARGIN));
        }
        ranges
    }

    /// HiGHS's own branch and bound, from the root or `within` narrower ranges. It cannot take a row that has no limit in one case.
    pub fn branch(
        &mut self,
        within: Option<&Ranges>,
        branching: &Branching,
        solver: &Solver,
    ) -> Option<Vec<f64>> {
        if !self.mixed.implications.is_empty() {
            return None;
        }
        let root = self.with_margin();
        self.enter(if let Some(ranges) = within { self.with_whole(root, ranges) } else { root });
        solver.branch(&self.mixed.lp, &self.whole, &self.mixed.cost, branching)
    }

    /// The relaxation's best solution with the whole columns within `ranges`.
    pub fn relaxed(&mut self, ranges: &Ranges, solver: &Solver) -> Option<Guess> {
        self.enter(self.with_whole(self.with_margin(), ranges));
        let hint = self.hint(solver)?;
        let mut prices = vec![0.0; hint.columns.len()];
        for (column, by) in &self.mixed.cost.parts {
            prices[*column] = -by.float();
        }
        for (row, &multiplier) in self.mixed.lp.rows.iter().zip(&hint.multipliers) {
            if multiplier > 0.0 && !row.is_equation {
                for (column, by) in row.form.parts.iter().filter(|(column, _)| self.mixed.is_whole[*column]) {
                    prices[*column] += multiplier * by.float().max(0.0);
                }
            }
        }
        let reduced = |&(standing, cost): &(Standing, f64)| (standing != Standing::Basic).then_some(cost);
        let reduced_costs = hint.basis[..prices.len()].iter().map(reduced).collect();
        Some(Guess {
            value: self.mixed.cost.float_value(&hint.columns),
            point: hint.columns,
            prices,
            reduced_costs,
        })
    }

    /// The best solution that has the whole columns of `point`.
    pub fn completed(&mut self, point: &[f64], solver: &Solver) -> Option<Guess> {
        self.relaxed(&point.iter().map(|value| (value.round(), value.round())).collect(), solver)
    }

    /// What `guess` would be worth with its fractions rounded up and nothing gained by it.
    fn worth_when_whole(&self, guess: &Guess) -> f64 {
        let loss = |&column: &usize| {
            guess.prices[column].max(0.0) * ((guess.point[column] - INTEGRALITY).ceil() - guess.point[column])
        };
        guess.value - self.whole.iter().map(loss).sum::<f64>()
    }

    /// Rounds `guess`, the root's solution, a few columns at a time, the surest first, and solves again after each.
    /// It gives up once it cannot beat `to_beat`.
    pub fn dive(
        &mut self,
        root: &Ranges,
        mut guess: Guess,
        to_beat: f64,
        propagator: &mut Propagator,
        solver: &Solver,
    ) -> Option<Guess> {
        let mut ranges = root.clone();
        for steps_left in (1..=DIVE_STEPS / 2).rev().chain(std::iter::repeat_n(1, DIVE_STEPS)) {
            if guess.value <= to_beat {
                break;
            }
            let point = &guess.point;
            let doubt = |column: &usize| (point[*column] - point[*column].round()).abs();
            let (mut open, settled): (Vec<usize>, Vec<usize>) =
                self.whole.iter().partition(|column| doubt(column) > INTEGRALITY);
            if open.is_empty() {
                return Some(guess);
            }
            // A program with many equally good solutions would otherwise trade one fraction for another for ever.
            if steps_left <= DIVE_STEPS / 3 {
                for column in settled {
                    ranges[column] = (point[column].round(), point[column].round());
                }
                ranges = propagator.settled(ranges.clone()).unwrap_or(ranges);
            }
            open.sort_by(|first, second| doubt(first).total_cmp(&doubt(second)));
            open.truncate(open.len().div_ceil(steps_left));
            (ranges, guess) = self.round(&open, &ranges, point, propagator, solver)?;
        }
        None
    }

    /// The best way found to round some of `open`: all to the nearest integer, all up, or else fewer of them.
    fn round(
        &mut self,
        mut open: &[usize],
        ranges: &Ranges,
        point: &[f64],
        propagator: &mut Propagator,
        solver: &Solver,
    ) -> Option<(Ranges, Guess)> {
        loop {
            let nearest: Vec<bool> =
                open.iter().map(|&column| point[column].round() > point[column]).collect();
            let other = vec![nearest.contains(&false); open.len()];
            let mut best: Option<(Ranges, Guess)> = None;
            for sides in [nearest, other] {
                let Some(rounded) = rounded(ranges, open, &sides, point, propagator) else { continue };
                if let Some(found) = self.relaxed(&rounded, solver) {
                    let worth = self.worth_when_whole(&found);
                    best = best
                        .filter(|(_, best)| self.worth_when_whole(best) >= worth)
                        .or(Some((rounded, found)));
                }
            }
            if best.is_some() || open.len() == 1 {
                return best;
            }
            open = &open[..open.len() / 2];
        }
    }
}

/// `ranges` with each of `open` rounded to its side of `point`, or to the other if those before it leave no choice.
fn rounded(
    ranges: &Ranges,
    open: &[usize],
    sides: &[bool],
    point: &[f64],
    propagator: &mut Propagator,
) -> Option<Ranges> {
    let mut ranges = ranges.clone();
    for (&column, &is_up) in open.iter().zip(sides) {
        let mut round = |is_up: bool| {
            propagator.narrowed(&ranges, column, point[column].floor() + f64::from(is_up), is_up)
        };
        ranges = round(is_up).or_else(|| round(!is_up))?;
    }
    Some(ranges)
}
