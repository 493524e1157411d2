//! What a run's result carries so that its claims can be checked without a solver.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::claim::half_space::{HalfSpace, WithinCuts};
use crate::problem::evidence::{Evidence, Sparse};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Support {
    /// Every design that a question showed, or that was the running best.
    pub shown: Vec<Sparse>,
    /// The designs that span the ranges.
    pub anchors: Vec<Sparse>,
    /// Those that limit one metric, and those that the regret's proof uses, by their numbers there.
    pub half_spaces: BTreeMap<usize, HalfSpace>,
    /// For each vertex of the region that fits the answers.
    pub regret: Vec<WithinCuts>,
    /// By their places, the anchors that are proved Pareto-optimal. If there are any, the regret is measured against them alone.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub pareto_anchors: BTreeMap<usize, Evidence>,
    /// That the result is Pareto-optimal.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pareto: Option<Evidence>,
    /// That the answers rule out every other design.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub closed: Option<Evidence>,
}
