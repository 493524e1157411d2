//! Tables as people keep them.

use crate::common::*;
use compsynth::{DataTable, Network, NetworkOptions, Sketch, SketchInputs, SolverOptions};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use serde_json::{Value, json};

const VENDORS: &str = "set vendors; param real price[vendors]; param real fee[vendors] = 0;
    show p[v in vendors] = price[v]; show f[v in vendors] = fee[v]; show v[v in vendors] = v;";
const STOCK: &str = r#"set vendors; set tiers = {"gold", "silver"}; param real stock[vendors][tiers] = 0;
    show p[v in vendors][t in tiers] = stock[v][t];"#;
const LINE: &str = "source,target,capacity,latency\nA,B,10,1\nB,C,10,1\n";

/// A sample workbook, or a file with this text.
fn table(scratch: &Scratch, given: &str) -> String {
    if given.contains(".xlsx") { sample(&format!("tables/{given}")) } else { scratch.file("t.csv", given) }
}

fn solve(sketch: &str, data: &str) -> Ran {
    let scratch = Scratch::new();
    let (sketch, network) = (scratch.file("s.sk", sketch), scratch.file("net.csv", LINE));
    run(&["solve", &sketch, "-t", &network, "--data", &table(&scratch, data), "--maximize", "0"])
}

#[track_caller]
fn shown(sketch: &str, data: &str, notes: &[&str]) -> Value {
    let ran = solve(sketch, data);
    ran.fails(0, notes);
    ran.json(0)["design"]["shown"].clone()
}

fn network(links: &str) -> Ran {
    run(&["network", &table(&Scratch::new(), links)])
}

fn demands(given: &str) -> Ran {
    let scratch = Scratch::new();
    run(&["network", &scratch.file("net.csv", LINE), "--demands", &table(&scratch, given)])
}

#[track_caller]
fn flows(given: &str) -> Value {
    let flows = demands(given).json(0)["flows"].clone();
    list(&flows)
        .iter()
        .map(|flow| json!([flow["src"], flow["dst"], number(&flow["demand"]) as u64]))
        .collect()
}

#[test]
fn a_formula_that_was_never_worked_out_is_refused() {
    solve(VENDORS, "formula-fee.xlsx").fails(2, &["cell C3", "no saved value"]);
    solve(VENDORS, "formula-zero.xlsx").fails(2, &["cell C2", "no saved value"]);
    demands("formula-matrix.xlsx").fails(2, &["cell D2"]);
    let scratch = Scratch::new();
    let answers = scratch.file("a.csv", "a.t,a.l,b.t,b.l,answer\n#DIV/0!,4,7,2,b\n9,2,7,4,a\n");
    run(&["fit", &answers]).fails(2, &["a.csv:2", "#DIV/0!"]);
}

#[test]
fn a_workbook_is_read_as_it_shows() {
    assert_eq!(shown(VENDORS, "merged-fee.xlsx", &[])["f"], json!([500.0, 500.0]));
    assert_eq!(shown(VENDORS, "hidden-sheet.xlsx", &["\"Prices\""])["p"], json!([99.0]));
    assert_eq!(
        shown(VENDORS, "as-shown.xlsx", &["\"ms\", which is not converted"]),
        json!({"p": [1500.125, 0.0, -3.0], "f": [1.234, 20.0, 31.0], "v": ["V007", "V008", "V009"]})
    );
    assert_eq!(
        shown(VENDORS, "merged-across.xlsx", &[]),
        json!({"p": [5.0, 6.0], "f": [1500.0, 2.0], "v": ["A", "B"]})
    );
    assert_eq!(shown(STOCK, "merged-across.xlsx#Stock", &[])["p"], json!([[7.0, 7.0]]));
    solve(VENDORS, "merged-across.xlsx#Text").fails(2, &["thousands separator"]);
    let links = network("unit-format.xlsx").json(0)["links"].clone();
    assert_eq!([number(&links[0]["capacity"]), number(&links[2]["capacity"])], [1e10, 1e8]);
    assert_eq!(network("number-name.xlsx").json(0)["nodes"][1]["name"], "10.001");
    assert_eq!(list(&network("stray-cell.xlsx").json(0)["links"]).len(), 4);
}

#[test]
fn totals_are_known_by_their_numbers() {
    let totals =
        "vendor,price,fee,limit\nAlder,90,0,60\nBirch,140,500,50\n合計,230,500,110\nMittel,115,250,55\n";
    assert_eq!(
        shown(VENDORS, totals, &["t.csv:4: skipped", "t.csv:5: skipped"])["v"],
        json!(["Alder", "Birch"])
    );
    // These may add up by chance.
    let sizes = "vendor,price,fee\nS,1,10\nM,2,20\nL,3,30\n";
    assert_eq!(shown(VENDORS, sizes, &["\"L\" is read as one of the vendors"])["p"], json!([1.0, 2.0, 3.0]));
    let risks = "param real risk[nodes]; show p[n in nodes] = risk[n];";
    assert_eq!(
        shown(risks, "node,risk\nA,1\nB,2\nC,3\nSumme,6\n", &["t.csv:5"])["p"],
        json!([1.0, 2.0, 3.0])
    );
    solve(risks, "node,risk\nA,1\nB,2\nC,3\nSumme,7\n").fails(2, &["no node \"Summe\""]);
    assert_eq!(
        flows(",A,B,C,Summe\nA,,5,1,6\nB,2,,,2\nSumme,2,5,1,8\n"),
        json!([[0, 1, 5], [0, 2, 1], [1, 0, 2]])
    );
    assert_eq!(
        list(&network("source,target,capacity\nA,B,1\nB,C,2\nA,C,4\nAll,,7\n").json(0)["links"]).len(),
        6
    );
}

