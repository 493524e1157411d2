//! SynProg and Improve for a whole run, over whichever engine suits the compiled problem.

use std::sync::Arc;

use rand::RngExt;

use super::direct::Bound;
use super::general::General;
use super::hull::Hull;
use super::routing::Routed;
use super::solve::{self, Goal};
use crate::base::error::{Error, Result};
use crate::base::random::Rng;
use crate::base::rational::{Rat, RatExt, decimal, ratio, rounded};
use crate::problem::eval::dot;
use crate::problem::objective::{Objective, Range};
use crate::problem::term::{Id, Term, Terms};
use crate::problem::{Design, Problem};
use crate::solver::{Role, Solver};

/// What the other metrics count for, next to the one in favour, so that no dominated design is chosen.
const TIE_BREAK: f64 = 1e-3;

/// A candidate design: a convex combination of designs, which is worked out only if it is shown.
#[derive(Debug, Clone)]
pub struct Program {
    pub point: Vec<f64>,
    mix: Vec<(Rat, Arc<Design>)>,
}

impl Program {
    pub fn of(design: Arc<Design>) -> Self {
        Self { point: design.point(), mix: vec![(Rat::ONE, design)] }
    }

    /// The shares must add up to 1, and the problem must be convex.
    pub(super) fn mixing(mix: Vec<(Rat, Arc<Design>)>) -> Self {
        let metric =
            |at: usize| mix.iter().map(|(share, design)| share.float() * design.metrics()[at].float()).sum();
        Self { point: (0..mix[0].1.metrics().len()).map(metric).collect(), mix }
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
    /// Reuse what is known.
    Reuse,
    /// As much as fits in the wait for one question.
    Question,
    /// For a design that is about to be shown.
    Shown,
    /// Until there is nothing to gain, however long it takes.
    Thorough,
}

pub(super) trait Engine: Send {
    /// The best design for each linear objective, before the ranges are known.
    fn extremes(&mut self, weights: &[Vec<Rat>], solver: &Solver) -> Vec<Option<Arc<Design>>>;
    /// Starts from these Pareto-optimal designs.
    fn anchor(&mut self, anchors: &[Arc<Design>], ranges: &[Range]);
    fn improve(
        &mut self,
        objectives: &[Objective],
        effort: Effort,
        rng: &mut Rng,
        solver: &Solver,
    ) -> Vec<Program>;
    /// A proved limit on each objective over all designs.
    fn bounds(&mut self, objectives: &[Objective], solver: &Solver) -> Vec<Option<Rat>>;
    /// Every design that the engine has kept.
    fn known(&self) -> &[Arc<Design>];
}

pub struct Designs {
    pub problem: Arc<Problem>,
    pub ranges: Vec<Range>,
    /// For each metric a Pareto-optimal design that favours it, and then any that favour all but one.
    pub anchors: Vec<Arc<Design>>,
    engine: Box<dyn Engine>,
}

impl Designs {
    /// Finds the metrics' ranges. They depend on the problem alone, not on any seed.
    pub fn new(problem: Arc<Problem>, solver: &Solver) -> Result<Self> {
        if problem.metrics.is_empty() {
            return Err(Error::input(
                "the sketch has no metric; declare one with `maximize name = …;` or `minimize name = …;`",
            ));
        }
        let mut engine: Box<dyn Engine> = match Hull::new(problem.clone(), solver) {
            Some(hull) => Box::new(hull),
            None if problem.has_routing() => Box::new(Routed::new(problem.clone())),
            None => Box::new(General::new(problem.clone())),
        };
        let solver = &solver.serving(Role::SynProg);
        let favouring = |others: f64, units: &[f64]| -> Vec<Vec<Rat>> {
            let weight = |favoured, at: usize| {
                problem.metrics[at].sense.sign()
                    * rounded(if at == favoured { 1.0 } else { others } / units[at], 2)
            };
            (0..units.len())
                .map(|favoured| (0..units.len()).map(|at| weight(favoured, at)).collect())
                .collect()
        };
        let alone = favouring(0.0, &vec![1.0; problem.metrics.len()]);
        let extremes = engine.extremes(&alone, solver).into_iter().enumerate();
        let extremes: Vec<Arc<Design>> = extremes
            .map(|(metric, found)| found.map_or_else(|| insist(&problem, metric, solver), Ok))
            .collect::<Result<_>>()?;
        let spanning = |designs: &[Arc<Design>]| {
            (0..alone.len())
                .map(|at| Range::spanning(designs.iter().map(|design| design.metrics()[at].float())))
                .collect::<Vec<_>>()
        };
        let units: Vec<f64> = spanning(&extremes).into_iter().map(Range::width).collect();
        let balanced = engine.extremes(&favouring(TIE_BREAK, &units), solver);
        let mut anchors: Vec<Arc<Design>> = balanced
            .into_iter()
            .zip(extremes)
            .map(|(balanced, extreme)| balanced.unwrap_or(extreme))
            .collect();
        if units.len() > 2 {
            // With three or more, a metric may be at its worst only when all the others are favoured at once.
            let units: Vec<f64> = units.iter().map(|unit| unit / TIE_BREAK).collect();
            anchors
                .extend(engine.extremes(&favouring(1.0 / TIE_BREAK, &units), solver).into_iter().flatten());
        }
        let ranges = spanning(&anchors);
        engine.anchor(&anchors, &ranges);
        Ok(Self { problem, ranges, anchors, engine })
    }

