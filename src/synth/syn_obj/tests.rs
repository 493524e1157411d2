use itertools::Itertools;

use super::constraints::Constraints;
use super::query::random_objectives;
use super::space::Space;
use crate::base::random::{Rng, Stream, seeded};
use crate::base::rational::{Rat, RatExt, ratio};
use crate::preference::templates::{TWO_SEGMENT, built_in};
use crate::preference::{MetricScale, Preference, Relation};
use crate::problem::Sense;
use crate::problem::objective::Range;
use crate::solver::{Solver, SolverOptions};
use crate::synth::syn_obj::query::random_pairs;
use crate::synth::tuning::MARGIN;

pub const SENSES: [Sense; 2] = [Sense::Maximize, Sense::Minimize];
pub const RANGES: [Range; 2] = [Range { low: 0.0, high: 1000.0 }, Range { low: 0.0, high: 50.0 }];

pub fn setup(seed: u64) -> (Space, Rng, Solver) {
    let mut rng = seeded(seed, Stream::Learner);
    let solver = Solver::new(&SolverOptions::default()).unwrap();
    let metric_scale = MetricScale { senses: SENSES.to_vec(), ranges: RANGES.to_vec() };
    (Space::new(Some(built_in(TWO_SEGMENT, &SENSES)), &metric_scale, &mut rng, &solver).unwrap(), rng, solver)
}

/// The Kolmogorov–Smirnov distance between two samples.
fn distance(left: &[f64], right: &[f64]) -> f64 {
    let below = |sample: &[f64], x: f64| {
        sample.iter().filter(|&&value| value <= x).count() as f64 / sample.len() as f64
    };
    left.iter().chain(right).map(|&x| (below(left, x) - below(right, x)).abs()).fold(0.0, f64::max)
}

#[test]
fn syn_obj_is_spread_like_rejection_sampling() {
    let (space, mut rng, solver) = setup(5);
    let prior = &space.prior;
    let rng = &mut rng;
    let hidden = random_objectives(prior, 1, rng, &solver).remove(0);
    let answers = random_pairs(&hidden, &RANGES, 25, rng);
    let constraints = Constraints::new(prior, &answers);
    let all = vec![true; answers.len()];
    let syn_obj = |draw: Vec<f64>| constraints.syn_obj(&draw, &all, MARGIN, &solver);
    let fits = |holes: &Vec<Rat>| {
        !prior.metric_scale.agreement(&prior.template.instantiate(holes), &answers).contains(&false)
    };

    let from_prior: Vec<Vec<Rat>> =
        prior.clone().draws(6000, rng).iter().map(|draw| prior.exact(draw)).collect();
    let rejection: Vec<Vec<Rat>> = from_prior.iter().filter(|holes| fits(holes)).cloned().collect();
    let walked: Vec<Vec<Rat>> = (0..20)
        .flat_map(|_| space.particles(&answers, rng, &solver).into_iter().take(15))
        .filter_map(|particle| syn_obj(particle.holes))
        .collect();
    assert!(rejection.len() > 200 && walked.len() == 300 && walked.iter().all(fits));

    let worst = |sample: &[Vec<Rat>]| {
        let column =
            |sample: &[Vec<Rat>], hole: usize| sample.iter().map(|holes| holes[hole].float()).collect_vec();
        (0..prior.holes())
            .map(|hole| distance(&column(sample, hole), &column(&rejection, hole)))
            .fold(0.0, f64::max)
    };
    assert!(worst(&walked) < 0.13, "distance {}", worst(&walked));
    assert!(worst(&from_prior[..300]) > 0.2, "the answers are too weak for the comparison to mean anything");
}

#[test]
fn freed_thresholds_fit_what_drawn_ones_cannot() {
    let (space, mut rng, solver) = setup(2);
    let hidden = space.prior.template.instantiate(&[10, 9, 3, 1, 10, 7].map(|tenths| ratio(tenths, 10)));
    let answers = random_pairs(&hidden, &RANGES, 40, &mut rng);
    let constraints = Constraints::new(&space.prior, &answers);
    let all = vec![true; 40];
    assert_eq!(constraints.syn_obj(&[0.5, 0.2, 1.0, 0.5, 0.5, 1.0], &all, MARGIN, &solver), None);
    assert_eq!(constraints.most(&all, false, &solver).unwrap().kept, all);
}

#[test]
fn two_segments_grow_to_three_when_they_must() {
    let (mut space, mut rng, solver) = setup(4);
    // Each step of 100 throughput is worth just about this much latency, in three clear bands.
    let mut answers = Vec::new();
    for (from, worth) in
        [(0, 30), (100, 30), (200, 30), (350, 15), (450, 15), (550, 15), (700, 3), (800, 3), (900, 3)]
    {
        let point = |throughput: i32, latency: i32| vec![Rat::from(throughput), Rat::from(latency)];
        answers.push(Preference {
            first: point(from + 100, worth - 1),
            relation: Relation::Better,
            second: point(from, 0),
        });
        answers.push(Preference {
            first: point(from, 0),
            relation: Relation::Better,
            second: point(from + 100, worth + 1),
        });
    }
    space.reconcile(&answers, &mut rng, &solver);
    assert!(matches!(space.form(&[]), crate::claim::membership::Form::Template { copies: 2.., .. }));
    assert_eq!(space.subset.size(), answers.len());
}
