//! The network's sets and fields, as a sketch reads them.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::sync::{Arc, OnceLock};

use itertools::Itertools;

use super::value::{Array, Set, Value};
use crate::base::error::nearest;
use crate::base::rational::{Rat, RatExt, decimal};
use crate::network::Network;
use crate::problem::Kind::{self, Flow, Link, Node, Tunnel};
use crate::problem::eval::total;
use crate::sketch::ast::{Builtin, Expr, Fault, Span};

type ByEnds = HashMap<(usize, usize), Vec<usize>>;
type Lists = Vec<Arc<[u32]>>;

/// The network's numbers made exact and its sets made shareable, once.
#[derive(Debug)]
pub struct Tables {
    pub network: Arc<Network>,
    capacities: Vec<Rat>,
    pub latencies: Vec<Rat>,
    pub demands: Vec<Rat>,
    outgoing: Lists,
    incoming: Lists,
    tunnels_of_link: Lists,
    tunnels_of_flow: Lists,
    links_of_tunnel: Lists,
    links_by_ends: OnceLock<ByEnds>,
    flows_by_ends: OnceLock<ByEnds>,
    /// From each node, once it is asked for.
    distances: Vec<OnceLock<Vec<Option<Rat>>>>,
}

impl Tables {
    pub fn new(network: Arc<Network>) -> Self {
        let shared = |lists: &[Vec<u32>]| lists.iter().map(|list| list.as_slice().into()).collect();
        let mut of_link = vec![vec![]; network.links.len()];
        let mut of_flow = vec![vec![]; network.flows.len()];
        for (index, tunnel) in (0..).zip(&network.tunnels) {
            of_flow[tunnel.flow].push(index);
            for &link in tunnel.links.iter() {
                of_link[link as usize].push(index);
            }
        }
        Self {
            capacities: network.links.iter().map(|link| decimal(link.capacity)).collect(),
            latencies: network.links.iter().map(|link| decimal(link.latency)).collect(),
            demands: network.flows.iter().map(|flow| decimal(flow.demand)).collect(),
            outgoing: shared(&network.graph.outgoing),
            incoming: shared(&network.graph.incoming),
            tunnels_of_link: shared(&of_link),
            tunnels_of_flow: shared(&of_flow),
            links_of_tunnel: network.tunnels.iter().map(|tunnel| tunnel.links.as_slice().into()).collect(),
            links_by_ends: OnceLock::new(),
            flows_by_ends: OnceLock::new(),
            distances: vec![OnceLock::new(); network.nodes.len()],
            network,
        }
    }

    pub fn field(&self, field: Builtin, kind: Kind, at: usize) -> Value {
        let network = &self.network;
        let list = |kind, lists: &Lists| Value::Set(Set::List(kind, lists[at].clone()));
        match (field, kind) {
            (Builtin::Outgoing, _) => list(Link, &self.outgoing),
            (Builtin::Incoming, _) => list(Link, &self.incoming),
            (Builtin::Src, Link) => Value::Part(Node, network.links[at].src),
            (Builtin::Dst, Link) => Value::Part(Node, network.links[at].dst),
            (Builtin::Src, _) => Value::Part(Node, network.flows[at].src),
            (Builtin::Dst, _) => Value::Part(Node, network.flows[at].dst),
            (Builtin::Capacity, _) => Value::Number(self.capacities[at].clone()),
            (Builtin::Latency, Link) => Value::Number(self.latencies[at].clone()),
            (Builtin::Latency, _) => Value::Number(total(
                self.links_of_tunnel[at].iter().map(|&link| &self.latencies[link as usize]),
            )),
            (Builtin::Weight, _) => Value::Number(network.links[at].weight.into()),
            (Builtin::Reverse, _) => Value::Part(Link, network.graph.reverse[at]),
            (Builtin::Tunnels, Link) => list(Tunnel, &self.tunnels_of_link),
            (Builtin::Tunnels, _) => list(Tunnel, &self.tunnels_of_flow),
            (Builtin::Demand, _) => Value::Number(self.demands[at].clone()),
            (Builtin::Demands, _) => {
                let flow = &network.flows[at];
                let demands = if flow.demands.is_empty() { &[flow.demand] } else { &flow.demands[..] };
                Value::Array(Arc::new(Array {
                    dimensions: vec![Set::Range(Kind::MATRIX, 0..demands.len() as i64)],
                    items: demands.iter().map(|&demand| Value::Number(decimal(demand))).collect(),
                }))
            }
            (Builtin::Class, _) => Value::Number(network.flows[at].class.into()),
            (Builtin::Flow, _) => Value::Part(Flow, network.tunnels[at].flow),
            (Builtin::Links, _) => list(Link, &self.links_of_tunnel),
            _ => unreachable!("the checker has matched the field"),
        }
    }

