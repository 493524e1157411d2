//! A solution's certificate for VIPR's checker.

use crate::base::error::{Error, Result};
use crate::base::rational::Rat;
use crate::optimize::{Goal, Optimum, mixed};
use crate::problem::conflict::{conditions, named};
use crate::problem::evidence::Evidence;
use crate::problem::mixed::tree::Limit;
use crate::problem::mixed::{Encoding, encode, vipr};
use crate::problem::term::Id;
use crate::result::solution::SolveRecord;
use crate::sketch::Sketch;
use crate::solver::{Solver, SolverOptions};

/// A minimum is written as the maximum of its negation. `record` must have been verified.
pub fn write(sketch: &Sketch, record: &SolveRecord) -> Result<String> {
    let problem = &*sketch.problem;
    let cannot =
        |cause: &str| Error::input(format!("this result cannot be written for VIPR, because {cause}"));
    let objective = sketch.objective("the objective", &record.objective)?;
    let (formula, mut term) = objective
        .with_ranges(record.ranges.as_deref().unwrap_or_default())
        .scaled(record.sense.sign())
        .over_holes(problem);
    let (mut required, mut evidence) = (problem.conditions(), record.evidence());
    if let Some(clash) = &record.clash {
        let all = named(problem, record.conflict.as_deref().unwrap_or_default());
        required = conditions(problem, if clash.assertions.is_empty() { &all } else { &clash.assertions });
        (term, evidence) = (Id::ZERO, clash.evidence.clone());
    }
    let encoding = if let Some(Evidence::Tree(tree)) = &evidence { tree.encoding } else { Encoding::Tight };
    let program = encode(&formula, &required, term, encoding)
        .ok_or_else(|| cannot("it routes traffic by link weights"))?;
    let holes = record
        .design
        .as_ref()
        .map(|design| sketch.replay(design))
        .transpose()?
        .map(|design| design.holes().to_vec());
    if let Some(Evidence::Dual(_)) = evidence {
        // A convex problem's multipliers are for other rows, so they are found again for these.
        let goal = Goal { problem, formula: &formula, conditions: &required, term };
        let mut optimum = Optimum::default();
        holes.iter().for_each(|holes| optimum.offer(goal, holes.clone()));
        mixed::prove(goal, &mut optimum, &Solver::new(&SolverOptions::default())?);
        evidence = optimum.evidence;
    }
    let Some(Evidence::Tree(tree)) = evidence else {
        return Err(cannot("it has no certificate of a bound or of infeasibility"));
    };
    let solution: Option<Vec<Rat>> = holes.map(|holes| program.solution(&holes));
    let limit = tree.check(program.clone()).ok_or_else(|| cannot("its certificate is damaged"))?;
    let reached = solution.as_ref().map_or(Limit::NoDesign, |columns| Limit::At(program.cost.value(columns)));
    vipr::write(program, &tree, &limit.max(reached), solution).map_err(cannot)
}
