//! What `learn` claims at its end, and how it fares beside a baseline.

use crate::common::*;
use compsynth::{
    Answer, LearnOptions, Learner, Network, NetworkOptions, Procedures, Scorer, Sketch, SolverOptions,
    Strategy,
};
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

fn learned(text: &str, options: &[&str]) -> Value {
    ok(&[&["learn", &Scratch::new().file("a.sk", text)], options].concat())
}

fn checked(result: &Value) -> Value {
    serde_json::from_str(&run(&["verify", &Scratch::new().file("r.json", result.to_string())]).out).unwrap()
}

fn on_abilene(sketch: &str) -> Sketch {
    Sketch::load(sketch, Some(Network::load("abilene", &NetworkOptions::default()).unwrap()), &[]).unwrap()
}

/// The first design is the worst of the front in `m0`, and no anchor comes near it.
const PAST_AN_END: &str = "int x = ??(0, 3);
    int t0[0..4] = {30, 1, 2, 3}; minimize m0 = t0[x];
    int t1[0..4] = {2001, 23001, 17001, 1001}; maximize m1 = t1[x];
    int t2[0..4] = {1000001, 19000001, 22000001, 1}; minimize m2 = t2[x];";

#[test]
fn a_run_looks_past_the_ranges_before_it_proves_that_it_has_converged() {
    let result = learned(PAST_AN_END, &["--oracle", "min(m1 - 1500, 2000000 - m2)"]);
    assert_eq!((&result["design"]["holes"]["x"], &result["pareto"]), (&json!(0), &json!("proved")));
    let result = learned(PAST_AN_END, &["--oracle=-m0"]);
    assert_eq!((&result["stopped"], &checked(&result)["complete"]), (&json!("converged"), &json!(true)));
}

#[test]
fn without_a_proof_a_run_is_only_exhausted() {
    let text = "int x = ??(0, 1); maximize a = x; maximize b = 1 - x;";
    let sketch = Scratch::new();
    let ran = run(&["learn", &sketch.file("a.sk", text), "--oracle", "a + b"]);
    assert_eq!(
        (&ran.json(0)["steps"][0]["answer"], &ran.json(0)["stopped"]),
        (&json!("tie"), &json!("exhausted"))
    );
    assert!(ran.err.contains("not proved"), "{}", ran.err);
}

#[test]
fn no_answers_give_no_objective() {
    let result = learned(PAST_AN_END, &["--oracle", "m1", "--queries", "0"]);
    assert_eq!((&result["objective"], &checked(&result)["complete"]), (&Value::Null, &json!(true)));
}

#[test]
fn the_regret_bound_says_something_where_the_whole_front_could_tie() {
    let text = "real x[0..3] = ??(0, 3); assert 4 * x[0] + 2 * x[1] + 6 * x[2] <= 14;
        maximize m0 = 5 * x[0] + 9 * x[1] + 1000; maximize m1 = 1e6 * x[0] + 5e6 * x[1] + 5e6 * x[2];";
    let result = learned(text, &["--oracle", "m0", "--template", "linear"]);
    assert!(number(&result["regret_bound"]) < 0.01 && checked(&result)["complete"] == true, "{result}");
}

#[test]
fn only_a_proved_end_is_called_the_best() {
    let scratch = Scratch::new();
    let (sketch, page) = (scratch.file("a.sk", PAST_AN_END), scratch.path("page.html"));
    for (inputs, is_proved) in
        [(&[sketch.as_str()][..], true), (&["ospf", "-t", &sample("square.csv")], false)]
    {
        let result = ok(&[&["learn", "--oracle", "1", "--queries", "0", "--report", &page], inputs].concat());
        assert!(list(&result["proved_ends"]).iter().all(|end| end == is_proved));
        assert_eq!(std::fs::read_to_string(&page).unwrap().contains("(best)"), is_proved);
    }
}

#[test]
fn an_answer_is_set_aside_under_the_number_of_its_question_and_not_if_the_result_won_it() {
    let (scratch, text) = (Scratch::new(), "real x = ??(0, 1); maximize a = x; maximize b = 1 - x;");
    let command =
        ["learn", &scratch.file("a.sk", text), "--template", "linear", "--strategy", "no-prune", "--json"];
    let ran = typing(&command, "need a >= 0\na\na\nstop\n");
    assert_eq!(ran.json(0)["set_aside"], json!([1]));
    assert!(
        ran.err.contains("Question 3 of 10") && ran.err.contains("answer to question 2 is set aside"),
        "{}",
        ran.err
    );
}

#[test]
fn a_journal_that_is_resumed_under_another_seed_gives_a_result_that_verifies() {
    let scratch = Scratch::new();
    let sketch = scratch.file("a.sk", "real x = ??(0, 1); maximize a = x; maximize b = 1 - x;");
    let command =
        ["learn", &sketch, "--need", "a >= 0.1", "--journal", &scratch.path("j"), "--json", "--seed"];
    let first = typing(&[&command[..], &["0"]].concat(), "more a\na\nstop\n").json(0);
    let resumed = typing(&[&command[..], &["5"]].concat(), "stop\n").json(0);
    assert_eq!((dialogue(&resumed), &checked(&resumed)["complete"]), (dialogue(&first), &json!(true)));
}

