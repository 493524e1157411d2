//! The ways to choose questions and to treat mistakes, by name.

use serde::{Deserialize, Serialize};

/// How the next question is chosen.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Strategy {
    /// Propose the design with the largest mean improvement over the running best.
    #[default]
    ExpectedGain,
    /// The paper's: ask whatever removes most candidates in the worst case.
    Voting,
    /// The paper's baseline: propose the optima of random objectives, and learn nothing.
    NoPrune,
    /// The naive baseline: compare arbitrary designs to pin down the objective, then optimise it.
    ObjectiveFirst,
}

/// What is done when no objective fits all the answers.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Recovery {
    /// Keep a largest set of answers that fit together, and some doubt about each.
    #[default]
    Maxsmt,
    /// The paper's: backups each drop some answers, and the largest that still fits takes over.
    Ensemble,
}

impl std::fmt::Display for Strategy {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        clap::ValueEnum::to_possible_value(self).map_or(Ok(()), |value| f.write_str(value.get_name()))
    }
}
