//! Draws for SynObj: particles, each a set of hole values, spread as the prior is given the answers.
//!
//! Z3 alone would return the same corner every time. So this is sequential Monte Carlo: particles start
//! from the prior, and are resampled and moved as the answers come into focus.

use rand::RngExt;

use super::constraints::Constraints;
use super::prior::Prior;
use crate::base::budget::Budget;
use crate::base::random::Rng;
use crate::preference::{Relation, TIE_TOLERANCE};
use crate::problem::float_eval::FloatEval;
use crate::synth::tuning::{BLURS, SLIP, TEACHERS};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Trust {
    /// Keep only particles that contradict as few answers as any does.
    Full,
    /// Any answer may be a mistake, and a close one more likely so. With how likely each of [`TEACHERS`] is beforehand.
    Doubt([f64; TEACHERS.len()]),
}

#[derive(Debug, Clone)]
pub struct Particle {
    pub holes: Vec<f64>,
    pub scale: f64,
    /// For each answer, how comfortably it holds, as a share of the scale. Negative if it does not.
    slacks: Vec<f64>,
}

impl Particle {
    pub fn agreement(&self) -> Vec<bool> {
        self.slacks.iter().map(|&slack| slack >= 0.0).collect()
    }

    pub fn misses(&self) -> usize {
        self.slacks.iter().filter(|&&slack| slack < 0.0).count()
    }

    /// The logarithm of how likely the answers are from a teacher who has this objective, and errs so.
    fn log_chance(&self, blur: f64, slip: f64) -> f64 {
        let chance =
            |&slack: &f64| if slack == 0.0 && blur == 0.0 { 1.0 } else { chance_to_agree(slack, blur, slip) };
        self.slacks.chunks(32).map(|slacks| libm::log(slacks.iter().map(chance).product())).sum()
    }

    /// For each of [`TEACHERS`], how likely she is to be of that kind and to give these answers. They are scaled by the
    /// exponential of the second number.
    fn teacher_odds(&self, shares: [f64; TEACHERS.len()], stage_blur: f64) -> ([f64; TEACHERS.len()], f64) {
        let each = TEACHERS.map(|kind| self.log_chance(kind.blur.max(stage_blur), kind.slip));
        let most = each.into_iter().fold(f64::MIN, f64::max);
        (std::array::from_fn(|at| shares[at] * libm::exp(each[at] - most)), most)
    }

    /// How likely each of [`TEACHERS`] is, if this is her objective. So the answers tell how noisy she is.
    pub fn teacher_shares(&self, trust: Trust) -> [f64; TEACHERS.len()] {
        let Trust::Doubt(shares) = trust else { return std::array::from_fn(|kind| f64::from(kind == 0)) };
        let (odds, _) = self.teacher_odds(shares, 0.0);
        odds.map(|own| own / odds.iter().sum::<f64>())
    }

    fn log_likelihood(&self, trust: Trust, stage_blur: f64) -> f64 {
        match trust {
            Trust::Full => self.log_chance(stage_blur, if stage_blur > 0.0 { SLIP } else { SLIP.powi(3) }),
            Trust::Doubt(shares) => {
                let (odds, scale) = self.teacher_odds(shares, stage_blur);
                scale + libm::log(odds.iter().sum())
            }
        }
    }
}

/// How likely a teacher is to prefer a design that is better by `lead`, as a share of her objective's scale.
pub fn chance_to_agree(lead: f64, blur: f64, slip: f64) -> f64 {
    match lead / blur.max(1e-300) {
        clarity if clarity >= 20.0 => 1.0,
        clarity if clarity <= -20.0 => slip,
        clarity => slip + (1.0 - slip) / (1.0 + libm::exp(-clarity)),
    }
}

pub struct Sampler<'a> {
    prior: &'a Prior,
    evaluator: FloatEval,
    relations: Vec<Relation>,
    /// After a run, the logarithm of how likely the answers are under the prior.
    pub log_evidence: f64,
}

impl<'a> Sampler<'a> {
    pub fn new(constraints: &Constraints<'a>) -> Self {
        let roots: Vec<_> = [constraints.allowed, constraints.scale]
            .into_iter()
            .chain(constraints.gaps.iter().map(|(gap, _)| *gap))
            .collect();
        Self {
            prior: constraints.prior,
            evaluator: FloatEval::new(&constraints.formula.terms, &roots),
            relations: constraints.gaps.iter().map(|(_, relation)| *relation).collect(),
            log_evidence: 0.0,
        }
    }

    /// `None` outside the prior.
    pub fn particle(&mut self, holes: Vec<f64>) -> Option<Particle> {
        if !self.prior.contains(&holes) || (self.evaluator.run(&holes, &[]) < 0.0 && self.prior.can_sample) {
            return None;
        }
        let measured = self.evaluator.root(1);
        let scale = if self.prior.is_rising { measured.max(1e-9 * self.prior.unit) } else { self.prior.unit };
        let slack = |(at, relation): (usize, &Relation)| match (relation, self.evaluator.root(2 + at)) {
            (Relation::Tie, gap) => (TIE_TOLERANCE * measured - gap.abs()) / scale,
            (Relation::Better, gap) => gap / scale - f64::MIN_POSITIVE,
            (Relation::NoWorse, gap) => gap / scale,
        };
        Some(Particle { slacks: self.relations.iter().enumerate().map(slack).collect(), holes, scale })
    }

