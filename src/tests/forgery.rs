//! Honest results of `learn` on random small sketches are edited, and brute force says which edits make a claim false.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::base::random::Rng;
use crate::{Answer, LearnOptions, Learner, Saved, Sketch, Steer, Strategy};

type Point = Vec<f64>;

/// A sketch with one hole `x`, which picks a row of metrics. All are to be maximised.
struct Case {
    points: Vec<Point>,
    sketch: Sketch,
}

fn dot(weights: &[f64], point: &[f64]) -> f64 {
    weights.iter().zip(point).map(|(weight, value)| weight * value).sum()
}

fn dominates(better: &Point, worse: &Point) -> bool {
    better != worse && better.iter().zip(worse).all(|(better, worse)| better >= worse)
}

fn point(metrics: &Value) -> Option<Point> {
    metrics.as_object()?.values().map(Value::as_f64).collect()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

impl Case {
    fn new(rng: &mut Rng) -> Self {
        let (designs, metrics) = (rng.random_range(4..9), rng.random_range(2..4));
        let points: Vec<Point> =
            (0..designs).map(|_| (0..metrics).map(|_| rng.random_range(0..100).into()).collect()).collect();
        let mut text = format!("int x = ??(0, {});", designs - 1);
        for at in 0..metrics {
            let column = itertools::join(points.iter().map(|point| point[at]), ", ");
            text += &format!("int t{at}[0..{designs}] = {{{column}}}; maximize m{at} = t{at}[x];");
        }
        Self { points, sketch: Sketch::compile("case", &text, None, &[]).unwrap() }
    }

    /// Some runs are short, some have a teacher who errs, and some a `need`.
    fn honest_result(&self, seed: u64, rng: &mut Rng) -> Value {
        let options = LearnOptions {
            seed,
            queries: [0, 1, 2, 3, 10, 10, 10][seed as usize % 7],
            template: (!seed.is_multiple_of(3)).then(|| "linear".into()),
            strategy: if seed % 5 == 4 { Strategy::NoPrune } else { Strategy::ExpectedGain },
            ..LearnOptions::default()
        };
        let weights: Vec<f64> = self.points[0].iter().map(|_| rng.random()).collect();
        let mut learner = Learner::new(&self.sketch, &options).unwrap();
        while let Some(query) = learner.next_query().unwrap() {
            let is_better = dot(&weights, &query.a()) > dot(&weights, &query.b());
            if seed % 4 == 1 && learner.answered() == 1 {
                learner.steer(&Steer::Need(format!("m0 >= {}", self.points[0][0]))).unwrap();
            } else {
                learner.answer(if is_better || seed % 5 == 4 { Answer::A } else { Answer::B }).unwrap();
            }
        }
        serde_json::from_str(&learner.finish().to_json()).unwrap()
    }

    /// The designs that meet the needs which came after at most this many steps.
    fn allowed(&self, result: &Value, steps: u64) -> Option<Vec<Point>> {
        let mut allowed = self.points.clone();
        for steered in
            list(&result["steering"]).iter().filter(|steered| steered["after"].as_u64() <= Some(steps))
        {
            let least: f64 = steered["need"].as_str()?.strip_prefix("m0 >= ")?.parse().ok()?;
            allowed.retain(|point| point[0] >= least);
        }
        Some(allowed)
    }

    /// The answers, each as the winner and the loser, if the design follows from them.
    fn answers(&self, result: &Value, design: &Point) -> Option<Vec<[Point; 2]>> {
        let (mut answers, mut best) = (Vec::new(), None);
        for (at, step) in (0..).zip(list(&result["steps"])) {
            let (a, b, allowed) = (point(&step["a"])?, point(&step["b"])?, self.allowed(result, at)?);
            let is_carried_on = best.filter(|best| allowed.contains(best)).is_none_or(|best| best == b);
            (is_carried_on && allowed.contains(&a) && allowed.contains(&b)).then_some(())?;
            let pair = if step["answer"] == "a" { [a, b] } else { [b, a] };
            best = Some(point(&step["best"]).filter(|best| *best == pair[0])?);
            answers.push(pair);
        }
        let allowed = self.allowed(result, u64::MAX)?;
        let is_last_best = best.filter(|best| allowed.contains(best)).is_none_or(|best| best == *design);
        (is_last_best && allowed.contains(design)).then_some(answers)
    }

    /// The first claim that is false, by trying every design and many linear objectives. Both templates hold those.
    fn false_claim(&self, result: &Value, objectives: &[Vec<f64>]) -> Option<&'static str> {
        let own = result["design"]["holes"]["x"].as_u64().and_then(|x| self.points.get(x as usize));
        let Some(design) = own.filter(|own| Some(*own) == point(&result["design"]["metrics"]).as_ref())
        else {
            return Some("design");
        };
        let Some(answers) = self.answers(result, design) else { return Some("dialogue") };
        let allowed = self.allowed(result, u64::MAX)?;
        if result["pareto"] == "proved" && allowed.iter().any(|other| dominates(other, design)) {
            return Some("pareto");
        }
        for (at, range) in list(&result["ranges"]).iter().enumerate() {
            let values = || self.points.iter().filter_map(|point| point.get(at).copied());
            if values().all(|value| range["low"] != value) {
                return Some("range");
            }
            if result["proved_ends"][at] == true
                && values().any(|value| Some(value) > range["high"].as_f64().map(|high| high + 0.6))
            {
                return Some("range");
            }
        }
        let given = answers.len()
            + list(&result["steering"]).iter().filter(|steered| steered["at_start"] != true).count();
        if result["queries"]
            .as_u64()
            .is_some_and(|queries| (given as u64 >= queries) != (result["stopped"] == "queries"))
        {
            return Some("stopped");
        }
        let is_kept = |at: usize| !list(&result["set_aside"]).contains(&json!(at + 1));
        if let Some(claim) = self.false_claim_of_objective(result, &answers, is_kept) {
            return Some(claim);
        }
        let front: Vec<&Point> =
            allowed.iter().filter(|own| !allowed.iter().any(|other| dominates(other, own))).collect();
        for weights in objectives {
            let agrees = |[winner, loser]: &[Point; 2]| dot(weights, winner) > dot(weights, loser);
            if result["template"] == "linear"
                && answers.iter().all(agrees)
                && !(0..answers.len()).all(is_kept)
            {
                return Some("set aside");
            }
            if !answers.iter().enumerate().all(|(at, answer)| agrees(answer) || !is_kept(at)) {
                continue;
            }
            let values = || front.iter().chain([&design]).map(|point| dot(weights, point));
            let (best, worst) = (values().fold(f64::MIN, f64::max), values().fold(f64::MAX, f64::min));
            // The range counts as at least a hundredth of the scale, which is at most the sum of the weights times 100.
            let regret =
                (best - dot(weights, design)) / (best - worst + weights[..design.len()].iter().sum::<f64>());
            if result["regret_bound"].as_f64().is_some_and(|bound| regret > bound + 1e-9) {
                return Some("regret");
            }
            if result["stopped"] == "converged" && regret > 1e-3 {
                return Some("converged");
            }
        }
        None
    }

    fn false_claim_of_objective(
        &self,
        result: &Value,
        answers: &[[Point; 2]],
        is_kept: impl Fn(usize) -> bool,
    ) -> Option<&'static str> {
        let Some(text) = result["objective"].as_str() else {
            return (!answers.is_empty()).then_some("objective");
        };
        let Ok(objective) = self.sketch.metric_expression(text, &[]) else { return Some("objective") };
        let value = |point: &Point| objective.value(point).unwrap();
        let is_wrong = |(at, [winner, loser]): (usize, &[Point; 2])| {
            value(winner) != value(loser) && (value(winner) > value(loser)) != is_kept(at)
        };
        if answers.is_empty() || answers.iter().enumerate().any(is_wrong) {
            return Some("objective");
        }
        let falls = itertools::iproduct!(&self.points, &self.points)
            .any(|(better, worse)| dominates(better, worse) && value(better) < value(worse));
        let bends = result["template"] == "linear" && text.contains("max(");
        (result["template_grew"] == false && (falls || bends)).then_some("template")
    }

    /// Edits of several fields that go together.
    fn forgeries(&self, honest: &Value) -> Vec<Value> {
        let mut forgeries = Vec::new();
        let mut edit = |change: &dyn Fn(&mut Value)| {
            forgeries.push(honest.clone());
            change(forgeries.last_mut().unwrap());
        };
        let steps = list(&honest["steps"]).len();
        for x in 0..self.points.len() {
            let design = self.sketch.problem.replay(vec![x.into()]).unwrap();
            let design = json!(crate::Design::new(&self.sketch.problem, &design));
            edit(&|result| result["design"] = design.clone());
            edit(&|result| {
                result["steering"] =
                    json!([{ "need": "m0 >= 0", "after": steps, "best": design["exact"]["metrics"] }]);
                (result["design"], result["regret_bound"], result["pareto"]) =
                    (design.clone(), Value::Null, "unproved".into());
                (result["stopped"], result["queries"]) = ("teacher".into(), 99.into());
            });
        }
        edit(&|result| (result["stopped"], result["queries"]) = ("converged".into(), 99.into()));
        edit(&|result| {
            (result["stopped"], result["queries"]) = ("converged".into(), 99.into());
            result["support"]["closed"] = result["support"]["pareto"].clone();
        });
        for form in [honest["form"].clone(), json!({ "clia": { "conditions": 1 } })] {
            edit(&|result| {
                result["objective"] = format!("-({})", honest["objective"].as_str().unwrap_or("m0")).into();
                (result["set_aside"], result["regret_bound"]) = ((1..=steps).collect(), Value::Null);
                (result["template_grew"], result["form"]) = (form["clia"].is_object().into(), form.clone());
            });
        }
        forgeries
    }
}

