//! What is to be maximised, and what has been found out about it.

use std::sync::Arc;

use super::tuning::INTEGRALITY;
use crate::base::rational::{Rat, RatExt};
use crate::problem::eval::evaluate_only;
use crate::problem::evidence::Evidence;
use crate::problem::objective::Objective;
use crate::problem::ray::Ray;
use crate::problem::term::Id;
use crate::problem::{Design, Formula, Problem};

/// A goal to maximise over some or all of a problem's assertions.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub problem: &'a Problem,
    /// The problem's formula, or an extension of it.
    pub formula: &'a Formula,
    pub conditions: &'a [Id],
    pub term: Id,
}

/// Runs `work` on the goal of maximising `objective` over all of `problem`'s designs.
pub fn with_goal<R>(problem: &Problem, objective: &Objective, work: impl FnOnce(Goal) -> R) -> R {
    let (formula, term) = objective.over_holes(problem);
    work(Goal { problem, formula: &formula, conditions: &problem.conditions(), term })
}

#[derive(Debug, Clone, Default, PartialEq)]
pub enum Bound {
    #[default]
    Unknown,
    /// No model is better than this.
    At(Rat),
    Infinite,
    /// There is no model at all.
    Infeasible,
}

#[derive(Debug, Default)]
pub struct Optimum {
    /// Hole values that satisfy the goal's conditions, and their value.
    pub best: Option<(Vec<Rat>, Rat)>,
    pub bound: Bound,
    /// Proof of the bound. Without it the bound rests on Z3.
    pub evidence: Option<Evidence>,
    /// Proof of [`Bound::Infinite`], which is never claimed without one.
    pub ray: Option<Ray>,
    /// Whether Z3 or HiGHS ended its own search at `best`. That proves nothing, but another search would gain nothing.
    pub seems_best: bool,
}

impl Optimum {
    /// Keeps `holes` if they satisfy the goal's conditions and are no worse than the best so far.
    pub fn offer(&mut self, goal: Goal, mut holes: Vec<Rat>) {
        holes.truncate(goal.formula.holes.len());
        let roots = [goal.conditions, &[goal.term]].concat();
        let values = evaluate_only(&goal.formula.terms, &roots, &holes, &goal.problem.network);
        let is_feasible = goal.formula.holes.iter().zip(&holes).all(|(hole, value)| hole.admits(value))
            && goal.conditions.iter().all(|&condition| values.holds(condition));
        if is_feasible && self.value().is_none_or(|best| values.get(goal.term) >= best) {
            self.best = Some((holes, values.get(goal.term).clone()));
        }
    }

    /// Takes `bound` if it says more than the one in hand, or as much with evidence. Without evidence it rests on Z3.
    pub fn tighten(&mut self, bound: Bound, evidence: Option<Evidence>) {
        let is_better = match (&self.bound, &bound) {
            (_, Bound::Unknown | Bound::Infinite) | (Bound::Infinite, _) => false,
            (old, new) if old == new => evidence.is_some(),
            (Bound::At(old), Bound::At(new)) => new < old,
            (old, _) => *old != Bound::Infeasible,
        };
        if is_better {
            (self.bound, self.evidence) = (bound, evidence);
        }
    }

    /// Takes what another search for the same goal has found. Its design wins a tie.
    pub fn merge(&mut self, other: Self) {
        let best = if other.value() >= self.value() { other.best } else { self.best.take() };
        *self = Self { best, ..other };
    }

    /// Whether the design has `value`, as far as floating point can tell.
    pub fn all_but_reaches(&self, value: f64) -> bool {
        self.value().map(Rat::float).is_some_and(|best| value <= best + INTEGRALITY * best.abs())
    }

    /// How far the bound is above the design.
    pub fn gap(&self) -> f64 {
        match (&self.bound, self.value()) {
            (Bound::At(bound), Some(value)) => (bound - value).float(),
            _ => f64::INFINITY,
        }
    }

    /// Takes `ray` as proof that the goal has no limit, if it is one.
    pub fn offer_ray(&mut self, goal: Goal, ray: Ray) -> bool {
        let growth = ray.growth(goal.formula, goal.conditions, goal.term, &goal.problem.network);
        if growth == Some(std::cmp::Ordering::Greater) {
            (self.bound, self.evidence, self.ray) = (Bound::Infinite, None, Some(ray));
        }
        self.ray.is_some()
    }

    pub fn value(&self) -> Option<&Rat> {
        self.best.as_ref().map(|(_, value)| value)
    }

    /// Whether there is nothing left to find out.
    pub fn is_settled(&self) -> bool {
        match &self.bound {
            Bound::At(bound) => self.value() == Some(bound),
            bound => *bound != Bound::Unknown,
        }
    }

    pub fn design(&self, problem: &Problem) -> Option<Arc<Design>> {
        problem.replay(self.best.as_ref()?.0.clone()).ok().map(Arc::new)
    }
}
