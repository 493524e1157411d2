//! Scoring a design under a hidden objective, against designs that no learner can reach.

use super::summary::quantile;
use super::taste::{PENALTY, Taste};
use crate::base::error::{Error, Result};
use crate::base::random::{self, Stream};
use crate::base::rational::{Rat, RatExt};
use crate::optimize::optimum;
use crate::problem::objective::Objective;
use crate::sketch::Sketch;
use crate::solver::{Solver, SolverOptions};
use crate::synth::syn_obj::prior::Prior;
use crate::synth::syn_obj::query::random_objectives;
use crate::teacher::oracle::Reference;
use crate::teacher::preferences::exact_point;

/// Rewards this close, as a share of the sample's spread, are equal: the sample's own optima are no more exact.
const SAME_REWARD: f64 = 1e-6;

/// Scores designs as `compsynth experiment` does.
pub struct Scorer {
    pub(crate) sketch: Sketch,
    pub(super) reference: Reference,
}

/// One hidden objective, and what the best and an average design are worth under it.
#[derive(Debug, Clone)]
pub struct Trial {
    pub(crate) hidden: Objective,
    names: Vec<String>,
    /// Of the optima of random objectives.
    rewards: Vec<f64>,
    /// The metrics of the optimum that `solve` finds.
    pub(super) best: Option<Vec<Rat>>,
    highest: f64,
    average: Option<f64>,
}

impl Scorer {
    /// Finds the optima of `reference` random objectives, and a fifth as many random Pareto-optimal designs.
    pub fn new(sketch: &Sketch, reference: usize, options: &SolverOptions) -> Result<Self> {
        if !(2..=100_000).contains(&reference) {
            return Err(Error::input("the reference has from 2 to 100000 designs").about("reference"));
        }
        Ok(Self {
            reference: Reference::new(sketch, reference, &Solver::new(options)?)?,
            sketch: sketch.clone(),
        })
    }

    /// The trial that an experiment has for `seed`. `taste` is `template`, `weakest-link`, `threshold`, `target` or `lexicographic`.
    pub fn trial(&self, seed: u64, taste: &str, options: &SolverOptions) -> Result<Trial> {
        let taste = serde_json::from_value(taste.into())
            .map_err(|cause| Error::input(cause.to_string()).about("taste"))?;
        self.drawn(seed, taste, &Solver::new(options)?)
    }

    /// The trial with this objective, an expression over the metrics.
    pub fn trial_of(&self, objective: &str, options: &SolverOptions) -> Result<Trial> {
        let hidden = self.sketch.oracle("oracle", objective)?;
        Ok(self.with(
            &hidden,
            self.sketch.objective("oracle", objective).is_ok(),
            false,
            &Solver::new(options)?,
        ))
    }

    pub(super) fn drawn(&self, seed: u64, taste: Taste, solver: &Solver) -> Result<Trial> {
        let hidden =
            match taste.draw(&self.sketch.problem, &mut random::seeded(seed, Stream::HiddenObjective)) {
                Some(hidden) => hidden,
                None => hidden_objective(&self.reference.prior, seed, solver)?,
            };
        Ok(self.with(&hidden, true, taste == Taste::Threshold, solver))
    }

    fn with(&self, hidden: &Objective, is_solvable: bool, has_threshold: bool, solver: &Solver) -> Trial {
        let problem = &self.sketch.problem;
        let hidden = hidden.with_ranges(&self.reference.prior.metric_scale.ranges);
        // Weights are searched, not solved, so there the best that any search has found stands for the optimum.
        let solved =
            (is_solvable && !problem.has_routing()).then(|| optimum(problem, &hidden, &solver.narrowed()));
        let best = solved.and_then(|solved| solved.design(problem)).map(|best| best.metrics().to_vec());
        let (rewards, mut front) = (self.reference.rewards(&hidden), self.reference.front_rewards(&hidden));
        let found = best.iter().map(|best| hidden.value(best).float());
        let highest = found.chain(rewards.iter().chain(&front).copied()).fold(f64::MIN, f64::max);
        front.retain(|reward| !has_threshold || *reward > highest - PENALTY as f64 / 2.0);
        // Under a logarithm one design with nothing would decide the mean, so there the median stands for the average.
        let average = if hidden.uses_log() {
            quantile(front, 0.5)
        } else {
            Some(front.iter().sum::<f64>() / front.len() as f64)
        };
        Trial { hidden, names: problem.metric_names(), rewards, best, highest, average }
    }
}

impl Trial {
    /// The hidden objective, to six digits.
    pub fn objective(&self) -> String {
        self.hidden.shortened(6).print(&self.names)
    }

    /// What a design with these metrics is worth. They are in the order of [`Sketch::metric_names`].
    pub fn reward(&self, metrics: &[f64]) -> Result<f64> {
        Ok(self.hidden.value(&exact_point(metrics, self.names.len())?).float())
    }

    /// The paper's measure: the share of the reference's optima that are worth no more than `reward`.
    pub fn quality(&self, reward: f64) -> f64 {
        let spread = itertools::Itertools::minmax(self.rewards.iter())
            .into_option()
            .map_or(0.0, |(low, high)| high - low);
        self.rewards.iter().filter(|&&other| other <= reward + SAME_REWARD * spread).count() as f64
            / self.rewards.len() as f64
    }

    /// How far `reward` falls short of the optimum, as a share of the way there from an average Pareto-optimal design.
    pub fn regret(&self, reward: f64) -> f64 {
        ((self.highest - reward) / self.unit_of_regret()).max(0.0)
    }

    pub(crate) fn unit_of_regret(&self) -> f64 {
        self.average.map(|average| self.highest - average).filter(|way| *way > 1e-9).unwrap_or(1.0)
    }
}

pub fn hidden_objective(prior: &Prior, seed: u64, solver: &Solver) -> Result<Objective> {
    let drawn = random_objectives(prior, 1, &mut random::seeded(seed, Stream::HiddenObjective), solver).pop();
    drawn.ok_or_else(|| Error::input("the template allows no objective"))
}
