//! Weight synthesis under policy, and its export.

use crate::common::*;
use serde_json::{Value, json};

const ROUTED: &str = "int weight[links] = ??(1, 65535); Routing r = ecmp(weight); minimize utilization = max(l in links: r.load(l) / l.capacity);";

#[test]
fn every_example_policy_is_met_and_beats_todays_weights() {
    let scratch = Scratch::new();
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/sketches/policies")).unwrap() {
        let sketch = entry.unwrap().path().to_str().unwrap().to_owned();
        // The search ends as soon as it has reached the floor.
        let result = ok(&["solve", &sketch, "-t", "abilene", "--minimize", "max(utilization, 1.49)"]);
        assert!(
            number(&result["bound"]) <= number(&result["value"]) && number(&result["value"]) < 1.5,
            "{sketch}: {}",
            result["value"]
        );
        assert_eq!(ok(&["verify", &scratch.file("result.json", result.to_string())])["verified"], true);
    }
}

#[test]
fn an_impossible_policy_names_its_assertions() {
    let scratch = Scratch::new();
    let detour = r#"Flow f = flow("Seattle", "Denver"); assert weight[link(0)] == 7, "harmless"; assert r.visits(f, node("Atlanta")), "far";
        assert all(l in node("Seattle").outgoing: weight[l] == 1), "cheap";"#;
    let crowded = r#"assert weight[link(0)] == 7, "harmless"; assert utilization <= 0.5, "cap";"#;
    for (policy, conflict) in [(detour, json!(["far", "cheap"])), (crowded, json!(["cap"]))] {
        let result = run(&[
            "solve",
            &scratch.file("no.sk", format!("{ROUTED}{policy}")),
            "-t",
            "abilene",
            "--minimize",
            "utilization",
        ])
        .json(1);
        assert_eq!((&result["status"], &result["conflict"]), (&json!("infeasible"), &conflict));
    }
}

#[test]
fn a_policy_that_only_timed_out_is_unknown() {
    // Free splitting could meet this, so no bound refutes it, and no search hits an exact value.
    let sketch = format!("{ROUTED} assert utilization == 1.987654321;");
    assert_eq!(
        run(&[
            "solve",
            &Scratch::new().file("hard.sk", sketch),
            "-t",
            "geant2012",
            "--minimize",
            "utilization",
            "--timeout",
            "1"
        ])
        .json(3)["status"],
        "unknown"
    );
}

#[test]
fn least_latency_is_certified_on_any_size() {
    let result = ok(&["solve", "ospf", "-t", "geant2012", "--minimize", "latency"]);
    assert!(result["status"] == "optimal" && result["certificate"].is_object());
}

#[test]
fn learning_weights_queries_z3_before_every_question() {
    let [first, again] = [(); 2].map(|()| {
        ok(&["learn", "ospf", "-t", "abilene", "--oracle", "-latency - 2 * utilization", "--queries", "4"])
    });
    assert_eq!(dialogue(&first), dialogue(&again));
    assert!(!list(&first["steps"]).is_empty());
    assert!(
        list(&first["steps"])
            .iter()
            .all(|step| number(&step["calls"]["syn_obj"]) > 0.0 && number(&step["calls"]["improve"]) > 0.0)
    );
}

