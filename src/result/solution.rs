//! `solve`: the best design under an objective that is known.

use serde::{Deserialize, Serialize};

use super::design::Design;
use crate::base::rational::{Exact, Rat};
use crate::problem::Sense;
use crate::problem::conflict::Clash;
use crate::problem::evidence::Evidence;
use crate::problem::mixed::tree::Tree;
use crate::problem::objective::Range;
use crate::problem::ray::Ray;
use crate::problem::relaxation::Certificate;
use crate::sketch::Sketch;

/// How much is known about a [`Solution`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// It is proved that no design is better.
    Optimal,
    /// The optimum is proved to lie between the value and the bound.
    Bounded,
    /// There is a design, and nothing is proved about the optimum.
    Feasible,
    /// The sketch has no design.
    Infeasible,
    /// The objective has no limit.
    Unbounded,
    /// A limit was reached before any design was found.
    Unknown,
}

/// The outcome of [`Sketch::maximize`] or [`Sketch::minimize`].
#[derive(Debug, Clone)]
pub struct Solution {
    pub(crate) sketch: Sketch,
    pub(crate) record: SolveRecord,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SolveRecord {
    pub status: Status,
    pub value: Option<f64>,
    pub bound: Option<f64>,
    pub design: Option<Design>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub conflict: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub conflict_details: Option<Vec<String>>,
    /// The metrics that have no limit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unbounded: Option<Vec<String>>,
    pub sense: Sense,
    pub objective: String,
    /// What `norm` meant, if the objective uses it.
    pub ranges: Option<Vec<Range>>,
    pub exact: ExactValues,
    pub certificate: Option<Certificate>,
    /// In place of `certificate`, where the linear relaxation does not prove the bound.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tree: Option<Tree>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub clash: Option<Clash>,
    /// One for the objective, and others for the metrics in `unbounded`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rays: Vec<Ray>,
    pub cut_short: bool,
    /// How many of the Optimize queries were narrowed by a hint. The first release did not count them.
    #[serde(default)]
    pub hinted: Option<usize>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ExactValues {
    pub value: Option<Exact>,
    pub bound: Option<Exact>,
}

impl SolveRecord {
    pub fn evidence(&self) -> Option<Evidence> {
        self.certificate.clone().map(Evidence::Dual).or_else(|| self.tree.clone().map(Evidence::Tree))
    }
}

impl Solution {
    /// How much is proved.
    pub fn status(&self) -> Status {
        self.record.status
    }

    /// The objective's value for the design.
    pub fn value(&self) -> Option<f64> {
        self.record.value
    }

    /// A proved limit on the objective over all designs.
    pub fn bound(&self) -> Option<f64> {
        self.record.bound
    }

    /// The best design found.
    pub fn design(&self) -> Option<&Design> {
        self.record.design.as_ref()
    }

    /// If there is no design, a minimal list of the assertions that clash.
    pub fn conflict(&self) -> &[String] {
        self.record.conflict.as_deref().unwrap_or_default()
    }
}

pub fn status_of(value: Option<&Rat>, bound: Option<&Rat>) -> Status {
    match (value, bound) {
        (None, _) => Status::Unknown,
        (_, None) => Status::Feasible,
        _ if value == bound => Status::Optimal,
        _ => Status::Bounded,
    }
}
