//! Among designs that tie under an objective, one that no other beats in every metric.

use super::goal::Goal;
use super::optimizer::Optimizer;
use super::tuning::SEARCH_WORK;
use crate::base::rational::{Rat, RatExt, rounded};
use crate::problem::Problem;
use crate::problem::objective::Objective;
use crate::problem::term::{Id, Term};
use crate::solver::Solver;

/// A design that is as good as `found` under `objective` and better by the metrics, if one is found cheaply.
pub fn undominated(
    problem: &Problem,
    objective: &Objective,
    found: &Optimizer,
    solver: &Solver,
) -> Option<Vec<Rat>> {
    let is_cheap =
        found.experience.relaxation <= SEARCH_WORK && !problem.has_routing() && !objective.uses_log();
    if !is_cheap
        || problem.metrics.len() < 2
        || favours_every_metric(problem, objective)
        || solver.budget.is_spent()
    {
        return None;
    }
    let design = found.optimum.design(problem)?;
    let (mut formula, value) = objective.over_holes(problem);
    let terms = &mut formula.terms;
    let reached = terms.number(objective.value(design.metrics()));
    let mut conditions = problem.conditions();
    conditions.push(terms.le(reached, value));
    let mut parts = Vec::new();
    for (metric, now) in problem.metrics.iter().zip(design.metrics()) {
        let sign = metric.sense.sign();
        let shortfall = terms.sum(now * &sign, [(metric.term, -&sign)]);
        conditions.push(terms.le(shortfall, Id::ZERO));
        parts.push((
            metric.term,
            sign * if now.is_zero() { Rat::ONE } else { rounded(1.0 / now.float().abs(), 1) },
        ));
    }
    let term = terms.sum(Rat::ZERO, parts);
    let goal = Goal { problem, formula: &formula, conditions: &conditions, term };
    let mut optimizer = Optimizer::new(goal, [design.holes()], found.experience);
    optimizer.find(SEARCH_WORK, solver);
    Some(optimizer.optimum.best?.0)
}

/// Whether it is a weighted sum in which every metric counts, so that its optima are Pareto-optimal already.
pub fn favours_every_metric(problem: &Problem, objective: &Objective) -> bool {
    let Term::Sum(_, parts) = &objective.terms[objective.root] else { return false };
    let counts = |(part, by): &(Id, Rat)| matches!(objective.terms[*part], Term::Metric(at) if (by * problem.metrics[at].sense.sign()).is_positive());
    parts.len() == problem.metrics.len() && parts.iter().all(counts)
}
