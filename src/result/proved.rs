//! `prove`: what became of a claim about every design.

use serde::{Deserialize, Serialize};

use super::design::Design;
use crate::base::rational::{Rat, RatExt};
use crate::problem::evidence::Evidence;
use crate::problem::term::Term;

/// What became of a claim.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// It holds.
    Proved,
    /// There is a counterexample.
    Refuted,
    /// Neither was found within the limits.
    Unknown,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ProveRecord {
    pub status: Verdict,
    /// One for which the claim fails.
    pub design: Option<Design>,
    pub claim: String,
    /// That no design breaks the claim.
    pub evidence: Option<Evidence>,
    /// Whether the evidence is instead a bound on the claim's one comparison.
    pub is_by_bound: bool,
}

/// Whether a comparison with zero holds when its side is `value`.
pub fn satisfies(comparison: &Term, value: &Rat) -> bool {
    value.is_negative() || (value.is_zero() && matches!(comparison, Term::AtMostZero(_)))
}