#[test]
fn asking_for_the_result_changes_no_question() {
    let asked = |asks_for_results: bool| {
        let mut options = LearnOptions::default();
        (options.seed, options.queries) = (3, 6);
        let mut learner = Learner::new(&on_abilene("nf"), &options).unwrap();
        let mut asked = Vec::new();
        while let Some(query) = learner.next_query().unwrap() {
            learner.answer(if query.a()[0] > query.b()[0] { Answer::A } else { Answer::B }).unwrap();
            if asks_for_results && learner.answered() == 2 {
                assert!(learner.finish().regret_bound().is_some());
            }
            asked.push(query);
        }
        asked
    };
    assert_eq!(asked(true), asked(false));
}

#[test]
fn improve_does_not_depend_on_the_objectives_units() {
    let mut procedures = Procedures::new(&on_abilene("mcf"), &LearnOptions::default()).unwrap();
    procedures.syn_prog().unwrap();
    let throughput = procedures.improve("throughput / 1e10").unwrap().metric("throughput").unwrap()[0];
    assert!((throughput - 8031.57).abs() < 0.01, "{throughput}");
}

#[test]
fn stored_results_verify_and_a_dominated_anchor_does_not() {
    let read = |name: &str| -> Value {
        serde_json::from_str(&std::fs::read_to_string(sample(name)).unwrap()).unwrap()
    };
    assert_eq!(checked(&read("learn-converged.json"))["complete"], true);
    assert_eq!(checked(&read("learn-regret.json"))["complete"], true);
    let earlier = checked(&read("learn-supported.json"));
    assert!(earlier["verified"] == true && earlier["complete"] == false, "{earlier}");
    assert!(earlier["checked"].to_string().contains("the regret is within its bound"));
    let mut damaged = read("learn-regret.json");
    damaged["support"]["half_spaces"]["99"] = json!({ "weights": ["0", "0", "1"], "bound": "1" });
    assert_eq!(checked(&damaged)["complete"], false);
    assert!(checked(&read("forged-anchor.json"))["failure"].as_str().unwrap().contains("anchors"));
}

/// The mean regret over the seeds, of the default strategy and of `no-prune`. The teacher misjudges each regret by about `noise`.
fn mean_regrets(network: &str, seeds: u64, noise: f64) -> [f64; 2] {
    let mut options = NetworkOptions::default();
    options.load = 8.0;
    let sketch = Sketch::load("bw", Some(Network::load(network, &options).unwrap()), &[]).unwrap();
    let scorer = Scorer::new(&sketch, 20, &SolverOptions::default()).unwrap();
    let mut sums = [0.0; 2];
    for seed in 0..seeds {
        let trial = scorer.trial(seed, "template", &SolverOptions::default()).unwrap();
        let regret = |metrics: &[f64]| trial.regret(trial.reward(metrics).unwrap());
        for (sum, strategy) in sums.iter_mut().zip([Strategy::ExpectedGain, Strategy::NoPrune]) {
            let mut options = LearnOptions::default();
            (options.seed, options.strategy) = (seed, strategy);
            let mut learner = Learner::new(&sketch, &options).unwrap();
            let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
            let mut last = f64::NAN;
            while let Some(query) = learner.next_query().unwrap() {
                // The sum of twelve even draws is all but normal.
                let mut judged = |metrics: &[f64]| {
                    regret(metrics) + noise * (0..12).map(|_| rng.random::<f64>() - 0.5).sum::<f64>()
                };
                let is_accepted = judged(&query.a()) < judged(&query.b());
                last = regret(&if is_accepted { query.a() } else { query.b() });
                learner.answer(if is_accepted { Answer::A } else { Answer::B }).unwrap();
            }
            *sum += last / seeds as f64;
        }
    }
    sums
}

#[test]
fn the_default_strategy_leads_no_prune_on_bw() {
    let [ours, baseline] = mean_regrets("abilene", 3, 0.0);
    assert!(ours < 0.5 * baseline, "{ours} against {baseline}");
}

#[test]
fn the_default_strategy_leads_no_prune_under_noise() {
    let [ours, baseline] = mean_regrets(&sample("square.csv"), 12, 0.2);
    assert!(ours < 0.75 * baseline, "{ours} against {baseline}");
}

#[test]
fn a_metric_that_varies_only_between_the_ends_of_the_front_has_its_range() {
    let sketch = "int k = ??(0, 2); real gains[0..3] = {0, 8, 10}; real costs[0..3] = {0, 6, 10}; real fuels[0..3] = {0, 5400, 0};
        maximize gain = gains[k]; minimize cost = costs[k]; minimize fuel = fuels[k];";
    let result = ok(&["learn", &Scratch::new().file("s.sk", sketch), "--oracle", "gain", "--queries", "1"]);
    assert_eq!(result["ranges"][2]["high"], 5400.0);
}
