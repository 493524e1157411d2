//! A network as sketches see it.
//!
//! It is always whole: every reference is in range, every number is finite, and every flow has a tunnel.

use super::attributes::Attributes;
use std::collections::HashMap;

use serde::{Deserialize, Serialize};

/// The version of the project's topology format.
pub(crate) const VERSION: u32 = 1;
/// The largest cost that an OSPF interface can have.
pub(crate) const MAX_COST: u64 = 65_535;
/// The attribute of a link whose cost is not ours to change. It says why.
pub(super) const HELD: &str = "ospf_held";
/// Why a drained link is held. It is advertised at [`MAX_COST`], whatever cost is configured.
pub(super) const MAX_METRIC: &str = "max-metric";

/// Routers, directed links, demands and tunnels. It serialises to the project's topology format.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Network {
    pub(super) version: u32,
    pub(crate) nodes: Vec<Node>,
    pub(crate) links: Vec<Link>,
    pub(crate) flows: Vec<Flow>,
    pub(crate) tunnels: Vec<Tunnel>,
    pub(crate) classes: usize,
    /// Empty unless the classes have names.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) class_names: Vec<String>,
    /// The names of the traffic matrices. Empty unless there are several.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) matrices: Vec<String>,
    #[serde(skip)]
    pub(crate) origin: Origin,
    #[serde(skip)]
    pub(crate) graph: Graph,
}

/// Where a network came from, for notes and errors. It is no part of what the network is.
#[derive(Debug, Clone, Default)]
pub(crate) struct Origin {
    pub topology: String,
    pub demands: String,
    /// The columns of its tables that only a param could read, each with its file.
    pub extra_columns: Vec<(String, String)>,
    pub has_gravity_demands: bool,
    /// Whether the topology states today's weights.
    pub has_weights: bool,
}

impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Node {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub latitude: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub longitude: Option<f64>,
    #[serde(default, skip_serializing_if = "Attributes::is_empty")]
    pub attributes: Attributes,
}

