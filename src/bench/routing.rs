//! Link weights on REPETITA's networks: the peak, failures, several matrices, and requirements on paths.

use std::path::Path;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::measure::{Args, measure, row, short, table};
use crate::base::error::{Error, Result};
use crate::base::random::{Rng, Stream, seeded};
use crate::base::text::write_whole;
use crate::network::ecmp::{Down, Ecmp};
use crate::network::export::ExportFormat;
use crate::network::{Network, NetworkOptions};
use crate::result::saved::Saved;

const PLAIN: [&str; 8] =
    ["Abilene", "Cwix", "BtNorthAmerica", "Tinet", "Deltacom", "Ion", "Geant2012", "rf1755_real_hard"];
const KINDS: [&str; 5] = ["path", "equal-cost", "backup", "either of two", "waypoint"];
const REQUIREMENTS: usize = 16;

fn inputs(args: &Args, name: &str, matrices: usize) -> Option<Vec<String>> {
    let mut inputs = vec!["-t".into(), args.network(&format!("repetita/{name}.graph"))?];
    for matrix in 0..matrices {
        let demands = args
            .network(&format!("repetita/{name}.000{matrix}.demands"))
            .or(args.network(&format!("repetita/{name}.demands")));
        inputs.extend(["--demands".into(), demands?]);
    }
    Some(inputs)
}

fn with<'a>(command: &[&'a str], inputs: &'a [String]) -> Vec<&'a str> {
    command.iter().copied().chain(inputs.iter().map(String::as_str)).collect()
}

pub fn run(args: &Args) -> Result<()> {
    table(
        "peak",
        "network | objective | value | bound | s | changes | steps | peak today | highest on the way",
    );
    let mut rows: Vec<_> =
        PLAIN.map(|name| (name, "plain", Some("ospf".to_owned()), "utilization", 1, "10")).to_vec();
    rows.push(("Geant2012", "worst failure", args.case("ospf/worst.sk"), "worst", 1, "20"));
    rows.push((
        "Geant2012",
        "five matrices",
        Some("sketches/policies/matrices.sk".into()),
        "utilization",
        5,
        "20",
    ));
    rows.push(("Geant2012", "Fortz-Thorup", args.case("ospf/fortz_thorup.sk"), "cost", 1, "10"));
    for (name, what, sketch, metric, matrices, limit) in
        rows.into_iter().filter(|row| args.wants(&["peak", row.0, row.1]))
    {
        let Some((sketch, inputs)) = sketch.zip(inputs(args, name, matrices)) else { continue };
        let solved = measure(&with(&["solve", &sketch, "--minimize", metric, "--timeout", limit], &inputs))?;
        let saved = Saved::from_json(&solved.json.to_string())?;
        let design = saved.design()?.ok_or_else(|| Error::unknown(format!("{name} gave no design")))?;
        let plan = saved.sketch().plan(&design, ExportFormat::Csv)?;
        let weights = saved.sketch().weights(&design)?;
        let changes = weights
            .iter()
            .zip(&saved.sketch().problem.network.links)
            .filter(|(new, link)| **new != u64::from(link.weight))
            .count();
        row([
            name.into(),
            what.into(),
            solved.cell("value"),
            solved.cell("bound"),
            short(solved.seconds),
            changes.to_string(),
            plan.steps.len().to_string(),
            short(plan.peak_today),
            short(plan.highest_peak),
        ]);
    }
    table("paths", "requirements on Colt | status | s | with two that clash | s | complete");
    let Some(inputs) =
        inputs(args, "Colt", 1).filter(|_| KINDS.iter().any(|kind| args.wants(&["paths", kind])))
    else {
        return Ok(());
    };
    let network = Network::load(
        &inputs[1],
        &NetworkOptions { demands: Some(inputs[3].clone().into()), ..NetworkOptions::default() },
    )?;
    let folder = tempfile::tempdir().map_err(|cause| Error::io(Path::new("a temporary folder"), cause))?;
    let file = folder.path().join("policy.sk");
    for kind in KINDS.into_iter().filter(|kind| args.wants(&["paths", kind])) {
        let rng = &mut seeded(0, Stream::Reference);
        // Two sets of hidden weights: the second gives the requirement that clashes.
        let [hidden, other] =
            [(); 2].map(|()| network.links.iter().map(|_| rng.random_range(1..=6)).collect::<Vec<u64>>());
        let drawn: Vec<(String, String)> =
            std::iter::repeat_with(|| requirement(kind, &network, [&hidden, &other], rng))
                .flatten()
                .take(REQUIREMENTS)
                .collect();
        let lines = drawn
            .iter()
            .enumerate()
            .map(|(at, (holds, _))| format!("assert {holds}, \"requirement {at}\";\n"))
            .join("");
        let text = format!(
            "int weight[links] = ??(1, 65535);\nRouting r = ecmp(weight);\nminimize peak = max(l in links: r.load(l) / l.capacity);\n{lines}"
        );
        let check = |text: &str, command: &[&str]| {
            write_whole(&file, text)?;
            measure(&with(&[command, &[&file.to_string_lossy(), "--timeout", "20"]].concat(), &inputs))
        };
        let met = check(&text, &["check"])?;
        let clashing = check(
            &format!("{text}assert {}, \"clash\";", drawn[REQUIREMENTS / 2].1),
            &["solve", "--minimize", "peak"],
        )?;
        row([
            kind.into(),
            met.cell("status"),
            short(met.seconds),
            clashing.cell("status"),
            short(clashing.seconds),
            clashing.is_complete(),
        ]);
    }
    if let Some(sketch) = args.case("ospf/colt_backup_paths.sk") {
        let met = measure(&with(&["check", &sketch, "--timeout", "20"], &inputs))?;
        row([
            "backup, written hop by hop".into(),
            met.cell("status"),
            short(met.seconds),
            String::new(),
            String::new(),
            String::new(),
        ]);
    }
    Ok(())
}

