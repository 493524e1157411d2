//! What a run's result carries so that its claims can be checked without a solver.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::query::Step;
use super::tuning::SUPPORTED_TERMS;
use crate::problem::evidence::Sparse;
use crate::solver::Solver;
use crate::synth::improve::Improver;
use crate::synth::improve::half_space::HalfSpace;
use crate::synth::improve::mixture::WithinCuts;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Support {
    /// Every design that a question showed.
    pub shown: Vec<Sparse>,
    /// The designs that span the ranges.
    pub anchors: Vec<Sparse>,
    /// Those that limit one metric, and those that the regret's proof uses, by their numbers there.
    pub half_spaces: BTreeMap<usize, HalfSpace>,
    /// For each vertex of the region that fits the answers.
    pub regret: Vec<WithinCuts>,
}

impl Support {
    /// `None` past the size at which it would take long to make and be large to keep.
    pub fn new(
        improver: &mut Improver,
        steps: &[Step],
        regret: Vec<WithinCuts>,
        solver: &Solver,
    ) -> Option<Self> {
        let problem = improver.problem.clone();
        if problem.formula.terms.len() > SUPPORTED_TERMS {
            return None;
        }
        let is_needed = |(at, half_space): &(usize, HalfSpace)| {
            half_space.on_one_metric(&problem).is_some() || regret.iter().any(|proof| proof.uses.contains(at))
        };
        let all = if problem.has_routing() && regret.is_empty() {
            Vec::new()
        } else {
            improver.half_spaces(solver)
        };
        let mut half_spaces: BTreeMap<usize, HalfSpace> =
            all.into_iter().enumerate().filter(is_needed).collect();
        improver.add_evidence(half_spaces.values_mut(), solver);
        let shown =
            steps.iter().flat_map(|step| [&step.query.a, &step.query.b]).unique_by(|design| design.holes());
        Some(Self {
            shown: shown.map(|design| Sparse::new(design.holes())).collect(),
            anchors: improver.anchors.iter().map(|design| Sparse::new(design.holes())).collect(),
            half_spaces,
            regret,
        })
    }
}