impl Node {
    pub fn named(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Link {
    pub src: usize,
    pub dst: usize,
    pub capacity: f64,
    /// In milliseconds.
    pub latency: f64,
    /// As it is configured.
    pub weight: u32,
    /// The name of the interface at `src`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interface: Option<String>,
    #[serde(default, skip_serializing_if = "Attributes::is_empty")]
    pub attributes: Attributes,
}

impl Link {
    /// Why its cost is left as it is.
    pub fn held(&self) -> Option<&str> {
        self.attributes.get(HELD)?.as_str()
    }

    pub fn is_drained(&self) -> bool {
        self.held() == Some(MAX_METRIC)
    }

    /// The weight that routers go by today.
    pub fn advertised(&self) -> u64 {
        if self.is_drained() { MAX_COST } else { self.weight.into() }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Flow {
    pub src: usize,
    pub dst: usize,
    /// The largest of `demands`.
    pub demand: f64,
    pub class: usize,
    /// By matrix. Empty unless there are several.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub demands: Vec<f64>,
    #[serde(default, skip_serializing_if = "Attributes::is_empty")]
    pub attributes: Attributes,
}

impl Flow {
    /// Its demand in one of several matrices, or else the largest.
    pub fn under(&self, matrix: Option<usize>) -> f64 {
        matrix.map_or(self.demand, |matrix| self.demands[matrix])
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tunnel {
    pub flow: usize,
    pub links: Vec<u32>,
}

/// Look-ups that follow from the links.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Graph {
    pub outgoing: Vec<Vec<u32>>,
    pub incoming: Vec<Vec<u32>>,
    /// Parallel links pair up in order; a one-way link is its own reverse.
    pub reverse: Vec<usize>,
}

impl Graph {
    pub fn new(nodes: usize, links: &[Link]) -> Self {
        let mut graph = Self {
            outgoing: vec![vec![]; nodes],
            incoming: vec![vec![]; nodes],
            reverse: (0..links.len()).collect(),
        };
        for (index, link) in links.iter().enumerate() {
            graph.outgoing[link.src].push(index as u32);
            graph.incoming[link.dst].push(index as u32);
        }
        for (first, second) in opposite_pairs(links.iter().map(|link| (link.src, link.dst))) {
            graph.reverse.swap(first, second);
        }
        graph
    }
}

/// Pairs the k-th link from a to b with the k-th from b to a.
pub(super) fn opposite_pairs(ends: impl Iterator<Item = (usize, usize)>) -> Vec<(usize, usize)> {
    let mut waiting: HashMap<_, std::collections::VecDeque<usize>> = HashMap::new();
    let mut pairs = Vec::new();
    for (index, (src, dst)) in ends.enumerate() {
        match waiting.get_mut(&(dst, src)).and_then(|queue| queue.pop_front()) {
            Some(first) => pairs.push((first, index)),
            None => waiting.entry((src, dst)).or_default().push_back(index),
        }
    }
    pairs
}

impl Network {
    /// The nodes' names, in the order of `nodes` in a sketch.
    pub fn node_names(&self) -> Vec<&str> {
        self.nodes.iter().map(|node| node.name.as_str()).collect()
    }

    /// Each directed link's source and target, in the order of `links` in a sketch.
    pub fn link_ends(&self) -> Vec<(&str, &str)> {
        self.links.iter().map(|link| (&*self.nodes[link.src].name, &*self.nodes[link.dst].name)).collect()
    }

    /// Each flow's source and target, in the order of `flows` in a sketch.
    pub fn flow_ends(&self) -> Vec<(&str, &str)> {
        self.flows.iter().map(|flow| (&*self.nodes[flow.src].name, &*self.nodes[flow.dst].name)).collect()
    }

    pub(crate) fn todays_weights(&self) -> Vec<u64> {
        self.links.iter().map(Link::advertised).collect()
    }

    /// The network as the first release would have read it.
    pub(crate) fn without_attributes(&self) -> Self {
        let mut bare = self.clone();
        let nodes = bare.nodes.iter_mut().map(|node| &mut node.attributes);
        let links = bare.links.iter_mut().map(|link| &mut link.attributes);
        for attributes in nodes.chain(links).chain(bare.flows.iter_mut().map(|flow| &mut flow.attributes)) {
            *attributes = Attributes::default();
        }
        bare
    }

    /// Whether two flows have the same ends.
    pub(crate) fn has_twin_flows(&self) -> bool {
        !itertools::Itertools::all_unique(&mut self.flows.iter().map(|flow| (flow.src, flow.dst)))
    }

    pub(crate) fn class_name(&self, class: usize) -> String {
        self.class_names.get(class).cloned().unwrap_or_else(|| class.to_string())
    }

    /// The routers that a tunnel passes, as in `A > B > C`.
    pub(crate) fn tunnel_name(&self, tunnel: usize) -> String {
        let tunnel = &self.tunnels[tunnel];
        let onward = tunnel.links.iter().map(|&link| self.links[link as usize].dst);
        itertools::join(
            [self.flows[tunnel.flow].src].into_iter().chain(onward).map(|node| &self.nodes[node].name),
            " > ",
        )
    }

    pub(crate) fn link_name(&self, link: usize) -> String {
        self.ends_name(self.links[link].src, self.links[link].dst)
    }

    pub(crate) fn flow_name(&self, flow: usize) -> String {
        self.ends_name(self.flows[flow].src, self.flows[flow].dst) + &self.class_note(flow)
    }

    /// As ` (gold)` where classes have names, since flows may then differ in nothing else.
    pub(crate) fn class_note(&self, flow: usize) -> String {
        self.class_names.get(self.flows[flow].class).map_or(String::new(), |class| format!(" ({class})"))
    }

    pub(crate) fn ends_name(&self, src: usize, dst: usize) -> String {
        format!("{} -> {}", self.nodes[src].name, self.nodes[dst].name)
    }
}
