//! Seeded properties that hold the independent implementations against each other: the Z3 encoding,
//! the exact evaluator, the incremental router, and brute force.

use itertools::Itertools;
use rand::RngExt;

use crate::base::random::{Rng, Stream, seeded};
use crate::base::rational::{Rat, RatExt, ratio};
use crate::base::text::Source;
use crate::network::ecmp::Down;
use crate::network::ecmp::Ecmp;
use crate::network::ecmp::incremental::IncrementalEcmp;
use crate::network::ecmp::incremental::Needs;
use crate::network::{Network, NetworkOptions};
use crate::optimize::Goal;
use crate::optimize::ospf::encode::expand;
use crate::problem::term::{Id, Sort};
use crate::problem::{Formula, Hole, Problem};
use crate::result::solution::Status;
use crate::sketch::Sketch;
use crate::solver::SolverOptions;
use crate::solver::{Outcome, SmtQuery, Solver};

pub fn pick<'a>(rng: &mut Rng, options: &[&'a str]) -> &'a str {
    options[rng.random_range(0..options.len())]
}

/// An expression over `x[0..3]`, `flag` and, unless it must be `whole`, the real `y`.
pub fn number(rng: &mut Rng, depth: u32, whole: bool) -> String {
    let part = |rng: &mut Rng| number(rng, depth - 1, whole);
    match rng.random_range(if depth == 0 { 0..3 } else { 0..13 }) {
        0 => rng.random_range(-4..5).to_string(),
        1 if !whole => "y".into(),
        1 | 2 => format!("x[{}]", rng.random_range(0..3)),
        3 | 4 => format!("({} {} {})", part(rng), pick(rng, &["+", "-"]), part(rng)),
        5 => format!("({} * {})", rng.random_range(-3..4), part(rng)),
        6 => format!("{}({}, {})", pick(rng, &["min", "max"]), part(rng), part(rng)),
        7 => format!("abs({})", part(rng)),
        8 => format!("({} ? {} : {})", condition(rng, depth - 1), part(rng), part(rng)),
        9 => format!("({} % {})", number(rng, depth - 1, true), pick(rng, &["2", "3", "-4"])),
        10 if !whole => format!("({} / 3)", part(rng)),
        11 => format!("sum(i in 0..3 if x[i] > {}: x[i] + i)", part(rng)),
        _ => format!("clamp({})", number(rng, depth - 1, true)),
    }
}

pub fn condition(rng: &mut Rng, depth: u32) -> String {
    match rng.random_range(if depth == 0 { 0..4 } else { 0..7 }) {
        0 => "flag".into(),
        1..4 => format!(
            "({} {} {})",
            number(rng, depth, false),
            pick(rng, &["<", "<=", "==", "!=", ">=", ">"]),
            number(rng, depth, false)
        ),
        4 => format!("!{}", condition(rng, depth - 1)),
        _ => format!(
            "({} {} {})",
            condition(rng, depth - 1),
            pick(rng, &["&&", "||", "=="]),
            condition(rng, depth - 1)
        ),
    }
}

pub fn random_sketch(rng: &mut Rng, y: &str) -> (String, Sketch) {
    let text = format!(
        "int x[0..3] = ??(-2, 2); bool flag = ??; {y} y = ??(-2, 2);
         int clamp(int v) {{ if (v > 1) return 1; if (v < -1) {{ v = -1; }} return v; }}
         real total = {};
         if ({}) {{ total += {}; assert {}; }} else total = {};
         assert {};
         maximize m = total + {};",
        number(rng, 2, false),
        condition(rng, 1),
        number(rng, 2, false),
        condition(rng, 1),
        number(rng, 1, false),
        condition(rng, 2),
        number(rng, 3, false),
    );
    let sketch = Sketch::compile("random", &text, None, &[]).unwrap_or_else(|error| panic!("{error}"));
    (text, sketch)
}

pub fn solver() -> Solver {
    Solver::new(&SolverOptions::default()).unwrap()
}

/// Whether Z3 finds that, with the holes at `values`, `term` can only be `expected`.
pub fn z3_agrees(
    formula: &Formula,
    given: &[Id],
    values: &[Rat],
    term: Id,
    expected: &Rat,
    solver: &Solver,
) -> bool {
    let mut formula = formula.clone();
    let mut hard = given.to_vec();
    for (index, value) in values.iter().enumerate() {
        let hole = formula.hole(index);
        let sort = formula.holes[index].sort;
        let value = formula.terms.fixed(sort, value);
        hard.push(formula.terms.eq(hole, value));
    }
    let expected = formula.terms.fixed(formula.terms.sort(term), expected);
    let same = formula.terms.eq(term, expected);
    let differs = formula.terms.not(same);
    let [same, differs] =
        [same, differs].map(|last| solver.check(SmtQuery::new(&formula, &[&hard[..], &[last]].concat())));
    matches!((same, differs), (Outcome::Sat(..), Outcome::Unsat))
}

