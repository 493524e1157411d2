//! What was released keeps working. Add to these tests, and never change them.

use std::time::Duration;

use crate::common::*;
use compsynth::{
    Answer, Budget, Design, Error, ErrorKind, LearnOptions, Learned, Learner, Network, NetworkOptions, Query,
    QueryKind, Recovery, Sketch, Solution, SolverOptions, Status, Strategy,
};
use serde_json::Value;

#[test]
fn a_program_written_against_the_first_release() -> compsynth::Result<()> {
    fn is_shareable<T: Clone + std::fmt::Debug + Send + Sync>() {}
    fn is_error<T: std::error::Error + Send + Sync + std::panic::UnwindSafe + 'static>() {}
    is_shareable::<(Sketch, Network, Design, Solution, Learned, Query, Budget, Error)>();
    is_error::<Error>();

    let mut network_options = NetworkOptions::default();
    network_options.demands = Some(sample("demands.csv").into());
    network_options.traffic_seed = 1_u64;
    network_options.load = 2.0;
    network_options.tunnels = Some(2);
    network_options.classes = Some(4);
    network_options.core = false;
    let network: Network = Network::load(sample("square.csv"), &network_options)?;
    assert_eq!(serde_json::to_value(&network).unwrap()["classes"], 4);
    let sketch: Sketch = Sketch::load("mcf", Some(network), &[("headroom", "0.5")])?;
    assert_eq!(sketch.metric_names(), ["throughput", "latency"]);

    let mut solver = SolverOptions::default();
    solver.budget = Budget::unlimited().within(Duration::from_secs(600));
    solver.hints = false;
    solver.emit_smt2 = None;
    let solution: Solution = sketch.maximize("throughput", &solver)?;
    let design: &Design = solution.design().unwrap();
    assert_eq!((solution.status(), solution.bound()), (Status::Optimal, solution.value()));
    assert_eq!(design.metric("throughput"), solution.value().map(|value| vec![value]));
    assert_eq!(design.hole("bw").map(|values: Vec<f64>| values.len()), Some(6));
    assert_eq!(serde_json::from_value::<Design>(serde_json::to_value(design).unwrap()).unwrap(), *design);
    assert!(solution.conflict().is_empty() && solution.to_json().starts_with('{'));
    assert_eq!(sketch.minimize("latency", &solver)?.value(), Some(0.0));

    let mut options = LearnOptions::default();
    options.queries = 2;
    options.seed = 7;
    options.strategy = Strategy::Voting;
    options.thresh = 2;
    options.template = Some("linear".to_owned());
    options.recovery = Recovery::Maxsmt;
    options.until_regret = None;
    options.solver = solver.clone();
    let mut learner = Learner::new(&sketch, &options)?;
    while let Some(query) = learner.next_query()? {
        // Neither match has a catch-all, so a new variant fails to compile.
        let answer = match query.kind() {
            QueryKind::Propose | QueryKind::Compare if query.a()[0] > query.b()[0] => Answer::A,
            QueryKind::Propose | QueryKind::Compare => Answer::B,
        };
        let (Answer::A | Answer::B | Answer::Tie) = answer;
        learner.answer(answer)?;
        assert!(learner.undo());
        assert_eq!(learner.next_query()?, Some(query));
        learner.answer(answer)?;
    }
    let learned: Learned = learner.finish();
    assert!(learned.set_aside().is_empty() && learned.regret_bound().is_some());
    assert!(learned.design().metric("latency").is_some() && learned.to_json().starts_with('{'));
    assert_eq!(sketch.maximize(learned.objective(), &solver)?.status(), Status::Optimal);

    assert_eq!(Sketch::compile("bad", "real", None, &[]).unwrap_err().kind(), ErrorKind::Input);
    let _ = [ErrorKind::Refused, ErrorKind::Unknown];
    let _ = [Status::Bounded, Status::Feasible, Status::Infeasible, Status::Unbounded, Status::Unknown];
    let _ = ([Strategy::ExpectedGain, Strategy::NoPrune, Strategy::ObjectiveFirst], Recovery::Ensemble);
    solver.budget.cancel();
    Ok(())
}

fn interface() -> Value {
    serde_json::from_str(&std::fs::read_to_string(sample("interface-0.1.json")).unwrap()).unwrap()
}

#[test]
fn every_released_json_key_is_still_written() {
    for case in list(&interface()["keys"]) {
        let command: Vec<&str> = list(&case["command"]).iter().filter_map(Value::as_str).collect();
        let printed: Value = serde_json::from_str(&run(&command).out).unwrap();
        for pointer in case["pointers"].as_str().unwrap().split(' ') {
            assert!(printed.pointer(pointer).is_some(), "{command:?} has lost {pointer}");
        }
    }
}

#[test]
fn every_released_flag_is_still_offered() {
    for (command, flags) in interface()["flags"].as_object().unwrap() {
        let help = typing(&[command, "--help"], "").out;
        for flag in flags.as_str().unwrap().split(' ') {
            assert!(help.split_whitespace().any(|word| word == flag), "{command} has lost {flag}");
        }
    }
}

#[test]
fn a_sketchs_own_names_win_over_later_words_of_the_language() {
    let words = "set show matrices distance path Path need more less follows prefers through delay lost demands \
        data label unit table name index note import include const let while enum struct Item Matrix share front";
    let network = Network::load(sample("square.csv"), &NetworkOptions::default()).unwrap();
    for word in words.split(' ') {
        let uses = [
            "real W = 1; W = W + 1; W += 1; maximize m = W;",
            "int W[0..2] = {1, 2}; W[0] = 1; maximize m = W[0] + W[1];",
            "param real W = 3; maximize m = W;",
            "real W(real a, real b) { return a + b; } W(1, 1); maximize m = W(1, 2);",
            "real W(Node a, Node b) { return 3; } maximize m = W(node(0), node(1));",
            "real f(real W) { return W; } maximize m = sum(W in 0..3: f(W));",
            "maximize W = 3; maximize m = W; template W { return ??(0, 1) * W; }",
        ];
        for text in uses.map(|text| text.replace('W', word)) {
            let sketch = Sketch::compile("own", &text, Some(network.clone()), &[]);
            let solution = sketch.and_then(|sketch| sketch.maximize("m", &SolverOptions::default()));
            assert_eq!(solution.unwrap_or_else(|error| panic!("{error}")).value(), Some(3.0), "{text}");
        }
    }
}
