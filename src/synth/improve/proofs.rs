//! Searches whose aim is a certificate.

use std::sync::Arc;

use crate::base::budget::Work;
use crate::base::rational::Rat;
use crate::claim::dominance::Ceiling;
use crate::claim::half_space::HalfSpace;
use crate::optimize::ospf::flow_bound::flow_bound;
use crate::optimize::tuning::SEARCH_WORK;
use crate::optimize::{Bound, Experience, Goal, Optimizer, Optimum, mixed, with_goal};
use crate::problem::evidence::Evidence;
use crate::problem::objective::Objective;
use crate::problem::{Design, Problem};
use crate::solver::{Role, Solver};
use crate::synth::tuning::{PROOF_WORK, PROVED_TERMS};

/// Whether certificates for `problem` are quick enough to make and small enough to keep.
pub fn is_provable(problem: &Problem) -> bool {
    problem.formula.terms.len() <= PROVED_TERMS
}

/// The tightest half-space with these weights that a short search proves, given a design that does well under them.
pub fn half_space(problem: &Problem, weights: &[Rat], known: &Design, solver: &Solver) -> Option<HalfSpace> {
    let optimum = with_goal(problem, &Objective::linear(weights.to_vec()), |goal| {
        if problem.has_routing() {
            return flow_bound(goal, &[], solver);
        }
        let mut optimum = Optimum::default();
        optimum.offer(goal, known.holes().to_vec());
        mixed::prove(goal, &mut optimum, solver);
        optimum
    });
    let Bound::At(bound) = &optimum.bound else { return None };
    Some(HalfSpace { evidence: optimum.evidence, ..HalfSpace::new(weights, bound) })
}

/// The proof of `ceiling`, if one is found.
pub fn prove(ceiling: &Ceiling, known: &Design, solver: &Solver) -> Option<Evidence> {
    settle(ceiling, known, PROOF_WORK, solver).1
}

/// A design that passes `ceiling`, or the proof that none does, or neither. A search from `known` is followed by a tree of this much `work`.
pub fn settle(
    ceiling: &Ceiling,
    known: &Design,
    work: Work,
    solver: &Solver,
) -> (Option<Arc<Design>>, Option<Evidence>) {
    let Ceiling { problem, formula, conditions, term, tolerance } = ceiling;
    // A search for link weights takes seconds, and its bound seldom meets its design.
    if problem.has_routing() || !is_provable(problem) {
        return (None, None);
    }
    let solver = &solver.serving(Role::Claim);
    let goal = Goal { problem, formula, conditions, term: *term };
    let mut optimizer = Optimizer::new(goal, [known.holes()], Experience::default());
    optimizer.find(SEARCH_WORK, solver);
    let is_passed = |optimum: &Optimum| optimum.value().is_some_and(|value| value > tolerance);
    let is_proved = |optimum: &Optimum| matches!(&optimum.bound, Bound::At(bound) if bound <= tolerance);
    if work > 0 && !is_passed(&optimizer.optimum) && !is_proved(&optimizer.optimum) {
        optimizer.prove(work, solver);
    }
    let optimum = optimizer.optimum;
    if is_passed(&optimum) {
        (optimum.design(problem), None)
    } else if is_proved(&optimum) {
        (None, optimum.evidence)
    } else {
        (None, None)
    }
}
