//! What every engine of Improve offers, and what they share.

use std::sync::Arc;

use super::half_space::HalfSpace;
use crate::base::error::{Error, Result};
use crate::base::random::Rng;
use crate::base::rational::{Rat, RatExt, decimal};
use crate::problem::eval::dot;
use crate::problem::evidence::Evidence;
use crate::problem::float_eval::FloatEval;
use crate::problem::objective::{Objective, Range};
use crate::problem::term::{Id, Term, Terms};
use crate::problem::{Design, Metric, Problem};
use crate::solver::Solver;
use crate::synth::tuning::TIE_BREAK;

/// What the paper calls a candidate program: a [`Design`], or a mixture of designs that is worked out only if it is shown.
#[derive(Debug, Clone)]
pub struct Candidate {
    pub point: Vec<f64>,
    mix: Vec<(Rat, Arc<Design>)>,
}

impl Candidate {
    pub fn of(design: Arc<Design>) -> Self {
        Self { point: design.point(), mix: vec![(Rat::ONE, design)] }
    }

    /// The shares must add up to 1, and the problem must be convex.
    pub fn mixing(mix: Vec<(Rat, Arc<Design>)>) -> Self {
        let metric =
            |at: usize| mix.iter().map(|(share, design)| share.float() * design.metrics()[at].float()).sum();
        Self { point: (0..mix[0].1.metrics().len()).map(metric).collect(), mix }
    }

    pub fn is_mixture(&self) -> bool {
        self.mix.len() > 1
    }

    /// Roughly the design's holes, without working it out.
    pub fn holes(&self) -> Vec<f64> {
        let hole = |at: usize| {
            self.mix.iter().map(|(share, design)| share.float() * design.holes()[at].float()).sum()
        };
        (0..self.mix[0].1.holes().len()).map(hole).collect()
    }

    pub fn design(&self, problem: &Problem) -> Result<Arc<Design>> {
        if let [(_, only)] = &self.mix[..] {
            return Ok(only.clone());
        }
        let hole = |at: usize| dot(self.mix.iter().map(|(share, design)| (share, &design.holes()[at])));
        let design = problem.replay((0..problem.formula.holes.len()).map(hole).collect());
        design
            .map(Arc::new)
            .map_err(|cause| Error::unknown(format!("a mix of designs is no design, since {cause}")))
    }
}

/// How hard an engine should look beyond the designs that it knows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Effort {
    /// Not at all.
    Known,
    /// Only what costs next to nothing.
    Glance,
    /// As much as fits in the wait for one question.
    Question,
    /// For a design that is about to be shown.
    Shown,
    /// To tighten the bounds on these objectives.
    Bound,
    /// Until there is nothing to gain, however long it takes.
    Thorough,
}

pub trait Engine: Send + Sync {
    /// The best design for each linear objective, before the ranges are known.
    fn extremes(&mut self, weights: &[Vec<Rat>], solver: &Solver) -> Vec<Option<Arc<Design>>>;
    /// A guess at how far each metric ranges, if a round of `extremes` is too slow to wait for.
    fn rough_units(&self) -> Option<Vec<f64>> {
        None
    }
    /// Starts from these Pareto-optimal designs.
    fn anchor(&mut self, anchors: &[Arc<Design>], ranges: &[Range]);
    fn improve(
        &mut self,
        objectives: &[Objective],
        effort: Effort,
        rng: &mut Rng,
        solver: &Solver,
    ) -> Vec<Candidate>;
    /// What the engine has proved along the way, if it is one that proves as it searches.
    fn half_spaces(&self) -> Option<Vec<HalfSpace>> {
        None
    }
    /// The proof of its half-space with these weights, if it has kept one.
    fn evidence(&self, _weights: &[Rat]) -> Option<Evidence> {
        None
    }
    /// Whether a new design takes about a second or more.
    fn is_slow(&self) -> bool {
        false
    }
    /// A copy that shares no solver with this one.
    fn fork(&self) -> Box<dyn Engine>;
    /// Every design that the engine has kept.
    fn known(&self) -> &[Arc<Design>];
}

/// Each metric on a scale that rises toward its better end.
pub fn scores(problem: &Problem, terms: &mut Terms) -> Vec<Id> {
    let score = |(at, metric): (usize, &Metric)| {
        let norm = terms.intern(Term::Norm(at));
        let sign = metric.sense.sign();
        terms.sum(if sign.is_negative() { Rat::ONE } else { Rat::ZERO }, [(norm, sign)])
    };
    problem.metrics.iter().enumerate().map(score).collect()
}

/// `objective`, with a slight liking for every metric where it is indifferent.
pub fn undominated(objective: &Objective, problem: &Problem, ranges: &[Range]) -> Objective {
    let Objective { mut terms, root } = objective.clone();
    let slight = scores(problem, &mut terms).into_iter().map(|score| (score, decimal(TIE_BREAK / 100.0)));
    let root = terms.sum(Rat::ZERO, slight.chain([(root, Rat::ONE)]));
    Objective { terms, root }.with_ranges(ranges)
}

/// The place of the design that `objective` rates highest.
pub fn best_for(objective: &Objective, points: &[Vec<f64>]) -> usize {
    let mut evaluator = FloatEval::new(&objective.terms, &[objective.root]);
    let values = points.iter().map(|point| evaluator.run(&[], point));
    itertools::Itertools::position_max_by(values, f64::total_cmp).unwrap_or(0)
}