#[test]
fn z3_and_the_evaluator_agree_on_random_sketches() {
    let rng = &mut seeded(1, Stream::Search);
    let solver = solver();
    for _ in 0..120 {
        let (text, sketch) = random_sketch(rng, "real");
        let problem = &sketch.problem;
        let value = |hole: &Hole| match hole.sort {
            Sort::Bool => Rat::from(rng.random_range(0..2)),
            Sort::Int => Rat::from(rng.random_range(-2..3)),
            Sort::Real => ratio(rng.random_range(-6..7), 3),
        };
        let holes = problem.formula.holes.iter().map(value).collect_vec();
        let values = problem.evaluate(&problem.formula.terms, &holes);
        for term in problem.conditions().into_iter().chain([problem.metrics[0].term]) {
            assert!(
                z3_agrees(&problem.formula, &[], &holes, term, values.get(term), &solver),
                "{text}\nat {holes:?}"
            );
        }
    }
}

pub fn brute_force(problem: &Problem) -> Option<Rat> {
    let values = |hole: &Hole| (hole.float_range().0 as i64..=hole.float_range().1 as i64).map(Rat::from);
    let designs = problem
        .formula
        .holes
        .iter()
        .map(values)
        .multi_cartesian_product()
        .filter_map(|holes| problem.replay(holes).ok());
    designs.map(|design| design.metrics()[0].clone()).max()
}

pub fn assert_solves_like_brute_force(sketch: &Sketch, options: &SolverOptions) -> bool {
    let solution = sketch.maximize("m", options).unwrap();
    let expected = brute_force(&sketch.problem);
    let status = if expected.is_some() { Status::Optimal } else { Status::Infeasible };
    assert_eq!(
        (solution.status(), solution.record.exact.value.map(|value| value.0)),
        (status, expected.clone()),
        "{}",
        sketch.source().text
    );
    expected.is_some()
}

#[test]
fn solve_agrees_with_brute_force_on_integer_sketches() {
    let rng = &mut seeded(2, Stream::Search);
    let feasible = (0..80)
        .filter(|_| assert_solves_like_brute_force(&random_sketch(rng, "int").1, &SolverOptions::default()))
        .count();
    assert!((40..80).contains(&feasible), "{feasible} were feasible");
}

/// A ring with chords, some of them parallel to other links.
pub fn random_network(rng: &mut Rng, nodes: usize, chords: usize) -> Network {
    let ring = (0..nodes).map(|node| (node, (node + 1) % nodes)).collect_vec();
    let chords = (0..chords)
        .map(|_| rng.random_range(0..nodes))
        .collect_vec()
        .into_iter()
        .map(|from| (from, (from + rng.random_range(1..nodes)) % nodes))
        .collect_vec();
    let rows = ring.into_iter().chain(chords).map(|(a, b)| {
        format!("{},{},{},{}\n", a.min(b), a.max(b), rng.random_range(5..10), rng.random_range(1..4))
    });
    let text = format!("source,target,capacity,latency\n{}", rows.collect::<String>());
    Network::parse(
        &Source::new("random", &text),
        &NetworkOptions { traffic_seed: rng.random(), ..NetworkOptions::default() },
    )
    .unwrap()
}

