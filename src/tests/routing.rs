//! What a sketch can ask of a routing, against a list of every simple path: in the evaluator, in Z3 and in the annealer.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::differential::{assert_solves_like_brute_force, random_network, solver, z3_agrees};
use crate::base::random::{Rng, Stream, seeded};
use crate::base::rational::{Rat, RatExt};
use crate::network::{Network, NetworkOptions};
use crate::optimize::Goal;
use crate::optimize::ospf::anneal::Annealer;
use crate::optimize::ospf::encode::expand;
use crate::optimize::ospf::free_weights::{FreeWeights, floats};
use crate::result::saved::Saved;
use crate::result::solution::Status;
use crate::sketch::Sketch;
use crate::solver::SolverOptions;

type Path = Vec<usize>;

fn simple_paths(network: &Network, from: usize, to: usize) -> Vec<Path> {
    let (mut whole, mut pending) = (Vec::new(), vec![(vec![from], Vec::new())]);
    while let Some((nodes, path)) = pending.pop() {
        if nodes.last() == Some(&to) {
            whole.push(path);
            continue;
        }
        for (at, link) in network.links.iter().enumerate() {
            if Some(&link.src) == nodes.last() && !nodes.contains(&link.dst) {
                pending.push(([&nodes[..], &[link.dst]].concat(), [&path[..], &[at]].concat()));
            }
        }
    }
    whole
}

fn shortest(paths: &[Path], weights: &[u64], is_down: impl Fn(usize) -> bool) -> Vec<Path> {
    let open = paths.iter().filter(|path| !path.iter().any(|&link| is_down(link))).cloned();
    open.min_set_by_key(|path| path.iter().map(|&link| weights[link]).sum::<u64>())
        .into_iter()
        .sorted()
        .collect()
}

fn written(path: &Path) -> String {
    format!("path({})", path.iter().map(|link| format!("link({link})")).join(", "))
}

/// A random number about `r`, as a sketch writes it, and its value under `weights`.
fn question(
    network: &Network,
    weights: &[u64],
    is_down: &dyn Fn(usize) -> bool,
    rng: &mut Rng,
) -> (String, f64) {
    let flow = network.flows.choose(rng).unwrap();
    let all = simple_paths(network, flow.src, flow.dst);
    let taken = shortest(&all, weights, is_down);
    let likely = |rng: &mut Rng| {
        taken.choose(rng).filter(|_| rng.random()).unwrap_or(all.choose(rng).unwrap()).clone()
    };
    let (first, second, node) = (likely(rng), likely(rng), rng.random_range(0..network.nodes.len()));
    let ends = format!("node({}), node({})", flow.src, flow.dst);
    let (text, holds) = match rng.random_range(0..6) {
        0 => (format!("r.follows({})", written(&first)), taken == [first]),
        1 => (
            format!("r.follows({}, {})", written(&first), written(&second)),
            taken == [first, second].into_iter().sorted().dedup().collect_vec(),
        ),
        2 => {
            let backup = all.choose(rng).unwrap().clone();
            let is_part = |link: usize, of: usize| link == of || link == network.graph.reverse[of];
            let mut failures =
                first.iter().filter(|&&link| !backup.iter().any(|&other| is_part(other, link)));
            let holds = failures.all(|&failed| {
                shortest(&all, weights, |link| is_down(link) || is_part(link, failed)) == [backup.clone()]
            });
            (format!("r.prefers({}, {})", written(&first), written(&backup)), holds && taken == [first])
        }
        3 if !taken.is_empty() => {
            let delays =
                taken.iter().map(|path| path.iter().map(|&link| network.links[link].latency).sum::<f64>());
            return (format!("r.delay({ends})"), delays.fold(0.0, f64::max));
        }
        4 => {
            let lost = network.flows.iter().filter(|flow| {
                shortest(&simple_paths(network, flow.src, flow.dst), weights, is_down).is_empty()
            });
            return ("r.lost".into(), lost.map(|flow| flow.demand).sum());
        }
        _ => {
            let passes =
                |path: &Path| node == flow.src || path.iter().any(|&link| network.links[link].dst == node);
            (format!("r.through({ends}, node({node}))"), !taken.is_empty() && taken.iter().all(passes))
        }
    };
    (format!("{text} ? 1 : 0"), f64::from(holds))
}

