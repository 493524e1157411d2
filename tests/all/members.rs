//! Params, holes and `show`s whose values are nodes, links or members of a set.

use crate::common::*;
use serde_json::json;

/// Two of its links are parallel.
const LINKS: &str = "source,target,capacity,latency\nA,B,10,1\nB,C,10,2\nB,C,20,3\nC,D,10,4\n";

fn solve(scratch: &Scratch, sketch: &str, more: &[&str]) -> Ran {
    let (sketch, network) = (scratch.file("s.sk", sketch), scratch.file("net.csv", LINKS));
    run(&[&["solve", &sketch, "-t", &network, "--minimize", "m"], more].concat())
}

#[test]
fn members_are_read_shown_exported_and_taken_back_by_name() {
    let scratch = Scratch::new();
    let sketch = r#"set requests; set vendors = {"Alder", "=Birch"};
        param Node ingress[requests]; param Node home = "A"; param vendors banned[requests] = "=Birch";
        Node hub = ??, "Hub"; Link widest = ??; vendors pick[requests] = ??;
        assert hub != home && widest.src == hub;
        for (r in requests) assert pick[r] != banned[r];
        minimize m = sum(r in requests: distance(ingress[r], hub)) - widest.capacity;
        show next = widest.dst;"#;
    let data = scratch.file("r.csv", "request,ingress,banned\nr1,a,Alder\nr2,B,\n");
    let solved = solve(&scratch, sketch, &["--data", &data]);
    let design = solved.json(0)["design"].clone();
    assert_eq!(design["holes"], json!({"hub": "B", "widest": "B -> C #2", "pick": ["=Birch", "Alder"]}));
    assert_eq!(design["shown"]["next"], "C");
    assert_eq!(
        solve(&scratch, sketch, &["--data", &data, "--set", "home=B"]).json(0)["design"]["holes"]["hub"],
        "C"
    );
    solve(&scratch, sketch, &["--data", &data, "--set", "home=E"]).fails(2, &["unknown node \"E\""]);

    let result = scratch.file("result.json", &solved.out);
    assert_eq!(ok(&["verify", "--strict", &result])["complete"], true);
    let mut forged = solved.json(0);
    forged["design"]["holes"]["hub"] = json!("C");
    run(&["verify", &scratch.file("forged.json", forged.to_string())]).json(1);

    let tables = ["hub", "widest", "pick"]
        .map(|name| scratch.file(name, typing(&["export", &result, "--table", name], "").out));
    assert_eq!(std::fs::read_to_string(&tables[2]).unwrap(), "requests,pick\nr1,'=Birch\nr2,Alder\n");
    let inputs = [&scratch.path("s.sk"), "-t", &scratch.path("net.csv"), "--data", &data];
    let given = ["--design", &tables[0], "--design", &tables[1], "--design", &tables[2]];
    assert_eq!(ok(&[&["check"], &inputs[..], &given].concat())["design"], design);

    let page = scratch.path("page.html");
    let said = typing(&[&["solve"], &inputs[..], &["--minimize", "m", "--report", &page]].concat(), "").out;
    assert!(said.contains("Hub  B") && said.contains("B -> C #2") && said.contains("=Birch"), "{said}");
    assert!(std::fs::read_to_string(page).unwrap().contains("B -&gt; C #2"));
}

#[test]
fn a_choice_avoids_what_does_not_exist_and_says_what_it_cannot_do() {
    let scratch = Scratch::new();
    let farthest =
        solve(&scratch, r#"Node n = ??; minimize m = -link("C", n).latency; show l = link("A", n);"#, &[]);
    farthest.fails(0, &["line 1: some choices are ruled out"]);
    let design = farthest.json(0)["design"].clone();
    assert_eq!((&design["holes"], &design["shown"]), (&json!({"n": "D"}), &json!({"l": null})));
    for (sketch, words) in [
        ("Node n = ??(0, 1);", "has no range"),
        ("Node n = ??; for (l in n.outgoing) assert true;", "only an aggregate"),
        ("Node n = ??; real x[nodes]; x[n] = 1;", "cannot depend on holes"),
        ("Node n = ??; int w[links] = 1; Routing r = ecmp(w, n);", "what is down cannot depend"),
        (r#"Node n = ??; Path p = path("A", n);"#, "cannot depend on holes"),
        (r#"Node n = ??; assert n == "E";"#, "no member called \"E\""),
        ("set none = {}; none n = ??;", "no member of none"),
        ("int w[links] = ??(1, 2); real x = ecmp(w).share(flow(0), link(0));", "constant weights"),
        ("template t { Node n = ??; return n.index; }", "a number or a bool"),
    ] {
        solve(&scratch, &format!("{sketch} minimize m = 1;"), &[]).fails(2, &["s.sk:1", words]);
    }
}

#[test]
fn a_filtered_min_is_noted_only_where_it_rules_out_designs() {
    let scratch = Scratch::new();
    let nearest = "min(n in nodes if on[n]: n.index)";
    for (rest, is_noted) in [
        (format!("minimize m = {nearest};"), true),
        (format!("assert count(n in nodes if on[n]) <= 2; minimize m = {nearest};"), true),
        (format!("minimize m = {nearest}; assert count(n in nodes if on[n]) == 2;"), false),
        (format!("minimize m = any(n in nodes: on[n]) ? {nearest} : 9;"), false),
        ("minimize m = min(n in nodes if on[n] || n == node(3): n.index);".into(), false),
    ] {
        let ran = solve(&scratch, &format!("bool on[nodes] = ??; {rest}"), &[]);
        assert_eq!((ran.code, ran.err.contains("needs an element")), (0, is_noted), "{rest}\n{}", ran.err);
    }
}

#[test]
fn a_class_goes_by_its_name_and_a_loop_takes_a_filter() {
    let scratch = Scratch::new();
    let demands =
        scratch.file("d.csv", "source,target,demand,class\nA,B,1,homes\nA,B,20,health\nB,C,300,health\n");
    let sketch =
        r#"real urgent; for (f in flows if f.class == "health") urgent += f.demand; minimize m = urgent;"#;
    assert_eq!(solve(&scratch, sketch, &["--demands", &demands]).json(0)["value"], 320.0);
    solve(&scratch, &sketch.replace("health", "helth"), &["--demands", &demands])
        .fails(2, &["no class", "\"health\""]);
    solve(&scratch, "show s = 1; minimize m = 1;", &["--need", "s > 0"]).fails(2, &["is a `show`"]);
    let clash = "real x[flows] = ??(0, 10); for (f in flows) assert x[f] >= f.demand || f.demand > 99; minimize m = 1;";
    let ran = solve(&scratch, clash, &["--demands", &demands]);
    assert!(ran.out.contains("flow A -> B (health)"), "{}{}", ran.out, ran.err);
}

#[test]
fn a_large_constant_does_not_make_two_designs_look_the_same() {
    let scratch = Scratch::new();
    let sketch =
        "real x = ??(0, 1); minimize cost = 1000158 + x / 4; maximize gain = 1000000 + min(2 * x, 1);";
    let ran = typing(&["learn", &scratch.file("s.sk", sketch)], "stop\n");
    let said = ran.err + &ran.out;
    let row = said.lines().find(|line| line.trim_start().starts_with("cost") && line.contains("1000158"));
    let numbers: Vec<&str> =
        row.expect(&said).split_whitespace().filter(|word| word.starts_with("1000158")).collect();
    assert_ne!(numbers[0], numbers[1], "{said}");
}
