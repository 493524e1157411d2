//! Random sketches with awkward numbers: the answers against brute force or plain Z3, and the proofs against `verify`.

use itertools::Itertools;
use serde_json::Value;

use super::differential::{brute_force, condition, number, pick, solver};
use crate::base::random::{Rng, Stream, seeded};
use crate::base::rational::{Rat, RatExt};
use crate::problem::Hole;
use crate::problem::objective::Range;
use crate::result::saved::Saved;
use crate::result::solution::{Solution, Status};
use crate::sketch::Sketch;
use crate::solver::{Outcome, SmtQuery, SolverOptions};
use crate::synth::improve::Improver;

const SKETCHES: usize = 60;

/// `y` is the type of the one hole that may be real.
fn wide_sketch(rng: &mut Rng, y: &str) -> Sketch {
    let term = |rng: &mut Rng| {
        format!(
            "{} * {}",
            pick(rng, &["1e-6", "0.003", "1", "-1", "-7.5", "4000", "-1e6", "1e9"]),
            number(rng, 1, false)
        )
    };
    let text = format!(
        "int x[0..3] = ??(-2, 2); bool flag = ??; {y} y = ??(-2, 2);
         int clamp(int v) {{ return max(-1, min(v, 1)); }}
         assert {}; assert {} + {} <= {};
         maximize m = {} + {} + {}; minimize n = {} + {};",
        condition(rng, 1),
        term(rng),
        term(rng),
        pick(rng, &["0", "2", "5000"]),
        term(rng),
        term(rng),
        term(rng),
        term(rng),
        term(rng),
    );
    Sketch::compile("random", &text, None, &[]).unwrap()
}

pub fn is_complete(json: &str) -> bool {
    Saved::from_json(json).is_ok_and(|saved| {
        let checked = saved.verify();
        checked.verified && checked.complete
    })
}

fn assert_mostly_complete(solutions: &[Solution]) {
    for solution in solutions {
        let checked = Saved::from_json(&solution.to_json()).unwrap().verify();
        assert!(checked.verified, "{:?}\n{}", checked.failure, solution.sketch.source().text);
    }
    let complete = solutions.iter().filter(|solution| is_complete(&solution.to_json())).count();
    assert!(100 * complete >= 95 * solutions.len(), "{complete} of {} are complete", solutions.len());
}

#[test]
fn integer_optima_match_brute_force_and_have_certificates() {
    let rng = &mut seeded(11, Stream::Search);
    let solve = |_| {
        let sketch = wide_sketch(rng, "int");
        let solution = sketch.maximize("m", &SolverOptions::default()).unwrap();
        let expected = brute_force(&sketch.problem);
        let status = if expected.is_some() { Status::Optimal } else { Status::Infeasible };
        assert_eq!(
            (solution.status(), solution.record.exact.value.clone().map(|value| value.0)),
            (status, expected),
            "{}",
            sketch.source().text
        );
        solution
    };
    assert_mostly_complete(&(0..SKETCHES).map(solve).collect_vec());
}

#[test]
#[cfg_attr(not(feature = "highs"), ignore = "without HiGHS the tree is too short to close these")]
fn plain_z3_finds_nothing_past_a_mixed_bound() {
    let (rng, solver) = (&mut seeded(12, Stream::Search), solver());
    let solve = |_| {
        let sketch = wide_sketch(rng, "real");
        let solution = sketch.maximize("m", &SolverOptions::default()).unwrap();
        let (mut formula, mut hard) = (sketch.problem.formula.clone(), sketch.problem.conditions());
        if let Some(bound) = &solution.record.exact.bound {
            let (value, limit) = (solution.value().unwrap(), bound.0.float());
            assert!(
                limit - value <= 1e-4 * limit.abs().max(1.0),
                "{value} is far from {limit}\n{}",
                sketch.source().text
            );
            let bound = formula.terms.number(bound.0.clone());
            hard.push(formula.terms.lt(bound, sketch.problem.metrics[0].term));
        }
        assert!(
            matches!(solver.check(SmtQuery::new(&formula, &hard)), Outcome::Unsat),
            "{}",
            sketch.source().text
        );
        solution
    };
    assert_mostly_complete(&(0..SKETCHES).map(solve).collect_vec());
}

