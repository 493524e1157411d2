//! Problems that users bring, most of them with integers, beside HiGHS's branch and bound on the same model.

use std::time::Duration;

use super::measure::{Args, measure, median, row, short, table, timed, waits};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::random::{Stream, seeded};
use crate::base::rational::{RatExt, show_digits};
use crate::network::{Network, NetworkOptions};
use crate::optimize::optimum;
use crate::problem::mixed::{Encoding, encode};
use crate::problem::objective::Objective;
use crate::sketch::Sketch;
use crate::solver::highs::Branching;
use crate::solver::{Solver, SolverOptions};
use crate::synth::improve::{Effort, Improver};
use crate::synth::syn_prog::syn_prog;

const LIMIT: Duration = Duration::from_secs(10);
/// Random Pareto-optimal designs, whose mean stands for an average one.
const FRONT: usize = 6;

/// The sketch, the network, the load, the tunnels for each flow, and the objective.
type Case = (&'static str, &'static str, f64, usize, &'static str);

const CASES: [Case; 11] = [
    ("place", "geant2012", 2.0, 2, "-controllers - mean_ms - 0.3 * worst_ms"),
    ("upgrade", "geant2012", 2.0, 2, "throughput - 20 * cost"),
    ("unsplit", "geant2012", 1.0, 2, "-10 * mlu - mean_ms"),
    ("energy", "geant2012", 0.4, 3, "-awake - 0.5 * mean_ms"),
    ("modules", "geant2012", 2.0, 2, "100000 * min(served, 0.9) - cost"),
    ("teavar", "geant2012", 2.0, 3, "throughput / 20000 - cvar"),
    ("upgrade", "geant2012", 2.0, 2, "throughput - 100 * max(cost - 30, 0)"),
    ("unsplit", "abilene", 1.0, 2, "-10 * mlu - mean_ms"),
    ("energy", "abilene", 0.4, 3, "-awake - 0.5 * mean_ms"),
    ("swan", "cwix", 5.0, 2, "throughput - (fairness < 0.22 ? 1e6 : 0)"),
    ("modules", "germany50", 2.0, 2, "100000 * min(served, 0.9) - cost"),
];

pub fn run(args: &Args) -> Result<()> {
    let solver = &Solver::new(&SolverOptions::default())?;
    let tables = [
        ("integers", "HiGHS's value | HiGHS s | value | bound | status | s | complete", &CASES[..]),
        ("learning", "first wait s | later s | share of the way to the optimum", &CASES[..6]),
    ];
    for (title, header, cases) in tables {
        table(title, &format!("sketch | network | {header}"));
        for &(name, place, load, tunnels, text) in
            cases.iter().filter(|case| args.wants(&[title, case.0, case.1]))
        {
            let file = if name == "upgrade" {
                Some("sketches/upgrade.sk".into())
            } else {
                args.case(&format!("sketches/{name}.sk"))
            };
            let network =
                if place == "germany50" { args.network("sndlib/germany50.json") } else { Some(place.into()) };
            let Some((file, network)) = file.zip(network) else { continue };
            let options = NetworkOptions {
                load,
                tunnels: Some(tunnels),
                core: name == "teavar",
                ..NetworkOptions::default()
            };
            let (sketch, loading) =
                timed(|| Sketch::load(&file, Some(Network::load(&network, &options)?), &[]));
            let sketch = sketch?;
            let objective = sketch.objective("objective", text)?;
            let mut cells = vec![name.to_owned(), place.to_owned()];
            if title == "learning" {
                cells.extend(learning(&sketch, loading, &objective, args.seeds, solver)?);
            } else {
                let [load, tunnels, limit] =
                    [load.to_string(), tunnels.to_string(), LIMIT.as_secs().to_string()];
                let mut command = vec![
                    "solve",
                    &file,
                    "-t",
                    &network,
                    "--load",
                    &load,
                    "--tunnels",
                    &tunnels,
                    "--maximize",
                    text,
                    "--timeout",
                    &limit,
                ];
                command.extend(options.core.then_some("--core"));
                let ours = measure(&command)?;
                cells.extend(highs(&sketch, &objective, solver));
                cells.extend([
                    ours.cell("value"),
                    ours.cell("bound"),
                    ours.cell("status"),
                    short(ours.seconds),
                    ours.is_complete(),
                ]);
            }
            row(cells);
        }
    }
    Ok(())
}

/// Its value and its time, with all its heuristics on.
fn highs(sketch: &Sketch, objective: &Objective, solver: &Solver) -> [String; 2] {
    let (formula, goal) = objective.over_holes(&sketch.problem);
    let Some(mixed) = encode(&formula, &sketch.problem.conditions(), goal, Encoding::Tight) else {
        return Default::default();
    };
    let solver = solver.within(Budget::unlimited().within(LIMIT));
    let (found, seconds) = timed(|| {
        let brancher = solver.brancher(&mixed.lp, &mixed.is_whole, &mixed.cost)?;
        Some(brancher.run(&Branching { is_long: true, start: None }, &solver.budget)?.columns)
    });
    [found.map_or("none".into(), |columns| show_digits(mixed.cost.float_value(&columns), 6)), short(seconds)]
}

/// The first wait includes the seconds of `loading`.
fn learning(
    sketch: &Sketch,
    loading: f64,
    objective: &Objective,
    seeds: u64,
    solver: &Solver,
) -> Result<[String; 3]> {
    let mut figures: [Vec<f64>; 3] = Default::default();
    for seed in 0..seeds {
        let run = waits(sketch, |_| Ok(objective.clone()), seed, false)?;
        for (all, figure) in figures.iter_mut().zip([
            loading + run.first,
            run.later,
            objective.value(run.learner.running_best().metrics()).float(),
        ]) {
            all.push(figure);
        }
    }
    let best = optimum(&sketch.problem, objective, &solver.within(Budget::unlimited().within(LIMIT)))
        .value()
        .map_or(f64::NAN, RatExt::float);
    let mut improver = Improver::new(sketch.problem.clone(), solver)?;
    let front = syn_prog(&mut improver, FRONT, Effort::Thorough, &mut seeded(0, Stream::Reference), solver);
    let value = |point: &[f64]| {
        objective
            .value(&point.iter().copied().map(crate::base::rational::decimal).collect::<Vec<_>>())
            .float()
    };
    let average = front.iter().map(|design| value(&design.point)).sum::<f64>() / front.len() as f64;
    let [first, later, reached] = figures.map(median);
    Ok([short(first), short(later), format!("{:.3}", (reached - average) / (best - average))])
}