#[test]
fn routings_beside_branches_baselines_and_other_holes() {
    let (scratch, square) = (Scratch::new(), sample("square.csv"));
    let with = |command: &str, text: &str, options: &[&str]| {
        run(&[&[command, &scratch.file("test.sk", text), "-t", &square], options].concat())
    };
    let unused = "int w[links] = ??(0, 3); bool on = ??; if (on) { Routing r = ecmp(w); assert r.latency <= 5; } minimize m = sum(l in links: w[l]);";
    assert_eq!(with("solve", unused, &["--minimize", "m"]).json(0)["value"], 0.0);

    let only_real_weights_escape = format!(
        "{ROUTED} real y = ??(0, inf); assert y <= 5 || 2 * weight[link(0)] == 2 * weight[link(1)] + 1; maximize m = y;"
    );
    let result = with("solve", &only_real_weights_escape, &["--maximize", "m"]).json(0);
    assert_eq!((&result["status"], number(&result["value"])), (&json!("optimal"), 5.0));
    with("learn", &format!("{ROUTED} maximize spare = ??(0, inf);"), &["--oracle", "spare"])
        .fails(1, &["`spare` is unbounded"]);

    let beside_today = format!(
        "int now[l in links] = l.weight; Routing today = ecmp(now); {ROUTED} assert r.latency <= 2 * today.latency;"
    );
    let result = with("solve", &beside_today, &["--minimize", "utilization"]).json(0);
    let exported = ok(&["export", &scratch.file("result.json", result.to_string()), "--format", "csv"]);
    assert_eq!(exported["weights"], result["design"]["holes"]["weight"]);
}

fn exported(scratch: &Scratch, names: [&str; 3], interface: &str, format: &str) -> Ran {
    let link = |(src, dst): (usize, usize)| json!({"src": src, "dst": dst, "interface": if (src, dst) == (0, 2) { json!(interface) } else { Value::Null }});
    let network = json!({"nodes": (names.map(|name| json!({"name": name}))), "links": ([(0, 1), (1, 0), (1, 2), (2, 1), (0, 2), (2, 0)].map(link))});
    let sketch =
        scratch.file("pinned.sk", format!("{ROUTED} for (l in links) assert weight[l] == 11 + l.index;"));
    let result = ok(&[
        "solve",
        &sketch,
        "-t",
        &scratch.file("network.json", network.to_string()),
        "--minimize",
        "utilization",
    ]);
    typing(&["export", &scratch.file("result.json", result.to_string()), "--format", format], "")
}

#[test]
fn each_format_carries_the_weights_and_the_interfaces() {
    let scratch = Scratch::new();
    let expected = [
        (
            "frr",
            "! router 0: a\n! to b\ninterface eth1\n ip ospf cost 11\nexit\n! to c\ninterface eth0\n ip ospf cost 15\nexit\n",
        ),
        ("cisco", "interface GigabitEthernet0/1\n ip ospf cost 13\n"),
        ("junos", "set protocols ospf area 0.0.0.0 interface eth0 metric 15\n"),
        ("csv", "\na,c,eth0,1000,10,15,"),
        ("repetita", "edge_5 2 0 16 1000 1000\n"),
    ];
    for (format, part) in expected {
        let ran = exported(&scratch, ["a", "b", "c"], "eth0", format);
        assert!(
            ran.out.contains(part) && (format == "csv" || ran.err.contains("old weight")),
            "{format}:\n{}",
            ran.out
        );
    }
    let graph = exported(&scratch, ["a", "b", "c"], "eth0", "repetita").out;
    assert_eq!(ok(&["network", &scratch.file("again.graph", graph)])["links"][5]["weight"], 16);
    run(&["export", &sample("solve-v1.json"), "--format", "frr"]).fails(2, &["no link weights"]);
}

#[test]
fn no_name_becomes_a_command_or_a_formula() {
    let (scratch, names) =
        (Scratch::new(), ["a\nno router ospf\n", "=cmd|' /C calc'!A0", "x\"; delete protocols; #"]);
    for format in ["frr", "cisco", "junos", "repetita"] {
        let (hostile, plain) = (
            exported(&scratch, names, "eth0", format).out,
            exported(&scratch, ["a", "b", "c"], "eth0", format).out,
        );
        let words = |text: &str| text.lines().map(|line| line.split_whitespace().count()).collect::<Vec<_>>();
        assert!(words(&hostile) == words(&plain) && !hostile.contains([';', '"', '|']), "{hostile}");
    }
    assert!(exported(&scratch, names, "eth0", "csv").out.contains(",'=cmd"));
    exported(&scratch, names, "eth0\nshutdown", "frr").fails(2, &["interface name"]);
}
