//! Hints for CLIA: where to split, and leaves near the middle of those that fit.
//!
//! It is logistic regression on the answers. Each split adds a correction to the leaf that it came
//! from, and a bend at the split is cheaper than a jump, which is what predicts unseen pairs.

use itertools::Itertools;

use super::tree::{Guard, Tree};
use crate::base::rational::{Rat, RatExt, power_of_ten};
use crate::preference::{MetricScale, Preference, Relation};
use crate::synth::tuning::{INSISTENCE, JUMP, MOST_ANSWERS_FOR_MAX_SMT, RIDGE, SPLIT_PLACES};

/// A leaf's constant and weights change by a multiple of this, within the leaf that a split made.
#[derive(Clone)]
struct Feature {
    leaf: usize,
    coefficients: Vec<f64>,
}

#[derive(Clone)]
pub struct Splitter<'a> {
    pub tree: Tree,
    preferences: &'a [Preference],
    metric_scale: &'a MetricScale,
    /// Each preference's two designs, as a 1 and then the metrics' norms.
    points: Vec<Vec<f64>>,
    leaves: Vec<usize>,
    features: Vec<Feature>,
    /// For each feature, its value on each preference's first design less its second.
    columns: Vec<Vec<f64>>,
    weights: Vec<f64>,
    loss: f64,
}

impl<'a> Splitter<'a> {
    pub fn new(preferences: &'a [Preference], metric_scale: &'a MetricScale) -> Self {
        let norms = |metrics: &Vec<Rat>| {
            [1.0]
                .into_iter()
                .chain(
                    metrics
                        .iter()
                        .zip(&metric_scale.ranges)
                        .map(|(value, range)| (value.float() - range.low) / range.width()),
                )
                .collect()
        };
        let points: Vec<Vec<f64>> = preferences
            .iter()
            .flat_map(|preference| [&preference.first, &preference.second])
            .map(norms)
            .collect();
        let mut splitter = Self {
            tree: Tree::default(),
            preferences,
            metric_scale,
            leaves: vec![0; points.len()],
            points,
            features: vec![],
            columns: vec![],
            weights: vec![],
            loss: 0.0,
        };
        for axis in 1..=metric_scale.ranges.len() {
            splitter.add_feature(0, axis, 0.0, 1.0);
        }
        splitter.fit();
        splitter
    }

