//! Fitting answers, compiling, and reading data, each as its input grows.

use std::path::Path;

use rand::RngExt;

use super::measure::{Args, row, short, table, timed};
use crate::base::error::Result;
use crate::base::random::{Stream, seeded};
use crate::experiment::score::hidden_objective;
use crate::experiment::summary::quantile;
use crate::fit::Fit;
use crate::network::{Network, NetworkOptions};
use crate::preference::MetricScale;
use crate::preference::templates::{CLIA, TWO_SEGMENT, built_in, find_template};
use crate::problem::Sense;
use crate::problem::objective::Range;
use crate::sketch::{self, DataTable, Sketch, SketchInputs};
use crate::solver::{Solver, SolverOptions};
use crate::synth::syn_obj::prior::Prior;
use crate::synth::syn_obj::query::random_pairs;

const FITS: u64 = 101;

pub fn run(args: &Args) -> Result<()> {
    table(
        "fitting",
        "template | median s | longest s | all explained | mean share predicted | least | 500 noisy rows s | 5,000 s",
    );
    for template in [TWO_SEGMENT, CLIA].into_iter().filter(|template| args.wants(&["fitting", template])) {
        row([template.into()]
            .into_iter()
            .chain(fit_row(template)?)
            .chain([noisy_fit(template, 500)?, noisy_fit(template, 5000)?]));
    }
    table("compiling", "sketch | nodes | holes | assertions | s | µs per assertion | terms per assertion");
    for ((scenario, _), side) in itertools::iproduct!(&sketch::SHIPPED[..3], [7, 13]) {
        if args.wants(&["compiling", scenario]) {
            row([scenario.to_string()].into_iter().chain(compile_row(scenario, side)?));
        }
    }
    table("data", "rows | s");
    for rows in [10_000, 100_000].into_iter().filter(|_| args.wants(&["data"])) {
        let text: String = (0..rows).map(|at| format!("item {at},{}.5\n", at % 97)).collect();
        let inputs = SketchInputs {
            data: vec![DataTable::from_csv("prices", &format!("item,price\n{text}"))],
            ..SketchInputs::default()
        };
        let (compiled, seconds) = timed(|| {
            Sketch::compile_with(
                "data",
                "set items; param real price[items]; maximize total = sum(i in items: price[i]);",
                inputs,
            )
        });
        row([rows.to_string(), compiled.map(|_| short(seconds))?]);
    }
    Ok(())
}

fn two_segments() -> Prior {
    let senses = vec![Sense::Maximize, Sense::Minimize];
    let ranges = vec![Range { low: 0.0, high: 1000.0 }, Range { low: 0.0, high: 50.0 }];
    Prior::new(&built_in(TWO_SEGMENT, &senses), &MetricScale { senses, ranges })
}

/// The time for this many pairs, of which 5% are answered wrongly.
fn noisy_fit(template: &str, rows: usize) -> Result<String> {
    let (solver, prior, rng) =
        (Solver::new(&SolverOptions::default())?, two_segments(), &mut seeded(0, Stream::Reference));
    let MetricScale { senses, ranges } = &prior.metric_scale;
    let mut pairs = random_pairs(&hidden_objective(&prior, 0, &solver)?, ranges, rows, rng);
    for pair in pairs.iter_mut().filter(|_| rng.random_range(0..20) == 0) {
        std::mem::swap(&mut pair.first, &mut pair.second);
    }
    let template = find_template(Some(template), &[], senses)?;
    let (fit, seconds) = timed(|| Fit::new(template, senses.clone(), &pairs, 0, false, &solver));
    fit.map(|_| short(seconds))
}

/// Over hidden two-segment objectives, with 1,000 fresh pairs for each.
fn fit_row(template: &str) -> Result<Vec<String>> {
    let solver = Solver::new(&SolverOptions::default())?;
    let prior = two_segments();
    let senses = prior.metric_scale.senses.clone();
    let mut seconds = Vec::new();
    let mut predicted = Vec::new();
    let mut explained = 0;
    for seed in 0..FITS {
        let hidden = hidden_objective(&prior, seed, &solver)?;
        let rng = &mut seeded(seed, Stream::Reference);
        let [given, fresh] =
            [100, 1000].map(|count| random_pairs(&hidden, &prior.metric_scale.ranges, count, rng));
        let template = find_template(Some(template), &[], &senses)?;
        let (fit, took) = timed(|| Fit::new(template, senses.clone(), &given, 0, false, &solver));
        let fit = fit?;
        seconds.push(took);
        explained += u64::from(fit.violated.is_empty());
        let right = fresh.iter().filter(|pair| fit.compare(&pair.first, &pair.second).is_gt()).count();
        predicted.push(right as f64 / fresh.len() as f64);
    }
    let extreme = |values: &[f64], share| quantile(values.iter().copied(), share).unwrap_or(f64::NAN);
    let [typical, longest, mean, least] = [
        extreme(&seconds, 0.5),
        extreme(&seconds, 1.0),
        predicted.iter().sum::<f64>() / FITS as f64,
        extreme(&predicted, 0.0),
    ]
    .map(short);
    Ok(vec![typical, longest, format!("{explained} of {FITS}"), mean, least])
}

/// A torus with this many nodes along each side, with all-pairs demand.
fn compile_row(scenario: &str, side: usize) -> Result<Vec<String>> {
    let link = |(x, y, across): (usize, usize, usize)| {
        format!("{x}/{y},{}/{}\n", (x + across) % side, (y + 1 - across) % side)
    };
    let text: String = ["source,target\n".to_owned()]
        .into_iter()
        .chain(itertools::iproduct!(0..side, 0..side, 0..2).map(link))
        .collect();
    let network =
        Network::parse(&crate::base::text::Source::new("torus", &text), &NetworkOptions::default())?;
    let (sketch, seconds) = timed(|| Sketch::load(Path::new(scenario), Some(network), &[]));
    let problem = sketch?.problem;
    let assertions = problem.assertions.len() as f64;
    let counts =
        [side * side, problem.formula.holes.len(), problem.assertions.len()].map(|count| count.to_string());
    Ok(counts
        .into_iter()
        .chain(
            [seconds, 1e6 * seconds / assertions, problem.formula.terms.len() as f64 / assertions].map(short),
        )
        .collect())
}
