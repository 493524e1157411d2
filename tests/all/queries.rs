//! What Z3 is left to decide, read from the queries that a run emits.

use crate::common::*;

const MCF: &str = "2 * norm(throughput) - norm(latency) - 2 * max(norm(latency) - 0.3, 0)";
const BW: &str = "log(avg[0]) + 2 * log(avg[1]) + log(avg[2]) + 3 * log(avg[3])";

/// The emitted files whose names end in `role`, with their text.
fn emitted(folder: &str, role: &str) -> Vec<(String, String)> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path().display().to_string());
    let paths = paths.filter(|path| path.ends_with(&format!("{role}.smt2")));
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

fn unknowns(query: &str) -> usize {
    query.matches("(declare-fun").count()
}

/// SynObj's unknowns are steps away from its draw, so the draw is the answer if they are all zero.
fn differs_from_its_draw(z3: &str, query: &str) -> bool {
    let printed = assert_cmd::Command::new(z3).arg("-in").write_stdin(format!("{query}(get-model)")).output();
    let model = String::from_utf8(printed.unwrap().stdout).unwrap();
    model.starts_with("unsat") || model.matches("define-fun").count() > model.matches("\n    0.0)").count()
}

#[test]
fn a_default_run_hands_z3_no_settled_answer() {
    for (sketch, network, oracle) in [("mcf", "abilene", MCF), ("bw", "abilene", BW), ("mcf", "cwix", MCF)] {
        let scratch = Scratch::new();
        let folder = scratch.path("queries");
        let result = ok(&["learn", sketch, "-t", network, "--oracle", oracle, "--emit-smt2", &folder]);
        for step in list(&result["steps"]) {
            assert_eq!(step["hinted"], 0, "{sketch} on {network}");
            assert!(number(&step["calls"]["improve"]) > 0.0 && number(&step["calls"]["syn_obj"]) > 0.0);
        }
        let holes = list(&result["design"]["holes"]["bw"]).len();
        let designs = [emitted(&folder, "improve"), emitted(&folder, "syn-prog")].concat();
        let whole = designs.iter().filter(|(_, query)| unknowns(query) >= holes).count();
        // The regret bound, which BW's template has, is also worked out by Improve's small queries.
        let is_all_whole = whole == designs.len() || result["regret_bound"].is_number();
        assert!(whole >= 20 && is_all_whole, "{sketch} on {network}: {whole} of {}", designs.len());

        let Ok(z3) = std::env::var("COMPSYNTH_Z3") else {
            skip(&format!(
                "SynObj's answers for {sketch} on {network}, since COMPSYNTH_Z3 names no z3 program"
            ));
            continue;
        };
        let objectives = emitted(&folder, "syn-obj");
        let moved = objectives.iter().filter(|(_, query)| differs_from_its_draw(&z3, query)).count();
        assert!(4 * moved > 3 * objectives.len(), "{sketch} on {network}: {moved} of {}", objectives.len());
    }
}

#[test]
fn solve_hands_z3_a_small_problem_whole() {
    let scratch = Scratch::new();
    let folder = scratch.path("queries");
    let result = ok(&[
        "solve",
        "mcf",
        "-t",
        "cwix",
        "--maximize",
        "throughput - 0.05 * latency",
        "--emit-smt2",
        &folder,
    ]);
    let holes = list(&result["design"]["holes"]["bw"]).len();
    assert!(emitted(&folder, "improve").iter().any(|(_, query)| unknowns(query) == holes));
    assert_eq!(result["hinted"], 0);
}

#[test]
#[cfg(feature = "highs")]
fn hints_serve_what_z3_cannot_finish_and_say_so() {
    let result =
        ok(&["learn", "nf", "-t", "abilene", "--oracle", "normal[0] + failure[1]", "--queries", "2"]);
    for step in list(&result["steps"]) {
        let designs = number(&step["calls"]["improve"]) + number(&step["calls"]["syn_prog"]);
        assert!((1.0..=designs).contains(&number(&step["hinted"])), "{}", step["hinted"]);
    }
}

#[test]
#[cfg(feature = "highs")]
fn a_floor_under_a_metric_makes_a_problem_too_dear_for_z3_alone() {
    // Every metric counts, or the search among ties would add a floor of its own.
    let objective = "avg[0] + avg[1] + avg[2] + avg[3]";
    let solve = ["solve", "bw", "-t", "cwix", "--core", "--load", "8", "--maximize", objective];
    assert_eq!(ok(&solve)["hinted"], 0);
    let result = ok(&[&solve[..], &["--need", "avg[2] >= 40"]].concat());
    assert_eq!(result["status"], "optimal");
    assert!(number(&result["hinted"]) > 0.0);
}