#[test]
fn every_construct_agrees_with_the_list_of_paths() {
    let (rng, solver) = (&mut seeded(21, Stream::Search), solver());
    let mut truths = 0;
    for round in 0..40 {
        let network = random_network(rng, 4 + round % 3, 1 + round % 4);
        let weights = network.links.iter().map(|_| rng.random_range(1..4)).collect_vec();
        let (link, node) =
            (rng.random_range(0..network.links.len()), rng.random_range(0..network.nodes.len()));
        let failure = [
            "".into(),
            format!(", link({link})"),
            format!(", node({node}), l in links if l.index == {link}"),
        ];
        let is_down = |at: usize| {
            let is_cut = at == link || at == network.graph.reverse[link];
            [false, is_cut, is_cut || network.links[at].src == node || network.links[at].dst == node]
                [round % 3]
        };
        let questions = (0..12).map(|_| question(&network, &weights, &is_down, rng)).collect_vec();
        let metrics = questions
            .iter()
            .enumerate()
            .map(|(at, (text, _))| format!("maximize m{at} = {text};\n"))
            .join("");
        let text = format!("int w[links] = ??(1, 3); Routing r = ecmp(w{});\n{metrics}", failure[round % 3]);
        let sketch = Sketch::compile("paths", &text, Some(network.clone()), &[])
            .unwrap_or_else(|error| panic!("{error}"));
        let (problem, holes) =
            (&*sketch.problem, weights.iter().map(|&weight| Rat::from(weight)).collect_vec());
        let design = problem.replay(holes.clone()).unwrap();
        for (metric, (exact, (asked, expected))) in
            problem.metrics.iter().zip(design.metrics().iter().zip(&questions))
        {
            let goal = Goal { problem, formula: &problem.formula, conditions: &[], term: metric.term };
            let free_weights = FreeWeights::new(goal);
            let mut annealer = Annealer::new(goal, &free_weights, &[]);
            annealer.score(&vec![2.0; holes.len()]);
            for found in [exact.float(), annealer.score(&floats(&holes)).value] {
                assert!(
                    (found - expected).abs() < 1e-6,
                    "{asked} is {found}, not {expected}, in round {round}"
                );
            }
            let expanded = expand(goal, problem.formula.holes.clone(), &solver.budget).unwrap();
            assert!(
                z3_agrees(&expanded.formula, &expanded.conditions, &holes, expanded.goal, exact, &solver),
                "{asked} in round {round}"
            );
            truths += usize::from(*expected == 1.0);
        }
    }
    assert!(truths > 60, "only {truths} held");
}

#[test]
fn policies_are_met_or_refuted_as_brute_force_says_and_clashes_have_certificates() {
    let rng = &mut seeded(22, Stream::Search);
    let mut certified = 0;
    for round in 0..24 {
        let network = random_network(rng, 4, 0);
        let mut draw = || {
            std::iter::repeat_with(|| question(&network, &[1; 8], &|_| false, rng).0)
                .find_map(|text| Some(text.strip_suffix(" ? 1 : 0")?.to_owned()))
                .unwrap()
        };
        let text = format!(
            "int w[links] = ??(1, 2); Routing r = ecmp(w); assert {}; assert {} || {}; assert {}; maximize m = -r.latency;",
            draw(),
            draw(),
            draw(),
            if round % 2 == 0 {
                draw()
            } else {
                "r.uses(flow(1), link(0)) && !r.uses(flow(2), link(0))".into()
            }
        );
        let sketch = Sketch::compile("policy", &text, Some(network), &[]).unwrap();
        if !assert_solves_like_brute_force(
            &sketch,
            &SolverOptions { hints: round % 4 > 0, ..SolverOptions::default() },
        ) {
            let solution = sketch.maximize("m", &SolverOptions::default()).unwrap();
            let checked = Saved::from_json(&solution.to_json()).unwrap().verify();
            assert!(checked.verified && solution.status() == Status::Infeasible, "{text}");
            certified += usize::from(checked.complete);
        }
    }
    assert!(certified >= 3, "{certified} clashes had certificates");
}

#[test]
fn a_load_under_one_matrix_is_the_load_with_that_matrix_alone() {
    let matrices = [
        "source,target,demand\nSeattle,Atlanta,70\nDenver,Chicago,9\n",
        "source,target,demand\nSeattle,Atlanta,5\nHouston,Chicago,40\n",
    ];
    let sketch = |matrices: &[&str], load: &str| {
        let demand_texts =
            matrices.iter().enumerate().map(|(at, text)| (format!("m{at}"), text.to_string())).collect();
        let network =
            Network::load("abilene", &NetworkOptions { demand_texts, ..NetworkOptions::default() }).unwrap();
        let text = format!(
            "int w[links] = ??(1, 2); Routing r = ecmp(w); maximize m = sum(l in links: (l.index + 1) * {load});"
        );
        Sketch::compile("loads", &text, Some(network), &[]).unwrap()
    };
    let both = sketch(&matrices, "sum(m in matrices: (1 + 99 * m.index) * r.load(l, m))");
    let (problem, rng) = (&*both.problem, &mut seeded(23, Stream::Search));
    let goal = Goal { problem, formula: &problem.formula, conditions: &[], term: problem.metrics[0].term };
    let free_weights = FreeWeights::new(goal);
    let mut annealer = Annealer::new(goal, &free_weights, &[]);
    for _ in 0..3 {
        let holes = problem.formula.holes.iter().map(|_| Rat::from(rng.random_range(1..3))).collect_vec();
        let [first, second] = matrices.map(|matrix| {
            sketch(&[matrix], "r.load(l)").problem.replay(holes.clone()).unwrap().metrics()[0].clone()
        });
        let expected = first + second * Rat::from(100);
        assert_eq!(problem.replay(holes.clone()).unwrap().metrics()[0], expected);
        assert!((annealer.score(&floats(&holes)).value - expected.float()).abs() < 1e-6);
        let expanded = expand(goal, problem.formula.holes.clone(), &solver().budget).unwrap();
        assert!(z3_agrees(
            &expanded.formula,
            &expanded.conditions,
            &holes,
            expanded.goal,
            &expected,
            &solver()
        ));
    }
}
