//! A concave goal over a linear program. Each logarithm is bounded by tangents, added until they are tight.

use super::exact::{estimate, maximize};
use super::price::z3_price;
use super::solved::{Need, Solved};
use crate::base::rational::{Rat, RatExt};
use crate::optimize::goal::{Bound, Goal, Optimum};
use crate::optimize::knots;
use crate::optimize::tuning::{LOG_TOLERANCE, QUERIES_FOR_LOGARITHMS, TANGENT_ROUNDS, Z3_TRY};
use crate::problem::evidence::Evidence;
use crate::problem::lp::Linear;
use crate::problem::relaxation::Relaxation;
use crate::solver::Solver;
use crate::solver::highs::Attempt;

/// Solves the relaxation, which bounds the goal, and keeps its solution if that is a design.
pub fn maximize_relaxed(goal: Goal, mut relaxation: Relaxation, cost: &Linear, solver: &Solver) -> Optimum {
    let mut optimum = Optimum::default();
    let queries = if relaxation.logarithms.is_empty() { 1 } else { QUERIES_FOR_LOGARITHMS };
    let needs_hints = solver.is_narrowed() || queries * z3_price(&relaxation.lp) > Z3_TRY;
    seed_tangents(&mut relaxation, cost, solver);
    let mut hinter = if needs_hints { solver.hinter(&relaxation.lp) } else { None };
    for _ in 0..TANGENT_ROUNDS {
        // Tangents are settled in floating point first, where a round is cheap.
        let mut attempt = Attempt::Failed;
        for _ in 0..TANGENT_ROUNDS {
            let Some(hinter) = &mut hinter else { break };
            hinter.add_rows(&relaxation.lp);
            match hinter.maximize(cost, &solver.budget) {
                Attempt::Failed => break,
                found => attempt = found,
            }
            let Attempt::Optimal(hint) = &attempt else { break };
            if !knots::refine(&mut relaxation, &hint.columns, LOG_TOLERANCE / 2.0) {
                break;
            }
        }
        let (columns, proof) = match maximize(&relaxation.lp, cost, &attempt, Need::Certificate, solver) {
            Solved::Optimal(columns, proof) => (columns, proof),
            Solved::Feasible(columns) => {
                optimum.offer(goal, columns);
                break;
            }
            Solved::Infeasible(_) => return Optimum { bound: Bound::Infeasible, ..optimum },
            Solved::Unbounded | Solved::Stopped => break,
        };
        optimum.bound = Bound::At(cost.value(&columns));
        optimum.evidence = proof.map(|multipliers| Evidence::Dual(relaxation.certificate(multipliers)));
        let is_rough = !relaxation.logarithms.is_empty()
            && knots::refine(
                &mut relaxation,
                &columns.iter().map(Rat::float).collect::<Vec<_>>(),
                LOG_TOLERANCE,
            );
        optimum.offer(goal, columns);
        if !is_rough || solver.budget.is_spent() {
            break;
        }
    }
    optimum
}

/// Gives each logarithm its first tangents, around the size that the largest argument turns out to have.
fn seed_tangents(relaxation: &mut Relaxation, cost: &Linear, solver: &Solver) {
    if relaxation.logarithms.is_empty() {
        return;
    }
    let mut guess = 1.0;
    loop {
        let mut trial = relaxation.clone();
        knots::seed(&mut trial, |_| guess);
        // Floating point takes a very flat tangent for a level one.
        let mut hinter = if guess <= 1e6 { solver.hinter(&trial.lp) } else { None };
        if let Some(found) = estimate(&trial.lp, cost, &mut hinter, Need::Solution, solver) {
            let arguments = trial.logarithms.iter().map(|logarithm| found.columns[logarithm.argument]);
            let largest = arguments.fold(0.0, f64::max);
            knots::seed(relaxation, |_| largest);
            if largest >= guess {
                return;
            }
            break;
        }
        let Some(further) = knots::further(guess) else { break };
        guess = further;
    }
    // These tangents are flat enough to give the program a limit.
    knots::seed(relaxation, |_| guess);
}
