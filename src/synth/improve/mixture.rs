//! The tiny problems of the search in metric space: an objective over the hull of known designs,
//! and over the half-spaces that contain all designs. Both work in units of the metrics' ranges.

use crate::base::rational::{Rat, RatExt, decimal, ratio};
use crate::claim::half_space::{WithinCuts, over_units};
use crate::network::Network;
use crate::optimize::lp::{self, Need, Solved};
use crate::optimize::tuning::{LOG_TOLERANCE, SEARCH_WORK, TANGENT_ROUNDS};
use crate::optimize::{Experience, Goal, Optimizer, knots};
use crate::problem::eval::{evaluate, total};
use crate::problem::float_eval::FloatEval;
use crate::problem::lp::Linear;
use crate::problem::objective::{Objective, Range};
use crate::problem::relaxation::Relaxation;
use crate::problem::term::{Id, Term};
use crate::problem::{Formula, Hole, Problem};
use crate::solver::Solver;
use crate::solver::highs::Attempt;
use crate::synth::tuning::{GRID, NON_CONCAVE_DESIGNS, SPARE_DESIGNS};

pub fn on_grid(value: f64) -> Rat {
    Rat::from((decimal(value) * Rat::from(GRID)).round()) / Rat::from(GRID)
}

/// An objective over one hole per metric, each running from 0 to 1 across that metric's range.
pub struct Mixture {
    formula: Formula,
    goal: Id,
    no_network: Network,
}

/// Roughly where in the hull an objective is best.
pub struct Estimate {
    pub place: Vec<f64>,
    /// No known design lies further this way, so a better design would.
    pub direction: Vec<f64>,
    /// The known designs that it mixes, and a few that come close.
    support: Vec<usize>,
    /// The share of each. An objective that is not concave gets only the best of them.
    shares: Vec<f64>,
    /// For each logarithm, the tangents that matter there. `None` if the objective is not concave.
    knots: Option<Vec<Vec<Rat>>>,
}

impl Estimate {
    /// Its own mix of known designs, as exact shares that add up to 1.
    pub fn rough_mix(&self) -> Vec<(Rat, usize)> {
        self.mix_of(&self.shares)
    }

    pub fn is_concave(&self) -> bool {
        self.knots.is_some()
    }

    fn mix_of(&self, shares: &[f64]) -> Vec<(Rat, usize)> {
        let mut mix: Vec<(Rat, usize)> =
            shares.iter().map(|&share| on_grid(share)).zip(self.support.iter().copied()).collect();
        mix.retain(|(share, _)| *share > ratio(10, GRID));
        mix.sort();
        // The largest share takes up the rounding.
        let last = mix.pop().map_or(self.support[0], |(_, point)| point);
        mix.push((Rat::ONE - total(mix.iter().map(|(share, _)| share)), last));
        mix
    }
}

impl Mixture {
    pub fn new(objective: &Objective, ranges: &[Range]) -> Self {
        let (formula, goal) = over_units(objective, ranges);
        Self { formula, goal, no_network: Network::default() }
    }

    fn relaxation(&self) -> Option<(Relaxation<'_>, Linear)> {
        let mut relaxation = Relaxation::new(&self.formula, &[], &self.no_network);
        let cost = relaxation.cost(self.goal, &Rat::ONE)?;
        Some((relaxation, cost))
    }

