//! `check`, `solve` and `prove`, and the main job in brief. These also run against the system's Z3.

use crate::common::*;
use serde_json::{Value, json};

fn solve(text: &str, objective: &str) -> Ran {
    run(&["solve", &Scratch::new().file("test.sk", text), "--maximize", objective])
}

#[test]
fn the_main_job_ends_near_the_optimum() {
    let objective = "throughput - 0.08 * latency";
    let learned = ok(&["learn", "mcf", "-t", "abilene", "--oracle", objective]);
    let best = ok(&["solve", "mcf", "-t", "abilene", "--maximize", objective]);
    let metrics = &learned["design"]["metrics"];
    assert_eq!(best["status"], "optimal");
    assert!(
        number(&metrics["throughput"]) - 0.08 * number(&metrics["latency"]) >= 0.99 * number(&best["value"])
    );
    assert_eq!(
        ok(&["solve", "mcf", "-t", "abilene", "--maximize", learned["objective"].as_str().unwrap()])["status"],
        "optimal"
    );
}

#[test]
fn a_clash_names_a_minimal_set_of_assertions() {
    let text = "real x = ??; real y = ??; assert x >= 0, \"idle\"; assert x + y >= 9, \"enough\"; assert y < 99;\nassert x <= 3, \"small x\"; assert y <= 4; maximize m = x;";
    let expected = json!(["enough", "small x", "y <= 4"]);
    assert_eq!(solve(text, "m").json(1)["conflict"], expected);
    assert_eq!(solve(text, "norm(m)").json(1)["status"], "infeasible");
    let scratch = Scratch::new();
    assert_eq!(run(&["check", &scratch.file("test.sk", text)]).json(1)["conflict"], expected);
    run(&["learn", &scratch.path("test.sk"), "--oracle", "m"]).fails(1, &["\"small x\" (line 2)"]);
}

#[test]
fn an_unbounded_metric_is_named() {
    for hole in ["real", "int"] {
        let text = format!("{hole} x = ??(0, inf); real y = ??(0, 1); maximize tame = y; maximize wild = x;");
        let result = solve(&text, "tame + wild").json(1);
        assert_eq!((&result["status"], &result["unbounded"]), (&json!("unbounded"), &json!(["wild"])));
        run(&["learn", &Scratch::new().file("test.sk", text), "--oracle", "tame"])
            .fails(1, &["`wild` is unbounded"]);
    }
}

#[test]
fn an_optimum_that_is_not_attained_is_only_bounded() {
    for text in
        ["real r = ??(0, 5); assert r < 1; maximize m = r;", "real r = ??(0, 5); maximize m = r < 1 ? r : 0;"]
    {
        let result = solve(text, "m").json(0);
        assert_eq!(result["status"], "bounded", "{text}");
        assert!(
            (0.9999..1.0).contains(&number(&result["value"]))
                && (1.0..1.0001).contains(&number(&result["bound"])),
            "{result}"
        );
    }
}

#[test]
fn logarithms_are_bounded_tightly_and_soundly() {
    // The optimum gives each a share of 12 in proportion to its weight.
    let truth = 3_f64.ln() + 3.0 * 9_f64.ln();
    for hole in ["real", "int"] {
        let result = solve(
            &format!("{hole} x[0..2] = ??(0, inf); assert x[0] + x[1] <= 12; maximize m[k in 0..2] = x[k];"),
            "log(m[0]) + 3 * log(m[1])",
        )
        .json(0);
        let (value, bound) = (number(&result["value"]), number(&result["bound"]));
        assert_eq!(result["status"], "bounded");
        assert!(value <= truth + 1e-12 && truth <= bound && bound - value < 4e-4, "{value} {bound}");
    }
    let far = solve("real x = ??(0, inf); maximize m = x;", "log(m) - m / 5000").json(0);
    assert!((number(&far["value"]) - (5000_f64.ln() - 1.0)).abs() < 1e-4);
    let near = solve("real x = ??(0.1, inf); maximize m = x;", "log(m) - 2 * m").json(0);
    assert!((number(&near["value"]) - (0.5_f64.ln() - 1.0)).abs() < 1e-4);
    let below_zero =
        solve("real x = ??(1, inf); maximize a = x; minimize b = x + 1;", "log(a) - log(b)").json(0);
    assert!(below_zero["status"] == "feasible" && number(&below_zero["value"]) <= 0.0);
    let convex = solve("int x = ??(1, 50); maximize m = x;", "m / 10 - log(m)").json(0);
    assert_eq!(convex["design"]["holes"]["x"], 50);
}

