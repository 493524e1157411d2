//! From what routers print to a plan of changes. FRR's samples come from three real routers.

use crate::common::*;
use serde_json::{Value, json};

const HEAD: &str = "int weight[links] = ??(1, 50); Routing r = ecmp(weight); minimize peak = max(l in links: r.load(l) / l.capacity);";

fn routers(name: &str) -> String {
    sample(&format!("routers/{name}"))
}

fn column(network: &Value, key: &str) -> Value {
    list(&network["links"]).iter().map(|link| link[key].clone()).collect()
}

#[test]
fn each_form_of_the_database_gives_the_same_links_and_costs() {
    for name in ["frr.json", "frr.txt", "ios.txt"] {
        let network = ok(&["network", &routers(name)]);
        assert_eq!(column(&network, "src"), json!([0, 1, 0, 1, 0, 2, 1, 2]), "{name}");
        assert_eq!(column(&network, "weight"), json!([11, 21, 12, 22, 13, 31, 23, 32]), "{name}");
        assert_eq!(network["links"][0]["attributes"]["ospf_area"], "0.0.0.7");
    }
}

#[test]
fn colour_codes_and_odd_spaces_lose_no_interface() {
    let text = std::fs::read_to_string(routers("ios.txt")).unwrap();
    let copied = text.replace(" is up", "\u{a0}is \x1b[1;32mup\x1b[0m");
    assert_ne!(copied, text);
    let links = |file: &str| ok(&["network", file])["links"].take();
    assert_eq!(links(&Scratch::new().file("ios.txt", copied)), links(&routers("ios.txt")));
}

#[test]
fn interfaces_come_from_printed_output_and_from_tables() {
    let scratch = Scratch::new();
    let table = scratch.file("ports.csv", "address,interface,speed,hostname\n10.0.4.2/30,Te0/0,40G,zurich\n");
    let given = [
        "--interfaces",
        &routers("interfaces-1.txt"),
        "--interfaces",
        &routers("interfaces-2.json"),
        "--interfaces",
        &table,
    ];
    let network = ok(&[&["network", &routers("ios.txt")], &given[..]].concat());
    assert_eq!(
        column(&network, "interface"),
        json!(["to2a", "to1a", "to2b", "to1b", "lan", "Te0/0", "to3", "GigabitEthernet0/1"])
    );
    assert_eq!(
        (number(&network["links"][0]["capacity"]), number(&network["links"][5]["capacity"])),
        (1e10, 4e10)
    );
    assert_eq!(network["nodes"][2]["name"], "zurich");
    let vague = scratch.file("vague.csv", "router,neighbour,interface\n10.255.0.1,10.255.0.2,x\n");
    run(&["network", &routers("ios.txt"), "--interfaces", &vague])
        .fails(2, &["vague.csv:2", "any of 2 links"]);
}

#[test]
fn what_the_model_cannot_hold_is_refused_by_name() {
    let text = std::fs::read_to_string(routers("ios.txt")).unwrap();
    let direct = "another Router (point-to-point)\n     (Link ID) Neighboring Router ID: 10.255.0.3";
    let cases = [
        (
            text.replace(direct, "a Transit Network\n     (Link ID) Designated Router address: 10.0.4.2"),
            "shared by 10.255.0.1, 10.255.0.2, 10.255.0.3",
        ),
        (
            text.replace(direct, "a Virtual Link\n     (Link ID) Neighboring Router ID: 10.255.0.3"),
            "Virtual Link",
        ),
        (text.clone() + &text.replace("Area 7", "Area 0"), "the areas 0.0.0.7, 0.0.0.0"),
        (text.replace("10.0.2.1", "10.0.1.1"), "several neighbours"),
        (text[..text.find("    Link connected to: a Transit").unwrap()].to_owned(), "cut short"),
    ];
    for (text, cause) in cases {
        run(&["network", &Scratch::new().file("db.txt", text)]).fails(2, &["db.txt:", cause]);
    }
}

#[test]
fn a_plan_reaches_the_design_within_its_limit_and_rolls_back() {
    let scratch = Scratch::new();
    let mut network = ok(&["network", "cwix"]);
    for (at, link) in network["links"].as_array_mut().unwrap().iter_mut().enumerate() {
        (link["weight"], link["attributes"]) = (json!(5 + at * 7 % 11), json!({ "area": 3 }));
    }
    let topology = scratch.file("net.json", network.to_string());
    let result = ok(&["solve", "ospf", "-t", &topology, "--minimize", "max(utilization, 1.6)"]);
    let saved = scratch.file("r.json", result.to_string());
    let ran = run(&["export", &saved, "--format", "junos", "--plan"]);
    let plan = ran.json(0);
    assert!(
        ran.err.contains("invented")
            && plan["steps"][0]["commands"].as_str().unwrap().contains("area 0.0.0.3")
    );
    assert_eq!(
        plan["text"].as_str().unwrap().lines().filter(|line| line.starts_with("set ")).count(),
        list(&plan["steps"]).len()
    );

    let today = column(&network, "weight");
    let mut weights = today.clone();
    let mut highest = number(&plan["peak_today"]);
    for (part, end) in [("steps", &result["design"]["holes"]["weight"]), ("rollback", &today)] {
        for (at, step) in list(&plan[part]).iter().enumerate() {
            let weight = &mut weights[number(&step["link"]) as usize];
            assert_eq!(std::mem::replace(weight, step["to"].clone()), step["from"]);
            highest = highest.max(number(&step["peak"]));
            if at % 8 == 0 {
                let fixed =
                    HEAD.replace("??(1, 50)", &weights.to_string().replace('[', "{").replace(']', "}"));
                let peak =
                    ok(&["solve", &scratch.file("fixed.sk", fixed), "-t", &topology, "--minimize", "peak"]);
                assert!((number(&peak["value"]) - number(&step["peak"])).abs() < 1e-9);
            }
        }
        assert_eq!(&weights, end);
    }
    assert_eq!(plan["within_limit"], highest <= number(&plan["peak_today"]) + 1e-9);
    assert!(
        (1..list(&today).len()).contains(&list(&plan["steps"]).len()),
        "most weights should stay as they are"
    );
}

