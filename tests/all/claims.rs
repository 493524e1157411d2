//! Claims that are easy to get wrong, and the certificates behind them.

use crate::common::*;
use serde_json::{Value, json};

const KNAPSACK: &str = "int n[0..3] = ??(0, 5); assert 6 * n[0] + 10 * n[1] + 15 * n[2] <= 29, \"room\"; maximize m = 7 * n[0] + 12 * n[1] + 19 * n[2];";

fn solved(text: &str, objective: &str, code: i32) -> Value {
    run(&["solve", &Scratch::new().file("a.sk", text), "--maximize", objective]).json(code)
}

fn strictly(result: &Value) -> i32 {
    run(&["verify", "--strict", &Scratch::new().file("r.json", result.to_string())]).code
}

#[test]
fn awkward_small_sketches_end_with_the_right_claim_and_its_proof() {
    let cases = [
        ("real x = ??(1, inf); maximize m = x;", "log(m) - m / 5e11", "bounded", Some(5e11_f64.ln() - 1.0)),
        (
            "int p = ??; int q = ??; real r = ??; assert 2 * p + q + 6 * r == 5; maximize m = p + 4 * q - r;",
            "m",
            "unbounded",
            None,
        ),
        (
            "int k = ??(-3, -1); real z = ??(-2, 0); maximize m = max(k % 2, 4 - 1e9 * k - 1e9 * z);",
            "m",
            "optimal",
            Some(5e9 + 4.0),
        ),
        (
            "int i = ??(0, 2); int t[0..3][0..2] = 0; int calls = 0; int next() { calls += 1; return 1; } int v = t[i][next()]; maximize m = calls;",
            "m",
            "optimal",
            Some(1.0),
        ),
        ("int x = ??(1, 5); assert x == 0; maximize m = x;", "m", "infeasible", None),
        ("real x = ??(1, 5); assert x <= 0; maximize m = x;", "m", "infeasible", None),
        (
            "int g = 1; int f(int k) { return g + k; } int a = f(1); g = 5; maximize m = 10 * a + f(1);",
            "m",
            "optimal",
            Some(26.0),
        ),
        ("real f() { real x = ??(0, 1); return x; } maximize m = f() - f();", "m", "optimal", Some(1.0)),
        (
            "int k = ??(0, 9); assert 4 * k >= 5, \"some\"; assert 4 * k <= 7, \"few\"; maximize m = k;",
            "m",
            "infeasible",
            None,
        ),
        ("int x = ??(1, 2); maximize m = x * 1e400;", "log(m)", "bounded", Some(921.727_184)),
        (KNAPSACK, "m", "optimal", Some(33.0)),
    ];
    for (text, objective, status, value) in cases {
        let result = solved(text, objective, i32::from(value.is_none()));
        assert_eq!((result["status"].as_str(), strictly(&result)), (Some(status), 0), "{text}");
        assert!(
            value.is_none_or(|value| (number(&result["value"]) - value).abs() < 1e-3),
            "{text}: {}",
            result["value"]
        );
    }
}

#[test]
fn a_claim_without_its_whole_certificate_is_not_complete() {
    let result = solved(KNAPSACK, "m", 0);
    let mut stripped = result.clone();
    stripped["tree"] = Value::Null;
    let checked = ok(&["verify", &Scratch::new().file("r.json", stripped.to_string())]);
    assert_eq!((&checked["complete"], strictly(&stripped)), (&json!(false), 1));
    let mut pruned = result;
    assert!(pruned["tree"]["nodes"].as_array_mut().unwrap().pop().is_some());
    assert_eq!(strictly(&pruned), 1);
}

#[test]
fn stored_trees_and_clashes_of_paths_still_verify() {
    for name in ["tree-v1.json", "tree-plain.json", "paths-v1.json", "given-routing-v1.json"] {
        assert_eq!(ok(&["verify", "--strict", &sample(name)])["complete"], true, "{name}");
    }
}

#[test]
fn a_proof_is_saved_and_holds_only_for_its_own_claim() {
    let mut proof = ok(&["prove", &Scratch::new().file("a.sk", KNAPSACK), "--claim", "m <= 33"]);
    assert_eq!((proof["status"].as_str(), strictly(&proof)), (Some("proved"), 0));
    proof["claim"] = "m <= 32".into();
    assert_eq!(strictly(&proof), 1);
}

#[test]
fn ties_go_to_a_design_that_nothing_dominates() {
    let text = "real a = ??(0, 4); real b = ??(0, 4); assert a + b <= 6; maximize total = a + b; maximize fairness = min(a, b);";
    assert_eq!(solved(text, "total", 0)["design"]["metrics"], json!({ "total": 6.0, "fairness": 3.0 }));
}

#[test]
fn a_template_with_a_peak_is_not_called_sortable() {
    let text = "real x = ??(0, 2); real y = ??(0, 2); maximize a = x; maximize b = y;
        template peak { real s = ??(0, 2); real t = ??(0, 2); return -abs(a - s) - abs(b - t); }";
    assert_ne!(
        ok(&["guarantees", &Scratch::new().file("a.sk", text)])["sortable"]["status"].as_str().unwrap(),
        "proved"
    );
}

#[test]
fn vipr_gets_the_range_that_was_proved() {
    let saved = Scratch::new();
    let file = saved.file("r.json", solved(KNAPSACK, "m", 0).to_string());
    let text = typing(&["export", &file, "--format", "vipr"], "").out;
    assert!(text.contains("VER 1.0") && text.contains("RTP range 33 33"), "{text}");
}
