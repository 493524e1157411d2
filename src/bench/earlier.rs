//! What an earlier run's answers are worth on new traffic, when her taste has stayed and when it has changed.

use super::measure::{Args, row, table};
use crate::base::error::Result;
use crate::base::rational::RatExt;
use crate::experiment::score::{Scorer, Trial};
use crate::experiment::summary::{median_interval, quantile};
use crate::learn::earlier::EarlierAnswers;
use crate::learn::{LearnOptions, Learner};
use crate::network::{Network, NetworkOptions};
use crate::sketch::Sketch;
use crate::solver::SolverOptions;
use crate::teacher::oracle::Oracle;
use crate::teacher::teach;

/// Nothing was tuned on these seeds, or on this traffic.
const SEEDS: std::ops::Range<u64> = 9000..9061;
const NEW_TRAFFIC: [u64; 3] = [21, 22, 23];
const REFERENCE: usize = 60;
const QUESTIONS: [usize; 3] = [2, 5, 10];

pub fn run(args: &Args) -> Result<()> {
    table("earlier", "start | questions | median regret % | its 95% interval | mean | 90th percentile");
    if !args.wants(&["earlier", "mcf", "abilene"]) {
        return Ok(());
    }
    let options = &SolverOptions::default();
    let scorer = |traffic_seed: u64| {
        let network =
            Network::load("abilene", &NetworkOptions { traffic_seed, ..NetworkOptions::default() })?;
        Scorer::new(&Sketch::load("mcf", Some(network), &[])?, REFERENCE, options)
    };
    let then = scorer(0)?;
    let now: Vec<Scorer> = NEW_TRAFFIC.into_iter().map(scorer).collect::<Result<_>>()?;
    let mut earlier = Vec::new();
    for seed in SEEDS {
        let trial = then.trial(seed, "template", options)?;
        let answers = EarlierAnswers::from_json(&taught(&then, &trial, seed, None)?.result(false).to_json())?;
        earlier.push((trial.objective(), answers));
    }
    // Another seed's answers stand for a taste that has changed.
    for (start, shift) in [("nothing", None), ("the same taste", Some(0)), ("another taste", Some(1))] {
        let mut regrets: [Vec<f64>; QUESTIONS.len()] = Default::default();
        for (at, seed) in SEEDS.enumerate() {
            let scorer = &now[at % now.len()];
            let trial = scorer.trial_of(&earlier[at].0, options)?;
            let answers = shift.map(|shift| earlier[(at + shift) % earlier.len()].1.clone());
            let learner = taught(scorer, &trial, seed, answers)?;
            for (all, questions) in regrets.iter_mut().zip(QUESTIONS) {
                let best =
                    learner.steps().get(questions - 1).map_or(learner.running_best(), |step| &step.best);
                all.push(100.0 * trial.regret(trial.hidden.value(best.metrics()).float()));
            }
        }
        for (all, questions) in regrets.into_iter().zip(QUESTIONS) {
            let [median, worst] = [0.5, 0.9].map(|share| quantile(all.clone(), share).unwrap_or(f64::NAN));
            let mean = all.iter().sum::<f64>() / all.len() as f64;
            let [low, high] = median_interval(&all).map(|end| end.unwrap_or(f64::NAN));
            let figures = format!("{median:.2} | {low:.2} to {high:.2} | {mean:.2} | {worst:.2}");
            row([start.to_owned(), questions.to_string(), figures]);
        }
    }
    Ok(())
}

fn taught(
    scorer: &Scorer,
    trial: &Trial,
    seed: u64,
    answers_from: Option<EarlierAnswers>,
) -> Result<Learner> {
    let mut learner =
        Learner::new(&scorer.sketch, &LearnOptions { seed, answers_from, ..LearnOptions::default() })?;
    teach(&mut learner, &mut Oracle::perfect(trial.hidden.clone()), None)?;
    Ok(learner)
}
