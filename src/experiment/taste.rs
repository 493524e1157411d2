//! Oracles from outside any template, drawn at random over the metrics' scores.

use rand::RngExt;
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use crate::base::random::Rng;
use crate::base::rational::{Rat, power_of_ten, ratio};
use crate::problem::Problem;
use crate::problem::objective::Objective;
use crate::problem::objective::scores;
use crate::problem::term::{Id, Terms};

/// What missing a threshold costs: far more than all else is worth.
pub const PENALTY: i64 = 1000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Taste {
    /// Drawn from the sketch's own template.
    Template,
    /// The least of the scores, each with its own weight.
    WeakestLink,
    /// One score must reach a level from 0.2 to 0.8, and the others are weighed.
    Threshold,
    /// The weighted squared distance from scores of 0.8 to 1.2, as straight pieces so that `solve` can take it.
    Target,
    /// The scores in some order, each worth a thousandth of the one before.
    Lexicographic,
}

impl Taste {
    pub fn name(self) -> String {
        serde_json::to_value(self).ok().and_then(|name| name.as_str().map(String::from)).unwrap_or_default()
    }

    /// An objective over `norm`s, unless it is the template's to draw.
    pub fn draw(self, problem: &Problem, rng: &mut Rng) -> Option<Objective> {
        let mut terms = Terms::default();
        let mut scores = scores(problem, &mut terms);
        scores.shuffle(rng);
        let mut percent = |low: i64, high: i64| ratio(rng.random_range(10 * low..=10 * high), 1000);
        let mut parts: Vec<(Id, Rat)> = scores.iter().map(|&score| (score, percent(50, 150))).collect();
        match self {
            Self::Template => return None,
            Self::WeakestLink => {
                let weighted: Vec<Id> = parts.into_iter().map(|(score, by)| terms.scale(score, by)).collect();
                parts = vec![(terms.min(weighted), Rat::ONE)];
            }
            Self::Threshold => {
                let (level, penalty) = (terms.number(percent(20, 80)), terms.number(PENALTY));
                let is_short = terms.lt(scores[0], level);
                parts[0] = (terms.ite(is_short, penalty, Id::ZERO), Rat::NEG_ONE);
            }
            Self::Target => {
                for (score, weight) in &mut parts {
                    let distance = terms.sum(percent(80, 120), [(*score, Rat::NEG_ONE)]);
                    let tangents: Vec<Id> = (-10..=60)
                        .map(|at| ratio(at, 50))
                        .map(|at| terms.sum(-&at * &at, [(distance, at * Rat::from(2))]))
                        .collect();
                    (*score, *weight) = (terms.max(tangents), -&*weight);
                }
            }
            Self::Lexicographic => {
                parts = (0..).zip(scores).map(|(rank, score)| (score, power_of_ten(-3 * rank))).collect()
            }
        }
        let root = terms.sum(Rat::ZERO, parts);
        Some(Objective { terms, root })
    }
}
