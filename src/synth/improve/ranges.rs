//! The metrics' ranges, spanned by anchors: Pareto-optimal designs at the ends of the front.

use std::sync::Arc;

use itertools::Itertools;

use super::engine::{Engine, best_among};
use super::pace::{Effort, Pace, Ration};
use crate::base::error::{Error, Result};
use crate::base::rational::{Rat, RatExt, rounded};
use crate::optimize::{self, Bound, unsat_core, with_goal};
use crate::problem::objective::{Objective, Range, spanning};
use crate::problem::{Design, Hole, Problem};
use crate::solver::Solver;
use crate::synth::tuning::{ANCHOR_SHORTFALL, TIE_BREAK, UNIT_ERROR};

/// For each metric its lexicographic optimum, and then any designs that favour all metrics but one.
pub fn anchors(
    problem: &Problem,
    engine: &mut dyn Engine,
    pace: &mut Pace,
    solver: &Solver,
) -> Result<Vec<Arc<Design>>> {
    // With a guess at the units, the first round below need not wait for the extremes.
    let guess = engine.rough_units().filter(|units| units.len() > 1);
    let early = guess.as_ref().map(|units| favouring_each(problem, TIE_BREAK, units)).unwrap_or_default();
    let early = search(engine, &early, pace, solver);
    // Dear searches end with that, unless the engine bounds the regret by its own probes, for which it needs each metric alone.
    if !pace.has_time_for(early.len())
        && !early.is_empty()
        && engine.half_spaces().is_none()
        && early.iter().all(Option::is_some)
    {
        return Ok(early.into_iter().flatten().collect());
    }
    let alone = search(engine, &each_alone(problem), pace, solver);
    let mut extremes = Vec::new();
    for (metric, found) in alone.into_iter().enumerate() {
        extremes.push(match found {
            Some(design) => design,
            None => optimum_or_reason(problem, metric, engine, solver)?,
        });
    }
    let mut anchors = extremes.clone();
    let mut units: Vec<f64> = spanning(&extremes).into_iter().map(Range::width).collect();
    let mut early = guess.is_some_and(|guess| are_in_proportion(&guess, &units)).then_some(early);
    // A slight liking for the other metrics gives the lexicographic optimum once it is slight enough. A dominated
    // extreme can make the units far too large, so the favoured metric is checked against its own optimum.
    let is_exact = pace.affords(Effort::Glance);
    let mut open: Vec<usize> = (0..units.len()).filter(|_| units.len() > 1).collect();
    for round in 1..=if is_exact { 8 } else { 2 } {
        let weights = favouring_each(problem, TIE_BREAK.powi(round), &units);
        let weights: Vec<Vec<Rat>> = open.iter().map(|&metric| weights[metric].clone()).collect();
        let found = early.take().unwrap_or_else(|| search(engine, &weights, pace, solver));
        for (&metric, found) in open.iter().zip(found) {
            anchors[metric] = found.unwrap_or_else(|| extremes[metric].clone());
        }
        let ranges = spanning(&anchors);
        open.retain(|&metric| {
            let shortfall = (&extremes[metric].metrics()[metric] - &anchors[metric].metrics()[metric])
                * problem.metrics[metric].sense.sign();
            let spread = anchors
                .iter()
                .map(|anchor| (&anchor.metrics()[metric] - &anchors[metric].metrics()[metric]).float().abs());
            shortfall.float() > if is_exact { 0.0 } else { ANCHOR_SHORTFALL * spread.fold(0.0, f64::max) }
        });
        if open.is_empty() {
            units = ranges.into_iter().map(Range::width).collect();
            break;
        }
    }
    if units.len() > 2 && pace.has_time_for(units.len()) {
        // With three or more, a metric may be at its worst only when all the others are favoured at once.
        let units: Vec<f64> = units.iter().map(|unit| unit / TIE_BREAK).collect();
        let all_but_one = favouring_each(problem, 1.0 / TIE_BREAK, &units);
        anchors.extend(search(engine, &all_but_one, pace, solver).into_iter().flatten());
    }
    if let Some(weights) = neglecting_flat_metrics(problem, &anchors) {
        anchors.extend(search(engine, &[weights], pace, solver).into_iter().flatten());
    }
    Ok(anchors)
}

/// A metric that is the same in every anchor has no range, and so no unit, though it may vary between them.
/// These weights all but ignore such metrics, and treat the others alike.
fn neglecting_flat_metrics(problem: &Problem, anchors: &[Arc<Design>]) -> Option<Vec<Rat>> {
    let is_flat = |metric: usize| anchors.iter().map(|anchor| &anchor.metrics()[metric]).all_equal();
    let (flat, varying): (Vec<usize>, Vec<usize>) =
        (0..problem.metrics.len()).partition(|&metric| is_flat(metric));
    if flat.is_empty() || varying.len() < 2 {
        return None;
    }
    let mut units: Vec<f64> = spanning(anchors).into_iter().map(Range::width).collect();
    for metric in flat {
        units[metric] /= TIE_BREAK.powi(2);
    }
    Some(favouring_each(problem, 1.0, &units).swap_remove(0))
}

fn search(
    engine: &mut dyn Engine,
    weights: &[Vec<Rat>],
    pace: &mut Pace,
    solver: &Solver,
) -> Vec<Option<Arc<Design>>> {
    let mut ration = Ration::default();
    let found = ration.counted(weights.len(), solver, |solver| engine.extremes(weights, solver));
    pace.record(&ration);
    found
}

fn are_in_proportion(guess: &[f64], units: &[f64]) -> bool {
    let ratios = || guess.iter().zip(units).map(|(guess, unit)| guess / unit);
    ratios().fold(0.0, f64::max) <= UNIT_ERROR * ratios().fold(f64::INFINITY, f64::min)
}

pub fn each_alone(problem: &Problem) -> Vec<Vec<Rat>> {
    favouring_each(problem, 0.0, &vec![1.0; problem.metrics.len()])
}

/// For each metric, weights that give it 1 and the others `others`, per unit.
fn favouring_each(problem: &Problem, others: f64, units: &[f64]) -> Vec<Vec<Rat>> {
    let weight = |favoured: usize, at: usize| {
        problem.metrics[at].sense.sign() * rounded(if at == favoured { 1.0 } else { others } / units[at], 2)
    };
    (0..units.len()).map(|favoured| (0..units.len()).map(|at| weight(favoured, at)).collect()).collect()
}

/// The best design for one metric by the full method, or the reason that there is none.
fn optimum_or_reason(
    problem: &Problem,
    metric: usize,
    engine: &dyn Engine,
    solver: &Solver,
) -> Result<Arc<Design>> {
    let objective = Objective::linear(each_alone(problem).swap_remove(metric));
    let resting: Vec<Rat> = problem.formula.holes.iter().map(Hole::resting_value).collect();
    let known = best_among(&objective, engine.known()).map_or(&resting[..], |design| design.holes());
    let optimum = with_goal(problem, &objective, |goal| optimize::search(goal, [known], solver).optimum);
    match optimum.bound {
        Bound::Infeasible => Err(Error::refused(unsat_core::explain(problem, solver).to_string())),
        Bound::Infinite => Err(Error::refused(format!(
            "the metric `{}` is unbounded; limit it with an assertion or a hole's range",
            problem.metrics[metric].name
        ))),
        _ => optimum.design(problem).ok_or_else(|| no_design(solver)),
    }
}

pub fn no_design(solver: &Solver) -> Error {
    Error::unknown(if solver.budget.is_spent() {
        "the time limit or an interrupt came before any design was found"
    } else {
        "no design was found with the usual effort; under a time limit the search goes on until then"
    })
}
