//! What the optimiser promises its callers, on problems that Z3 alone cannot finish.

use itertools::Itertools;
use rand::RngExt;

use super::certificates::is_complete;
use super::differential::solver;
use crate::base::budget::{MILLISECOND, SECOND};
use crate::base::random::{Rng, Stream, seeded};
use crate::base::rational::{Rat, RatExt};
use crate::learn::{LearnOptions, Learner};
use crate::network::{Network, NetworkOptions};
use crate::optimize::{Experience, Optimizer, with_goal};
use crate::preference::Steer;
use crate::problem::objective::Objective;
use crate::result::solution::Status;
use crate::sketch::Sketch;
use crate::solver::SolverOptions;
use crate::synth::improve::{Effort, Improver};

const ITEMS: usize = 40;
const CAPACITY: usize = 2500;

/// Each item's weight and its two profits.
fn items(rng: &mut Rng) -> Vec<[usize; 3]> {
    (0..ITEMS).map(|_| [(); 3].map(|()| rng.random_range(1..300))).collect()
}

fn knapsack(items: &[[usize; 3]]) -> Sketch {
    let total = |at: usize| {
        items.iter().enumerate().map(|(i, item)| format!("(take[{i}] ? {} : 0)", item[at])).join(" + ")
    };
    let text = format!(
        "bool take[0..{ITEMS}] = ??; assert {} <= {CAPACITY}; maximize p = {}; maximize q = {};",
        total(0),
        total(1),
        total(2)
    );
    Sketch::compile("knapsack", &text, None, &[]).unwrap()
}

fn by_dynamic_programming(items: &[[usize; 3]], [p, q]: [usize; 2]) -> Rat {
    let mut best = vec![0; CAPACITY + 1];
    for &[weight, first, second] in items {
        for room in (weight..=CAPACITY).rev() {
            best[room] = best[room].max(best[room - weight] + p * first + q * second);
        }
    }
    best[CAPACITY].into()
}

#[test]
#[cfg_attr(not(feature = "highs"), ignore = "Z3 alone does not finish it")]
fn improve_finds_the_optimum_and_pays_for_z3s_failure_once() {
    let (rng, solver) = (&mut seeded(31, Stream::Search), solver());
    let items = items(rng);
    let mut improver = Improver::new(knapsack(&items).problem, &solver).unwrap();
    let calls = solver.take_calls();
    assert!(calls.syn_prog > calls.hinted, "Z3 had no try");
    for _ in 0..20 {
        let weights = [(); 2].map(|()| rng.random_range(1..50));
        let objective = Objective::linear(weights.map(Rat::from));
        let found = improver.improve(std::slice::from_ref(&objective), Effort::Shown, rng, &solver).remove(0);
        let design = found.design(&improver.problem).unwrap();
        assert_eq!(objective.value(design.metrics()), by_dynamic_programming(&items, weights));
    }
    let calls = solver.take_calls();
    assert_eq!(calls.improve, calls.hinted);
}

#[test]
#[cfg_attr(not(feature = "highs"), ignore = "Z3 alone does not finish it")]
fn it_keeps_a_known_design_bounds_the_optimum_and_goes_on_from_there() {
    let (items, solver) = (items(&mut seeded(32, Stream::Search)), solver());
    let best = by_dynamic_programming(&items, [1, 1]);
    with_goal(&knapsack(&items).problem, &Objective::linear([Rat::ONE, Rat::ONE]), |goal| {
        let known = (0..ITEMS).map(|item| Rat::from(u8::from(item < 5))).collect_vec();
        let too_heavy = vec![Rat::ONE; ITEMS];
        let mut optimizer = Optimizer::new(goal, [&known[..], &too_heavy], Experience::default());
        assert_eq!(optimizer.optimum.best.as_ref().unwrap().0, known);

        optimizer.find(0, &solver);
        let (value, gap) = (optimizer.optimum.value().unwrap().float(), optimizer.optimum.gap());
        assert!(gap > 0.0 && gap.is_finite() && value + gap >= best.float());
        optimizer.prove(MILLISECOND, &solver);
        assert!(optimizer.optimum.gap() < gap && !optimizer.optimum.is_settled());
        optimizer.prove(20 * SECOND, &solver);
        assert!(optimizer.optimum.is_settled() && optimizer.optimum.evidence.is_some());
        assert_eq!(optimizer.optimum.value(), Some(&best));
    });
}