    /// About `count` particles in random order, moved `sweeps` times at each stage. After a stop they stay where they are.
    pub fn run(
        &mut self,
        trust: Trust,
        count: usize,
        sweeps: usize,
        rng: &mut Rng,
        budget: &Budget,
    ) -> Vec<Particle> {
        self.log_evidence = 0.0;
        let draws = self.prior.clone().draws(count, rng);
        let mut particles: Vec<(Particle, f64)> = Vec::new();
        for holes in draws {
            particles.extend(self.particle(holes).map(|particle| (particle, 0.0)));
            if !particles.is_empty() && budget.grace().is_spent() {
                break;
            }
        }
        let stages = if self.relations.is_empty() || particles.is_empty() { &[] } else { &BLURS[..] };
        for &blur in stages.iter().take_while(|_| !budget.is_spent()) {
            let gain;
            (particles, gain) = resampled(particles, |particle| particle.log_likelihood(trust, blur), rng);
            self.log_evidence += gain;
            for at in (0..if blur == 0.0 { 2 * sweeps } else { sweeps })
                .flat_map(|_| 0..particles.len())
                .collect::<Vec<_>>()
            {
                if budget.is_spent() {
                    break;
                }
                let Some(moved) = self.step(&particles, at, rng) else { continue };
                let likelihood = moved.log_likelihood(trust, blur);
                if rng.random::<f64>() < libm::exp(likelihood - particles[at].1) {
                    particles[at] = (moved, likelihood);
                }
            }
        }
        let fewest = particles.iter().map(|(particle, _)| particle.misses()).min();
        let mut particles: Vec<Particle> = particles
            .into_iter()
            .map(|(particle, _)| particle)
            .filter(|particle| trust != Trust::Full || Some(particle.misses()) == fewest)
            .collect();
        rand::seq::SliceRandom::shuffle(&mut particles[..], rng);
        particles
    }

    /// A symmetric move: one hole drawn afresh, or a step along the difference of two other particles.
    fn step(&mut self, particles: &[(Particle, f64)], at: usize, rng: &mut Rng) -> Option<Particle> {
        let mut holes = particles[at].0.holes.clone();
        if holes.is_empty() {
            return None;
        }
        let hole = rng.random_range(0..holes.len());
        let choice = rng.random::<f64>();
        let length = libm::pow(0.03, rng.random());
        if choice < 0.2 {
            holes[hole] = self.prior.draw_hole(hole, rng);
        } else if choice < 0.4 && !self.prior.is_whole(hole) {
            holes[hole] += (rng.random::<f64>() - 0.5) * length * length * self.prior.width(hole);
        } else {
            let [from, to] = [(); 2].map(|()| &particles[rng.random_range(0..particles.len())].0.holes);
            for (hole, value) in holes.iter_mut().enumerate() {
                let change = length * (to[hole] - from[hole]);
                *value += if self.prior.is_whole(hole) { change.round() } else { change };
            }
        }
        self.particle(holes)
    }
}

/// Systematic resampling, weighted by how much likelier each particle has become. Also the logarithm of their mean weight.
fn resampled(
    particles: Vec<(Particle, f64)>,
    likelihood: impl Fn(&Particle) -> f64,
    rng: &mut Rng,
) -> (Vec<(Particle, f64)>, f64) {
    let now: Vec<f64> = particles.iter().map(|(particle, _)| likelihood(particle)).collect();
    let gains = || particles.iter().zip(&now).map(|((_, before), now)| now - before);
    let most = gains().fold(f64::MIN, f64::max);
    let weights: Vec<f64> = gains().map(|gain| libm::exp(gain - most)).collect();
    let stride = weights.iter().sum::<f64>() / particles.len() as f64;
    if !stride.is_normal() {
        return (particles, 0.0);
    }
    let mut position = rng.random::<f64>() * stride;
    let mut chosen = Vec::new();
    for (((particle, _), weight), now) in particles.iter().zip(weights).zip(now) {
        while position < weight {
            chosen.push((particle.clone(), now));
            position += stride;
        }
        position -= weight;
    }
    (chosen, most + libm::log(stride))
}

/// The particles' mean hole values.
pub fn mean<'w>(particles: impl IntoIterator<Item = &'w Particle>) -> Option<Vec<f64>> {
    let particles: Vec<&Particle> = particles.into_iter().collect();
    let mean = |hole: usize| {
        particles.iter().map(|particle| particle.holes[hole]).sum::<f64>() / particles.len() as f64
    };
    Some((0..particles.first()?.holes.len()).map(mean).collect())
}
