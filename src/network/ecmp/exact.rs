//! Concrete ECMP in exact arithmetic: each router splits its traffic equally among its next hops.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Add;

use super::down::Down;
use crate::base::rational::{Rat, decimal};
use crate::network::model::Network;

/// Each node's distance to `destination`, and the nodes that reach it, nearest first.
/// A link whose cost is `None` is down.
pub fn distances<C: Ord + Clone + Default + Add<Output = C>>(
    network: &Network,
    destination: usize,
    cost: impl Fn(usize) -> Option<C>,
) -> (Vec<Option<C>>, Vec<usize>) {
    let mut distance = vec![None; network.nodes.len()];
    distance[destination] = Some(C::default());
    let mut order = Vec::new();
    let mut heap = BinaryHeap::from([Reverse((C::default(), destination))]);
    while let Some(Reverse((so_far, node))) = heap.pop() {
        if distance[node].as_ref() != Some(&so_far) {
            continue;
        }
        for &link in &network.graph.incoming[node] {
            let src = network.links[link as usize].src;
            if distance[src].as_ref().is_some_and(|known| *known <= so_far) {
                continue;
            }
            let Some(through) = cost(link as usize).map(|cost| so_far.clone() + cost) else { continue };
            if distance[src].as_ref().is_none_or(|known| through < *known) {
                distance[src] = Some(through.clone());
                heap.push(Reverse((through, src)));
            }
        }
        order.push(node);
    }
    (distance, order)
}

impl Network {
    /// For each destination, its sources and their exact demands: in one matrix, or else the largest.
    pub(crate) fn demands_by_destination(&self, matrix: Option<usize>) -> Vec<Vec<(usize, Rat)>> {
        let mut demands = vec![Vec::new(); self.nodes.len()];
        for flow in &self.flows {
            demands[flow.dst].push((flow.src, decimal(flow.under(matrix))));
        }
        demands
    }

    /// The fewest links from each node to `destination`.
    pub(crate) fn hops(&self, destination: usize, down: &Down) -> Vec<Option<usize>> {
        distances(self, destination, |link| (!down.has(link)).then_some(1)).0
    }

    /// The traffic that has no path. No weights can change it.
    pub(crate) fn lost(&self, down: &Down) -> Rat {
        let hops: Vec<OnceCell<_>> = vec![OnceCell::new(); self.nodes.len()];
        let mut lost = Rat::ZERO;
        for flow in &self.flows {
            if hops[flow.dst].get_or_init(|| self.hops(flow.dst, down))[flow.src].is_none() {
                lost += decimal(flow.demand);
            }
        }
        lost
    }
}

/// The shortest paths to one destination.
#[derive(Clone)]
struct Tree {
    distance: Vec<Option<u128>>,
    /// Nearest first.
    order: Vec<usize>,
}

/// Where every router sends each destination's traffic, and what follows. Each part is worked out when it is first
/// asked for. Traffic that a failure leaves without a path is not carried.
pub struct Ecmp<'a> {
    network: &'a Network,
    weights: Vec<u64>,
    down: Down,
    trees: Vec<OnceCell<Tree>>,
    /// Under the largest demands, and then under each matrix.
    loads: Vec<OnceCell<Vec<Rat>>>,
}

impl<'a> Ecmp<'a> {
    /// Weights must be positive.
    pub fn new(network: &'a Network, weights: &[u64], down: &Down) -> Self {
        Self {
            network,
            weights: weights.to_vec(),
            down: down.clone(),
            trees: vec![OnceCell::new(); network.nodes.len()],
            loads: vec![OnceCell::new(); network.matrices.len() + 1],
        }
    }

    /// The same weights under another failure.
    pub fn under(&self, down: &Down) -> Self {
        Self::new(self.network, &self.weights, down)
    }

    fn tree(&self, destination: usize) -> &Tree {
        self.trees[destination].get_or_init(|| {
            let cost = |link| (!self.down.has(link)).then(|| u128::from(self.weights[link]));
            let (distance, order) = distances(self.network, destination, cost);
            Tree { distance, order }
        })
    }

    pub fn distance(&self, from: usize, to: usize) -> Option<u128> {
        self.tree(to).distance[from]
    }

    /// The links on which `node` forwards toward `destination`.
    pub fn next_hops(&self, node: usize, destination: usize) -> impl Iterator<Item = usize> {
        let distance = &self.tree(destination).distance;
        self.network.graph.outgoing[node].iter().map(|&link| link as usize).filter(move |&link| {
            let through =
                distance[self.network.links[link].dst].map(|rest| rest + u128::from(self.weights[link]));
            through.is_some() && through == distance[node] && !self.down.has(link)
        })
    }

    pub fn loads(&self, matrix: Option<usize>) -> &[Rat] {
        self.loads[matrix.map_or(0, |matrix| matrix + 1)].get_or_init(|| {
            let network = self.network;
            let mut loads = vec![Rat::ZERO; network.links.len()];
            for (destination, demands) in network.demands_by_destination(matrix).into_iter().enumerate() {
                if demands.is_empty() {
                    continue;
                }
                let mut traffic = vec![Rat::ZERO; network.nodes.len()];
                for (src, demand) in demands {
                    traffic[src] += demand;
                }
                for &node in self.tree(destination).order.iter().skip(1).rev() {
                    let mut share = std::mem::take(&mut traffic[node]);
                    if share.is_zero() {
                        continue;
                    }
                    let hops: Vec<usize> = self.next_hops(node, destination).collect();
                    if hops.len() > 1 {
                        share /= Rat::from(hops.len());
                    }
                    for link in hops {
                        loads[link] += &share;
                        traffic[network.links[link].dst] += &share;
                    }
                }
            }
            loads
        })
    }

    /// The links that carry any of the traffic from `from` to `to`, each with its share of it.
    pub fn shares(&self, from: usize, to: usize) -> BTreeMap<usize, Rat> {
        let mut shares = BTreeMap::new();
        // The farthest router has all its traffic.
        let mut waiting = BTreeMap::from([((self.distance(from, to), from), Rat::ONE)]);
        while let Some(((_, node), arrived)) = waiting.pop_last() {
            let hops: Vec<usize> = self.next_hops(node, to).collect();
            for &link in &hops {
                let (share, next) = (&arrived / Rat::from(hops.len()), self.network.links[link].dst);
                *waiting.entry((self.distance(next, to), next)).or_default() += &share;
                shares.insert(link, share);
            }
        }
        shares
    }

    /// Whether some of `flow`'s traffic passes `node`.
    pub fn visits(&self, flow: usize, node: usize) -> bool {
        let flow = &self.network.flows[flow];
        let mut visited = vec![false; self.network.nodes.len()];
        let mut pending = vec![flow.src];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut visited[node], true) {
                pending.extend(self.next_hops(node, flow.dst).map(|link| self.network.links[link].dst));
            }
        }
        visited[node]
    }

    pub fn uses(&self, flow: usize, link: usize) -> bool {
        let src = self.network.links[link].src;
        self.next_hops(src, self.network.flows[flow].dst).any(|hop| hop == link) && self.visits(flow, src)
    }

    /// The latency of the slowest of the shortest paths.
    pub fn delay(&self, from: usize, to: usize) -> Rat {
        let links = &self.network.links;
        let mut delays = vec![Rat::ZERO; self.network.nodes.len()];
        for &node in &self.tree(to).order {
            let through = |link: usize| decimal(links[link].latency) + &delays[links[link].dst];
            delays[node] = self.next_hops(node, to).map(through).max().unwrap_or_default();
            if node == from {
                break;
            }
        }
        delays.swap_remove(from)
    }
}