/// Equations with long, uneven coefficients, which hold when every hole is 1.
fn dense_program(rng: &mut Rng, more: &str) -> Sketch {
    let mut text =
        "real x[0..70] = ??(0, inf); minimize cost = sum(i in 0..70: (1 + i % 7) * x[i]);".to_owned();
    for _ in 0..50 {
        let columns =
            (0..14).map(|_| (rng.random_range(0..70), rng.random_range(-90_000..300_000))).collect_vec();
        let side = columns.iter().map(|(column, by)| format!("{by} * x[{column}]")).join(" + ");
        text += &format!("assert {side} == {}, \"rows\";", columns.iter().map(|(_, by)| by).sum::<i64>());
    }
    Sketch::compile("dense", &(text + more), None, &[]).unwrap()
}

#[test]
#[cfg_attr(not(feature = "highs"), ignore = "Z3 alone does not finish it")]
fn a_program_whose_basis_is_too_hard_for_z3_is_settled_either_way() {
    let rng = &mut seeded(33, Stream::Search);
    let sketch = dense_program(&mut rng.clone(), "");
    let solution = sketch.minimize("cost", &SolverOptions::default()).unwrap();
    assert!(solution.status() == Status::Optimal && is_complete(&solution.to_json()));

    let too_cheap = format!("cost <= {}", solution.value().unwrap().floor() - 1.0);
    let refused = dense_program(rng, &format!("assert {too_cheap};"))
        .minimize("cost", &SolverOptions::default())
        .unwrap();
    assert!(refused.status() == Status::Infeasible && is_complete(&refused.to_json()));

    let mut learner = Learner::new(&sketch, &LearnOptions::default()).unwrap();
    let refusal = learner.steer(&Steer::Need(too_cheap)).unwrap_err().to_string();
    assert!(refusal.contains("the nearest has cost"), "{refusal}");
}

#[test]
fn a_metric_with_no_limit_is_found_in_a_program_that_is_dear_for_z3() {
    let rng = &mut seeded(35, Stream::Search);
    let mut text =
        "real x[0..20] = ??(0, inf); real free = ??; maximize a = free + x[0]; minimize b = x[1];".to_owned();
    for _ in 0..45 {
        text += &format!(
            "assert {} <= 100;",
            (0..20).map(|at| format!("{} * x[{at}]", rng.random_range(1..9))).join(" + ")
        );
    }
    let sketch = Sketch::compile("open", &text, None, &[]).unwrap();
    assert_eq!(sketch.maximize("a", &SolverOptions::default()).unwrap().status(), Status::Unbounded);
    let refusal = Learner::new(&sketch, &LearnOptions::default()).err().unwrap().to_string();
    assert!(refusal.contains("`a` is unbounded"), "{refusal}");
}

#[test]
fn the_scale_of_an_objective_does_not_change_its_optimum() {
    let (rng, solver) = (&mut seeded(34, Stream::Search), solver());
    let abilene = Network::load("abilene", &NetworkOptions::default()).unwrap();
    let choice = "int x = ??(0, 9); maximize throughput = x; minimize latency = x * 3 + (x > 4 ? 20 : 0);";
    for sketch in [Sketch::load("mcf", Some(abilene), &[]), Sketch::compile("choice", choice, None, &[])] {
        let sketch = sketch.unwrap();
        let best = sketch.maximize("throughput", &SolverOptions::default()).unwrap().value().unwrap();
        let mut improver = Improver::new(sketch.problem.clone(), &solver).unwrap();
        for _ in 0..8 {
            let text = format!("throughput * 1e{}", rng.random_range(-14..14));
            let objective = sketch.objective("objective", &text).unwrap();
            let found = improver.improve(&[objective], Effort::Shown, rng, &solver).remove(0);
            assert!(found.point[0] >= best * (1.0 - 1e-6), "{text}: {} of {best}", found.point[0]);
        }
    }
}
