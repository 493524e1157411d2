//! Draws for SynObj: a population of hole values, spread as the prior is given the answers.
//!
//! Z3 alone would return the same corner every time. So walkers start from the prior and are cooled
//! onto the answers (sequential Monte Carlo), and SynObj asks for the objective nearest to one.

use rand::RngExt;

use super::fitting::Fitting;
use super::preference::{Relation, TIE_TOLERANCE};
use super::prior::Prior;
use crate::base::random::Rng;
use crate::problem::tape::Tape;

/// How blurred the answers are at each stage, as a share of the objective's scale.
const BLURS: [f64; 7] = [0.2, 0.07, 0.025, 0.008, 0.0025, 0.0005, 0.0];
/// The kinds of teacher that doubt allows for: how likely, how blurred her judgement, how often she slips.
const TEACHERS: [(f64, f64, f64); 3] = [(0.85, 0.0, 0.002), (0.09, 0.012, 0.005), (0.06, 0.035, 0.01)];
/// What a contradicted answer leaves of a walker's weight when answers are trusted.
const SLIP: f64 = 1e-3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Trust {
    /// Keep only walkers that contradict as few answers as any does.
    Full,
    /// Any answer may be a mistake, and a close one more likely so.
    Doubt,
}

#[derive(Debug, Clone)]
pub struct Walker {
    pub holes: Vec<f64>,
    pub scale: f64,
    /// For each answer, how comfortably it holds, as a share of the scale. Negative if it does not.
    slacks: Vec<f64>,
}

impl Walker {
    pub fn agreement(&self) -> Vec<bool> {
        self.slacks.iter().map(|&slack| slack >= 0.0).collect()
    }

    pub fn misses(&self) -> usize {
        self.slacks.iter().filter(|&&slack| slack < 0.0).count()
    }

    fn log_likelihood(&self, trust: Trust, stage_blur: f64) -> f64 {
        let given = |blur: f64, slip: f64| {
            let chance = |&slack: &f64| match slack / blur.max(stage_blur).max(1e-300) {
                sharp if sharp >= 20.0 || (slack == 0.0 && blur.max(stage_blur) == 0.0) => 1.0,
                sharp if sharp <= -20.0 => slip,
                sharp => slip + (1.0 - slip) / (1.0 + libm::exp(-sharp)),
            };
            self.slacks.chunks(32).map(|slacks| libm::log(slacks.iter().map(chance).product())).sum::<f64>()
        };
        match trust {
            Trust::Full => given(0.0, if stage_blur > 0.0 { SLIP } else { SLIP.powi(3) }),
            Trust::Doubt => {
                let each = TEACHERS.map(|(_, blur, slip)| given(blur, slip));
                let most = each.into_iter().fold(f64::MIN, f64::max);
                most + libm::log(
                    TEACHERS.iter().zip(each).map(|((share, ..), log)| share * libm::exp(log - most)).sum(),
                )
            }
        }
    }
}

pub struct Walk<'a> {
    prior: &'a Prior,
    tape: Tape,
    relations: Vec<Relation>,
}

impl<'a> Walk<'a> {
    pub fn new(fitting: &Fitting<'a>) -> Self {
        let roots: Vec<_> = [fitting.allowed, fitting.scale]
            .into_iter()
            .chain(fitting.gaps.iter().map(|(gap, _)| *gap))
            .collect();
        Self {
            prior: fitting.prior,
            tape: Tape::new(&fitting.formula.terms, &roots),
            relations: fitting.gaps.iter().map(|(_, relation)| *relation).collect(),
        }
    }

    /// `None` outside the prior.
    pub fn walker(&mut self, holes: Vec<f64>) -> Option<Walker> {
        if !self.prior.contains(&holes) || (self.tape.run(&holes, &[]) < 0.0 && self.prior.can_sample) {
            return None;
        }
        let measured = self.tape.root(1);
        let scale = if self.prior.is_rising { measured.max(1e-9 * self.prior.unit) } else { self.prior.unit };
        let slack = |(at, relation): (usize, &Relation)| match (relation, self.tape.root(2 + at)) {
            (Relation::Tie, gap) => (TIE_TOLERANCE * measured - gap.abs()) / scale,
            (Relation::Better, gap) => gap / scale - f64::MIN_POSITIVE,
            (Relation::NoWorse, gap) => gap / scale,
        };
        Some(Walker { slacks: self.relations.iter().enumerate().map(slack).collect(), holes, scale })
    }

