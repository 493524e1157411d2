//! Batches of runs, and the claims about quality that they measure.

use crate::common::*;
use serde_json::Value;

fn records(folder: &str) -> Vec<Value> {
    let mut paths: Vec<_> =
        std::fs::read_dir(format!("{folder}/runs")).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()).collect()
}

fn untimed(folder: &str) -> Vec<Value> {
    let mut records = records(folder);
    records
        .iter_mut()
        .flat_map(|record| record["steps"].as_array_mut().unwrap())
        .for_each(|step| step["seconds"] = Value::Null);
    records
}

#[test]
fn voting_reaches_the_optimum_beats_no_prune_and_meets_the_theorem() {
    let scratch = Scratch::new();
    let plan = scratch.file("plan.toml", "scenarios = ['mcf']\nnetworks = ['abilene']\nstrategies = ['voting', 'no-prune']\nseeds = 11\nreference = 300\n");
    ok(&["experiment", &plan, "--out", &scratch.path("out")]);
    let (voting, no_prune): (Vec<Value>, Vec<Value>) =
        records(&scratch.path("out")).into_iter().partition(|record| record["run"]["strategy"] == "voting");
    let quality = |records: &[Value], questions: usize| {
        records.iter().map(|record| number(&record["quality"][questions])).collect::<Vec<f64>>()
    };
    assert!(median(voting.iter().map(|record| number(&record["share_of_optimum"]))) >= 0.99);
    assert!(median(quality(&voting, 10)) > median(quality(&no_prune, 10)));
    // Before the third question the bound is tight, and a sample's median falls on either side of it.
    for questions in 3..=10 {
        assert!(
            median(quality(&voting, questions)) >= 2_f64.powf(-1.0 / (questions as f64 + 1.0)),
            "after {questions}"
        );
    }
    assert!(
        std::fs::read_to_string(scratch.path("out/grid1-mcf-abilene.svg"))
            .unwrap()
            .contains("bound if sortable")
    );
}

#[test]
fn shards_merge_to_the_unsharded_result_and_gaps_are_noticed() {
    let scratch = Scratch::new();
    scratch.file("ring.csv", std::fs::read(sample("square.csv")).unwrap());
    let plan = scratch.file("plan.toml", "scenarios = ['mcf', 'nf']\nnetworks = ['ring.csv']\nnoise = [0, 20]\nseeds = 2\nqueries = 3\nreference = 20\n");
    let [whole, first, second, merged] =
        ["whole", "first", "second", "merged"].map(|name| scratch.path(name));
    assert_eq!(ok(&["experiment", &plan, "--out", &whole, "--jobs", "1"])["runs"], 8);
    ok(&["experiment", &plan, "--out", &first, "--shard", "1/2"]);
    ok(&["experiment", &plan, "--out", &second, "--shard", "2/2"]);
    run(&["experiment", &plan, "--out", &merged, "--merge", &first]).fails(1, &["4 runs missing"]);
    run(&["experiment", &plan, "--out", &merged, "--merge", &first, &second, &first])
        .fails(1, &["4 runs repeated"]);
    ok(&["experiment", &plan, "--out", &merged, "--merge", &first, &second]);
    assert_eq!(untimed(&merged), untimed(&whole));
    assert_eq!(
        std::fs::read(format!("{merged}/summary.csv")).unwrap(),
        std::fs::read(format!("{whole}/summary.csv")).unwrap()
    );

    // Resuming keeps what is there, timings and all.
    let before = records(&first);
    ok(&["experiment", &plan, "--out", &first]);
    assert!(records(&first).len() == 8 && before.iter().all(|record| records(&first).contains(record)));
}

#[test]
fn a_run_that_fails_is_recorded_and_the_rest_go_on() {
    let scratch = Scratch::new();
    scratch.file("none.sk", "real x = ??(0, 1); assert x > 2, \"too much\"; maximize m = x;");
    let plan = scratch.file(
        "plan.toml",
        "scenarios = ['none.sk', 'mcf']\nnetworks = ['abilene']\nseeds = 1\nqueries = 1\nreference = 5\n",
    );
    let summary = ok(&["experiment", &plan, "--out", &scratch.path("out")]);
    assert_eq!((number(&summary["runs"]), number(&summary["failed"])), (2.0, 1.0));
    assert!(std::fs::read_to_string(scratch.path("out/runs.csv")).unwrap().contains("too much"));
    // Once the sketch is mended it runs, and when it changes again its old record no longer counts.
    for (sketch, failed) in [("maximize m = ??(0, 1);", 0), ("not a sketch", 1)] {
        scratch.file("none.sk", sketch);
        assert_eq!(ok(&["experiment", &plan, "--out", &scratch.path("out")])["failed"], failed);
    }
    run(&["experiment", &scratch.file("bad.toml", "scenarios = ['mcf']\nsedes = 3\n")])
        .fails(2, &["bad.toml:2:1", "sedes"]);
}

#[test]
fn records_of_version_1_are_read() {
    let scratch = Scratch::new();
    ok(&[
        "experiment",
        &sample("experiment-v1/plan.toml"),
        "--out",
        &scratch.path("out"),
        "--merge",
        &sample("experiment-v1"),
    ]);
    assert_eq!(records(&scratch.path("out")), records(&sample("experiment-v1")));
}

#[test]
fn the_shipped_plans_are_valid() {
    for plan in ["quick", "paper", "paper-full"] {
        let ran = typing(
            &[
                "experiment",
                &format!("{}/plans/{plan}.toml", env!("CARGO_MANIFEST_DIR")),
                "--slurm",
                "8",
                "--out",
                "it's $HOME",
            ],
            "",
        );
        assert!(ran.out.contains("#SBATCH --array=1-8"), "{}", ran.err);
        let words = shlex::split(ran.out.lines().last().unwrap()).unwrap();
        assert!(words.iter().any(|word| word.contains("it's $HOME")), "{words:?}");
    }
}

#[test]
fn more_shards_than_slurm_usually_takes_get_a_warning() {
    let plan = format!("{}/plans/paper-full.toml", env!("CARGO_MANIFEST_DIR"));
    for (shards, is_warned) in [("1000", false), ("1001", true)] {
        let ran = typing(&["experiment", &plan, "--slurm", shards, "--out", "out"], "");
        assert!(ran.out.contains(&format!("--array=1-{shards}")), "{}", ran.err);
        assert_eq!(ran.err.contains("MaxArraySize"), is_warned, "{}", ran.err);
    }
}
