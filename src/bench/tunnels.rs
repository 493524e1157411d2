//! The paper's scenarios: one solve, a run of ten questions, and the pool that the paper would build.

use std::time::Duration;

use super::measure::{Args, Measured, measure, median, row, short, table, timed, waits};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::random::{Stream, seeded};
use crate::base::rational::{Rat, rounded};
use crate::experiment::score::hidden_objective;
use crate::learn::Learner;
use crate::network::{Network, NetworkOptions};
use crate::optimize::omt::{self, Task};
use crate::preference::MetricScale;
use crate::problem::objective::Objective;
use crate::problem::relaxation::Relaxation;
use crate::sketch::{self, Sketch};
use crate::solver::{Solver, SolverOptions};
use crate::synth::improve::{Effort, Improver};
use crate::synth::syn_obj::prior::Prior;
use crate::synth::syn_obj::query::random_objectives;

const POOLS: [usize; 2] = [300, 1000];

/// By default all of BW's demand fits BtNorthAmerica, and one set of weights is all but best on B4. Nothing would be asked.
fn options_of(scenario: &str, network: &str) -> NetworkOptions {
    let options = NetworkOptions { core: true, ..NetworkOptions::default() };
    match (scenario, network) {
        ("bw", "BtNorthAmerica") => NetworkOptions { load: 4.0, ..options },
        ("ospf", "B4") => NetworkOptions { traffic_seed: 6, ..options },
        _ => options,
    }
}

pub fn run(args: &Args) -> Result<()> {
    let solver = &Solver::new(&SolverOptions::default())?;
    let headers = [
        ("solving", "holes | HiGHS s | solve s | status | direct s | MB"),
        ("waiting", "first wait s | later s | longest later s | later, slow teacher s | questions"),
        ("pool", "300 optima s | 1,000 optima s"),
    ];
    for (title, header) in headers {
        table(title, &format!("network | sketch | {header}"));
        for ((path, name), (scenario, _)) in itertools::iproduct!(args.all_networks(), sketch::SHIPPED) {
            if !args.wants(&[title, scenario, &name]) || (scenario == "ospf" && title != "waiting") {
                continue;
            }
            let options = options_of(scenario, &name);
            let (sketch, loading) =
                timed(|| Sketch::load(scenario, Some(Network::load(&path, &options)?), &[]));
            let sketch = sketch?;
            let cells = match title {
                "solving" => solving(
                    &sketch,
                    &[scenario, "-t", &path, "--core", "--load", &options.load.to_string()],
                    args,
                    solver,
                )?,
                "waiting" => waiting(&sketch, loading, args.seeds, solver)?,
                _ => pool(&sketch, solver)?,
            };
            row([name, scenario.to_owned()].into_iter().chain(cells));
        }
    }
    Ok(())
}

/// One cold floating-point solve by HiGHS alone. Building the program is not counted.
fn highs_seconds(sketch: &Sketch, objective: &Objective, solver: &Solver) -> f64 {
    let (formula, goal) = objective.over_holes(&sketch.problem);
    let mut relaxation = Relaxation::new(&formula, &sketch.problem.conditions(), &sketch.problem.network);
    let Some(cost) = relaxation.cost(goal, &Rat::ONE) else { return f64::NAN };
    let (solved, seconds) =
        timed(|| solver.hinter(&relaxation.lp)?.maximize_alone(&cost, &solver.budget).hint());
    solved.map_or(f64::NAN, |_| seconds)
}

fn solving(sketch: &Sketch, inputs: &[&str], args: &Args, solver: &Solver) -> Result<Vec<String>> {
    let problem = &sketch.problem;
    let ranges = Improver::new(problem.clone(), &solver.narrowed())?.ranges;
    // Unequal weights on the metrics' ranges, so that the optimum is no trivial corner.
    let weights = problem.metrics.iter().zip(&ranges).zip(1..);
    let linear = Objective::linear(weights.map(|((metric, range), at)| {
        metric.sense.sign() * rounded(1.0 / range.width() / f64::from(at).sqrt(), 2)
    }));
    // A solve of seconds varies little, so it is timed once.
    let first = highs_seconds(sketch, &linear, solver);
    let repeats = if first > 0.3 { 1 } else { 3 };
    let highs = median((1..repeats).map(|_| highs_seconds(sketch, &linear, solver)).chain([first]));
    let objective = linear.print(&sketch.metric_names());
    let solves = (0..repeats).map(|_| measure(&[&["solve", "--maximize", &objective], inputs].concat()));
    let solves: Vec<Measured> = solves.collect::<Result<_>>()?;
    let (formula, goal) = linear.over_holes(problem);
    let limited = solver.within(Budget::unlimited().within(Duration::from_secs(args.patience)));
    let (_, direct) = timed(|| omt::maximize(Task::new(&formula, &problem.conditions(), goal), &limited));
    Ok(vec![
        problem.formula.holes.len().to_string(),
        short(highs),
        short(median(solves.iter().map(|solve| solve.seconds))),
        solves[0].cell("status"),
        if limited.budget.is_spent() { format!("over {}", args.patience) } else { short(direct) },
        short(solves[0].megabytes),
    ])
}

/// The first wait includes the seconds of `loading`.
fn waiting(sketch: &Sketch, loading: f64, seeds: u64, solver: &Solver) -> Result<Vec<String>> {
    let mut figures: [Vec<f64>; 5] = Default::default();
    for seed in 0..seeds {
        let hidden = |learner: &Learner| hidden_objective(learner.template(), seed, solver);
        let (quick, slow) = (waits(sketch, hidden, seed, false)?, waits(sketch, hidden, seed, true)?);
        for (all, figure) in figures.iter_mut().zip([
            loading + quick.first,
            quick.later,
            quick.longest,
            slow.later,
            quick.learner.answered() as f64,
        ]) {
            all.push(figure);
        }
    }
    Ok(figures.map(|all| short(median(all))).to_vec())
}

/// The optima of random objectives by our own engine: warm-started, on both lanes, and reusing every design.
fn pool(sketch: &Sketch, solver: &Solver) -> Result<Vec<String>> {
    let build = |size: usize| -> Result<()> {
        let mut improver = Improver::new(sketch.problem.clone(), &solver.narrowed())?;
        let prior = Prior::new(
            &sketch.templates[0],
            &MetricScale { senses: sketch.problem.senses(), ranges: improver.ranges.clone() },
        );
        let rng = &mut seeded(0, Stream::Reference);
        improver.improve(&random_objectives(&prior, size, rng, solver), Effort::Thorough, rng, solver);
        Ok(())
    };
    POOLS
        .into_iter()
        .map(|size| timed(|| build(size)))
        .map(|(built, seconds)| built.map(|()| short(seconds)))
        .collect()
}