    /// A node that is given as itself or by its name.
    pub fn node(&self, value: &Value, span: Span) -> Result<usize, Fault> {
        let name = match value {
            Value::Part(_, node) => return Ok(*node),
            Value::Text(name) => name,
            _ => return Err(span.fault("which node this is cannot depend on holes")),
        };
        let found = self.network.nodes.iter().position(|node| *node.name == **name);
        found.ok_or_else(|| {
            span.fault(format!("unknown node {name:?}{}", nearest(name, self.network.node_names())))
        })
    }

    pub fn links_between(&self, src: usize, dst: usize) -> &[usize] {
        let ends = || self.network.links.iter().map(|link| (link.src, link.dst)).zip(0..).into_group_map();
        self.links_by_ends.get_or_init(ends).get(&(src, dst)).map_or(&[], Vec::as_slice)
    }

    pub fn flows_between(&self, src: usize, dst: usize) -> &[usize] {
        let ends = || self.network.flows.iter().map(|flow| (flow.src, flow.dst)).zip(0..).into_group_map();
        self.flows_by_ends.get_or_init(ends).get(&(src, dst)).map_or(&[], Vec::as_slice)
    }

    /// Every part that the arguments could mean. There is at least one.
    pub fn find(
        &self,
        kind: Kind,
        size: usize,
        values: &[Value],
        arguments: &[Expr],
        span: Span,
    ) -> Result<Vec<usize>, Fault> {
        let node = |at: usize| self.node(&values[at], arguments[at].span);
        let found = match (kind, &values[0]) {
            (_, Value::Number(index)) => {
                Vec::from_iter(index.to_i64().map(|index| index as usize).filter(|&index| index < size))
            }
            (_, Value::Term(_)) => return Err(arguments[0].span.fault("this index cannot depend on holes")),
            (Node, _) => vec![node(0)?],
            (Link, _) => self.links_between(node(0)?, node(1)?).to_vec(),
            _ => self.flows_between(node(0)?, node(1)?).to_vec(),
        };
        if found.is_empty() {
            return Err(span.absence(format!("the network has no such {}", kind.word())));
        }
        Ok(found)
    }

    /// The least latency from one node to another.
    pub fn distance(&self, values: &[Value], arguments: &[Expr], span: Span) -> Result<Rat, Fault> {
        let from = self.node(&values[0], arguments[0].span)?;
        let to = self.node(&values[1], arguments[1].span)?;
        let distances = self.distances[from].get_or_init(|| {
            let mut distances = vec![None; self.network.nodes.len()];
            let mut waiting = BinaryHeap::from([Reverse((Rat::ZERO, from))]);
            while let Some(Reverse((distance, node))) = waiting.pop() {
                if distances[node].is_none() {
                    for &link in &self.network.graph.outgoing[node] {
                        let link = link as usize;
                        waiting
                            .push(Reverse((&distance + &self.latencies[link], self.network.links[link].dst)));
                    }
                    distances[node] = Some(distance);
                }
            }
            distances
        });
        let names = &self.network.nodes;
        distances[to].clone().ok_or_else(|| {
            span.absence(format!("no path leads from {:?} to {:?}", names[from].name, names[to].name))
        })
    }
}
