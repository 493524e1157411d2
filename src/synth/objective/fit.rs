//! One objective from a list of preferences, with no designs to search.

use std::cmp::Ordering;

use super::preference::{Preference, Relation, Yardstick, left_out, only};
use super::space::Space;
use crate::base::error::{Error, Result};
use crate::base::random::{self, Stream};
use crate::base::rational::{Rat, RatExt};
use crate::problem::Sense;
use crate::problem::objective::{Objective, Range, Template};
use crate::solver::Solver;

pub struct Fit {
    pub objective: Objective,
    /// The preferences, counted from 1, that it does not explain.
    pub violated: Vec<usize>,
    /// Whether it is proved that no objective of the template explains more.
    pub is_largest: bool,
    /// The widest gap that was called a tie.
    tolerance: Rat,
}

impl Fit {
    /// `template` is `None` for CLIA. Each metric's range is that of its values here.
    pub fn new(
        template: Option<Template>,
        senses: Vec<Sense>,
        preferences: &[Preference],
        seed: u64,
        solver: &Solver,
    ) -> Result<Self> {
        if senses.is_empty() {
            return Err(Error::input("there is no metric to fit an objective to"));
        }
        let values = |metric: usize| {
            preferences.iter().flat_map(move |preference| {
                [&preference.first, &preference.second].map(|metrics| metrics[metric].float())
            })
        };
        let yardstick = Yardstick {
            ranges: (0..senses.len()).map(|metric| Range::spanning(values(metric))).collect(),
            senses,
        };
        let rng = &mut random::seeded(seed, Stream::Learner);
        let mut space = Space::new(template, &yardstick, false, rng, solver)?;
        space.reconcile(preferences, rng, &solver.within(solver.budget.share(0.8)));
        let centre = space.centre(
            preferences,
            rng,
            &solver.within(solver.budget.grace(std::time::Duration::from_secs(1))),
        );
        let objective = space.readable(&centre, preferences);
        let agreement = yardstick.agreement(&objective, preferences);
        let ties = only(preferences, &agreement)
            .into_iter()
            .filter(|preference| preference.relation == Relation::Tie);
        let tolerance = ties
            .map(|tie| (objective.value(&tie.first) - objective.value(&tie.second)).magnitude())
            .max()
            .unwrap_or_default();
        let violated = left_out(&agreement);
        let is_largest = violated.is_empty()
            || (space.subset.is_largest && violated.len() + space.subset.size() <= preferences.len());
        Ok(Self { objective, violated, is_largest, tolerance })
    }

    /// How the objective ranks two designs. They tie if they are no further apart than a pair that did.
    pub fn compare(&self, first: &[Rat], second: &[Rat]) -> Ordering {
        let gap = self.objective.value(first) - self.objective.value(second);
        if gap.magnitude() <= self.tolerance { Ordering::Equal } else { gap.cmp(&Rat::ZERO) }
    }
}
