//! What every engine of Improve offers, and what they share.

use std::sync::Arc;

use super::pace::Ration;
use crate::base::error::{Error, Result};
use crate::base::random::Rng;
use crate::base::rational::{Rat, RatExt, rounded};
use crate::claim::half_space::HalfSpace;
use crate::optimize::tie_break::favours_every_metric;
use crate::problem::eval::dot;
use crate::problem::evidence::Evidence;
use crate::problem::float_eval::FloatEval;
use crate::problem::objective::scores;
use crate::problem::objective::{Objective, Range};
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

pub trait Engine: Send + Sync {
    /// The best design for each linear objective, before the ranges are known.
    fn extremes(&mut self, weights: &[Vec<Rat>], solver: &Solver) -> Vec<Option<Arc<Design>>>;
    /// A guess at how far each metric ranges, which may save a round of `extremes`. There is none unless each has a limit.
    fn rough_units(&self) -> Option<Vec<f64>> {
        None
    }
    /// Starts from these Pareto-optimal designs.
    fn anchor(&mut self, anchors: &[Arc<Design>], ranges: &[Range]);
    fn improve(
        &mut self,
        objectives: &[Objective],
        ration: &mut Ration,
        rng: &mut Rng,
        solver: &Solver,
    ) -> Vec<Candidate>;
    /// Whether it leaves the problem wholly to Z3.
    fn is_unhinted(&self) -> bool {
        false
    }
    /// What the engine has proved along the way, if it is one that proves as it searches.
    fn half_spaces(&self) -> Option<Vec<HalfSpace>> {
        None
    }
    /// The proof of its half-space with these weights, if it has kept one.
    fn evidence(&self, _weights: &[Rat]) -> Option<Evidence> {
        None
    }
    /// A copy that shares no solver with this one.
    fn fork(&self) -> Box<dyn Engine>;
    /// Every design that the engine has kept.
    fn known(&self) -> &[Arc<Design>];
}

impl Clone for Box<dyn Engine> {
    fn clone(&self) -> Self {
        self.fork()
    }
}

/// `objective`, with a slight liking for every metric where it is indifferent.
pub fn undominated(objective: &Objective, problem: &Problem, ranges: &[Range]) -> Objective {
    if favours_every_metric(problem, objective) {
        return objective.clone();
    }
    let Objective { mut terms, root } = objective.clone();
    let liking = rounded(TIE_BREAK / 100.0 * least_effect(objective, problem, ranges), 1);
    let slight = scores(problem, &mut terms).into_iter().map(|score| (score, liking.clone()));
    let root = terms.sum(Rat::ZERO, slight.chain([(root, Rat::ONE)]));
    Objective { terms, root }.with_ranges(ranges)
}

/// The least that `objective` changes, if at all, as one metric crosses its range. A liking is slight only beside that.
fn least_effect(objective: &Objective, problem: &Problem, ranges: &[Range]) -> f64 {
    let mut evaluator = FloatEval::new(&objective.terms, &[objective.root]);
    let at = |share: f64| -> Vec<f64> {
        let place = |(range, metric): (&Range, &Metric)| range.toward_best(metric.sense, share).float();
        ranges.iter().zip(&problem.metrics).map(place).collect()
    };
    // Short of the worst end, where a logarithm may be steep.
    let (poor, best) = (at(0.1), at(1.0));
    let mut effects = Vec::new();
    for (from, to) in [(&poor, &best), (&best, &poor)] {
        let before = evaluator.run(&[], from);
        for metric in 0..ranges.len() {
            let mut moved = from.clone();
            moved[metric] = to[metric];
            effects.push((evaluator.run(&[], &moved) - before).abs());
        }
    }
    effects.into_iter().filter(|effect| effect.is_normal()).reduce(f64::min).unwrap_or(1.0)
}

/// The design that `objective` rates highest.
pub fn best_among<'d>(objective: &Objective, designs: &'d [Arc<Design>]) -> Option<&'d Arc<Design>> {
    designs.get(best_for(objective, &designs.iter().map(|design| design.point()).collect::<Vec<_>>()))
}

/// The place of the point that `objective` rates highest.
pub fn best_for(objective: &Objective, points: &[Vec<f64>]) -> usize {
    let mut evaluator = FloatEval::new(&objective.terms, &[objective.root]);
    let values = points.iter().map(|point| evaluator.run(&[], point));
    itertools::Itertools::position_max_by(values, f64::total_cmp).unwrap_or(0)
}
