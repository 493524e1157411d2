//! Exact linear programming. HiGHS may name a face; Z3 Optimize solves it; an exact dual solution
//! proves the answer optimal for the whole program. A wrong hint costs time, never correctness.

mod dual;
mod eliminate;
mod face;

use std::time::Duration;

use crate::base::rational::{Rat, RatExt};
use crate::problem::lp::{Linear, Lp, Multipliers};
use crate::solver::Solver;
use crate::solver::hint::{Hint, Hinter};
use face::Face;

/// How many of a hint's least certain choices are undone in each attempt before the hint is dropped.
const WIDENINGS: [usize; 4] = [0, 16, 256, 4096];
/// After a stop, how long a hint that is already in hand may take to become a design.
const GRACE: Duration = Duration::from_millis(1500);
/// From this many columns on, Z3 alone is slow enough to mention.
const SLOW_WITHOUT_HINTS: usize = 1500;

#[derive(Debug)]
pub enum Solved {
    /// With the multipliers that prove it, where they were asked for or came free.
    Optimal(Vec<Rat>, Option<Multipliers>),
    /// A solution that may not be the best.
    Feasible(Vec<Rat>),
    Infeasible,
    Unbounded,
    Stopped,
}

/// How much a caller needs to know about the solution.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Need {
    /// The hinted solution will do, even if it cannot be proved optimal.
    Solution,
    Optimum,
    Certificate,
}

pub fn maximize(lp: &Lp, cost: &Linear, hint: Option<&Hint>, need: Need, solver: &Solver) -> Solved {
    let proves = |multipliers: &Multipliers, columns: &[Rat]| {
        lp.dual_bound(cost, multipliers) == Some(cost.value(columns))
    };
    let mut best = None;
    if let Some(hint) = hint {
        for released in WIDENINGS {
            let solver =
                &if released == 0 { solver.within(solver.budget.grace(GRACE)) } else { solver.clone() };
            let face = Face::hinted(lp, hint, released);
            let Solved::Optimal(columns, _) = face.clone().maximize(lp, cost, solver) else { continue };
            let multipliers = if released == 0 {
                Some(dual::of_face(lp, cost, &face))
            } else {
                dual::complementary(lp, cost, &columns, solver)
            };
            match multipliers.filter(|multipliers| proves(multipliers, &columns)) {
                None if need == Need::Solution => return Solved::Feasible(columns),
                None => best = Some(columns),
                proof => return Solved::Optimal(columns, proof),
            }
            log::debug!("the hinted face with {released} released is not optimal");
        }
    }
    match Face::whole(lp).maximize(lp, cost, solver) {
        Solved::Optimal(columns, _) if need == Need::Certificate => {
            let multipliers = dual::complementary(lp, cost, &columns, solver);
            match multipliers.filter(|multipliers| proves(multipliers, &columns)) {
                None => Solved::Feasible(columns),
                proof => Solved::Optimal(columns, proof),
            }
        }
        Solved::Stopped | Solved::Feasible(_) if best.is_some() => Solved::Feasible(best.unwrap_or_default()),
        solved => solved,
    }
}

/// A rough solution with its multipliers, for choosing where to look: from HiGHS, or else from Z3.
pub fn estimate(
    lp: &Lp,
    cost: &Linear,
    hinter: &mut Option<Hinter>,
    need: Need,
    solver: &Solver,
) -> Option<Hint> {
    let hinted = hinter.as_mut().and_then(|hinter| {
        hinter.add_rows(lp);
        hinter.maximize(cost, &solver.budget)
    });
    hinted.or_else(|| {
        let Solved::Optimal(columns, proof) = maximize(lp, cost, None, need, solver) else { return None };
        let mut multipliers = vec![0.0; lp.rows.len()];
        proof.into_iter().flatten().for_each(|(row, by)| multipliers[row] = by.float());
        Some(Hint { columns: columns.iter().map(Rat::float).collect(), multipliers, basis: Vec::new() })
    })
}

pub fn warn_if_slow(lp: &Lp, solver: &Solver) {
    if !solver.has_highs() && lp.columns.len() >= SLOW_WITHOUT_HINTS {
        let remedy = if cfg!(feature = "highs") {
            "`--hints on`"
        } else {
            "a build with HiGHS (`make build`, or `--features highs`)"
        };
        log::warn!(
            "Z3 alone may be slow on {} unknowns; {remedy} finds the same optima much sooner",
            lp.columns.len()
        );
    }
}

#[cfg(test)]
mod tests;
