//! The 2-core: the part of a network where routing has a choice.

use std::collections::{BTreeSet, HashMap};

use super::draft::Demand;
use super::model::{Link, Network};
use crate::base::text::count;

/// The attribute of a link that stands for several parallel ones.
pub const MERGED: &str = "merged_by_core";

/// Merges parallel links, then removes nodes with fewer than two neighbours until none is left.
pub fn reduce(network: &mut Network, demands: &mut Option<Vec<Demand>>) {
    let listed = network.links.len();
    let mut links = merge_parallel(std::mem::take(&mut network.links));
    if links.len() < listed {
        log::warn!(
            "the core merges {} into parallel ones, which an export will not list",
            count(listed - links.len(), "link")
        );
    }
    let mut neighbours = vec![BTreeSet::new(); network.nodes.len()];
    for link in &links {
        neighbours[link.src].insert(link.dst);
        neighbours[link.dst].insert(link.src);
    }
    let mut pending: Vec<usize> = (0..neighbours.len()).collect();
    while let Some(node) = pending.pop() {
        if neighbours[node].len() == 1
            && let Some(other) = neighbours[node].pop_first()
        {
            neighbours[other].remove(&node);
            pending.push(other);
        }
    }

    let mut renumbered = vec![None; neighbours.len()];
    for (old, node) in std::mem::take(&mut network.nodes).into_iter().enumerate() {
        if !neighbours[old].is_empty() {
            renumbered[old] = Some(network.nodes.len());
            network.nodes.push(node);
        }
    }
    let renumber = |src: &mut usize, dst: &mut usize| {
        renumbered[*src].zip(renumbered[*dst]).map(|ends| (*src, *dst) = ends).is_some()
    };
    links.retain_mut(|link| renumber(&mut link.src, &mut link.dst));
    network.links = links;
    if let Some(demands) = demands {
        let before = demands.len();
        demands.retain_mut(|demand| renumber(&mut demand.src, &mut demand.dst));
        if demands.len() < before {
            log::warn!(
                "the core leaves out {} at the nodes that it removes",
                count(before - demands.len(), "demand")
            );
        }
    }
}

fn merge_parallel(links: Vec<Link>) -> Vec<Link> {
    let mut merged: Vec<Link> = Vec::new();
    let mut first = HashMap::new();
    for link in links {
        let at = *first.entry((link.src, link.dst)).or_insert(merged.len());
        match merged.get_mut(at) {
            Some(kept) => {
                kept.capacity += link.capacity;
                kept.latency = kept.latency.min(link.latency);
                kept.weight = kept.weight.min(link.weight);
                kept.attributes.set(MERGED, true.into());
            }
            None => merged.push(link),
        }
    }
    merged
}
