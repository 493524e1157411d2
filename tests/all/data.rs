//! Data into a sketch, `show`s, and decisions out by name.

use crate::common::*;
use serde_json::{Value, json};

const LINKS: &str = "source,target,capacity,latency,Price\nA,B,10,1,3\nB,C,10,2,5\nA,C,10,4,7\n";

/// Solves a sketch over the triangle with these tables.
fn solve(sketch: &str, tables: &[&str]) -> Ran {
    let scratch = Scratch::new();
    let mut arguments =
        vec!["solve".into(), scratch.file("s.sk", sketch), "-t".into(), scratch.file("net.csv", LINKS)];
    for (at, table) in tables.iter().enumerate() {
        arguments.extend(["--data".into(), scratch.file(&format!("t{at}.csv"), table)]);
    }
    run(&arguments.iter().map(String::as_str).chain(["--maximize", "0"]).collect::<Vec<_>>())
}

fn shown(sketch: &str, tables: &[&str]) -> Value {
    solve(sketch, tables).json(0)["design"]["shown"]["v"].clone()
}

#[test]
fn params_are_filled_by_their_keys() {
    let links = "param real price[links]; show v[l in links] = price[l];";
    assert_eq!(shown(links, &[]), json!([3.0, 3.0, 5.0, 5.0, 7.0, 7.0]));
    let table = "From;To;PRICE (€)\nB;A;1,5\nB;C;2\nC;B;9\nA;C;4\n";
    assert_eq!(shown(links, &[table]), json!([1.5, 1.5, 2.0, 9.0, 4.0, 4.0]));
    let nodes = "param real risk[nodes] = 8; show v[n in nodes] = risk[n];";
    assert_eq!(shown(nodes, &["node,risk\nC,1\nB,\n"]), json!([8.0, 8.0, 1.0]));
    let sets = r#"set tiers = {"gold", "silver"}; set vendors; param int stock[vendors][tiers] = 0;
        int twice(vendors x) { return 2 * stock[x]["silver"]; }
        show v[x in vendors] = twice(x) + x.index;"#;
    assert_eq!(shown(sets, &["vendor,tiers,stock\nz,silver,4\ny,gold,1\n"]), json!([8.0, 1.0]));
    let range = "param bool on[2..4]; show v[i in 2..4] = on[i];";
    assert_eq!(shown(range, &["index,on\n3,yes\n2,FALSE\n"]), json!([false, true]));
}

#[test]
fn a_fault_in_a_table_is_an_error_with_its_line() {
    let sketch = "param int risk[nodes]; maximize m = 1;";
    for (table, words) in [
        ("node,risk\nA,1\nB,\nC,1\n", ["t0.csv:3", "empty"]),
        ("node,risk\nA,1\nD,1\n", ["t0.csv:3", "no node \"D\""]),
        ("node,risk\nA,1\nB,1\nA,2\n", ["t0.csv:4", "repeated; it first stands on line 2"]),
        ("node,risk\nA,1.5\n", ["t0.csv:2", "whole number"]),
        ("node,risk\nA,1\nB,1\n", ["t0.csv", "no risk for C"]),
        ("node,risks\nA,1\n", ["s.sk:1", "\"risks\""]),
        ("place,risk\nA,1\n", ["t0.csv:1", "\"node\" is missing"]),
    ] {
        solve(sketch, &[table]).fails(2, &words);
    }
    solve(sketch, &["node,risk,owner\nA,1,x\nB,1,x\nC,1,x\n"]).fails(0, &["\"owner\"", "\"Price\""]);
}