fn shortest_paths(
    network: &Network,
    weights: &[u64],
    down: &Down,
    from: usize,
    to: usize,
) -> Vec<Vec<usize>> {
    let ecmp = Ecmp::new(network, weights, down);
    let (mut whole, mut pending) = (Vec::new(), vec![(from, Vec::new())]);
    while let Some((node, path)) = pending.pop() {
        pending.extend(
            ecmp.next_hops(node, to).map(|link| (network.links[link].dst, [&path[..], &[link]].concat())),
        );
        whole.extend((node == to).then_some(path));
    }
    whole
}

/// One that the first weights meet, and one that contradicts it, for a random pair that has both.
fn requirement(
    kind: &str,
    network: &Network,
    [hidden, other]: [&[u64]; 2],
    rng: &mut Rng,
) -> Option<(String, String)> {
    let flow = network.flows.choose(rng)?;
    let paths = |weights, down: &Down| shortest_paths(network, weights, down, flow.src, flow.dst);
    let text =
        |path: &Vec<usize>| format!("path({})", path.iter().map(|link| format!("link({link})")).join(", "));
    let (ours, theirs) = (paths(hidden, &Down::default()), paths(other, &Down::default()));
    let rival = theirs.iter().find(|path| !ours.contains(path) && ours[0].len() >= 4)?;
    let against = format!("r.follows({})", text(rival));
    match (kind, &ours[..]) {
        ("path", [only]) => Some((format!("r.follows({})", text(only)), against)),
        ("equal-cost", [_, _, ..]) => {
            Some((format!("r.follows({})", ours.iter().map(text).join(", ")), against))
        }
        ("backup", [only]) => {
            let after = |&link: &usize| paths(hidden, &Down::default().and_link(link, network));
            let backup = after(only.choose(rng)?).into_iter().exactly_one().ok()?;
            let is_steady =
                only.iter().filter(|link| !backup.contains(link)).all(|link| after(link) == [backup.clone()]);
            is_steady.then(|| {
                (
                    format!("r.prefers({}, {})", text(only), text(&backup)),
                    format!("r.prefers({}, {})", text(&backup), text(only)),
                )
            })
        }
        ("either of two", [only]) => {
            let third = paths(other, &Down::default().and_link(*rival.choose(rng)?, network))
                .into_iter()
                .find(|path| path != only)?;
            let mut cases = [only, &third].map(|path| format!("r.follows({})", text(path)));
            cases.rotate_left(rng.random_range(0..2));
            Some((cases.join(" || "), against))
        }
        ("waypoint", _) => {
            let passes =
                |path: &Vec<usize>, node: usize| path.iter().any(|&link| network.links[link].dst == node);
            let node = network.links[*ours[0].choose(rng)?].dst;
            let is_telling = ours.iter().all(|path| passes(path, node)) && !passes(rival, node);
            is_telling.then(|| {
                (format!("r.through(node({}), node({}), node({node}))", flow.src, flow.dst), against)
            })
        }
        _ => None,
    }
}
