//! One linear program: on the hinted face, then on wider ones, and in the end whole.

use super::dual;
use super::face::Face;
use super::price::z3_price;
use super::solved::{Need, Solved};
use crate::base::rational::{Rat, RatExt};
use crate::optimize::tuning::{SLOW_WITHOUT_HINTS, WIDENINGS};
use crate::problem::lp::{Linear, Lp, Multipliers};
use crate::solver::Solver;
use crate::solver::highs::{Attempt, Hint, Hinter};

pub fn maximize(lp: &Lp, cost: &Linear, attempt: &Attempt, need: Need, solver: &Solver) -> Solved {
    solver.budget.charge(lp.size());
    let proves = |multipliers: &Multipliers, columns: &[Rat]| {
        lp.dual_bound(cost, multipliers) == Some(cost.value(columns))
    };
    if let Attempt::Infeasible(ray) = attempt
        && let Some(proof) = dual::of_ray(lp, ray, &solver.budget).or_else(|| farkas(lp, solver))
    {
        return Solved::Infeasible(Some(proof));
    }
    let mut best = None;
    if let Attempt::Optimal(hint) = attempt {
        for released in WIDENINGS {
            let budget = if released == 0 { solver.budget.grace() } else { solver.budget.clone() };
            let solver = &solver.narrowed().within(budget);
            let face = Face::hinted(lp, hint, released);
            let Solved::Optimal(columns, _) = face.clone().maximize(lp, cost, solver) else { continue };
            let multipliers = if released == 0 {
                Some(dual::of_face(lp, cost, &face, &solver.budget))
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
    // Z3's own count of steps would let a tree ask for one dear proof after another.
    solver.budget.charge(if need == Need::Certificate { z3_price(lp) } else { 0 });
    match Face::whole(lp).maximize(lp, cost, solver) {
        Solved::Infeasible(_) if need == Need::Certificate => Solved::Infeasible(farkas(lp, solver)),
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
        hinter.maximize(cost, &solver.budget).hint()
    });
    hinted.or_else(|| {
        let Solved::Optimal(columns, proof) = maximize(lp, cost, &Attempt::Failed, need, solver) else {
            return None;
        };
        let mut multipliers = vec![0.0; lp.rows.len()];
        for (row, by) in proof.into_iter().flatten() {
            multipliers[row] = by.float();
        }
        Some(Hint { columns: columns.iter().map(Rat::float).collect(), multipliers, basis: Vec::new() })
    })
}

/// The multipliers that prove the optimum, if there is one.
pub fn optimal_multipliers(lp: &Lp, cost: &Linear, solver: &Solver) -> Option<Multipliers> {
    match maximize(lp, cost, &solver.attempt(lp, cost), Need::Certificate, solver) {
        Solved::Optimal(_, proof) => proof,
        _ => None,
    }
}

/// The least that the rows must be missed by has multipliers that contradict them, unless it is zero.
fn farkas(lp: &Lp, solver: &Solver) -> Option<Multipliers> {
    if !lp.columns.iter().all(|range| range.admits(&range.resting_value())) {
        return None;
    }
    let (elastic, origins) = lp.elastic();
    let cost = Linear::new(Rat::ZERO, [(elastic.columns.len() - 1, Rat::NEG_ONE)]);
    // It always has solutions, whatever floating point says.
    let attempt = solver.attempt(&elastic, &cost).hint().map_or(Attempt::Failed, Attempt::Optimal);
    let Solved::Optimal(_, Some(multipliers)) =
        maximize(&elastic, &cost, &attempt, Need::Certificate, solver)
    else {
        return None;
    };
    let original = multipliers.into_iter().map(|(row, by)| (origins[row].0, by * &origins[row].1));
    let multipliers = Linear::new(Rat::ZERO, original).parts;
    lp.dual_bound(&Linear::default(), &multipliers)?.is_negative().then_some(multipliers)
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
