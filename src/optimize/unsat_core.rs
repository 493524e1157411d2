//! Why a sketch has no design: a minimal list of the assertions that clash.

use itertools::Itertools;

use super::goal::{Bound, Goal};
use crate::optimize::tuning::{CONFLICT_DETAIL_TIME, CONFLICT_DETAILS};
use crate::problem::Problem;
use crate::problem::conflict::{Clash, Conflict, conditions, details, named};
use crate::problem::evidence::{Evidence, Sparse};
use crate::problem::term::Id;
use crate::solver::{Outcome, SmtQuery, Solver};

/// `problem` must have no design.
pub fn explain(problem: &Problem, solver: &Solver) -> Conflict {
    let solver = &solver.within(solver.budget.grace());
    let solve = |assertions: &[usize]| {
        let goal = Goal {
            problem,
            formula: &problem.formula,
            conditions: &conditions(problem, assertions),
            term: Id::ZERO,
        };
        super::optimizer::maximize(goal, &solver.within(solver.budget.share(0.5)))
    };
    let mut suspects: Vec<usize> = (0..problem.assertions.len()).collect();
    if problem.has_routing()
        && let Some(Evidence::Paths(clash)) = solve(&suspects).evidence
    {
        let all = conditions(problem, &suspects);
        suspects.retain(|&at| {
            clash.conditions.iter().any(|&blamed| all[blamed] == problem.assertions[at].condition)
        });
    }
    let all = suspects.iter().map(|&at| problem.statements[problem.assertions[at].statement].name.clone());
    let (names, is_minimal) = shrink(all.unique().collect(), |names| {
        let optimum = solve(&named(problem, names));
        (optimum.bound == Bound::Infeasible || optimum.best.is_some()).then_some(optimum.best.is_none())
    });
    if !is_minimal {
        log::warn!("a limit was reached, so some of the assertions named may not be needed for the clash");
    }
    let assertions = named(problem, &names);
    let can_list = !problem.has_routing() && names.len() <= CONFLICT_DETAILS;
    let instances = can_list.then(|| instances(problem, &assertions, solver)).flatten().unwrap_or_default();
    let proof = solve(if instances.is_empty() { &assertions } else { &instances });
    let spared = |at: usize| {
        let (holes, _) = solve(&named(problem, &[&names[..at], &names[at + 1..]].concat())).best?;
        Some(Sparse::new(&holes))
    };
    let clash = Clash {
        evidence: proof.evidence.filter(|_| proof.bound == Bound::Infeasible),
        spared: (0..names.len()).map(|at| is_minimal.then(|| spared(at)).flatten()).collect(),
        assertions: instances,
    };
    Conflict { details: details(problem, &names, &clash.assertions), names, clash }
}

fn instances(problem: &Problem, assertions: &[usize], solver: &Solver) -> Option<Vec<usize>> {
    let solver = &solver.within(solver.budget.within(CONFLICT_DETAIL_TIME));
    let check = |assertions: &[usize]| {
        let tracked: Vec<Id> = assertions.iter().map(|&at| problem.assertions[at].condition).collect();
        solver.check_tracked(SmtQuery::new(&problem.formula, &[]), &tracked)
    };
    let core: Vec<usize> = check(assertions).1.into_iter().map(|at| assertions[at]).collect();
    (1..=CONFLICT_DETAILS)
        .contains(&core.len())
        .then(|| shrink(core, |assertions| Some(matches!(check(assertions).0, Outcome::Unsat))).0)
}

/// Drops items, in halving runs, while the rest still clash. `clashes` may not know; the result says if it always did.
fn shrink<T: Clone>(mut items: Vec<T>, clashes: impl Fn(&[T]) -> Option<bool>) -> (Vec<T>, bool) {
    let mut run = items.len();
    let mut is_minimal = true;
    while run > 1 {
        run = run.div_ceil(2);
        let mut at = 0;
        while at < items.len() {
            let rest = [&items[..at], &items[(at + run).min(items.len())..]].concat();
            match if rest.is_empty() { Some(false) } else { clashes(&rest) } {
                Some(true) => items = rest,
                verdict => {
                    is_minimal &= verdict.is_some() || run > 1;
                    at += run;
                }
            }
        }
    }
    (items, is_minimal)
}
