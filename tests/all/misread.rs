//! Files that invite a wrong guess about units, direction or meaning. Each guess is safe or said.

use crate::common::*;
use serde_json::{Value, json};

fn case(name: &str) -> String {
    sample(&format!("misread/{name}"))
}

fn column(network: &Value, part: &str, key: &str) -> Vec<f64> {
    list(&network[part]).iter().map(|item| number(&item[key])).collect()
}

#[test]
fn links_get_the_right_values() {
    for (file, key, first, count) in [
        ("ip-names.csv", "latency", 1.25, 4),
        ("sndlib-directed.txt", "capacity", 100.0, 2),
        ("both-directions.json", "capacity", 5.0, 2),
        ("dir1.graphml", "capacity", 1000.0, 2),
        ("delays.csv", "latency", 5.0, 4),
        ("bytes-cap.csv", "capacity", 8e9, 2),
        ("graph-units.json", "latency", 0.5, 2),
        ("space.txt", "capacity", 10.0, 4),
        ("srcnode.csv", "capacity", 10.0, 4),
        ("nx-adj.json", "capacity", 100.0, 6),
        ("yed-no-arrows.graphml", "capacity", 1000.0, 6),
    ] {
        let values = column(&ok(&["network", &case(file)]), "links", key);
        assert_eq!((values[0], values.len()), (first, count), "{file}");
    }
}

#[test]
fn demands_get_the_right_values() {
    let read = |topology, demands| ok(&["network", &case(topology), "--demands", &case(demands)]);
    assert_eq!(column(&read("ip-names.csv", "ip-demands.csv"), "flows", "demand"), [12.345]);
    assert_eq!(column(&read("triG.csv", "corner-unit.csv"), "flows", "demand")[0], 1e7);
    assert_eq!(column(&read("num.csv", "np.csv"), "flows", "demand"), [10.0, 20.0, 30.0, 40.0, 50.0, 60.0]);
    assert_eq!(read("tri.csv", "series.csv")["flows"][0]["demands"], json!([10.0, 12.0, 11.0]));
    assert_eq!(column(&ok(&["network", &case("json-demands.json")]), "flows", "demand"), [3.0]);
}

#[test]
fn names_are_whole() {
    let names = |file| ok(&["network", &case(file)])["nodes"].to_string();
    assert!(names("entity.gml").contains("Zürich"));
    assert!(names("bsquote.gml").contains(r#"A \"core\""#));
    assert!(!names("hash-comment.csv").contains('#'));
}

#[test]
fn guesses_are_named() {
    for (file, words) in [
        ("hash-comment.csv", ":3: skipped 1 row"),
        ("sndlib-module.txt", "largest module"),
        ("pos-layout.json", "`pos` is taken for longitude"),
        ("yed-no-arrows.graphml", "read as two-way"),
        ("old-nl.json", "by their place in the list"),
        ("mixed-unit.gml", "no unit though others do"),
        ("own-units.json", "same unit"),
        ("zoo-speed.graphml", "OC-192"),
    ] {
        run(&["network", &case(file)]).fails(0, &[words]);
    }
}

#[test]
fn errors_name_the_cause() {
    for (file, words) in
        [("cut.graphml", "cut short"), ("nan.json", "NaN"), ("sndlib-matrix.txt", "demands but no links")]
    {
        run(&["network", &case(file)]).fails(2, &[words]);
    }
    for (file, words) in [("terms.sk", "coefficients"), ("loop.sk", "assertions")] {
        run(&["check", &case(file)]).fails(2, &["past the limit", words]);
    }
    // It is within every limit, and would take hours to compile.
    let scratch = Scratch::new();
    let slow = scratch.file(
        "slow.sk",
        "int a = 1; int b = 1; for (i in 0..9000) { a *= 7; b *= 11; }
         real y; for (i in 0..5000) for (j in 0..5000) y = a / (b + i + j);",
    );
    for (command, flags) in [
        ("check", &[][..]),
        ("solve", &["--maximize", "0"]),
        ("learn", &["--oracle", "0"]),
        ("prove", &["--claim", "true"]),
    ] {
        let ran = run(&[&[command, &slow, "--timeout", "0.01"], flags].concat());
        ran.fails(3, &["before the sketch was compiled"]);
        assert_eq!(ran.json(3)["status"], "unknown", "{command}");
    }
}

#[test]
fn delays_that_are_too_small_are_noted_and_can_be_given_a_unit() {
    let Some(folder) = public_networks() else { return };
    let file = folder.join("repetita/rf1755_real_hard.graph");
    let arguments = ["network", file.to_str().unwrap(), "--tunnels", "1"];
    run(&arguments).fails(0, &["read in µs"]);
    let latencies = column(&ok(&[&arguments[..], &["--latency-unit", "ms"]].concat()), "links", "latency");
    assert_eq!(latencies.into_iter().reduce(f64::max), Some(31.0));
}

#[test]
fn dot_edge_lists_and_workbooks_are_read() {
    for file in ["square.dot", "square.edgelist"] {
        assert_eq!(list(&ok(&["network", &sample(file)])["nodes"]).len(), 4, "{file}");
    }
    assert_eq!(column(&ok(&["network", &sample("book.xlsx")]), "links", "latency"), [1.125, 1.125, 2.5, 2.5]);
}
