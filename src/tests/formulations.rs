//! Filters, lookups and comparisons of holes, in random sketches with ranges that need not hold zero.

use itertools::Itertools;
use rand::RngExt;

use super::certificates::is_complete;
use super::differential::{brute_force, pick, solver};
use crate::base::random::{Rng, Stream, seeded};
use crate::base::rational::{Rat, RatExt};
use crate::optimize::{Bound, Experience, Optimizer, with_goal};
use crate::problem::Hole;
use crate::problem::mixed::{Encoding, encode};
use crate::problem::objective::Objective;
use crate::result::solution::Status;
use crate::sketch::Sketch;
use crate::solver::{Outcome, SmtQuery, SolverOptions};

fn guard(rng: &mut Rng) -> String {
    let guards = ["on[i]", "!on[i]", "on[i] || i == 1", "x[i] == 1", "x[i] != x[0]", "x[i] > 0", "y == i"];
    pick(rng, &guards).to_owned()
}

fn number(rng: &mut Rng) -> String {
    let extreme = pick(rng, &["min", "max"]);
    let member =
        pick(rng, &["table[i]", "table[i] / 2", "x[i]", "x[i] + table[i]", "(i == 1 ? 2 : y - x[i])"]);
    match rng.random_range(0..8) {
        0..3 => format!("{extreme}(i in 0..3 if {}: {member})", guard(rng)),
        3 => format!("(on[0] ? {extreme}(i in 0..3 if {}: {member}) : 1)", guard(rng)),
        4 => format!("count(i in 0..3 if {})", guard(rng)),
        5 => format!("table[{}]", pick(rng, &["x[0]", "x[1] + 1", "2 - x[2]", "x[0] + x[1]"])),
        6 => format!("(y == {} ? 4 : y == {} ? -3 : 1)", rng.random_range(0..3), rng.random_range(0..3)),
        _ => format!("(2 * x[0] + 2 * x[1] > {} ? 3 : 0)", rng.random_range(-2..6)),
    }
}

/// `y` is the declaration of one more hole.
fn random_sketch(rng: &mut Rng, y: &str) -> Sketch {
    let table = (0..3).map(|_| rng.random_range(-5..6)).join(", ");
    let range = pick(rng, &["0, 2", "-1, 1", "1, 2"]);
    let simple =
        pick(rng, &["true", "true", "x[0] + x[1] <= 2", "x[0] != x[1]", "y == 0", "y <= 0", "x[2] == 0"]);
    let text = format!(
        "int table[0..3] = {{{table}}}; int x[0..3] = ??({range}); bool on[0..3] = ??; {y}
         assert {simple}; assert {} <= {} + 2;
         maximize m = {} - {} + sum(i in 0..3 if on[i]: table[i]) / 4;",
        number(rng),
        number(rng),
        number(rng),
        number(rng),
    );
    Sketch::compile("random", &text, None, &[]).unwrap_or_else(|error| panic!("{error}"))
}

fn small_sketch(rng: &mut Rng) -> Sketch {
    let y = pick(rng, &["int y = ??(0, 2);", "int y = ??(1, 3);", "int y = ??(-2, -1);"]);
    random_sketch(rng, y)
}

#[test]
fn every_design_extends_to_a_solution_with_its_value_in_each_encoding() {
    let rng = &mut seeded(21, Stream::Search);
    let mut checked = 0;
    for _ in 0..150 {
        let sketch = small_sketch(rng);
        let problem = &sketch.problem;
        let values = |hole: &Hole| (hole.float_range().0 as i64..=hole.float_range().1 as i64).map(Rat::from);
        let designs = problem.formula.holes.iter().map(values).multi_cartesian_product();
        let designs = designs.filter_map(|holes| problem.replay(holes).ok()).collect_vec();
        for encoding in [Encoding::Plain, Encoding::Tight] {
            let mixed =
                encode(&problem.formula, &problem.conditions(), problem.metrics[0].term, encoding).unwrap();
            for design in &designs {
                let columns = mixed.solution(design.holes());
                let is_solution = mixed.lp.rows.iter().all(|row| row.holds(&columns))
                    && mixed.lp.columns.iter().zip(&columns).all(|(range, value)| range.admits(value));
                assert!(is_solution, "{encoding:?} at {:?}\n{}", design.holes(), sketch.source().text);
                assert_eq!(mixed.cost.value(&columns), design.metrics()[0], "{}", sketch.source().text);
                checked += 1;
            }
        }
    }
    assert!(checked > 10_000, "{checked}");
}

