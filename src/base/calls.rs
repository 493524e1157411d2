//! The count of queries that a result keeps for each question.

use serde::{Deserialize, Serialize};

/// How many Z3 Optimize queries each of the paper's procedures made.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Calls {
    /// Queries for a random Pareto-optimal design.
    pub syn_prog: usize,
    /// Queries for a random objective that fits the answers.
    pub syn_obj: usize,
    /// Queries for the best design under an objective.
    pub improve: usize,
    /// How many of them all were narrowed by a hint. Records keep it beside the calls.
    #[serde(skip)]
    pub hinted: usize,
}
