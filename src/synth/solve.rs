//! The best design under a known objective, with whatever can be proved about it.

use std::sync::Arc;

use super::direct::{self, Bound, LOG_TOLERANCE, Task};
use super::linear::{self, Need, Solved};
use crate::base::rational::{Rat, RatExt};
use crate::problem::lp::Linear;
use crate::problem::relaxation::{Certificate, Relaxation};
use crate::problem::term::Id;
use crate::problem::{Design, Formula, Problem, logarithm};
use crate::solver::Solver;

/// Rounds of tangents. Each about quarters the error, once the optimum's size is known.
const TANGENT_ROUNDS: usize = 80;

/// A goal to maximise over some or all of a problem's assertions.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub problem: &'a Problem,
    /// The problem's formula, or an extension of it.
    pub formula: &'a Formula,
    pub conditions: &'a [Id],
    pub term: Id,
}

#[derive(Debug, Default)]
pub struct Optimum {
    /// Hole values that satisfy the goal's conditions, and their value.
    pub best: Option<(Vec<Rat>, Rat)>,
    pub bound: Bound,
    /// Proof of the bound. Without it the bound rests on Z3.
    pub certificate: Option<Certificate>,
}

impl Optimum {
    /// Keeps `holes` if they satisfy the goal's conditions and are no worse than the best so far.
    pub fn offer(&mut self, goal: Goal, mut holes: Vec<Rat>) {
        holes.truncate(goal.formula.holes.len());
        let values = goal.problem.evaluate(&goal.formula.terms, &holes);
        let is_feasible = goal.formula.holes.iter().zip(&holes).all(|(hole, value)| hole.admits(value))
            && goal.conditions.iter().all(|&condition| values.holds(condition));
        if is_feasible && self.value().is_none_or(|best| values.get(goal.term) >= best) {
            self.best = Some((holes, values.get(goal.term).clone()));
        }
    }

    /// Takes a bound that rests on Z3, if it says more than the one in hand.
    pub fn tighten(&mut self, bound: Bound) {
        match (&self.bound, &bound) {
            (_, Bound::Unknown) | (Bound::At(_), Bound::Infinite) => {}
            (Bound::At(old), Bound::At(new)) if old <= new => {}
            _ => (self.bound, self.certificate) = (bound, None),
        }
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

pub fn maximize(goal: Goal, solver: &Solver) -> Optimum {
    if super::routing::is_routed(goal) {
        return super::routing::maximize(goal, solver);
    }
    let mut relaxation = Relaxation::new(goal.formula, goal.conditions, &goal.problem.network);
    let mut optimum = Optimum::default();
    if let Some(cost) = relaxation.cost(goal.term, &Rat::ONE) {
        linear::warn_if_slow(&relaxation.lp, solver);
        let is_exact = relaxation.is_exact;
        let share = solver.within(solver.budget.share(if is_exact { 1.0 } else { 0.3 }));
        optimum = maximize_relaxed(goal, relaxation, &cost, &share);
        if is_exact || optimum.is_settled() {
            return optimum;
        }
    }
    let suggested = super::mixed::suggest(goal, &solver.within(solver.budget.share(0.5)));
    suggested.into_iter().for_each(|holes| optimum.offer(goal, holes));
    let task = Task {
        to_beat: optimum.value(),
        needs_bound: true,
        ..Task::new(goal.formula, goal.conditions, goal.term)
    };
    let found = direct::maximize(task, solver);
    found.best.into_iter().for_each(|(holes, _)| optimum.offer(goal, holes));
    optimum.tighten(found.bound);
    optimum
}

/// Solves the relaxation, which bounds the goal, and keeps its solution if that is a design.
pub fn maximize_relaxed(goal: Goal, mut relaxation: Relaxation, cost: &Linear, solver: &Solver) -> Optimum {
    let mut optimum = Optimum::default();
    seed_tangents(&mut relaxation, cost, solver);
    let mut hinter = solver.hinter(&relaxation.lp);
    for _ in 0..TANGENT_ROUNDS {
        // Tangents are settled in floating point first, where a round is cheap.
        let mut hinted = None;
        for _ in 0..TANGENT_ROUNDS {
            let Some(hinter) = &mut hinter else { break };
            hinter.add_rows(&relaxation.lp);
            let Some(hint) = hinter.maximize(cost, &solver.budget) else { break };
            if !relaxation.refine(&hinted.insert(hint).columns, LOG_TOLERANCE / 2.0) {
                break;
            }
        }
        let (columns, proof) =
            match linear::maximize(&relaxation.lp, cost, hinted.as_ref(), Need::Certificate, solver) {
                Solved::Optimal(columns, proof) => (columns, proof),
                Solved::Feasible(columns) => {
                    optimum.offer(goal, columns);
                    break;
                }
                Solved::Infeasible => return Optimum { bound: Bound::Infeasible, ..optimum },
                Solved::Unbounded if relaxation.is_exact => {
                    return Optimum { bound: Bound::Infinite, ..optimum };
                }
                Solved::Unbounded | Solved::Stopped => break,
            };
        optimum.bound = Bound::At(cost.value(&columns));
        optimum.certificate = proof.map(|multipliers| relaxation.certificate(multipliers));
        let is_rough = !relaxation.logarithms.is_empty()
            && relaxation.refine(&columns.iter().map(Rat::float).collect::<Vec<_>>(), LOG_TOLERANCE);
        optimum.offer(goal, columns);
        if !is_rough || solver.budget.is_spent() {
            break;
        }
    }
    optimum
}

/// Gives each logarithm its first tangents, around the size that its argument turns out to have.
fn seed_tangents(relaxation: &mut Relaxation, cost: &Linear, solver: &Solver) {
    if relaxation.logarithms.is_empty() {
        return;
    }
    // A steep tangent can make a bounded problem look unbounded, so flatter ones follow.
    let trial = |knot: f64| {
        let mut trial = relaxation.clone();
        (0..trial.logarithms.len()).for_each(|which| trial.add_tangent(which, logarithm::knot(knot, 1)));
        let columns =
            linear::estimate(&trial.lp, cost, &mut solver.hinter(&trial.lp), Need::Solution, solver)?.columns;
        let largest =
            trial.logarithms.iter().map(|logarithm| columns[logarithm.argument]).fold(0.0, f64::max);
        Some(if largest > 0.0 {
            vec![largest, largest / 4.0, largest / 16.0, largest.max(knot)]
        } else {
            vec![knot]
        })
    };
    let knots = [1.0, 1e6, 1e12, 1e21, 1e30].into_iter().find_map(trial).unwrap_or(vec![1e30]);
    for (which, knot) in itertools::iproduct!(
        0..relaxation.logarithms.len(),
        itertools::Itertools::dedup(itertools::sorted(knots.iter().map(|&knot| logarithm::knot(knot, 2))))
    ) {
        relaxation.add_tangent(which, knot);
    }
}