#[test]
fn a_step_that_would_turn_traffic_back_is_taken_as_two() {
    let scratch = Scratch::new();
    let network = scratch.file("net.csv", "source,target,weight\nA,B,1\nB,C,1\nA,C,5\n");
    let loops = |link: &str, weight: u32| {
        let text = HEAD.replace(
            "int weight[links] = ??(1, 50)",
            &format!("int weight[l in links] = l == link({link}) ? {weight} : l.weight"),
        );
        let result = ok(&["solve", &scratch.file("a.sk", text), "-t", &network, "--minimize", "peak"]);
        let plan = ok(&["export", &scratch.file("r.json", result.to_string()), "--format", "frr", "--plan"]);
        list(&plan["steps"]).iter().map(|step| step["may_loop"].clone()).collect::<Value>()
    };
    assert_eq!((loops("\"B\", \"C\"", 9), loops("\"A\", \"C\"", 1)), (json!([false, false]), json!([false])));
}

#[test]
fn what_the_figures_leave_out_is_said() {
    let scratch = Scratch::new();
    let network = scratch.file("net.csv", "source,target\nA,B\nA,B\nB,C\nC,A\nC,D\n");
    let demands = scratch.file("d.csv", "source,target,demand\nA,D,70\nA,B,5\n");
    let solve = |text: &str, more: &[&str]| {
        run(&[
            &[
                "solve",
                &scratch.file("a.sk", text),
                "-t",
                &network,
                "--demands",
                &demands,
                "--minimize",
                "peak",
            ],
            more,
        ]
        .concat())
    };
    let export = |result: &Ran| run(&["export", &scratch.file("r.json", &result.out), "--format", "frr"]);

    let cut = solve(&format!("{HEAD} minimize lost = ecmp(weight, link(\"C\", \"D\")).lost;"), &[]);
    assert!(
        cut.err.contains("70 of the traffic has no path") && cut.json(0)["design"]["metrics"]["lost"] == 70.0
    );
    assert!(export(&solve(HEAD, &["--core"])).err.contains("merged parallel links"));
    let drained = solve(
        &HEAD.replace(
            "Routing r",
            "int drained[l in links] = l.index < 3 ? 60000 : weight[l]; Routing q = ecmp(drained); Routing r",
        ),
        &[],
    );
    assert_eq!(export(&drained).json(0)["weights"], drained.json(0)["design"]["holes"]["weight"]);
    solve(&format!("{HEAD} assert r.follows(path(\"A\", \"D\"));"), &[])
        .fails(2, &["no link leads from \"A\" to \"D\""]);
    let undemanded = solve(
        &format!("{HEAD} assert r.through(flow(\"D\", \"B\"), \"A\") && r.delay(\"B\", \"C\") >= 2;"),
        &[],
    );
    assert_eq!(undemanded.json(0)["status"], "optimal");

    let one_way = r#"{"nodes": [{"name": "A"}, {"name": "B"}], "links": [{"src": 0, "dst": 1}]}"#;
    let ran = run(&["solve", "ospf", "-t", &scratch.file("one.json", one_way), "--minimize", "utilization"]);
    assert!(ran.err.contains("no reverse") && export(&ran).err.contains("no reverse"));
}

#[test]
fn a_better_design_with_no_safe_plan_is_offered_and_its_plan_says_what_breaks() {
    let scratch = Scratch::new();
    let network = scratch.file("net.csv", "source,target,capacity,weight\nA,B,10,10\nA,B,10,10\n");
    let demands = scratch.file("d.csv", "source,target,demand\nA,B,8\n");
    // Either change alone puts all the traffic on one link.
    let text = r#"int w[links] = ??(1, 50); Routing r = ecmp(w); minimize total = w[link(0)] + w[link(2)];
        assert r.load(link(0)) == r.load(link(2)), "even";"#;
    let solve =
        ["solve", &scratch.file("a.sk", text), "-t", &network, "--demands", &demands, "--minimize", "total"];
    let safe = run(&solve);
    assert!(safe.err.contains("better by 18") && safe.err.contains("--safe-plan off"), "{}", safe.err);
    assert_eq!((&safe.json(0)["status"], number(&safe.json(0)["value"])), (&json!("bounded"), 20.0));

    let best = ok(&[&solve[..], &["--safe-plan", "off"]].concat());
    assert_eq!((&best["status"], number(&best["value"])), (&json!("optimal"), 2.0));
    let plan = run(&["export", &scratch.file("r.json", best.to_string()), "--format", "frr", "--plan"]);
    assert!(plan.err.contains("under 50%") && plan.err.contains("'even' fails"), "{}", plan.err);
    assert!(list(&plan.json(0)["steps"]).iter().any(|step| step["broken"] == json!(["even"])));
}
