//! One linear program: on the hinted face, then on wider ones, and in the end whole.

use itertools::Itertools;

use super::dual;
use super::face::Face;
use super::solved::{Need, Solved};
use crate::base::rational::{Rat, RatExt};
use crate::optimize::tuning::{HINT_GRACE, SLOW_WITHOUT_HINTS, WIDENINGS};
use crate::problem::lp::{Linear, Lp, Multipliers};
use crate::solver::Solver;
use crate::solver::highs::{Hint, Hinter};

pub fn maximize(lp: &Lp, cost: &Linear, hint: Option<&Hint>, need: Need, solver: &Solver) -> Solved {
    let proves = |multipliers: &Multipliers, columns: &[Rat]| {
        lp.dual_bound(cost, multipliers) == Some(cost.value(columns))
    };
    let mut best = None;
    if let Some(hint) = hint {
        for released in WIDENINGS {
            let budget = if released == 0 { solver.budget.grace(HINT_GRACE) } else { solver.budget.clone() };
            let solver = &solver.narrowed().within(budget);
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
        for (row, by) in proof.into_iter().flatten() {
            multipliers[row] = by.float();
        }
        Some(Hint { columns: columns.iter().map(Rat::float).collect(), multipliers, basis: Vec::new() })
    })
}

/// What Z3's simplex method would spend on `lp`, in about tens of microseconds.
///
/// Z3's own count of steps leaves out the arithmetic of a pivot, so it cannot tell. Pivots are cheap
/// while each row's coefficients are of one size, and each row of uneven ones lengthens the fractions.
pub fn z3_work(lp: &Lp) -> usize {
    let mut entries = 0;
    let mut uneven_rows = 0;
    for row in &lp.rows {
        entries += row.form.parts.len();
        let mut neighbours = row.form.parts.iter().map(|(_, by)| by).tuple_windows();
        uneven_rows += usize::from(neighbours.any(|(by, next)| by != next && *by != -next));
    }
    lp.columns.len() + entries * (1 + uneven_rows)
}

pub fn warn_if_slow(lp: &Lp, solver: &Solver) {
    if !solver.has_highs() && lp.columns.len() >= SLOW_WITHOUT_HINTS {
        let remedy = if cfg!(feature = "highs") {
            "turning hints on"
        } else {
            "a build with HiGHS, such as `make build` gives,"
        };
        log::warn!(
            "Z3 alone may be slow on {} unknowns; {remedy} finds the same optima much sooner",
            lp.columns.len()
        );
    }
}