#[test]
fn shows_may_divide_and_have_no_value_at_zero() {
    let sketch = "real x = ??(2, 2); show square = x * x; show v[i in 0..2] = square / (i * x);";
    assert_eq!(shown(sketch, &[]), json!([null, 2.0]));
    assert_eq!(
        shown(r#"show v = 10 * distance(node("A"), "C") + link(node("A"), node("C")).latency;"#, &[]),
        34.0
    );
}

#[test]
fn modules_and_workbooks_are_open_to_sketches() {
    let scratch = Scratch::new();
    let sketch = scratch.file("s.sk", "param real module_capacity[links][0..2] = 0; maximize m = max(k in 0..2: module_capacity[link(0)][k]);");
    assert_eq!(
        ok(&["solve", &sketch, "-t", &sample("misread/sndlib-module.txt"), "--maximize", "m"])["value"],
        40.0
    );
    let sketch = scratch.file("s.sk", "param real rent[nodes]; maximize m = sum(n in nodes: rent[n]);");
    let book = sample("book.xlsx");
    assert_eq!(
        ok(&["solve", &sketch, "-t", &book, "--data", &format!("{book}#Rents"), "--maximize", "m"])["value"],
        6.234
    );
}

#[test]
fn an_exported_table_reads_back_and_its_names_stay_text() {
    let scratch = Scratch::new();
    let network =
        scratch.file("net.csv", "source,target\n=cmd,<b>x\n<b>x,\"a,b\"\n\"a,b\",=cmd\n=cmd,<b>x\n");
    for set in ["nodes", "links", "flows", "tunnels", "classes", "links][j in nodes"] {
        let index = if set == "classes" { "i" } else { "i.index" };
        let first = format!(
            r#"real x[i in {set}] = ??({index} / 8, {index} / 8), "<i>label"; maximize m = 1, "<u>m";"#
        );
        let page = scratch.path("page.html");
        let solved = run(&[
            "solve",
            &scratch.file("a.sk", first),
            "-t",
            &network,
            "--maximize",
            "m",
            "--report",
            &page,
        ]);
        let table = typing(&["export", &scratch.file("a.json", &solved.out), "--table", "x"], "").out;
        assert!(!table.contains("\n=") && !table.contains(",="), "{table}");
        let page = std::fs::read_to_string(page).unwrap();
        assert!(
            ["<b>x", "<i>label", "<u>m"].iter().all(|text| !page.contains(text))
                && page.contains("&lt;i&gt;label")
        );

        let cell = if set.contains(']') { "x[i][j]" } else { "x[i]" };
        let second = scratch.file("b.sk", format!("param real x[i in {set}]; show v[i in {set}] = {cell};"));
        let read = ok(&[
            "solve",
            &second,
            "-t",
            &network,
            "--data",
            &scratch.file("x.csv", table),
            "--maximize",
            "0",
        ]);
        assert_eq!(read["design"]["shown"]["v"], solved.json(0)["design"]["holes"]["x"], "{set}");
    }
}

#[test]
fn every_gallery_sketch_learns_exports_and_verifies() {
    let scratch = Scratch::new();
    let root = env!("CARGO_MANIFEST_DIR");
    for (name, oracle, table) in [
        ("teavar", "norm(throughput) - norm(risk)", "bw"),
        ("fairness", "norm(throughput) + norm(fairness)", "share"),
        ("capacity", "norm(served) - norm(cost)", "modules"),
        ("placement", "-norm(cost) - norm(mean_delay)", "site"),
        ("robust", "-norm(delay) - peak[\"noon\"]", "peak"),
        ("segments", "-norm(peak) - norm(delay)", "via"),
        ("caches", "-norm(cost) - norm(delay)", "holds"),
        ("transit", "-norm(cost) - norm(mean_delay[\"gold\"])", "buy"),
    ] {
        let text = std::fs::read_to_string(format!("{root}/sketches/{name}.sk")).unwrap();
        assert!(text.lines().count() < 30, "{name}");
        let (_, command) = text.lines().nth(1).unwrap().split_once("compsynth ").unwrap();
        let command: Vec<String> =
            command.split(' ').map(|word| word.replace("sketches/", &format!("{root}/sketches/"))).collect();
        let learned = run(&command
            .iter()
            .map(String::as_str)
            .chain(["--oracle", oracle, "--queries", "2"])
            .collect::<Vec<_>>());
        assert_eq!(list(&learned.json(0)["steps"]).len(), 2, "{name}");
        let result = scratch.file("result.json", &learned.out);
        assert_eq!(ok(&["verify", &result])["verified"], true, "{name}");
        let csv = typing(&["export", &result, "--table", table], "").out;
        assert!(csv.lines().count() > 3 && csv.lines().next().unwrap().ends_with(table), "{csv}");

        let mut forged = learned.json(0);
        let shown = forged["design"]["shown"].as_object_mut().unwrap();
        *shown.values_mut().next().unwrap() = json!(-1);
        run(&["verify", &scratch.file("forged.json", forged.to_string())]).json(1);
    }
}

#[test]
fn a_person_always_leaves_a_journal_that_survives_new_labels() {
    let scratch = Scratch::new();
    let text = "real x = ??(0, 1); maximize a = x; maximize b = 1 - x;";
    let sketch = scratch.file("s.sk", text);
    let mut command = assert_cmd::Command::new(PROGRAM);
    let ran = Ran::from(
        command
            .env("XDG_STATE_HOME", scratch.path("state"))
            .args(["learn", &sketch])
            .write_stdin("a\nstop\n")
            .output()
            .unwrap(),
    );
    let said = |words: &str| {
        ran.err
            .lines()
            .find_map(|line| Some(line.split_once(words)?.1))
            .unwrap_or_else(|| panic!("{}", ran.err))
    };
    assert_eq!(ok(&["verify", said("The result is in ")])["verified"], true);

    let resume = |text: String| {
        typing(&["learn", &scratch.file("s.sk", text), "--journal", said("Your answers are in ")], "")
    };
    resume(format!("// new\n{} show half = x / 2;", text.replace("= x;", "= x, \"Label\";")))
        .fails(0, &["resumed after 1 answer"]);
    resume(text.replace("1 - x", "2 - x")).fails(2, &["different sketch"]);
}