    /// Ties the metric columns to a mix of `points`. Gives the first share's column and the first tying row.
    fn add_hull<'p>(
        relaxation: &mut Relaxation,
        points: impl Iterator<Item = &'p Vec<Rat>> + Clone,
    ) -> (usize, usize) {
        let lp = &mut relaxation.lp;
        let first = lp.columns.len();
        let row = lp.rows.len();
        lp.columns.extend(points.clone().map(|_| Hole::non_negative()));
        for metric in 0..points.clone().next().map_or(0, Vec::len) {
            let mixed = (first..).zip(points.clone()).map(|(share, point)| (share, -&point[metric]));
            lp.equal_to_zero(Linear::new(Rat::ZERO, mixed.chain([(metric, Rat::ONE)])));
        }
        lp.equal_to_zero(Linear::new(Rat::NEG_ONE, (first..lp.columns.len()).map(|share| (share, Rat::ONE))));
        (first, row)
    }

    /// Gives each logarithm tangents around its argument's value at `place`.
    fn seed_tangents(&self, relaxation: &mut Relaxation, place: &[f64]) {
        knots::seed(relaxation, |logarithm| {
            FloatEval::new(&self.formula.terms, &[logarithm.term]).run(place, &[])
        });
    }

    pub fn estimate(&self, points: &[Vec<Rat>], solver: &Solver) -> Estimate {
        let mut evaluator = FloatEval::new(&self.formula.terms, &[self.goal]);
        let places: Vec<Vec<f64>> =
            points.iter().map(|point| point.iter().map(Rat::float).collect()).collect();
        let values: Vec<f64> = places.iter().map(|place| evaluator.run(place, &[])).collect();
        let mut ranked: Vec<usize> = (0..points.len()).collect();
        ranked.sort_by(|&left, &right| values[right].total_cmp(&values[left]));
        let metrics = self.formula.holes.len();
        let concave = self.relaxation().and_then(|(mut relaxation, cost)| {
            let (first, row) = Self::add_hull(&mut relaxation, points.iter());
            let centre: Vec<f64> = (0..metrics)
                .map(|at| {
                    0.9 * places[ranked[0]][at]
                        + 0.1 * places.iter().map(|place| place[at]).sum::<f64>() / places.len() as f64
                })
                .collect();
            self.seed_tangents(&mut relaxation, &centre);
            let mut hinter = solver.hinter(&relaxation.lp);
            let tolerance = if hinter.is_some() { LOG_TOLERANCE } else { 10.0 * LOG_TOLERANCE };
            let mut hint = lp::estimate(&relaxation.lp, &cost, &mut hinter, Need::Certificate, solver)?;
            for _ in 0..TANGENT_ROUNDS {
                if !knots::refine(&mut relaxation, &hint.columns, tolerance) {
                    break;
                }
                hint = lp::estimate(&relaxation.lp, &cost, &mut hinter, Need::Certificate, solver)?;
            }
            let nearest = |logarithm: &crate::problem::relaxation::Logarithm| {
                let (below, above): (Vec<&Rat>, Vec<&Rat>) = itertools::sorted(&logarithm.knots)
                    .partition(|knot| knot.float() < hint.columns[logarithm.argument]);
                below.into_iter().rev().take(2).chain(above.into_iter().take(2)).cloned().collect()
            };
            let (mut support, others): (Vec<usize>, Vec<usize>) =
                ranked.iter().partition(|&&point| hint.columns[first + point] > 1e-9);
            support.extend(others.into_iter().take(SPARE_DESIGNS));
            let knots = Some(relaxation.logarithms.iter().map(nearest).collect());
            Some(Estimate {
                place: hint.columns[..metrics].to_vec(),
                direction: hint.multipliers[row..row + metrics].to_vec(),
                shares: support.iter().map(|point| hint.columns[first + point]).collect(),
                support,
                knots,
            })
        });
        concave.unwrap_or_else(|| {
            let place = places[ranked[0]].clone();
            let mut nudged = |at: usize, by: f64| {
                evaluator.run(
                    &place
                        .iter()
                        .enumerate()
                        .map(|(other, x)| x + by * f64::from(other == at))
                        .collect::<Vec<_>>(),
                    &[],
                )
            };
            // The gentler side is the one that does not cross a jump.
            let mut slope = |at| {
                [1e-4, -1e-4]
                    .map(|by| (nudged(at, by) - values[ranked[0]]) / by)
                    .into_iter()
                    .min_by(|a, b| a.abs().total_cmp(&b.abs()))
            };
            let direction = (0..metrics).filter_map(&mut slope).collect();
            // The first designs are the anchors, which keep the whole front within the query's reach.
            let support = itertools::Itertools::unique(
                ranked.into_iter().take(NON_CONCAVE_DESIGNS).chain(0..metrics.min(points.len())),
            )
            .collect();
            Estimate { place, direction, support, shares: vec![1.0], knots: None }
        })
    }

    /// The Improve query: the best mix of the designs that the estimate chose, as shares that add up to 1.
    pub fn improve(
        &self,
        problem: &Problem,
        points: &[Vec<Rat>],
        estimate: &Estimate,
        solver: &Solver,
    ) -> Vec<(Rat, usize)> {
        let chosen = estimate.support.iter().map(|&point| &points[point]);
        let shares = match estimate.knots.as_ref().zip(self.relaxation()) {
            Some((knots, (mut relaxation, cost))) => {
                let (first, _) = Self::add_hull(&mut relaxation, chosen);
                for (which, knots) in knots.iter().enumerate() {
                    for knot in knots.iter() {
                        relaxation.add_tangent(which, knot.clone());
                    }
                }
                match lp::maximize(&relaxation.lp, &cost, &Attempt::Failed, Need::Solution, solver) {
                    Solved::Optimal(columns, _) | Solved::Feasible(columns) => columns[first..].to_vec(),
                    _ => Vec::new(),
                }
            }
            None => self.improve_non_concave(problem, chosen.collect(), solver),
        };
        estimate.mix_of(&shares.iter().map(Rat::float).collect::<Vec<_>>())
    }

    fn improve_non_concave(&self, problem: &Problem, points: Vec<&Vec<Rat>>, solver: &Solver) -> Vec<Rat> {
        let mut formula = self.formula.clone();
        let metrics = formula.holes.len();
        let shares: Vec<Id> = points.iter().map(|_| formula.add_hole(Hole::non_negative())).collect();
        let mut sums = vec![formula.terms.sum(Rat::NEG_ONE, shares.iter().map(|&share| (share, Rat::ONE)))];
        for metric in 0..metrics {
            let mixed = shares.iter().zip(&points).map(|(&share, point)| (share, point[metric].clone()));
            let hole = formula.hole(metric);
            sums.push(formula.terms.sum(Rat::ZERO, mixed.chain([(hole, Rat::NEG_ONE)])));
        }
        let mut conditions: Vec<Id> = sums.into_iter().map(|sum| formula.terms.eq(sum, Id::ZERO)).collect();
        // A margin around every jump keeps the optimum attained, and on its side once the shares are rounded.
        let guards = self.formula.terms.reachable([self.goal]).filter_map(|(_, term)| match term {
            Term::AtMostZero(side) | Term::BelowZero(side) => Some(*side),
            _ => None,
        });
        for side in guards {
            let size = if let Term::Sum(_, parts) = &formula.terms[side] {
                parts.iter().map(|(_, by)| by.magnitude()).max()
            } else {
                None
            };
            let margin = formula.terms.number(size.unwrap_or(Rat::ONE) * ratio(1000, GRID));
            let distance = formula.terms.abs(side);
            conditions.push(formula.terms.le(margin, distance));
        }
        let goal = Goal { problem, formula: &formula, conditions: &conditions, term: self.goal };
        let mut optimizer = Optimizer::new(goal, [], Experience::default());
        optimizer.find(SEARCH_WORK, solver);
        // A search that was stopped may offer less than the best of the designs, which is the first.
        let first = evaluate(&self.formula.terms, points[0], &[], &self.no_network).get(self.goal).clone();
        let found = optimizer.optimum.best.filter(|(_, value)| *value >= first);
        found.map_or(Vec::new(), |(holes, _)| holes[metrics..].to_vec())
    }

    /// A proved limit on the objective within `cuts`, which should be tight near `place`.
    pub fn bound(&self, cuts: &[Linear], place: &[f64], solver: &Solver) -> Option<(Rat, WithinCuts)> {
        let (mut relaxation, cost) = self.relaxation()?;
        let first_cut = relaxation.lp.rows.len();
        for cut in cuts.iter() {
            relaxation.lp.at_most_zero(cut.clone());
        }
        self.seed_tangents(&mut relaxation, place);
        let mut hinter = solver.hinter(&relaxation.lp);
        let mut hint = None;
        for _ in 0..if hinter.is_some() { TANGENT_ROUNDS } else { 0 } {
            hint = lp::estimate(&relaxation.lp, &cost, &mut hinter, Need::Solution, solver);
            if !hint
                .as_ref()
                .is_some_and(|hint| knots::refine(&mut relaxation, &hint.columns, 10.0 * LOG_TOLERANCE))
            {
                break;
            }
        }
        let attempt = hint.filter(|hint| !hint.basis.is_empty()).map_or(Attempt::Failed, Attempt::Optimal);
        let Solved::Optimal(columns, Some(multipliers)) =
            lp::maximize(&relaxation.lp, &cost, &attempt, Need::Certificate, solver)
        else {
            return None;
        };
        // The rows are numbered again without the cuts that play no part.
        let mut certificate = relaxation.certificate(multipliers);
        let uses: Vec<usize> = certificate
            .multipliers
            .iter()
            .filter_map(|(row, _)| row.checked_sub(first_cut))
            .filter(|&cut| cut < cuts.len())
            .collect();
        for (row, _) in certificate.multipliers.iter_mut().filter(|(row, _)| *row >= first_cut) {
            let place = uses.iter().position(|&cut| first_cut + cut == *row);
            *row = place.map_or_else(|| *row - cuts.len() + uses.len(), |place| first_cut + place);
        }
        Some((cost.value(&columns), WithinCuts { uses, certificate }))
    }
}
