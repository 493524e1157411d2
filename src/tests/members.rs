//! Holes for members of sets, several generators and constant routings, against the same sketches written without them.

use itertools::Itertools;
use rand::RngExt;

use super::differential::{pick, random_network};
use crate::base::random::{Rng, Stream, seeded};
use crate::base::rational::Rat;
use crate::network::Network;
use crate::result::saved::Saved;
use crate::result::solution::Status;
use crate::sketch::Sketch;
use crate::solver::SolverOptions;

const NODES: usize = 4;

fn node(rng: &mut Rng, depth: u32) -> String {
    match rng.random_range(if depth == 0 { 0..3 } else { 0..7 }) {
        0 => "a".into(),
        1 => format!("b[{}]", rng.random_range(0..2)),
        2 => format!("node({})", rng.random_range(0..NODES)),
        3 => format!("next[{}]", node(rng, depth - 1)),
        4 => format!("home[{}]", vendor(rng, depth - 1)),
        5 => format!("first[{}].dst", node(rng, depth - 1)),
        _ => format!("either({}, {}, {})", condition(rng, depth - 1), node(rng, depth - 1), node(rng, 0)),
    }
}

fn vendor(rng: &mut Rng, depth: u32) -> String {
    if depth == 0 || rng.random() { "v".into() } else { format!("serves[{}]", node(rng, depth - 1)) }
}

fn condition(rng: &mut Rng, depth: u32) -> String {
    match rng.random_range(0..6) {
        0 | 1 => format!("{} {} {}", node(rng, depth), pick(rng, &["==", "!="]), node(rng, depth)),
        2 => format!("{}{} != \"y\"", vendor(rng, depth), pick(rng, &["", ".name"])),
        3 => format!("link({}) in {}.outgoing", rng.random_range(0..8), node(rng, depth)),
        4 => format!("today.visits(flow({}, {}), node(1))", node(rng, depth), node(rng, 0)),
        _ => format!("{}.index < 3", node(rng, depth)),
    }
}

/// Between `«` and `»` stand two ways to join generators: in one aggregate, and nested.
fn number(rng: &mut Rng) -> String {
    let (from, to) = (node(rng, 2), node(rng, 1));
    match rng.random_range(0..6) {
        0 => format!("distance({from}, {to})"),
        1 => format!("price[{}][{to}]", vendor(rng, 2)),
        2 => format!("today.share({from}, {to}, first[{}])", node(rng, 0)),
        3 => {
            format!("sum(l in {from}.outgoing«, |: sum(»m in l.dst.incoming if m.src != {to}: m.latency«|)»)")
        }
        4 => {
            format!("sum(n in nodes if n != {to}«, |: sum(»i in 0..n.index if {}: i«|)»)", condition(rng, 1))
        }
        _ => format!("max(n in nodes if n != {to}«, |: max(»l in n.outgoing: l.capacity + n.index«|)»)"),
    }
}

fn joined(text: &str, way: usize) -> String {
    let parts = text.split(['«', '»']).enumerate();
    parts.map(|(at, part)| if at % 2 == 0 { part } else { part.split('|').nth(way).unwrap() }).collect()
}

fn compile(choices: &str, rest: &str, network: &Network) -> Sketch {
    let text = format!(
        r#"set vendors = {{"x", "y"}}; vendors each[v in vendors] = v;
           int w[l in links] = 1 + l.index % 2; Routing today = ecmp(w);
           Node next[n in nodes] = node((3 * n.index + 1) % {NODES});
           Link first[n in nodes] = link(2 * n.index);
           Node home[v in vendors] = node(v.index + 1);
           vendors serves[n in nodes] = n.index < 2 ? each["y"] : each["x"];
           real price[v in vendors][n in nodes] = (5 * v.index + 3 * n.index) % 7;
           Node either(bool c, Node p, Node q) {{ if (c) return p; return q; }}
           {choices} {rest}"#
    );
    Sketch::compile("members", &text, Some(network.clone()), &[]).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn choices_and_generators_agree_with_brute_force_and_are_certified() {
    let rng = &mut seeded(1, Stream::Search);
    let mut feasible = 0;
    for round in 0..24 {
        let network = random_network(rng, NODES, round % 3);
        let metric = (0..3).map(|_| format!("{} * {}", rng.random_range(-3..4), number(rng))).join(" + ");
        let rest = format!("assert {} && {}; maximize m = {metric};", condition(rng, 2), condition(rng, 1));
        let mut best = None;
        for (a, b, c, v) in itertools::iproduct!(0..NODES, 0..NODES, 0..NODES, ["x", "y"]) {
            let fixed =
                format!("Node a = node({a}); Node b[0..2] = {{node({b}), node({c})}}; vendors v = {v:?};");
            let design = compile(&fixed, &joined(&rest, 1), &network).problem.replay(Vec::new());
            best = best.max(design.ok().map(|design| design.metrics()[0].clone()));
        }
        let sketch = compile("Node a = ??; Node b[0..2] = ??; vendors v = ??;", &joined(&rest, 0), &network);
        let solution = sketch.maximize("m", &SolverOptions::default()).unwrap();
        let status = if best.is_some() { Status::Optimal } else { Status::Infeasible };
        feasible += usize::from(best.is_some());
        assert_eq!(
            (solution.status(), solution.record.exact.value.clone().map(|value| value.0)),
            (status, best),
            "{rest}"
        );
        assert!(Saved::from_json(&solution.to_json()).unwrap().verify().complete, "{rest}");
    }
    assert!((12..24).contains(&feasible), "{feasible} were feasible");
}

#[test]
fn a_constant_routing_agrees_with_one_over_holes() {
    let rng = &mut seeded(2, Stream::Search);
    let metrics = "Routing r = ecmp(w); Routing s = ecmp(w, link(1));
        maximize load[l in links] = r.load(l) + 1000 * s.load(l); maximize latency = r.latency + s.lost;
        maximize used[f in flows][l in links] = (r.uses(f, l) ? 1 : 0) + (s.uses(f, l) ? 2 : 0);
        maximize met[f in flows][n in nodes] = (s.visits(f, n) ? 1 : 0) + (r.through(f, n) ? 2 : 0);
        maximize slowest[f in flows] = r.delay(f);
        maximize direct[l in links] = r.follows(path(l)) ? 1 : 0;";
    for round in 0..12 {
        let network = random_network(rng, 4 + round % 3, round % 4);
        let weights = network.links.iter().map(|_| rng.random_range(1..3)).collect_vec();
        let compile = |text: String| Sketch::compile("routing", &text, Some(network.clone()), &[]).unwrap();
        let given = compile(format!(
            "int w[links] = {{{}}}; {metrics}
             for (l in links) assert r.load(l) == sum(f in flows: f.demand * r.share(f.src, f.dst, l));",
            weights.iter().join(", ")
        ));
        let open = compile(format!("int w[links] = ??(1, 2); {metrics}"));
        assert!(!given.problem.has_routing());
        let expected = open.problem.replay(weights.into_iter().map(Rat::from).collect()).unwrap();
        assert_eq!(given.problem.replay(Vec::new()).unwrap().metrics(), expected.metrics(), "round {round}");
    }
}
