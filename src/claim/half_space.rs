//! Half-spaces of metric space that contain every design. They bound any concave objective.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::base::rational::{Exact, Rat, RatExt, decimal, ratio, rounded};
use crate::network::Network;
use crate::problem::eval::dot;
use crate::problem::evidence::Evidence;
use crate::problem::lp::Linear;
use crate::problem::mixed::tree::Limit;
use crate::problem::objective::{Objective, Range};
use crate::problem::relaxation::{Certificate, Relaxation};
use crate::problem::term::{Id, Sort};
use crate::problem::{Formula, Hole, Problem};

/// The ends of a range are short numbers, so a design may pass one by this share of its width.
const PAST_A_RANGE: f64 = 0.005;

/// `weights · metrics <= bound` for every design.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct HalfSpace {
    pub weights: Vec<Exact>,
    pub bound: Exact,
    pub evidence: Option<Evidence>,
}

impl HalfSpace {
    pub fn new(weights: &[Rat], bound: &Rat) -> Self {
        Self {
            weights: weights.iter().cloned().map(Exact).collect(),
            bound: Exact(bound.clone()),
            evidence: None,
        }
    }

    pub fn weights(&self) -> Vec<Rat> {
        self.weights.iter().map(|weight| weight.0.clone()).collect()
    }

    /// Whether its evidence proves it.
    pub fn check(&self, problem: &Problem) -> bool {
        let Some(evidence) = self.evidence.as_ref().filter(|_| self.weights.len() == problem.metrics.len())
        else {
            return false;
        };
        let (formula, goal) = Objective::linear(self.weights()).over_holes(problem);
        evidence
            .check(&formula, &problem.conditions(), goal, &problem.network)
            .is_some_and(|limit| limit <= Limit::At(self.bound.0.clone()))
    }

    /// The metric that it limits toward its better end, if it is about that one alone, and the limit.
    pub fn on_one_metric(&self, problem: &Problem) -> Option<(usize, Rat)> {
        let mut used = self.weights.iter().enumerate().filter(|(_, weight)| !weight.0.is_zero());
        let ((at, weight), None) = (used.next()?, used.next()) else { return None };
        (&weight.0 * problem.metrics.get(at)?.sense.sign())
            .is_positive()
            .then(|| (at, &self.bound.0 / &weight.0))
    }

    /// The metric whose range it proves to end where no design is better, if there is one.
    pub fn proved_end(&self, problem: &Problem, ranges: &[Range]) -> Option<usize> {
        let (at, limit) = self.on_one_metric(problem).filter(|_| self.evidence.is_some())?;
        let sense = problem.metrics[at].sense;
        let excess = (limit - ranges[at].toward_best(sense, 1.0 + PAST_A_RANGE)) * sense.sign();
        (!excess.is_positive()).then_some(at)
    }

    /// As a form that is at most zero, over metrics that run from 0 to 1 across their ranges. It is rounded outward.
    pub fn in_units(&self, ranges: &[Range]) -> Linear {
        let weights = self.weights();
        let lows: Vec<Rat> = ranges.iter().map(|range| decimal(range.low)).collect();
        let slopes: Vec<Rat> = itertools::izip!(&weights, ranges, &lows)
            .map(|(weight, range, low)| weight * (decimal(range.high) - low))
            .collect();
        let size = rounded(slopes.iter().map(|slope| slope.float().abs()).fold(1e-300, f64::max), 1);
        let room = (&self.bound.0 - dot(weights.iter().zip(&lows))) / &size;
        let room = Rat::from((room * Rat::from(1_000_000_000)).ceil()) * ratio(1, 1_000_000_000);
        Linear::new(-room, slopes.into_iter().map(|slope| slope / &size).enumerate())
    }
}

/// `objective` over one hole for each metric, which runs from 0 to 1 across that metric's range.
pub fn over_units(objective: &Objective, ranges: &[Range]) -> (Formula, Id) {
    let mut formula = Formula::default();
    let mut metrics = Vec::new();
    for range in ranges {
        let hole = formula.add_hole(Hole::free(Sort::Real));
        let low = decimal(range.low);
        metrics.push(formula.terms.sum(low.clone(), [(hole, decimal(range.high) - low)]));
    }
    let goal = objective.over(&mut formula.terms, &metrics);
    (formula, goal)
}

/// Proof of a limit on an objective, from some of a run's half-spaces.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct WithinCuts {
    pub uses: Vec<usize>,
    pub certificate: Certificate,
}

impl WithinCuts {
    /// The limit that it proves, given the half-spaces by their numbers.
    pub fn check(
        &self,
        objective: &Objective,
        ranges: &[Range],
        half_spaces: &BTreeMap<usize, HalfSpace>,
    ) -> Option<Rat> {
        let ((formula, goal), no_network) = (over_units(objective, ranges), Network::default());
        let mut relaxation = Relaxation::new(&formula, &[], &no_network);
        let cost = relaxation.cost(goal, &Rat::ONE)?;
        for number in &self.uses {
            relaxation.lp.at_most_zero(half_spaces.get(number)?.in_units(ranges));
        }
        relaxation.check(&cost, &self.certificate)
    }
}