/// Other values for one field.
fn alternatives(value: &Value) -> Vec<Value> {
    let words = [
        &["queries", "converged", "exhausted", "regret", "teacher", "interrupted"][..],
        &["proved", "unproved"],
        &["a", "b"],
        &["linear", "two-segment"],
        &["propose", "compare"],
    ];
    match value {
        Value::Null => vec![json!(0), json!("m0")],
        Value::Bool(truth) => vec![json!(!truth)],
        Value::Number(number) if number.is_u64() => vec![json!(0), json!(number.as_u64().unwrap() + 1)],
        Value::Number(number) => [0.0, 0.5, 0.9].map(|by| json!(by * number.as_f64().unwrap())).into(),
        Value::String(text) => match words.into_iter().find(|words| words.contains(&text.as_str())) {
            Some(words) => words.iter().map(|word| json!(word)).collect(),
            None => vec![json!(format!("{text}1")), json!(format!("-{text}"))],
        },
        Value::Array(items) if items.is_empty() => vec![json!([1])],
        Value::Array(items) => vec![json!(items[1..]), json!(items[..items.len() - 1])],
        Value::Object(_) => vec![Value::Null],
    }
}

fn places(value: &Value, path: String, found: &mut Vec<String>) {
    for (at, item) in list(value).iter().enumerate() {
        places(item, format!("{path}/{at}"), found);
    }
    for (name, field) in value.as_object().into_iter().flatten() {
        places(field, format!("{path}/{name}"), found);
    }
    found.push(path);
}

