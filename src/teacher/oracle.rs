//! A teacher who has an objective, and may misjudge it as the paper's imperfect oracle does.

use super::reply::{Reply, Teacher};
use crate::base::error::{Error, Result};
use crate::base::random::{self, Stream};
use crate::base::rational::{Rat, RatExt, decimal};
use crate::learn::{LearnOptions, Learner, Query};
use crate::preference::templates::find_template;
use crate::preference::{Answer, MetricScale, Steer};
use crate::problem::Sense;
use crate::problem::objective::{Objective, Range};
use crate::sketch::Sketch;
use crate::solver::{Solver, SolverOptions};
use crate::synth::improve::{Effort, Improver};
use crate::synth::syn_obj::prior::Prior;
use crate::synth::syn_obj::query::random_objectives;
use crate::synth::syn_prog::syn_prog;

/// Optima that a noisy oracle averages over, to know how large her mistakes are.
const NOISE_SAMPLE: usize = 100;

pub struct Oracle {
    objective: Objective,
    /// The standard deviation of the reward that she assigns a design.
    deviation: f64,
    seed: u64,
    /// Whether, in place of refusing a proposal, she says which metric she most wants to improve.
    pub may_steer: bool,
}

impl Oracle {
    pub fn new(objective: Objective, deviation: f64, seed: u64) -> Self {
        Self { objective, deviation, seed, may_steer: false }
    }

    pub fn perfect(objective: Objective) -> Self {
        Self::new(objective, 0.0, 0)
    }

    /// Her deviation is `percent` of the distance from the sample's mean reward to its best.
    pub fn noisy(objective: Objective, percent: f64, reference: &Reference, seed: u64) -> Self {
        let rewards = reference.rewards(&objective);
        let distance = rewards.iter().copied().fold(f64::MIN, f64::max)
            - rewards.iter().sum::<f64>() / rewards.len() as f64;
        Self::new(objective, percent / 100.0 * distance, seed)
    }

    /// The oracle whose objective is `text`, which errors call `name`. Call [`Self::in_ranges`] before she answers.
    pub fn typed(
        name: &str,
        text: &str,
        noise: Option<f64>,
        sketch: &Sketch,
        options: &LearnOptions,
    ) -> Result<Self> {
        let objective = sketch.oracle(name, text)?;
        let Some(percent) = noise.filter(|&percent| percent > 0.0) else {
            return Ok(Self::perfect(objective));
        };
        let solver = Solver::new(&SolverOptions { emit_smt2: None, ..options.solver.clone() })?;
        let reference = Reference::new(sketch, NOISE_SAMPLE, &solver)?;
        let scaled = objective.with_ranges(&reference.prior.metric_scale.ranges);
        Ok(Self { objective, ..Self::noisy(scaled, percent, &reference, options.seed) })
    }

    /// With `norm` as these ranges define it.
    pub fn in_ranges(self, ranges: &[Range]) -> Self {
        Self { objective: self.objective.with_ranges(ranges), ..self }
    }

    /// The metric in which a hundredth of its range would gain her most.
    fn steering(&self, learner: &Learner, best: &[Rat]) -> Steer {
        let metrics = &learner.sketch().problem.metrics;
        let worth = |at: &usize| {
            let mut moved = best.to_vec();
            moved[*at] += decimal(learner.ranges()[*at].width() / 100.0) * metrics[*at].sense.sign();
            self.objective.value(&moved)
        };
        let metric = &metrics[(0..metrics.len()).max_by_key(worth).unwrap_or(0)];
        if metric.sense == Sense::Maximize {
            Steer::More(metric.name.clone())
        } else {
            Steer::Less(metric.name.clone())
        }
    }
}

impl Teacher for Oracle {
    fn ask(&mut self, learner: &Learner, query: &Query) -> Result<Reply> {
        // Keyed by the question's number, so that a resumed run meets the same mistakes.
        let rng = &mut random::seeded(self.seed, Stream::Noise);
        rng.set_word_pos(64 * learner.steps().len() as u128);
        let [a, b] = [&query.a, &query.b].map(|design| {
            self.objective.value(design.metrics()) + decimal(self.deviation * random::normal(rng))
        });
        let has_just_steered =
            learner.steered().last().is_some_and(|steered| steered.after == learner.steps().len());
        if self.may_steer && a < b && !has_just_steered {
            return Ok(Reply::Steer(self.steering(learner, query.b.metrics())));
        }
        Ok(Reply::Answer(match a.cmp(&b) {
            std::cmp::Ordering::Greater => Answer::A,
            std::cmp::Ordering::Less => Answer::B,
            std::cmp::Ordering::Equal => Answer::Tie,
        }))
    }

    fn refused(&mut self, _: &Error) {
        self.may_steer = false;
    }
}

/// The optima of random objectives of a sketch's first template. It is made by a solver of its own,
/// and nothing in `learn` can name this type, so a learner never sees it.
pub struct Reference {
    pub prior: Prior,
    points: Vec<Vec<Rat>>,
    /// Random Pareto-optimal designs, a fifth as many.
    front: Vec<Vec<Rat>>,
}

impl Reference {
    pub fn new(sketch: &Sketch, size: usize, solver: &Solver) -> Result<Self> {
        let mut designs = Improver::new(sketch.problem.clone(), &solver.narrowed())?;
        let metric_scale = MetricScale { senses: sketch.problem.senses(), ranges: designs.ranges.clone() };
        let template = find_template(None, &sketch.templates, &metric_scale.senses)?
            .ok_or_else(|| Error::input("the sketch needs a template"))?;
        let mut reference =
            Self { prior: Prior::new(&template, &metric_scale), points: Vec::new(), front: Vec::new() };
        let rng = &mut random::seeded(0, Stream::Reference);
        let objectives = random_objectives(&reference.prior, size, rng, solver);
        let programs = designs.improve(&objectives, Effort::Thorough, rng, solver);
        let points = programs.iter().map(|program| program.point.iter().copied().map(decimal).collect());
        reference.points = if programs.is_empty() {
            designs.anchors.iter().map(|anchor| anchor.metrics().to_vec()).collect()
        } else {
            points.collect()
        };
        let front = syn_prog(&mut designs, size.div_ceil(5), Effort::Thorough, rng, solver);
        reference.front =
            front.iter().map(|design| design.point.iter().copied().map(decimal).collect()).collect();
        Ok(reference)
    }

    pub fn front_rewards(&self, objective: &Objective) -> Vec<f64> {
        self.front.iter().map(|point| objective.value(point).float()).collect()
    }

    pub fn rewards(&self, objective: &Objective) -> Vec<f64> {
        self.points.iter().map(|point| objective.value(point).float()).collect()
    }
}
