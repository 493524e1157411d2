//! Rounds the relaxation's solution, a few columns at a time. It works in floating point, and proves nothing.

use super::program::Program;
use super::propagate::{Propagator, Ranges};
use crate::base::budget::Work;
use crate::base::rational::{RatExt, decimal};
use crate::optimize::tuning::{DIVE_STEPS, INTEGRALITY};
use crate::problem::Hole;
use crate::solver::Solver;

/// The relaxation's best solution within some ranges.
struct Guess {
    ranges: Ranges,
    point: Vec<f64>,
    value: f64,
    /// What it would be worth with its fractions rounded up and nothing gained by that.
    value_when_whole: f64,
}

impl Program<'_> {
    /// A solution whose integer columns are whole. It rounds the surest first, and gives up once it cannot beat `to_beat`.
    /// `step_work` is what the first step is likely to take.
    pub fn dive(&mut self, to_beat: f64, mut step_work: Work, solver: &Solver) -> Option<Vec<f64>> {
        let propagator = &Propagator::new(&self.mixed);
        let mut guess = self.relaxed(self.root.iter().map(Hole::float_range).collect(), solver)?;
        for planned in (1..=DIVE_STEPS).rev().chain(std::iter::repeat_n(1, 2 * DIVE_STEPS)) {
            let Guess { mut ranges, point, value, .. } = guess;
            if value <= to_beat {
                break;
            }
            let doubt = |column: &usize| (point[*column] - point[*column].round()).abs();
            let (mut open, settled): (Vec<usize>, Vec<usize>) =
                self.whole.iter().partition(|column| doubt(column) > INTEGRALITY);
            if open.is_empty() {
                return Some(point);
            }
            // Where steps are dear it takes fewer and longer ones.
            let steps_left = (solver.budget.work_left() / step_work.max(1)).clamp(1, planned as u64) as usize;
            // A program with many equally good solutions would otherwise trade one fraction for another for ever.
            if 3 * steps_left <= 2 * DIVE_STEPS {
                for column in settled {
                    ranges[column] = (point[column].round(), point[column].round());
                }
                ranges = propagator.settled(ranges.clone()).unwrap_or(ranges);
            }
            open.sort_by(|first, second| doubt(first).total_cmp(&doubt(second)));
            open.truncate(open.len().div_ceil(steps_left));
            let before = solver.budget.work_done();
            guess = self.round(&open, &ranges, &point, propagator, solver)?;
            step_work = solver.budget.work_done() - before;
        }
        None
    }

    fn relaxed(&mut self, ranges: Ranges, solver: &Solver) -> Option<Guess> {
        let mut holes = self.with_margin();
        let end = |end: f64| end.is_finite().then(|| decimal(end));
        for &column in &self.whole {
            if ranges[column] != holes[column].float_range() {
                (holes[column].lower, holes[column].upper) = (end(ranges[column].0), end(ranges[column].1));
            }
        }
        self.enter(holes);
        let hint = self.attempt(solver).hint()?;

        // What one more of each column would cost, before whatever it made room for.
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
        let (value, point) = (self.mixed.cost.float_value(&hint.columns), hint.columns);
        let loss = |&at: &usize| prices[at].max(0.0) * ((point[at] - INTEGRALITY).ceil() - point[at]);
        let value_when_whole = value - self.whole.iter().map(loss).sum::<f64>();
        Some(Guess { ranges, point, value, value_when_whole })
    }

    /// The best way found to round some of `open`: all up, all to the nearest integer, or else fewer of them.
    fn round(
        &mut self,
        mut open: &[usize],
        ranges: &Ranges,
        point: &[f64],
        propagator: &Propagator,
        solver: &Solver,
    ) -> Option<Guess> {
        while !open.is_empty() && !solver.budget.is_spent() {
            let nearest: Vec<bool> =
                open.iter().map(|&column| point[column].round() > point[column]).collect();
            let mut ways = [vec![true; open.len()], nearest];
            if ways[0] == ways[1] {
                ways[1] = vec![false; open.len()];
            }
            let mut best: Option<Guess> = None;
            for sides in ways {
                if best.is_some() && solver.budget.is_exhausted() {
                    break;
                }
                let rounded = rounded(ranges, open, &sides, point, propagator);
                if let Some(found) = rounded.and_then(|rounded| self.relaxed(rounded, solver))
                    && best.as_ref().is_none_or(|best| found.value_when_whole > best.value_when_whole)
                {
                    best = Some(found);
                }
            }
            if best.is_some() {
                return best;
            }
            open = &open[..open.len() / 2];
        }
        None
    }
}

/// `ranges` with each of `open` rounded to its side of `point`, or to the other if those before it leave no choice.
fn rounded(
    ranges: &Ranges,
    open: &[usize],
    sides: &[bool],
    point: &[f64],
    propagator: &Propagator,
) -> Option<Ranges> {
    let mut ranges = ranges.clone();
    for (&column, &is_up) in open.iter().zip(sides) {
        let round = |is_up: bool| {
            propagator.narrowed(&ranges, column, point[column].floor() + f64::from(is_up), is_up)
        };
        ranges = round(is_up).or_else(|| round(!is_up))?;
    }
    Some(ranges)
}