#[test]
fn a_slip_in_a_name_is_not_taken_for_a_total() {
    demands("source,target,demand\nA,B,10\nB,C,30\nCc,A,20\n").fails(2, &["t.csv:4", "\"Cc\""]);
    demands(",A,B,Cc\nA,0,2,2\nB,3,0,3\n").fails(2, &["t.csv:1", "\"Cc\""]);
    network("source,target,capacity\nA,B,10\nB,C,10\nC,,20\n").fails(2, &["t.csv:4"]);
    solve("param real risk[nodes] = 0;", "node,risk\nA,10\nB,30\nCc,20\n").fails(2, &["\"Cc\""]);
}

#[test]
fn a_matrix_says_which_way_it_runs() {
    let (forward, back) = (json!([[0, 1, 5], [0, 2, 1]]), json!([[1, 0, 5], [2, 0, 1]]));
    for top in [
        "source",
        "from \\ to",
        "To →",
        "To ->",
        "From ↓ To →",
        "Peak to",
        "Traffic to each site",
        "From,To,,\n",
        ",To,,\n",
    ] {
        assert_eq!(flows(&format!("{top},A,B,C\nA,,5,1\n")), forward, "{top}");
    }
    for top in ["target", "to/from", "To,From,,\n", ",From,,\n", "Sum of demand,source,,\ntarget"] {
        assert_eq!(flows(&format!("{top},A,B,C\nA,,5,1\n")), back, "{top}");
    }
    assert_eq!(flows("banner-matrix.xlsx"), json!([[0, 1, 5], [0, 2, 1], [1, 0, 1], [1, 2, 1]]));
}

#[test]
fn money_is_a_number_for_a_param_and_never_a_cost_for_ospf() {
    for links in ["source,target,Cost ($)\nA,B,1200\n", "source,target,cost\nA,B,\"$1,200\"\n"] {
        let link = network(links).json(0)["links"][0].clone();
        assert_eq!(link["weight"], 10);
        assert_eq!(link["attributes"].as_object().unwrap().values().next().unwrap(), 1200.0);
    }
    let prices = "vendor,price,fee\nA,\"$1,500.00\",\"2,50 €\"\nB,($7),0\nC,-$0.5,1 €\n";
    let read = shown(VENDORS, prices, &[]);
    assert_eq!([&read["p"], &read["f"]], [&json!([1500.0, -7.0, -0.5]), &json!([2.5, 0.0, 1.0])]);
    assert_eq!(shown(VENDORS, "vendor,price\nA,12.5%\n", &[])["p"], json!([0.125]));
    solve(VENDORS, "vendor,price\nA,$5\nB,€4\n").fails(2, &["t.csv:3", "not in $"]);
    solve(VENDORS, "vendor,price\nA,€1.500\n").fails(2, &["thousands separator"]);
    solve(VENDORS, "vendor,price\nA,1.500 EUR\n").fails(2, &["thousands separator"]);
    solve(STOCK, "vendor,gold,silver\nA,$1,€2\n").fails(2, &["nothing converts"]);
    solve(VENDORS, "vendor,price\nA,$5k\n").fails(2, &["t.csv:2"]);
    solve(VENDORS, "vendor,price\nA,5 ms\nB,4 us\n").fails(2, &["t.csv:2"]);
}

#[test]
fn names_follow_one_rule() {
    solve(STOCK, "vendor,tier,stock\nAlder,gold,1\nalder,silver,2\n").fails(2, &["t.csv:3", "letter case"]);
    network("source,target\nA,B\nb,C\n").fails(2, &["t.csv:3", "letter case"]);
    assert_eq!(shown(STOCK, "vendor,tier,stock\nA,GOLD,1\nA,Silver,2\n", &[])["p"], json!([[1.0, 2.0]]));
    network("source,target\nA,B\nB,N/A\n").fails(0, &["\"N/A\" was read as a node"]);
    solve(VENDORS, "vendor,price\nN/A,1\n").fails(0, &["\"N/A\" was read as a member of vendors"]);
    let hashes = "vendor,price\n#1,5\n#2,4\n#Old,9\n#2024 remark, too\nOther,7\n'#top,1\n";
    assert_eq!(shown(VENDORS, hashes, &["skipped 2 rows"])["v"], json!(["#1", "#2", "Other", "#top"]));
    assert_eq!(list(&network("source,target\n1,2\n#2,3\n").json(0)["nodes"]).len(), 2);
}

