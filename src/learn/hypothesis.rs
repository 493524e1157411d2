//! What the default strategy thinks that the teacher's taste may be: of the template or a wider kind, and as
//! it was in an earlier run or not. The answers decide how likely each is.

use super::options::LearnOptions;
use super::tuning::{
    CHANGED_TASTE, EARLY_SHARE, FADED_SHARE, FADING_ANSWERS, PARTICLES, UNLIKELY, WIDENING_ANSWERS,
};
use crate::base::error::Result;
use crate::base::random::{self, Rng};
use crate::preference::Preference;
use crate::problem::Problem;
use crate::solver::Solver;
use crate::synth::syn_obj::constraints::Constraints;
use crate::synth::syn_obj::prior::Prior;
use crate::synth::syn_obj::sampler::{Sampler, Trust};
use crate::synth::syn_obj::wider::{Taste, tastes};
use crate::synth::tuning::MOSTLY_SHARP;

#[derive(Clone)]
pub struct Hypothesis {
    /// `None` for the run's own template.
    pub taste: Option<Taste>,
    /// Earlier answers that it holds to be still true.
    pub earlier: Vec<Preference>,
    /// Added to the log-likelihood of those and of this run's answers, it gives the logarithm of how likely this is.
    pub log_weight: f64,
}

impl Hypothesis {
    /// The template has the first questions to itself, unless their answers speak clearly against it. Likewise earlier
    /// answers have the first, and then give way to a search for a changed taste.
    pub fn log_weight_after(&self, answers: usize) -> f64 {
        let mut log_weight = self.log_weight;
        if self.taste.as_ref().is_some_and(|taste| !taste.mends_units) {
            let [first, last] = WIDENING_ANSWERS;
            let to_go = last - (answers + self.earlier.len()).clamp(first, last);
            log_weight += libm::log(EARLY_SHARE) * to_go as f64 / (last - first) as f64;
        }
        if !self.earlier.is_empty() {
            log_weight += libm::log(FADED_SHARE) * answers.min(FADING_ANSWERS) as f64;
        }
        log_weight
    }
}

/// The first is the template with no earlier answers.
pub fn hypotheses(
    problem: &Problem,
    template: &Prior,
    has_wider_tastes: bool,
    options: &LearnOptions,
    rng: &mut Rng,
    solver: &Solver,
) -> Result<Vec<Hypothesis>> {
    let wider = if has_wider_tastes { tastes(problem, template) } else { Vec::new() };
    let own_share = 1.0 - wider.iter().map(|taste| taste.share).sum::<f64>();
    let fresh = |taste: Option<Taste>| Hypothesis {
        log_weight: libm::log(taste.as_ref().map_or(own_share, |taste| taste.share)),
        taste,
        earlier: Vec::new(),
    };
    let fresh: Vec<Hypothesis> = [None].into_iter().chain(wider.into_iter().map(Some)).map(fresh).collect();
    let Some(earlier) = options.answers_from.as_ref().filter(|earlier| !earlier.answers.is_empty()) else {
        return Ok(fresh);
    };

    for claim in earlier.needs.iter().filter(|claim| !options.needs.contains(claim)) {
        log::warn!(
            "the earlier run had `need {claim}`, which is not carried over; say it again if it still holds"
        );
    }
    let readings = earlier.readings(problem, &template.metric_scale.ranges)?;
    let mut all: Vec<Hypothesis> = fresh
        .iter()
        .map(|hypothesis| Hypothesis {
            log_weight: hypothesis.log_weight + libm::log(CHANGED_TASTE),
            ..hypothesis.clone()
        })
        .collect();
    let tasks: Vec<_> =
        itertools::iproduct!(&readings, &fresh).map(|task| (task, random::fork(rng))).collect();
    let chances = solver.lanes().map(&tasks, |((reading, hypothesis), rng)| {
        let constraints =
            Constraints::new(hypothesis.taste.as_ref().map_or(template, |taste| &taste.prior), reading);
        let mut sampler = Sampler::new(&constraints);
        sampler.run(Trust::Doubt(MOSTLY_SHARP), PARTICLES[0] / 2, 2, &mut rng.clone(), &solver.budget);
        libm::exp(hypothesis.log_weight + sampler.log_evidence)
    });
    let total: f64 = chances.iter().sum();
    for (((reading, hypothesis), _), chance) in tasks.into_iter().zip(chances) {
        if chance > 10.0 * UNLIKELY * total {
            let log_weight = hypothesis.log_weight + libm::log((1.0 - CHANGED_TASTE) / total);
            all.push(Hypothesis { taste: hypothesis.taste.clone(), earlier: reading.clone(), log_weight });
        }
    }
    Ok(all)
}