fn all_points(sketch: &Sketch) -> Vec<Vec<Rat>> {
    let values = |hole: &Hole| (hole.float_range().0 as i64..=hole.float_range().1 as i64).map(Rat::from);
    let designs = sketch.problem.formula.holes.iter().map(values).multi_cartesian_product();
    designs.filter_map(|holes| Some(sketch.problem.replay(holes).ok()?.metrics().to_vec())).collect()
}

#[test]
#[cfg_attr(not(feature = "highs"), ignore = "without HiGHS the tree is too short to close these")]
fn logarithmic_optima_lie_between_the_value_and_the_bound() {
    let rng = &mut seeded(13, Stream::Search);
    let solve = |_| {
        let sketch = wide_sketch(rng, "int");
        let text = pick(rng, &["log(max(m, 0) + 1) - n / 1e6", "3 * log(abs(m) + 2) - log(abs(n) + 1)"]);
        let solution = sketch.maximize(text, &SolverOptions::default()).unwrap();
        let objective = sketch.objective("objective", text).unwrap();
        let best = all_points(&sketch).iter().map(|point| objective.value(point).float()).reduce(f64::max);
        assert_eq!(best.is_some(), solution.value().is_some(), "{text}\n{}", sketch.source().text);
        if let Some(best) = best {
            let is_within = solution.value().unwrap() >= best - 1e-3
                && solution.bound().is_none_or(|bound| bound >= best - 1e-9 * best.abs());
            assert!(
                is_within,
                "{best}: {:?}, {:?}\n{text}\n{}",
                solution.value(),
                solution.bound(),
                sketch.source().text
            );
        }
        solution
    };
    assert_mostly_complete(&(0..SKETCHES / 2).map(solve).collect_vec());
}

#[test]
fn a_certificate_proves_nothing_of_a_sketch_that_has_better_designs() {
    let rng = &mut seeded(14, Stream::Search);
    let mut forged = 0;
    for _ in 0..SKETCHES {
        let sketch = wide_sketch(rng, "int");
        let solution = sketch.maximize("m", &SolverOptions::default()).unwrap();
        let wider = sketch.source().text.replacen("??(-2, 2)", "??(-3, 3)", 1);
        let best = brute_force(&Sketch::compile("wider", &wider, None, &[]).unwrap().problem);
        if best != solution.record.exact.value.clone().map(|value| value.0) {
            let mut json: Value = serde_json::from_str(&solution.to_json()).unwrap();
            json["sketch"]["text"] = wider.into();
            assert!(!is_complete(&json.to_string()), "{}", sketch.source().text);
            forged += 1;
        }
    }
    assert!(forged > SKETCHES / 3);
}

#[test]
fn the_ranges_are_those_of_the_lexicographic_optima() {
    let (rng, solver) = (&mut seeded(15, Stream::Search), solver());
    let mut checked = 0;
    for _ in 0..SKETCHES / 2 {
        let sketch = wide_sketch(rng, "int");
        let points = all_points(&sketch);
        let Some(most) = points.iter().max_by_key(|point| (point[0].clone(), -&point[1])) else { continue };
        let least = points.iter().max_by_key(|point| (-&point[1], point[0].clone())).unwrap();
        let expected = [0, 1].map(|at| Range::spanning([most[at].float(), least[at].float()]));
        assert_eq!(
            Improver::new(sketch.problem.clone(), &solver).unwrap().ranges,
            expected,
            "{}",
            sketch.source().text
        );
        checked += 1;
    }
    assert!(checked > SKETCHES / 4);
}
