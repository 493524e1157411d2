use itertools::Itertools;
use rand::RngExt;

use super::fit::Fit;
use super::fitting::{Fitting, MARGIN, random_objectives};
use super::preference::{Preference, Relation, Yardstick, random_pairs};
use super::space::Space;
use super::templates::{TWO_SEGMENT, built_in};
use crate::base::random::{Rng, Stream, seeded};
use crate::base::rational::{Rat, RatExt, ratio};
use crate::problem::Sense;
use crate::problem::objective::Range;
use crate::solver::{Solver, SolverOptions};

const SENSES: [Sense; 2] = [Sense::Maximize, Sense::Minimize];
const RANGES: [Range; 2] = [Range { low: 0.0, high: 1000.0 }, Range { low: 0.0, high: 50.0 }];

fn setup(seed: u64) -> (Space, Rng, Solver) {
    let (mut rng, solver) = (seeded(seed, Stream::Learner), Solver::new(&SolverOptions::default()).unwrap());
    let yardstick = Yardstick { senses: SENSES.to_vec(), ranges: RANGES.to_vec() };
    (Space::new(Some(built_in(TWO_SEGMENT, &SENSES)), &yardstick, &mut rng, &solver).unwrap(), rng, solver)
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
    let (prior, rng) = (&space.prior, &mut rng);
    let hidden = random_objectives(prior, 1, rng, &solver).remove(0);
    let answers = random_pairs(&hidden, &RANGES, 25, rng);
    let (fitting, all) = (Fitting::new(prior, &answers), vec![true; answers.len()]);
    let syn_obj = |draw: Vec<f64>| fitting.syn_obj(&draw, &all, MARGIN, &solver);
    let fits = |holes: &Vec<Rat>| {
        !prior.yardstick.agreement(&prior.template.instantiate(holes), &answers).contains(&false)
    };

    let from_prior: Vec<Vec<Rat>> =
        prior.clone().draws(6000, rng).iter().map(|draw| prior.exact(draw)).collect();
    let rejection: Vec<Vec<Rat>> = from_prior.iter().filter(|holes| fits(holes)).cloned().collect();
    let walked: Vec<Vec<Rat>> = (0..20)
        .flat_map(|_| space.walkers(&answers, rng).into_iter().take(15))
        .filter_map(|walker| syn_obj(walker.holes))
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
    let (fitting, all) = (Fitting::new(&space.prior, &answers), vec![true; 40]);
    assert_eq!(fitting.syn_obj(&[0.5, 0.2, 1.0, 0.5, 0.5, 1.0], &all, MARGIN, &solver), None);
    assert_eq!(fitting.most(&all, false, &solver).unwrap().kept, all);
}

#[test]
fn fit_predicts_unseen_pairs() {
    for (template, least) in [(Some(built_in(TWO_SEGMENT, &SENSES)), 0.95), (None, 0.90)] {
        let mut right = 0;
        for seed in 0..8 {
            let (space, mut rng, solver) = setup(seed);
            let hidden = random_objectives(&space.prior, 1, &mut rng, &solver).remove(0);
            let fit = Fit::new(
                template.clone(),
                SENSES.to_vec(),
                &random_pairs(&hidden, &RANGES, 100, &mut rng),
                0,
                &solver,
            )
            .unwrap();
            assert_eq!(fit.violated, [0; 0], "seed {seed}");
            right += random_pairs(&hidden, &RANGES, 500, &mut rng)
                .iter()
                .filter(|pair| fit.compare(&pair.first, &pair.second).is_gt())
                .count();
        }
        assert!(right as f64 / 4000.0 >= least, "{right} of 4000");
    }
}

#[test]
fn clia_fits_any_small_ranking_with_integers() {
    type Ranked = (usize, Vec<Rat>);
    let (_, mut rng, solver) = setup(7);
    for size in (2..9).chain(2..9) {
        // Points on a small grid are often in line, which is the hard case. Equal ranks are ties.
        let points = std::iter::repeat_with(|| {
            vec![Rat::from(rng.random_range(0..4)), Rat::from(rng.random_range(0..4))]
        })
        .unique()
        .take(size)
        .collect_vec();
        let ranked =
            points.into_iter().map(|point| (rng.random_range(0..size + 2), point)).sorted().collect_vec();
        let preference = |(lower, higher): (&Ranked, &Ranked)| Preference {
            first: higher.1.clone(),
            relation: if lower.0 == higher.0 { Relation::Tie } else { Relation::Better },
            second: lower.1.clone(),
        };
        let answers = ranked.iter().tuple_windows().map(preference).collect_vec();
        let fit = Fit::new(None, SENSES.to_vec(), &answers, 0, &solver).unwrap();
        let printed = fit.objective.print(&["x".into(), "y".into()]);
        assert_eq!(fit.violated, [0; 0], "{printed} for {ranked:?}");
        assert!(!printed.contains(['.', '/']), "{printed}");
    }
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
    assert!(space.has_grown());
    assert_eq!(space.subset.size(), answers.len());
}