#[test]
fn symbolic_and_concrete_ecmp_agree_with_many_ties() {
    let rng = &mut seeded(3, Stream::Search);
    let solver = solver();
    let text = "int w[links] = ??(1, 3); Routing r = ecmp(w); Routing s = ecmp(w, link(1));
        maximize m = sum(l in links: (l.index + 1) * r.load(l) + (l.index * l.index + 1) * s.load(l))
          + sum(f in flows if f.index % 4 == 0: count(n in nodes if r.visits(f, n)) + sum(l in links if s.uses(f, l): l.index + 1));";
    for round in 0..30 {
        let sketch =
            Sketch::compile("ecmp", text, Some(random_network(rng, 4 + round % 3, round % 4)), &[]).unwrap();
        let problem = &*sketch.problem;
        let weights = problem.formula.holes.iter().map(|_| Rat::from(rng.random_range(1..3))).collect_vec();
        // Some weights are folded in and some are left open, as in a neighbourhood.
        let range = |(hole, weight): (&Hole, &Rat)| {
            if rng.random_range(0..4) < round % 5 {
                Hole::between(Sort::Int, weight.clone(), weight.clone())
            } else {
                hole.clone()
            }
        };
        let ranges = problem.formula.holes.iter().zip(&weights).map(range).collect();
        let expanded = expand(
            Goal { problem, formula: &problem.formula, conditions: &[], term: problem.metrics[0].term },
            ranges,
            &solver.budget,
        )
        .unwrap();
        let expected = problem.replay(weights.clone()).unwrap().metrics()[0].clone();
        assert!(
            z3_agrees(&expanded.formula, &expanded.conditions, &weights, expanded.goal, &expected, &solver),
            "round {round}"
        );
    }
}

#[test]
fn the_incremental_router_follows_the_exact_one() {
    let rng = &mut seeded(4, Stream::Search);
    for round in 0..20 {
        let network = random_network(rng, 9, round % 7);
        let down = if round % 2 == 0 { Down::default().and_link(2, &network) } else { Down::default() };
        let mut weights = vec![2; network.links.len()];
        let mut live = IncrementalEcmp::new(
            &network,
            &weights,
            &down,
            &Needs { matrices: vec![None], ..Needs::default() },
        );
        for _ in 0..60 {
            let mut tried = weights.clone();
            for _ in 0..rng.random_range(1..3) {
                let link = rng.random_range(0..tried.len());
                tried[link] = rng.random_range(1..5);
                live.set_weight(link, tried[link]);
            }
            if rng.random() {
                live.commit();
                weights = tried;
            } else {
                live.undo();
            }
            let exact =
                Ecmp::new(&network, &weights.iter().map(|&weight| weight as u64).collect_vec(), &down);
            assert!(
                exact
                    .loads(None)
                    .iter()
                    .enumerate()
                    .all(|(link, exact)| (exact.float() - live.load(link, 0)).abs() < 1e-9),
                "round {round}"
            );
        }
    }
}

#[test]
fn solve_agrees_with_brute_force_on_tiny_networks() {
    let rng = &mut seeded(5, Stream::Search);
    let policies = [
        "",
        "assert r.visits(flow(0), node(2));",
        "assert w[link(0)] == w[link(3)] + 1 && !r.uses(flow(1), link(2));",
    ];
    for round in 0..9 {
        let (nodes, most) = if round % 2 == 0 { (3, 3) } else { (4, 2) };
        let text = format!(
            "int w[links] = ??(1, {most}); Routing r = ecmp(w); {} maximize m = -max(l in links: r.load(l) / l.capacity) - r.latency / 10;",
            policies[round % 3]
        );
        let sketch = Sketch::compile("tiny", &text, Some(random_network(rng, nodes, 0)), &[]).unwrap();
        assert_solves_like_brute_force(
            &sketch,
            &SolverOptions { hints: round < 6, ..SolverOptions::default() },
        );
    }
}

#[test]
fn hints_never_change_the_optimum_of_a_convex_sketch() {
    let rng = &mut seeded(6, Stream::Search);
    for _ in 0..40 {
        let form = |rng: &mut Rng| {
            (0..3).map(|_| format!("{} * x[{}]", rng.random_range(-2..6), rng.random_range(0..8))).join(" + ")
        };
        let rows = (0..8)
            .map(|row| {
                format!(
                    "assert {}({}, {}) <= {};",
                    if row < 2 { "max" } else { "both" },
                    form(rng),
                    form(rng),
                    rng.random_range(1..30)
                )
            })
            .join("\n");
        let text = format!(
            "real x[0..8] = ??(0, 9); real both(real a, real b) {{ return a + b; }}\n{rows}\nmaximize a = min({}, {}); minimize b = abs({} - 4); maximize c = {};",
            form(rng),
            form(rng),
            form(rng),
            form(rng)
        );
        let sketch = Sketch::compile("convex", &text, None, &[]).unwrap();
        let [on, off] = [true, false].map(|hints| {
            sketch
                .maximize("a - b + min(c, 12)", &SolverOptions { hints, ..SolverOptions::default() })
                .unwrap()
                .record
        });
        assert_eq!((on.status, off.status), (Status::Optimal, Status::Optimal), "{text}");
        assert_eq!(on.exact, off.exact, "{text}");
        assert!(on.certificate.is_some() && off.certificate.is_some());
    }
}