#[test]
#[cfg_attr(not(feature = "highs"), ignore = "without HiGHS the tree is too short to close these")]
fn the_optimum_is_that_of_brute_force_and_has_a_certificate() {
    let rng = &mut seeded(22, Stream::Search);
    let mut infeasible = 0;
    for _ in 0..100 {
        let sketch = small_sketch(rng);
        let solution = sketch.maximize("m", &SolverOptions::default()).unwrap();
        let expected = brute_force(&sketch.problem);
        let status = if expected.is_some() { Status::Optimal } else { Status::Infeasible };
        let text = &sketch.source().text;
        assert_eq!(solution.status(), status, "{text}");
        assert_eq!(solution.record.exact.value.clone().map(|value| value.0), expected, "{text}");
        assert!(is_complete(&solution.to_json()), "{text}");
        infeasible += usize::from(expected.is_none());
    }
    assert!((10..60).contains(&infeasible), "{infeasible} had no design");
}

#[test]
fn with_ranges_too_wide_for_floating_point_the_search_still_ends_in_an_answer() {
    let (rng, solver) = (&mut seeded(23, Stream::Search), solver());
    for _ in 0..20 {
        let y = pick(rng, &["int y = ??(-1000000000000, 1000000000000);", "real y = ??(-2e12, -1e12);"]);
        let sketch = random_sketch(rng, y);
        let problem = &sketch.problem;
        let has_design =
            matches!(solver.check(SmtQuery::new(&problem.formula, &problem.conditions())), Outcome::Sat(..));
        let solution = sketch.maximize("m", &SolverOptions::default()).unwrap();
        let expected =
            if has_design { &[Status::Optimal, Status::Bounded][..] } else { &[Status::Infeasible] };
        assert!(expected.contains(&solution.status()), "{:?}\n{}", solution.status(), sketch.source().text);
    }
}

/// The bound that the linear relaxation alone proves.
fn relaxed_bound(text: &str) -> f64 {
    let problem = Sketch::compile("test", text, None, &[]).unwrap().problem;
    with_goal(&problem, &Objective::linear([Rat::ONE]), |goal| {
        let mut optimizer = Optimizer::new(goal, [], Experience::default());
        optimizer.find(0, &solver());
        let Bound::At(bound) = optimizer.optimum.bound else { panic!("no bound for {text}") };
        bound.float()
    })
}

#[test]
#[cfg_attr(not(feature = "highs"), ignore = "the relaxation is HiGHS's")]
fn what_people_write_is_as_tight_as_the_textbook_form() {
    let data = "int far(int a, int b) { return (7 * a + 3 * b * b + a * b) % 23; } bool open[0..8] = ??;
        int choice[0..8] = ??(0, 7); real share[0..8][0..8] = ??(0, 1);";
    let shares = "for (a in 0..8) assert sum(b in 0..8: share[a][b]) == 1;
        maximize m = -sum(a in 0..8: sum(b in 0..8: far(a, b) * share[a][b]));";
    let pairs = [
        (
            "assert count(b in 0..8 if open[b]) <= 2;
             maximize m = -sum(a in 0..8: min(b in 0..8 if open[b]: far(a, b)));",
            "assert count(b in 0..8 if open[b]) <= 2;
             for (a in 0..8) for (b in 0..8) assert share[a][b] <= (open[b] ? 1 : 0);",
        ),
        (
            "int table[a in 0..8][b in 0..8] = far(a, b);
             for (b in 0..8) assert count(a in 0..8 if choice[a] == b) <= 1;
             maximize m = -sum(a in 0..8: table[a][choice[a]]);",
            "for (b in 0..8) assert sum(a in 0..8: share[a][b]) <= 1; assert open[0] || open[1];",
        ),
    ];
    for (natural, by_hand) in pairs {
        let [natural, by_hand] = [format!("{data} {natural}"), format!("{data} {by_hand} {shares}")]
            .map(|text| relaxed_bound(&text));
        assert!(natural <= by_hand + 1e-6, "{natural} against {by_hand}");
    }
}
