//! Fitted objectives against the hidden ones that gave the answers.

use itertools::Itertools;
use rand::RngExt;

use crate::base::rational::Rat;
use crate::fit::Fit;
use crate::preference::templates::{TWO_SEGMENT, built_in};
use crate::preference::{Preference, Relation};
use crate::synth::syn_obj::query::random_objectives;
use crate::synth::syn_obj::query::random_pairs;
use crate::synth::syn_obj::tests::{RANGES, SENSES, setup};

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
                false,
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
        let fit = Fit::new(None, SENSES.to_vec(), &answers, 0, true, &solver).unwrap();
        let printed = fit.objective.print(&["x".into(), "y".into()]);
        assert_eq!(fit.violated, [0; 0], "{printed} for {ranked:?}");
        assert!(!printed.contains(['.', '/']), "{printed}");
    }
}

#[test]
fn a_fit_that_is_stopped_gives_an_objective_and_counts_its_mistakes() {
    let (space, mut rng, solver) = setup(0);
    let hidden = random_objectives(&space.prior, 1, &mut rng, &solver).remove(0);
    let pairs = random_pairs(&hidden, &RANGES, 5000, &mut rng);
    solver.budget.cancel();
    for is_exact in [false, true] {
        let template = Some(built_in(TWO_SEGMENT, &SENSES));
        let fit = Fit::new(template, SENSES.to_vec(), &pairs, 0, is_exact, &solver).unwrap();
        let wrong = pairs.iter().filter(|pair| !fit.compare(&pair.first, &pair.second).is_gt()).count();
        assert_eq!((fit.violated.len(), fit.is_largest), (wrong, wrong == 0), "exact: {is_exact}");
    }
}