/// A ring of three with a spur, whose flows have one tunnel. Class 2 asks for nothing, and class 3 is empty.
fn awkward_network(small: f64, large: f64) -> Value {
    let links = [(0, 1, large), (1, 2, small), (2, 0, large), (2, 3, large)];
    let links: Vec<Value> = links
        .iter()
        .flat_map(|&(a, b, capacity)| {
            [(a, b), (b, a)]
                .map(|(src, dst)| json!({"src": src, "dst": dst, "capacity": capacity, "latency": 1}))
        })
        .collect();
    let flows = [
        (0, 1, 2.0 * large, 0),
        (1, 2, 3.0 * small, 1),
        (2, 3, large / 2.0, 1),
        (3, 0, 0.0, 2),
        (1, 0, 0.0, 0),
    ];
    let flows = flows
        .map(|(src, dst, demand, class)| json!({"src": src, "dst": dst, "demand": demand, "class": class}));
    json!({"nodes": (["a", "b", "c", "d"].map(|name| json!({"name": name}))), "links": links, "flows": flows, "classes": 4})
}

#[test]
fn zero_demands_empty_classes_lone_tunnels_and_any_capacity_work() {
    let scratch = Scratch::new();
    let objectives = [
        ("mcf", "throughput - 0.6 * latency"),
        ("bw", "log(avg[0]) + 2 * log(avg[1])"),
        ("nf", "normal[0] + normal[1] + failure[0] + 2 * failure[1]"),
    ];
    for ((small, large), (sketch, objective)) in [(1.0, 1.0), (1e11, 1e11), (1.0, 1e11)]
        .into_iter()
        .flat_map(|sizes| objectives.map(|objective| (sizes, objective)))
    {
        let network = scratch.file("network.json", awkward_network(small, large).to_string());
        let [on, off] = ["on", "off"]
            .map(|hints| ok(&["solve", sketch, "-t", &network, "--maximize", objective, "--hints", hints]));
        let slack = if sketch == "bw" { 3e-4 } else { 0.0 };
        assert!(
            number(&on["bound"]) - number(&on["value"]) <= slack
                && (number(&on["value"]) - number(&off["value"])).abs() <= slack,
            "{sketch} {small} {large}"
        );
        let learned = run(&["learn", sketch, "-t", &network, "--oracle", objective, "--queries", "3"]);
        assert_eq!(
            ok(&["verify", &scratch.file("result.json", learned.json(0).to_string())])["verified"],
            true
        );
        assert_eq!(learned.err.contains("failures left out"), sketch == "nf");
    }
    ok(&[
        "learn",
        "bw",
        "-t",
        &scratch.path("network.json"),
        "--oracle",
        "sum(k in 0..4: log(avg[k]))",
        "--queries",
        "2",
    ]);
}

/// A program of this size is hinted by another method.
#[cfg(feature = "highs")]
#[test]
fn a_large_program_with_many_ties_is_solved_exactly() {
    // Each window of three holds 1, so 12,000 places hold 4,000; one in every third place reaches that.
    let text = "real x[0..12000] = ??(0, 1);
        for (i in 0..11998) assert x[i] + x[i + 1] + x[i + 2] <= 1;
        maximize m = sum(i in 0..12000: x[i]);";
    let result = solve(text, "m").json(0);
    assert_eq!((&result["status"], number(&result["value"])), (&json!("optimal"), 4000.0));
}

