//! The kinds of question, and the answers to them.

use serde::{Deserialize, Serialize};

use super::relation::{Preference, Relation};
use crate::base::rational::Rat;

/// The paper's two kinds of question.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum QueryKind {
    /// Is `a` better than `b`, the running best? If so it takes its place.
    Propose,
    /// Which of `a` and `b` is better? The running best stays.
    Compare,
}

/// Which design the teacher prefers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Answer {
    /// The first.
    A,
    /// The second.
    B,
    /// Too close to call.
    Tie,
}

impl Answer {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::A => "a",
            Self::B => "b",
            Self::Tie => "tie",
        }
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        [Self::A, Self::B, Self::Tie]
            .into_iter()
            .find(|answer| answer.word().eq_ignore_ascii_case(text.trim()))
    }

    /// A refused proposal is only no better than the running best.
    pub(crate) fn preference(self, kind: QueryKind, a: &[Rat], b: &[Rat]) -> Preference {
        let (first, relation, second) = match (self, kind) {
            (Self::A, _) => (a, Relation::Better, b),
            (Self::B, QueryKind::Compare) => (b, Relation::Better, a),
            (Self::B, QueryKind::Propose) => (b, Relation::NoWorse, a),
            (Self::Tie, _) => (a, Relation::Tie, b),
        };
        Preference { first: first.to_vec(), relation, second: second.to_vec() }
    }
}