    /// About `count` walkers in random order, moved `sweeps` times at each stage.
    pub fn run(&mut self, trust: Trust, count: usize, sweeps: usize, rng: &mut Rng) -> Vec<Walker> {
        let draws = self.prior.clone().draws(count, rng);
        let mut walkers: Vec<(Walker, f64)> =
            draws.into_iter().filter_map(|holes| Some((self.walker(holes)?, 0.0))).collect();
        let stages = if self.relations.is_empty() || walkers.is_empty() { &[] } else { &BLURS[..] };
        for &blur in stages {
            walkers = resampled(walkers, |walker| walker.log_likelihood(trust, blur), rng);
            for at in (0..if blur == 0.0 { 2 * sweeps } else { sweeps })
                .flat_map(|_| 0..walkers.len())
                .collect::<Vec<_>>()
            {
                let Some(moved) = self.step(&walkers, at, rng) else { continue };
                let likelihood = moved.log_likelihood(trust, blur);
                if rng.random::<f64>() < libm::exp(likelihood - walkers[at].1) {
                    walkers[at] = (moved, likelihood);
                }
            }
        }
        let fewest = walkers.iter().map(|(walker, _)| walker.misses()).min();
        let mut walkers: Vec<Walker> = walkers
            .into_iter()
            .map(|(walker, _)| walker)
            .filter(|walker| trust == Trust::Doubt || Some(walker.misses()) == fewest)
            .collect();
        rand::seq::SliceRandom::shuffle(&mut walkers[..], rng);
        walkers
    }

    /// A symmetric move: one hole drawn afresh, or a step along the difference of two other walkers.
    fn step(&mut self, walkers: &[(Walker, f64)], at: usize, rng: &mut Rng) -> Option<Walker> {
        let mut holes = walkers[at].0.holes.clone();
        if holes.is_empty() {
            return None;
        }
        let (hole, choice) = (rng.random_range(0..holes.len()), rng.random::<f64>());
        let length = libm::pow(0.03, rng.random());
        if choice < 0.2 {
            holes[hole] = self.prior.draw_hole(hole, rng);
        } else if choice < 0.4 && !self.prior.is_whole(hole) {
            holes[hole] += (rng.random::<f64>() - 0.5) * length * length * self.prior.width(hole);
        } else {
            let [from, to] = [(); 2].map(|()| &walkers[rng.random_range(0..walkers.len())].0.holes);
            for (hole, value) in holes.iter_mut().enumerate() {
                let change = length * (to[hole] - from[hole]);
                *value += if self.prior.is_whole(hole) { change.round() } else { change };
            }
        }
        self.walker(holes)
    }
}

/// Systematic resampling, weighted by how much likelier each walker has become.
fn resampled(
    walkers: Vec<(Walker, f64)>,
    likelihood: impl Fn(&Walker) -> f64,
    rng: &mut Rng,
) -> Vec<(Walker, f64)> {
    let now: Vec<f64> = walkers.iter().map(|(walker, _)| likelihood(walker)).collect();
    let gains = || walkers.iter().zip(&now).map(|((_, before), now)| now - before);
    let most = gains().fold(f64::MIN, f64::max);
    let weights: Vec<f64> = gains().map(|gain| libm::exp(gain - most)).collect();
    let stride = weights.iter().sum::<f64>() / walkers.len() as f64;
    if !stride.is_normal() {
        return walkers;
    }
    let (mut position, mut chosen) = (rng.random::<f64>() * stride, Vec::new());
    for (((walker, _), weight), now) in walkers.iter().zip(weights).zip(now) {
        while position < weight {
            chosen.push((walker.clone(), now));
            position += stride;
        }
        position -= weight;
    }
    chosen
}

/// The walkers' mean hole values.
pub fn mean<'w>(walkers: impl IntoIterator<Item = &'w Walker>) -> Option<Vec<f64>> {
    let walkers: Vec<&Walker> = walkers.into_iter().collect();
    let mean =
        |hole: usize| walkers.iter().map(|walker| walker.holes[hole]).sum::<f64>() / walkers.len() as f64;
    Some((0..walkers.first()?.holes.len()).map(mean).collect())
}
