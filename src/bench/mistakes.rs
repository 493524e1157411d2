//! The regret of the design and of the learned objective's own optimum, with a teacher who errs and with one who does not.

use super::measure::{Args, median, row, table};
use crate::base::error::{Error, Result};
use crate::base::rational::RatExt;
use crate::experiment::score::{Scorer, Trial};
use crate::learn::{LearnOptions, Learner};
use crate::network::{Network, NetworkOptions};
use crate::preference::Strategy;
use crate::problem::Design;
use crate::sketch::Sketch;
use crate::solver::SolverOptions;
use crate::teacher::oracle::Oracle;
use crate::teacher::teach;

/// Nothing was tuned on these seeds, or on the new traffic.
const SEEDS: std::ops::Range<u64> = 12_000..12_101;
const NEW_TRAFFIC: u64 = 31;
const REFERENCE: usize = 200;
/// The noisy teacher misjudges each design's regret with this standard deviation.
const NOISE: f64 = 0.2;

pub fn run(args: &Args) -> Result<()> {
    let header = "sketch | teacher | strategy | median and mean regret %: the design | the best that was shown | the objective's optimum | the same on new traffic";
    table("mistakes", header);
    for (sketch, load) in [("mcf", NetworkOptions::default().load), ("bw", 8.0)] {
        let strategies = [Strategy::ExpectedGain, Strategy::NoPrune];
        let mut rows: Vec<_> =
            itertools::iproduct!([("perfect", 0.0), ("noisy", NOISE)], strategies).collect();
        rows.retain(|((teacher, _), strategy)| {
            args.wants(&["mistakes", sketch, "abilene", teacher, &strategy.to_string()])
        });
        if rows.is_empty() {
            continue;
        }
        let scorer = |traffic_seed: u64| {
            let network = Network::load(
                "abilene",
                &NetworkOptions { traffic_seed, load, ..NetworkOptions::default() },
            )?;
            Scorer::new(&Sketch::load(sketch, Some(network), &[])?, REFERENCE, &SolverOptions::default())
        };
        let scorers = [scorer(0)?, scorer(NEW_TRAFFIC)?];
        for ((teacher, noise), strategy) in rows {
            let runs: Vec<[f64; 4]> =
                SEEDS.map(|seed| regrets(&scorers, strategy, noise, seed)).collect::<Result<_>>()?;
            let figures = (0..4).map(|column| {
                let percents = || runs.iter().map(move |regrets| 100.0 * regrets[column]);
                format!("{:.2}, {:.2}", median(percents()), percents().sum::<f64>() / runs.len() as f64)
            });
            row([sketch.to_owned(), teacher.to_owned(), strategy.to_string()].into_iter().chain(figures));
        }
    }
    Ok(())
}

/// One run's figures, in the order of the table's columns.
fn regrets([scorer, later]: &[Scorer; 2], strategy: Strategy, noise: f64, seed: u64) -> Result<[f64; 4]> {
    let options = &SolverOptions::default();
    let trial = scorer.trial(seed, "template", options)?;
    let mut learner =
        Learner::new(&scorer.sketch, &LearnOptions { seed, strategy, ..LearnOptions::default() })?;
    teach(&mut learner, &mut Oracle::new(trial.hidden.clone(), noise * trial.unit_of_regret(), seed), None)?;
    let shown = learner.steps().iter().flat_map(|step| [&step.query.a, &step.query.b]);
    let best_shown = shown.map(|design| regret(&trial, design)).fold(f64::INFINITY, f64::min);
    let learned = learner.result(false);
    let of_optimum = |sketch: &Sketch, trial: &Trial| -> Result<f64> {
        let solution = sketch.maximize(learned.objective(), options)?;
        let design =
            solution.design().ok_or_else(|| Error::unknown("the learned objective has no optimum"))?;
        Ok(regret(trial, &sketch.replay(design)?))
    };
    Ok([
        regret(&trial, learner.running_best()),
        best_shown,
        of_optimum(&scorer.sketch, &trial)?,
        of_optimum(&later.sketch, &later.trial_of(&trial.objective(), options)?)?,
    ])
}

fn regret(trial: &Trial, design: &Design) -> f64 {
    trial.regret(trial.hidden.value(design.metrics()).float())
}
