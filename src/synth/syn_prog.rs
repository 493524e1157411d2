//! SynProg: a random Pareto-optimal design.
//!
//! A target is drawn evenly from the metrics' ranges, and Z3 Optimize is asked to
//!
//! ```text
//! maximize    min over metrics m of (score(m) - target(m))  +  TIE_BREAK * sum of scores
//! subject to  the sketch's assertions
//! ```
//!
//! where a score runs from 0 at a metric's worst end to 1 at its best. This is an augmented Chebyshev
//! scalarisation: unlike a weighted sum, it reaches every part of the front. The query has the form of
//! Improve's, so Improve's engines carry it out.

use rand::RngExt;

use super::improve::{Candidate, Effort, Improver};
use super::tuning::TIE_BREAK;
use crate::base::random::Rng;
use crate::base::rational::{Rat, RatExt, decimal, ratio, rounded};
use crate::problem::objective::scores;
use crate::problem::objective::{Objective, Range};
use crate::problem::term::{Id, Terms};
use crate::problem::{Metric, Sense};
use crate::solver::{Role, Solver};

pub fn syn_prog(
    improver: &mut Improver,
    count: usize,
    effort: Effort,
    rng: &mut Rng,
    solver: &Solver,
) -> Vec<Candidate> {
    let objectives: Vec<Objective> = (0..count).map(|_| toward_random_target(improver, rng)).collect();
    improver.improve(&objectives, effort, rng, &solver.serving(Role::SynProg))
}

fn toward_random_target(improver: &Improver, rng: &mut Rng) -> Objective {
    let target: Vec<Rat> = improver.ranges.iter().map(|_| ratio(rng.random_range(0..=1000), 1000)).collect();
    toward(improver, &target, None)
}

/// Each metric's score at `point`.
pub fn scores_at(improver: &Improver, point: &[f64]) -> Vec<f64> {
    let score = |(value, range, metric): (&f64, &Range, &Metric)| {
        let norm = (value - range.low) / range.width();
        if metric.sense == Sense::Maximize { norm } else { 1.0 - norm }
    };
    itertools::izip!(point, &improver.ranges, &improver.problem.metrics).map(score).collect()
}

/// The objective whose optimum has `share` of its range more of `metric` than `point`, or less, at the least cost in the others.
pub fn stepping(improver: &Improver, point: &[f64], metric: usize, is_more: bool, share: f64) -> Objective {
    let sign = improver.problem.metrics[metric].sense.sign() * if is_more { Rat::ONE } else { Rat::NEG_ONE };
    let mut target = scores_at(improver, point);
    target[metric] += share * sign.float();
    let target: Vec<Rat> = target.into_iter().map(|score| rounded(score, 5)).collect();
    toward(improver, &target, Some((metric, sign)))
}

/// The objective whose optimum gets furthest past the scores `target`. One metric may be `insisted` on, with a sign.
pub fn toward(improver: &Improver, target: &[Rat], insisted: Option<(usize, Rat)>) -> Objective {
    let mut terms = Terms::default();
    let mut past_target = Vec::new();
    let mut parts = Vec::new();
    for (at, (score, target)) in scores(&improver.problem, &mut terms).into_iter().zip(target).enumerate() {
        let past = terms.shift(score, -target);
        parts.push((score, decimal(TIE_BREAK)));
        match &insisted {
            Some((metric, sign)) if *metric == at => {
                let past = terms.scale(past, sign.clone());
                parts.push((terms.min([past, Id::ZERO]), decimal(1.0 / TIE_BREAK)));
            }
            _ => past_target.push(past),
        }
    }
    if !past_target.is_empty() {
        parts.push((terms.min(past_target), Rat::ONE));
    }
    let root = terms.sum(Rat::ZERO, parts);
    Objective { terms, root }.with_ranges(&improver.ranges)
}