/// Each field is edited, and some of the many in the certificates.
fn single_edits(honest: &Value, rng: &mut Rng) -> Vec<Value> {
    let mut all = Vec::new();
    places(honest, String::new(), &mut all);
    all.retain(|path| !path.is_empty() && !path.starts_with("/sketch") && !path.contains("/calls"));
    let (in_support, mut chosen): (Vec<String>, _) =
        all.into_iter().partition(|path| path.starts_with("/support/"));
    chosen.extend(in_support.sample(rng, 20).cloned());
    let mut edits = Vec::new();
    for path in chosen {
        for other in alternatives(honest.pointer(&path).unwrap()) {
            edits.push(honest.clone());
            *edits.last_mut().unwrap().pointer_mut(&path).unwrap() = other;
        }
    }
    edits
}

#[test]
fn no_edit_that_makes_a_claim_false_is_verified_completely() {
    let check = |result: &Value| {
        Saved::from_json(&result.to_string()).map(|saved| saved.verify()).unwrap_or_default()
    };
    let mut caught = std::collections::BTreeSet::new();
    for seed in 0..28 {
        let rng = &mut Rng::seed_from_u64(seed);
        let case = Case::new(rng);
        let objectives: Vec<Vec<f64>> =
            (0..300).map(|_| (0..3).map(|_| rng.random::<f64>().powi(2)).collect()).collect();
        let honest = case.honest_result(seed, rng);
        assert_eq!(case.false_claim(&honest, &objectives), None, "{honest}");
        let checked = check(&honest);
        assert!(
            checked.complete || (checked.verified && honest["set_aside"] != json!([])),
            "{checked:?} {honest}"
        );
        for edited in single_edits(&honest, rng).into_iter().chain(case.forgeries(&honest)) {
            if let Some(claim) = case.false_claim(&edited, &objectives) {
                assert!(
                    !check(&edited).complete,
                    "a false claim about the {claim} passes: {edited}\nIt was {honest}"
                );
                caught.insert(claim);
            }
        }
    }
    let claims = [
        "converged",
        "design",
        "dialogue",
        "objective",
        "pareto",
        "range",
        "regret",
        "set aside",
        "stopped",
        "template",
    ];
    assert_eq!(caught, claims.into());
}