    fn metrics(&self, point: usize) -> &'a [Rat] {
        let preference = &self.preferences[point / 2];
        if point.is_multiple_of(2) { &preference.first } else { &preference.second }
    }

    /// Adds `by * (coordinate - from)` on a leaf that is new, or on the root before any split.
    fn add_feature(&mut self, leaf: usize, axis: usize, from: f64, by: f64) {
        let mut coefficients = vec![0.0; self.metric_scale.ranges.len() + 1];
        coefficients[0] = -from * by;
        coefficients[axis] += by;
        let value = |point: usize| {
            if self.leaves[point] == leaf { by * (self.points[point][axis] - from) } else { 0.0 }
        };
        self.columns
            .push((0..self.preferences.len()).map(|row| value(2 * row) - value(2 * row + 1)).collect());
        self.features.push(Feature { leaf, coefficients });
        self.weights.push(0.0);
    }

    /// `bend` is the axis and place of a guard on one metric.
    pub fn split(&mut self, leaf: usize, guard: Guard, bend: Option<(usize, f64)>) {
        let new = self.tree.splits.len() + 1;
        for point in 0..self.points.len() {
            if self.leaves[point] == leaf && guard.holds(self.metrics(point)) {
                self.leaves[point] = new;
            }
        }
        self.tree.splits.push((leaf, guard));
        for axis in 0..=self.metric_scale.ranges.len() {
            let (from, by) = bend
                .filter(|(bent, _)| *bent == axis)
                .map_or((if axis == 0 { 0.0 } else { 0.5 }, JUMP), |(_, place)| (place, 1.0));
            self.add_feature(new, axis, from, by);
        }
        self.fit();
    }

    fn gaps(&self, weights: &[f64]) -> Vec<f64> {
        (0..self.preferences.len())
            .map(|row| self.columns.iter().zip(weights).map(|(column, weight)| column[row] * weight).sum())
            .collect()
    }

    pub fn misses(&self) -> usize {
        self.gaps(&self.weights)
            .into_iter()
            .zip(self.preferences)
            .filter(|(gap, preference)| *gap <= 0.0 && preference.relation == Relation::Better)
            .count()
    }

    /// Each row's loss, slope and curvature.
    fn rows(&self, weights: &[f64]) -> Vec<[f64; 3]> {
        let row = |(gap, preference): (f64, &Preference)| {
            let wrong = 1.0 / (1.0 + libm::exp(gap));
            match preference.relation {
                Relation::Tie => [gap * gap / 8.0, gap / 4.0, 0.25],
                _ => [(-gap).max(0.0) + libm::log1p(libm::exp(-gap.abs())), -wrong, wrong * (1.0 - wrong)],
            }
        };
        self.gaps(weights).into_iter().zip(self.preferences).map(row).collect()
    }

    /// Newton's method with step halving.
    fn fit(&mut self) {
        let loss = |this: &Self, weights: &[f64]| {
            this.rows(weights).iter().map(|row| row[0]).sum::<f64>()
                + RIDGE / 2.0 * weights.iter().map(|weight| weight * weight).sum::<f64>()
        };
        self.loss = loss(self, &self.weights);
        for _ in 0..40 {
            let rows = self.rows(&self.weights);
            let along = |left: &[f64], right: &[f64]| {
                itertools::izip!(left, right, &rows)
                    .map(|(left, right, row)| left * right * row[2])
                    .sum::<f64>()
            };
            let curvature = self.columns.iter().enumerate().map(|(i, left)| {
                self.columns[..=i]
                    .iter()
                    .enumerate()
                    .map(|(j, right)| along(left, right) + RIDGE * f64::from(i == j))
                    .collect()
            });
            let slope = self.columns.iter().zip(&self.weights).map(|(column, weight)| {
                column.iter().zip(&rows).map(|(x, row)| x * row[1]).sum::<f64>() + RIDGE * weight
            });
            let step = solve_symmetric(curvature.collect(), slope.collect());
            let tried = (0..30).map(|halvings| {
                self.weights
                    .iter()
                    .zip(&step)
                    .map(|(weight, step)| weight - step * 0.5_f64.powi(halvings))
                    .collect::<Vec<f64>>()
            });
            let Some((lower, weights)) =
                tried.map(|weights| (loss(self, &weights), weights)).find(|(lower, _)| *lower < self.loss)
            else {
                break;
            };
            let is_done = self.loss - lower < 1e-4 * self.loss;
            (self.loss, self.weights) = (lower, weights);
            if is_done {
                break;
            }
        }
    }

    /// Makes the split that helps most. It is false when every design has a leaf to itself.
    pub fn split_greedily(&mut self) -> bool {
        let rows = self.rows(&self.weights);
        let mut options = Vec::new();
        for (leaf, axis) in
            itertools::iproduct!(0..=self.tree.splits.len(), 1..=self.metric_scale.ranges.len())
        {
            let value = |point: usize| &self.metrics(point)[axis - 1];
            let inside: Vec<usize> = (0..self.points.len())
                .filter(|&point| self.leaves[point] == leaf)
                .sorted_by_key(|&point| value(point))
                .collect();
            let cuts: Vec<usize> =
                (1..inside.len()).filter(|&cut| value(inside[cut - 1]) < value(inside[cut])).collect();
            for &cut in cuts
                .iter()
                .skip(cuts.len() / SPLIT_PLACES / 2)
                .step_by(cuts.len().div_ceil(SPLIT_PLACES).max(1))
            {
                // How hard the rows pull on a jump here: a cheap guess at its worth.
                let pull: f64 = inside[cut..]
                    .iter()
                    .map(|&point| rows[point / 2][1] * if point.is_multiple_of(2) { 1.0 } else { -1.0 })
                    .sum();
                options.push((pull.abs(), leaf, axis, value(inside[cut - 1]), value(inside[cut])));
            }
        }
        options.sort_by(|left, right| right.0.total_cmp(&left.0));
        let affordable = (3_000_000
            / (self.features.len().pow(2) * self.preferences.len().min(MOST_ANSWERS_FOR_MAX_SMT) + 1))
            .clamp(1, 200);
        let tried = options.into_iter().take(affordable).map(|(_, leaf, axis, below, above)| {
            let threshold = shortest_between(below, above);
            let range = self.metric_scale.ranges[axis - 1];
            let mut atom = vec![Rat::ZERO; self.metric_scale.ranges.len() + 1];
            (atom[0], atom[axis]) =
                (-Rat::from(threshold.numerator().clone()), threshold.denominator().clone().into());
            let mut tried = self.clone();
            tried.split(
                leaf,
                Guard { atoms: vec![atom], needs_all: true },
                Some((axis, (threshold.float() - range.low) / range.width())),
            );
            tried
        });
        tried.min_by(|left, right| left.loss.total_cmp(&right.loss)).map(|best| *self = best).is_some()
    }

    /// The negative log-likelihood of the answers.
    pub fn loss(&self) -> f64 {
        self.loss
    }

    /// Before any split: takes out each metric that the fit turns round, unless the answers insist. Gives every metric's sign.
    pub fn keep_directions(&mut self) -> Vec<f64> {
        let mut signs: Vec<f64> = self.metric_scale.senses.iter().map(|sense| sense.sign().float()).collect();
        while let Some(turned) = (0..signs.len()).find(|&metric| self.weights[metric] * signs[metric] < 0.0) {
            let mut without = self.clone();
            without.columns[turned].fill(0.0);
            without.weights[turned] = 0.0;
            without.fit();
            if without.loss - self.loss > INSISTENCE {
                signs[turned] = -signs[turned];
            } else {
                *self = without;
            }
        }
        signs
    }

    /// The fitted leaves as hole values of [`Tree::template`].
    pub fn holes(&self) -> Vec<f64> {
        let mut leaves = vec![vec![0.0; self.metric_scale.ranges.len() + 1]];
        for leaf in 0..=self.tree.splits.len() {
            if let Some(split) = leaf.checked_sub(1) {
                leaves.push(leaves[self.tree.splits[split].0].clone());
            }
            for (feature, weight) in
                self.features.iter().zip(&self.weights).filter(|(feature, _)| feature.leaf == leaf)
            {
                for (sum, by) in leaves[leaf].iter_mut().zip(&feature.coefficients) {
                    *sum += weight * by;
                }
            }
        }
        let largest = leaves.iter().flatten().fold(1e-300, |largest: f64, value| largest.max(value.abs()));
        leaves.into_iter().flatten().map(|value| 0.9 * value / largest).collect()
    }
}

/// The roundest decimal above `below` and at most `above`.
fn shortest_between(below: &Rat, above: &Rat) -> Rat {
    let round = |power: i32| Rat::from((above / power_of_ten(power)).floor()) * power_of_ten(power);
    (-30..30).rev().map(round).find(|candidate| candidate > below).unwrap_or_else(|| above.clone())
}

/// Cholesky's method, given the lower triangle of a positive definite matrix.
fn solve_symmetric(mut lower: Vec<Vec<f64>>, mut right: Vec<f64>) -> Vec<f64> {
    for i in 0..lower.len() {
        for j in 0..=i {
            let rest = lower[i][j] - (0..j).map(|k| lower[i][k] * lower[j][k]).sum::<f64>();
            lower[i][j] = if i == j { rest.max(1e-300).sqrt() } else { rest / lower[j][j] };
        }
        right[i] = (right[i] - (0..i).map(|k| lower[i][k] * right[k]).sum::<f64>()) / lower[i][i];
    }
    for i in (0..lower.len()).rev() {
        right[i] =
            (right[i] - (i + 1..lower.len()).map(|k| lower[k][i] * right[k]).sum::<f64>()) / lower[i][i];
    }
    right
}
