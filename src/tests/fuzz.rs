//! Seeded properties: no parser panics or hangs on damaged input.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

use crate::base::text::Source;
use crate::network::formats::{read_demands, read_topology};
use crate::network::{Network, NetworkOptions};
use crate::proof::verify::verify;
use crate::result::design::exact_metrics;
use crate::result::saved::Saved;
use crate::sketch::Sketch;
use crate::teacher::preferences::Preferences;

const INSERTS: [&str; 30] = [
    "",
    "0",
    "-1",
    "1e999",
    "99999999999999999999",
    "NaN",
    "\"",
    "\n",
    ",",
    ";",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "<",
    "&",
    "é",
    "\u{0}",
    "??",
    "..",
    ".",
    " in ",
    "*",
    "/0",
    "%",
    "links",
    "return",
    "[0]",
];

type Damage = Vec<(Index, usize, Index, bool)>;

fn damage() -> impl Strategy<Value = Damage> {
    prop::collection::vec((any::<Index>(), 0..6_usize, any::<Index>(), any::<bool>()), 1..4)
}

/// Each piece of damage replaces a few bytes, with something troublesome or with another part of the file.
fn damaged(sample: &str, damage: &Damage) -> Option<Source> {
    let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(sample);
    let mut bytes = std::fs::read(path).unwrap();
    for (at, length, with, is_copy) in damage {
        let at = at.index(bytes.len());
        let from = with.index(bytes.len());
        let insert = if *is_copy {
            bytes[from..(from + 9).min(bytes.len())].to_vec()
        } else {
            with.get(&INSERTS).as_bytes().to_vec()
        };
        bytes.splice(at..(at + length).min(bytes.len()), insert);
    }
    Source::decode(sample, &bytes).ok()
}

fn square() -> Network {
    Network::load(
        concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples/square.csv"),
        &NetworkOptions::default(),
    )
    .unwrap()
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn topologies(damage in damage(), core in any::<bool>()) {
        for sample in ["square.csv", "square.gml", "square.graphml", "square.graph", "square.node-link.json", "square.sndlib.txt", "square.sndlib.xml", "topology-v1.json", "square.dot", "square.edgelist"] {
            let Some(source) = damaged(&format!("tests/samples/{sample}"), &damage) else { continue };
            match Network::parse(&source, &NetworkOptions { core, ..NetworkOptions::default() }) {
                Ok(network) => prop_assert!(network.links.iter().all(|link| link.src.max(link.dst) < network.nodes.len() && link.capacity >= 0.0)),
                Err(error) => prop_assert!(error.to_string().contains(sample), "{error}"),
            }
        }
    }

    #[test]
    fn demands_and_preferences(damage in damage()) {
        let topology = read_topology(&damaged("tests/samples/square.csv", &Vec::new()).unwrap(), &Default::default()).unwrap();
        for sample in ["demands.csv", "matrix.csv", "square.demands", "series.txt",  "preferences.csv"] {
            let Some(source) = damaged(&format!("tests/samples/{sample}"), &damage) else { continue };
            let errors = [read_demands(&source, &topology, None).err(), Preferences::read(&source).and_then(|pairs| pairs.over(pairs.metric_names())).err()];
            prop_assert!(errors.iter().flatten().all(|error| error.to_string().contains(sample)));
        }
    }

    #[test]
    fn sketches(damage in damage()) {
        for sample in ["sketches/mcf.sk", "sketches/bw.sk", "sketches/nf.sk", "sketches/ospf.sk", "tests/samples/everything.sk"] {
            let Some(source) = damaged(sample, &damage) else { continue };
            if let Err(error) = Sketch::compile(sample, &source.text, Some(square()), &[]) {
                prop_assert!(error.to_string().starts_with(sample) && error.to_string().ends_with('^'), "{error}");
            }
        }
    }

    #[test]
    fn results(damage in damage()) {
        for sample in ["solve-v1.json", "ospf-v1.json", "learn-v1.json"] {
            if let Some(Ok(saved)) = damaged(&format!("tests/samples/{sample}"), &damage).map(Saved::open) {
                // Whatever is accepted must hold a design that meets its sketch, with the metrics that it states.
                if verify(&saved).verified && let Some(design) = saved.design().unwrap() {
                    let problem = &saved.sketch.problem;
                    let replayed = design.replay(problem).unwrap();
                    prop_assert_eq!(exact_metrics(problem, replayed.metrics()), design.exact.metrics);
                }
            }
        }
    }
}