    /// SynProg: random Pareto-optimal designs. Each gets as far as it can past a random target in
    /// its worst metric, which also reaches the parts of the front that no weighted sum does.
    pub fn syn_prog(&mut self, count: usize, effort: Effort, rng: &mut Rng, solver: &Solver) -> Vec<Program> {
        let toward_target = |_| {
            let mut terms = Terms::default();
            let scores = scores(&self.problem, &mut terms);
            let past: Vec<Id> = scores
                .iter()
                .map(|&score| terms.shift(score, -ratio(rng.random_range(0..=1000), 1000)))
                .collect();
            let worst = terms.min(past);
            let root = terms.sum(
                Rat::ZERO,
                scores.into_iter().map(|score| (score, decimal(TIE_BREAK))).chain([(worst, Rat::ONE)]),
            );
            Objective { terms, root }.with_ranges(&self.ranges)
        };
        let objectives: Vec<Objective> = (0..count).map(toward_target).collect();
        self.engine.improve(&objectives, effort, rng, &solver.serving(Role::SynProg))
    }

    /// Improve: the best design that can be found for each objective.
    pub fn improve(
        &mut self,
        objectives: &[Objective],
        effort: Effort,
        rng: &mut Rng,
        solver: &Solver,
    ) -> Vec<Program> {
        self.engine.improve(objectives, effort, rng, &solver.serving(Role::Improve))
    }

    pub fn bounds(&mut self, objectives: &[Objective], solver: &Solver) -> Vec<Option<Rat>> {
        self.engine.bounds(objectives, &solver.serving(Role::Improve))
    }

    pub fn known(&self) -> impl Iterator<Item = Program> {
        self.engine.known().iter().cloned().map(Program::of)
    }
}

/// Each metric on a scale that rises toward its better end.
fn scores(problem: &Problem, terms: &mut Terms) -> Vec<Id> {
    let score = |(at, metric): (usize, &crate::problem::Metric)| {
        let (norm, sign) = (terms.intern(Term::Norm(at)), metric.sense.sign());
        terms.sum(if sign.is_negative() { Rat::ONE } else { Rat::ZERO }, [(norm, sign)])
    };
    problem.metrics.iter().enumerate().map(score).collect()
}

/// `objective`, with a slight liking for every metric where it is indifferent.
pub(super) fn undominated(objective: &Objective, problem: &Problem, ranges: &[Range]) -> Objective {
    let Objective { mut terms, root } = objective.clone();
    let slight = scores(problem, &mut terms).into_iter().map(|score| (score, decimal(TIE_BREAK / 100.0)));
    let root = terms.sum(Rat::ZERO, slight.chain([(root, Rat::ONE)]));
    Objective { terms, root }.with_ranges(ranges)
}

/// The best design for one metric by the full method, or the reason that there is none.
fn insist(problem: &Problem, metric: usize, solver: &Solver) -> Result<Arc<Design>> {
    let (metric, mut formula) = (&problem.metrics[metric], problem.formula.clone());
    let term = formula.terms.scale(metric.term, metric.sense.sign());
    let optimum =
        solve::maximize(Goal { problem, formula: &formula, conditions: &problem.conditions(), term }, solver);
    match optimum.bound {
        Bound::Infeasible => Err(Error::refused(super::conflict::explain(problem, solver).to_string())),
        Bound::Infinite => Err(Error::refused(format!(
            "the metric `{}` is unbounded; limit it with an assertion or a hole's range",
            metric.name
        ))),
        _ => optimum.design(problem).ok_or_else(|| Error::unknown("no design was found within the limits")),
    }
}

/// The place of the design that `objective` rates highest.
pub(super) fn best_for(objective: &Objective, points: &[Vec<f64>]) -> usize {
    let mut tape = crate::problem::tape::Tape::new(&objective.terms, &[objective.root]);
    let values = points.iter().map(|point| tape.run(&[], point));
    itertools::Itertools::position_max_by(values, f64::total_cmp).unwrap_or(0)
}