#[test]
fn wide_tables_and_titles_are_read() {
    assert_eq!(shown(VENDORS, "Vendors,,\nvendor,price,fee\nA,5,1\n", &[])["f"], json!([1.0]));
    let wide = "vendor,silver,Gold (t)\nA,2,1\nB,,3\n";
    let notes = ["wide table of stock", "its default in 1 cell of 4, first for B, silver"];
    assert_eq!(shown(STOCK, wide, &notes)["p"], json!([[1.0, 2.0], [3.0, 0.0]]));

    let two = format!("{STOCK} param real cost[vendors][tiers] = 7;");
    solve(&two, wide).fails(2, &["could hold stock or cost"]);
    assert_eq!(shown(&two, &format!("Costs\n{wide}"), &["of cost"])["p"], json!([[0.0, 0.0], [0.0, 0.0]]));

    let pairs = r#"param real d[nodes][nodes] = 0; show p = d["A"]["B"] + 10 * d["B"]["A"];"#;
    for (corner, expected) in [
        ("", 21.0),
        ("d", 21.0),
        ("node", 21.0),
        ("from", 21.0),
        ("target", 12.0),
        ("from\\to", 21.0),
        (",From,\n", 12.0),
    ] {
        assert_eq!(shown(pairs, &format!("{corner},A,B\nA,,1\nB,2,\n"), &[])["p"], expected, "{corner}");
    }
    let hops = r#"param Node next[nodes][nodes] = "A"; show p = next["A"]["B"];"#;
    assert_eq!(shown(hops, ",A,B\nA,B,C\n", &[])["p"], "C");
    let one_row = r#"set tiers = {"gold", "silver"}; param real need[tiers]; show p[t in tiers] = need[t];"#;
    assert_eq!(shown(one_row, "silver,gold\n4,6\n", &[])["p"], json!([6.0, 4.0]));
}

/// Whatever the names and the numbers, a table that one sketch exports gives another the same values.
#[test]
fn random_tables_with_awkward_names_read_back() {
    let pieces =
        "#|#1|#DIV/0!|'|\"|=|-|+|@|,|;|\t| |\u{a0}|a|A|Total|x|item|1|1,5|1.234|$|%|é|e\u{301}|合|(|\\|N/A";
    let name =
        prop::collection::vec(prop::sample::select(pieces.split('|').chain(["|"]).collect::<Vec<_>>()), 1..4);
    let names = || prop::collection::hash_set(name.clone().prop_map(|pieces| pieces.concat()), 1..5);
    let value = prop_oneof![(-3..7_i64).prop_map(|whole| (whole, 0)), (-99_999..99_999_i64, -25..25_i32)];
    let cases = (names(), names(), prop::collection::vec(value, 16));
    let config = Config { cases: 300, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let abilene = Network::load("abilene", &NetworkOptions::default()).unwrap();
    let outcome = runner.run(&cases, |(rows, columns, values)| {
        let listed = |names: &std::collections::HashSet<String>| {
            let mut names: Vec<String> =
                names.iter().map(|name| format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))).collect();
            names.sort();
            names.join(", ")
        };
        let values: Vec<String> = values.iter().map(|(digits, power)| format!("{digits}e{power}")).collect();
        let sets = format!("set items = {{{}}}; set xs = {{{}}};", listed(&rows), listed(&columns));
        let first = format!(
            "{sets} real given[0..16] = {{{}}}; show x[i in items][j in xs] = given[4 * i.index + j.index];
             show item[i in items] = given[i.index]; show via[i in items] = link(i.index);",
            values.join(", ")
        );
        let second = format!(
            "{sets} param real x[items][xs]; param real item[items]; param Link via[items];
             show a[i in items][j in xs] = x[i][j]; show b[i in items] = item[i]; show c[i in items] = via[i];"
        );
        let solve = |text: &str, data: Vec<DataTable>| {
            let mut inputs = SketchInputs::default();
            (inputs.network, inputs.data) = (Some(abilene.clone()), data);
            let sketch = Sketch::compile_with("s.sk", text, inputs).unwrap_or_else(|error| panic!("{error}"));
            let design = sketch.maximize("0", &SolverOptions::default()).unwrap().design().unwrap().clone();
            (sketch, design)
        };
        let (sketch, written) = solve(&first, Vec::new());
        let export = |name| DataTable::from_csv(name, &sketch.table(&written, name).unwrap().to_csv());
        let (_, read) = solve(&second, vec![export("x"), export("item"), export("via")]);
        prop_assert_eq!((read.shown("a"), read.shown("b")), (written.shown("x"), written.shown("item")));
        prop_assert_eq!(read.members("c").unwrap(), written.members("via").unwrap());
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn input_past_a_limit_is_refused_by_that_limit() {
    solve("real x[0..5000000] = ??(0, 1); param real price = 1;", "price\n1\n")
        .fails(2, &["limit of 1000000 holes"]);
    solve(VENDORS, &format!("vendor,price\n{}", ",".repeat(20_000_000)))
        .fails(2, &["limit of 20000000 cells"]);
}