#[test]
fn a_time_limit_gives_the_best_so_far_with_its_true_status() {
    // Splitting awkward numbers evenly is hard to prove optimal, and easy to do somehow.
    let text = "bool left[0..60] = ??; int size[i in 0..60] = 2 * ((i + 3) * (i + 7) * (i + 11) * 982451653 % 1000000007);
        maximize m = -abs(sum(i in 0..60: left[i] ? size[i] : -size[i]) - 1);";
    let scratch = Scratch::new();
    let sketch = scratch.file("hard.sk", text);
    // How soon the first design comes depends on the machine. Until then the status is `unknown`.
    let mut seconds = 0.125;
    let result = loop {
        let ran = run(&["solve", &sketch, "--maximize", "m", "--timeout", &seconds.to_string()]);
        if ran.code == 0 {
            break ran.json(0);
        }
        assert_eq!(ran.json(3)["status"], "unknown");
        assert!(seconds < 600.0, "no design in ten minutes");
        seconds *= 2.0;
    };
    assert!(["feasible", "bounded"].contains(&result["status"].as_str().unwrap()));
    assert_eq!((&result["cut_short"], &result["value"]), (&json!(true), &result["design"]["metrics"]["m"]));
    assert_eq!(
        run(&["solve", "nf", "-t", "geant2012", "--maximize", "failure[0]", "--timeout", "1e-9"]).json(3)["status"],
        "unknown"
    );
}

#[test]
fn claims_are_proved_or_refuted() {
    let prove = |claim: &str| run(&["prove", "mcf", "-t", "abilene", "--claim", claim]);
    for claim in [
        "throughput <= sum(f in flows: f.demand)",
        "all(l in links: load(l) <= l.capacity)",
        "throughput > 0 || latency == 0",
    ] {
        assert_eq!(prove(claim).json(0)["status"], "proved");
    }
    let refuted = prove("latency < 9 * throughput + 1").json(1);
    let metrics = &refuted["design"]["metrics"];
    assert!(number(&metrics["latency"]) >= 9.0 * number(&metrics["throughput"]) + 1.0);
    assert_eq!(prove("bw[tunnel(0)] != 2").json(1)["design"]["holes"]["bw"][0], 2.0);
}

#[test]
fn emitted_queries_run_in_z3_unchanged() {
    let Ok(z3) = std::env::var("COMPSYNTH_Z3") else {
        return skip("running emitted queries, since COMPSYNTH_Z3 names no z3 program");
    };
    let scratch = Scratch::new();
    ok(&[
        "learn",
        "mcf",
        "-t",
        &sample("square.csv"),
        "--oracle",
        "throughput - latency / 3",
        "--queries",
        "1",
        "--emit-smt2",
        &scratch.path("q"),
    ]);
    run(&[
        "check",
        &scratch.file("no.sk", "int x = ??; assert x > 2; assert x < 3;"),
        "--emit-smt2",
        &scratch.path("q"),
    ])
    .json(1);
    let files: Vec<_> =
        std::fs::read_dir(scratch.path("q")).unwrap().map(|entry| entry.unwrap().path()).collect();
    for purpose in ["syn-prog", "syn-obj", "improve", "check"] {
        assert!(
            files.iter().any(|file| file.to_str().unwrap().ends_with(&format!("{purpose}.smt2"))),
            "{purpose}"
        );
    }
    for file in files {
        let said =
            String::from_utf8(std::process::Command::new(&z3).arg(&file).output().unwrap().stdout).unwrap();
        assert!(["sat\n", "unsat\n"].contains(&said.as_str()), "{file:?}: {said}");
    }
}

#[cfg(feature = "highs")]
#[test]
fn a_large_program_with_far_more_rows_than_columns_is_solved_exactly() {
    let sketch = ["solve", "tests/samples/many_rows.sk", "-t", "geant2012", "--core", "--tunnels", "3"];
    let result = ok(&[&sketch[..], &["--maximize", "throughput / 20000 - cvar"]].concat());
    assert_eq!(result["status"], "optimal");
    assert_eq!(
        ok(&["verify", "--strict", &Scratch::new().file("r.json", result.to_string())])["complete"],
        true
    );
}

#[test]
fn a_search_goes_on_until_it_knows_or_its_time_is_up() {
    let sketch = sample("wide_ranges.sk");
    for limit in [&[][..], &["--timeout", "600"]] {
        let result = run(&[&["solve", &sketch, "--minimize", "2 * m0 - 3 * m1"], limit].concat()).json(1);
        assert_eq!(result["status"], "infeasible");
    }
}
