//! Whether a claim holds for every design of a sketch.

use crate::base::error::Result;
use crate::base::rational::Rat;
use crate::optimize::Bound;
use crate::optimize::{self, Goal, Optimum};
use crate::problem::term::{Id, Term};
use crate::result::design::Design;
use crate::result::proved::{ProveRecord, Verdict, satisfies};
use crate::sketch::Sketch;
use crate::solver::Solver;

pub fn prove(sketch: &Sketch, text: &str, solver: &Solver) -> Result<ProveRecord> {
    let problem = &*sketch.problem;
    let (mut formula, claim) = sketch.claim("claim", text)?;
    let record = |status: Verdict, optimum: Optimum, is_by_bound: bool| ProveRecord {
        status,
        design: optimum
            .design(problem)
            .filter(|_| status == Verdict::Refuted)
            .map(|design| Design::new(problem, &design)),
        claim: text.to_owned(),
        evidence: optimum.evidence.filter(|_| status == Verdict::Proved),
        is_by_bound,
    };
    let mut conditions = problem.conditions();
    // A comparison over a convex problem is an optimisation, which scales far better than a search.
    if let Term::AtMostZero(side) | Term::BelowZero(side) = formula.terms[claim] {
        let goal = Goal { problem, formula: &formula, conditions: &conditions, term: side };
        if problem.has_routing() || optimize::linear_program(goal).is_some() {
            let optimum = optimize::maximize(goal, &solver.within(solver.budget.share(0.6)));
            let holds = |value: &Rat| satisfies(&formula.terms[claim], value);
            match &optimum.bound {
                Bound::At(bound) if holds(bound) => return Ok(record(Verdict::Proved, optimum, true)),
                _ if optimum.value().is_some_and(|value| !holds(value)) => {
                    return Ok(record(Verdict::Refuted, optimum, false));
                }
                _ => {}
            }
        }
    }
    conditions.push(formula.terms.not(claim));
    let optimum = optimize::maximize(
        Goal { problem, formula: &formula, conditions: &conditions, term: Id::ZERO },
        solver,
    );
    let status = match optimum.design(problem) {
        Some(_) => Verdict::Refuted,
        None if optimum.bound == Bound::Infeasible => Verdict::Proved,
        None => Verdict::Unknown,
    };
    Ok(record(status, optimum, false))
}
