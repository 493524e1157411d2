//! The Improve query as the paper has it, with nothing left out:
//!
//! ```text
//! maximize    objective(metrics(holes))
//! subject to  the sketch's assertions
//! ```
//!
//! [`plain_query`] hands it to Z3 Optimize as it stands. The convex engine asks it here, and the discrete one
//! through `optimize::mixed`, wherever Z3 can finish. The engines exist for where it cannot.

use std::sync::Arc;

use crate::base::rational::Rat;
use crate::optimize::lp::{self, Need, Solved};
use crate::optimize::omt::{self, Task};
use crate::optimize::{Goal, knots, linear_program, with_goal};
use crate::problem::float_eval::FloatEval;
use crate::problem::objective::Objective;
use crate::problem::{Design, Problem};
use crate::solver::Solver;
use crate::solver::highs::Attempt;
use crate::synth::tuning::WHOLE_RLIMIT;

fn plain_query(goal: Goal, solver: &Solver) -> Option<Vec<Rat>> {
    let task = Task { rlimit: Some(WHOLE_RLIMIT), ..Task::new(goal.formula, goal.conditions, goal.term) };
    Some(omt::maximize(task, solver).best?.0)
}

/// The best design for `objective`. Z3 has no logarithm, so each is stated by its tangents around the design `near`.
pub fn improve(
    problem: &Problem,
    objective: &Objective,
    near: &[f64],
    solver: &Solver,
) -> Option<Arc<Design>> {
    let holes = with_goal(problem, objective, |goal| {
        // A concave objective over a convex problem needs no case split, which Z3 would not see by itself.
        let Some((mut relaxation, cost)) = linear_program(goal) else {
            return plain_query(goal, solver);
        };
        knots::seed(&mut relaxation, |logarithm| {
            FloatEval::new(&goal.formula.terms, &[logarithm.term]).run(near, &[])
        });
        match lp::maximize(&relaxation.lp, &cost, &Attempt::Failed, Need::Solution, solver) {
            Solved::Optimal(columns, _) | Solved::Feasible(columns) => Some(columns),
            _ => None,
        }
    })?;
    problem.replay(holes[..problem.formula.holes.len()].to_vec()).ok().map(Arc::new)
}
