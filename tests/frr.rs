//! Real FRR routers, one network namespace each, must choose the next hops that we predict.
//! It needs root, so only `make test-frr` runs it.

mod common;

use std::collections::{BTreeMap, BTreeSet};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use common::*;
use serde_json::Value;

/// For each router and destination, the interfaces that it forwards on.
type NextHops = BTreeMap<(usize, usize), BTreeSet<String>>;

fn shell(command: &str) -> String {
    let output = Command::new("sh").args(["-ec", command]).output().unwrap();
    assert!(
        output.status.success(),
        "{command}: {}{}",
        String::from_utf8_lossy(&output.stderr),
        String::from_utf8_lossy(&output.stdout)
    );
    String::from_utf8(output.stdout).unwrap()
}

#[derive(Default)]
struct Lab {
    namespaces: Vec<String>,
    daemons: Vec<Child>,
}

impl Drop for Lab {
    fn drop(&mut self) {
        self.daemons.iter_mut().for_each(|daemon| drop(daemon.kill().and_then(|()| daemon.wait())));
        self.namespaces
            .iter()
            .for_each(|name| drop(Command::new("ip").args(["netns", "delete", name]).status()));
    }
}

fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    assert!(
        (0..600).any(|_| holds() || {
            std::thread::sleep(Duration::from_millis(200));
            false
        }),
        "{what}"
    );
}

/// Our own routing, as the sketch language reports it under the given weights.
fn predicted(scratch: &Scratch, result: &Value, interface: impl Fn(usize) -> String) -> NextHops {
    let weights = result["design"]["holes"]["weight"].to_string().replace('[', "{").replace(']', "}");
    let sketch = format!(
        "int weight[links] = {weights}; Routing r = ecmp(weight); maximize hop[f in flows][l in links] = l.src == f.src && r.uses(f, l) ? 1 : 0;"
    );
    let hops = ok(&["solve", &scratch.file("hops.sk", sketch), "-t", "abilene", "--maximize", "0"])["design"]
        ["metrics"]["hop"]
        .take();
    let of_flow = |(flow, hops): (&Value, &Value)| {
        let used = list(hops).iter().enumerate().filter(|(_, used)| number(used) == 1.0);
        (
            (number(&flow["src"]) as usize, number(&flow["dst"]) as usize),
            used.map(|(link, _)| interface(link)).collect(),
        )
    };
    list(&result["network"]["flows"]).iter().zip(list(&hops)).map(of_flow).collect()
}

#[test]
#[ignore = "needs root and FRR: run `make test-frr`"]
fn real_routers_choose_our_next_hops() {
    let scratch = Scratch::new();
    let result = ok(&["solve", "ospf", "-t", "abilene", "--minimize", "utilization", "--timeout", "3"]);
    let (saved, nodes) = (scratch.file("result.json", result.to_string()), list(&result["network"]["nodes"]));
    let ends: Vec<(usize, usize)> = list(&result["network"]["links"])
        .iter()
        .map(|link| (number(&link["src"]) as usize, number(&link["dst"]) as usize))
        .collect();
    let interface =
        |link: usize| format!("eth{}", ends[..link].iter().filter(|other| other.0 == ends[link].0).count());
    let expected = predicted(&scratch, &result, interface);
    assert!(
        expected.len() == 110 && expected.values().any(|hops| hops.len() > 1),
        "the weights should split some traffic"
    );

    let mut lab = Lab::default();
    for node in 0..nodes.len() {
        let name = format!("compsynth-{}-{node}", std::process::id());
        shell(&format!("ip netns add {name}"));
        lab.namespaces.push(name.clone());
        shell(&format!(
            "ip -n {name} link set lo up; ip -n {name} address add 10.255.0.{}/32 dev lo",
            node + 1
        ));
    }
    for (link, &(src, dst)) in ends.iter().enumerate().filter(|(_, (src, dst))| src < dst) {
        let sides = [(src, link), (dst, ends.iter().position(|&other| other == (dst, src)).unwrap())]
            .map(|(node, link)| (&lab.namespaces[node], interface(link)));
        shell(&format!(
            "ip link add {} netns {} type veth peer name {} netns {}",
            sides[0].1, sides[0].0, sides[1].1, sides[1].0
        ));
        for (host, (namespace, name)) in (1..).zip(&sides) {
            shell(&format!(
                "ip -n {namespace} address add 10.0.{link}.{host}/30 dev {name}; ip -n {namespace} link set {name} up"
            ));
        }
    }

    shell(&format!("chmod 755 {}", scratch.path("")));
    let vtysh = |node: usize, arguments: &str| {
        shell(&format!("vtysh --vty_socket {} {arguments}", scratch.path(&node.to_string())))
    };
    for (node, name) in nodes.iter().enumerate() {
        let folder = scratch.path(&node.to_string());
        shell(&format!("mkdir {folder}; chown frr:frr {folder}"));
        for daemon in ["zebra", "ospfd"] {
            let options = [
                "-f",
                "/dev/null",
                "-P",
                "0",
                "--vty_socket",
                &folder,
                "-z",
                &format!("{folder}/zserv"),
                "-i",
                &format!("{folder}/{daemon}.pid"),
            ];
            let program = ["netns", "exec", &lab.namespaces[node], &format!("/usr/lib/frr/{daemon}")];
            lab.daemons.push(
                Command::new("ip")
                    .args(program)
                    .args(options)
                    .stdout(Stdio::null())
                    .stderr(Stdio::null())
                    .spawn()
                    .unwrap(),
            );
            eventually(&format!("{daemon} did not start"), || {
                std::fs::exists(format!("{folder}/{daemon}.vty")).unwrap()
            });
        }
        // OSPF runs already, as on a real router. The export only sets the costs.
        let own = (0..ends.len()).filter(|&link| ends[link].0 == node);
        let base: String = own
            .map(|link| {
                format!(
                    "interface {}\n ip ospf network point-to-point\n ip ospf hello-interval 1\nexit\n",
                    interface(link)
                )
            })
            .collect();
        vtysh(
            node,
            &format!(
                "-f {}",
                scratch.file(
                    "base.conf",
                    format!(
                        "{base}router ospf\n ospf router-id 10.255.0.{}\n network 10.0.0.0/8 area 0\nexit\n",
                        node + 1
                    )
                )
            ),
        );
        let exported =
            typing(&["export", &saved, "--format", "frr", "--router", name["name"].as_str().unwrap()], "")
                .out;
        vtysh(node, &format!("-f {}", scratch.file("costs.conf", exported)));
    }

    let chosen = || -> NextHops {
        let tables: Vec<Value> = (0..nodes.len())
            .map(|node| {
                serde_json::from_str(&vtysh(node, "-c 'show ip route ospf json'")).unwrap_or_default()
            })
            .collect();
        let hops = |&(src, dst): &(usize, usize)| {
            let hops = tables[src][format!("10.255.0.{}/32", dst + 1)][0]["nexthops"]
                .as_array()
                .into_iter()
                .flatten();
            ((src, dst), hops.filter_map(|hop| Some(hop["interfaceName"].as_str()?.to_owned())).collect())
        };
        expected.keys().map(hops).collect()
    };
    eventually("the routers never settled on our next hops", || chosen() == expected);
    std::thread::sleep(Duration::from_secs(6));
    assert_eq!(chosen(), expected);
}
