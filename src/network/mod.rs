//! Topologies, demands and tunnels, and concrete ECMP over them.
//!
//! A [`Network`] is always whole: every reference is in range, every number is finite, and every
//! flow has a tunnel.

mod core;
mod demands;
mod draft;
pub(crate) mod ecmp;
pub(crate) mod export;
pub(crate) mod formats;
pub(crate) mod live_ecmp;
mod tunnels;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result, nearest};
use crate::base::text::Source;

/// The networks that are built in, by the name that stands for each.
pub(crate) const SHIPPED: [(&str, &str); 6] = [
    ("abilene", include_str!("../../topologies/abilene.json")),
    ("cwix", include_str!("../../topologies/cwix.json")),
    ("btnorthamerica", include_str!("../../topologies/btnorthamerica.json")),
    ("geant2012", include_str!("../../topologies/geant2012.json")),
    ("uninett2010", include_str!("../../topologies/uninett2010.json")),
    ("tatanld", include_str!("../../topologies/tatanld.json")),
];

/// Routers, directed links, demands and tunnels. It serialises to the project's topology format.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Network {
    version: u32,
    pub(crate) nodes: Vec<Node>,
    pub(crate) links: Vec<Link>,
    pub(crate) flows: Vec<Flow>,
    pub(crate) tunnels: Vec<Tunnel>,
    pub(crate) classes: usize,
    #[serde(skip)]
    pub(crate) graph: Graph,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Node {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub latitude: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub longitude: Option<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Link {
    pub src: usize,
    pub dst: usize,
    pub capacity: f64,
    /// In milliseconds.
    pub latency: f64,
    pub weight: u32,
    /// The name of the interface at `src`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interface: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Flow {
    pub src: usize,
    pub dst: usize,
    pub demand: f64,
    pub class: usize,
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
    fn new(nodes: usize, links: &[Link]) -> Self {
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
fn opposite_pairs(ends: impl Iterator<Item = (usize, usize)>) -> Vec<(usize, usize)> {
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

/// How to complete a topology file. Start from `NetworkOptions::default()`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct NetworkOptions {
    /// A demand file. Without one, the topology's own demands or a gravity model are used.
    pub demands: Option<PathBuf>,
    /// Fixes the gravity model. Default 0.
    pub traffic_seed: u64,
    /// Gravity demands load the busiest link to this many times its capacity. Default 2.
    pub load: f64,
    /// Tunnels per flow. `None` keeps the file's own, or makes 2.
    pub tunnels: Option<usize>,
    /// Traffic classes. `None` keeps the file's own, or makes 4.
    pub classes: Option<usize>,
    /// Merge parallel links, then remove nodes of degree 1 until none is left.
    pub core: bool,
}

impl Default for NetworkOptions {
    fn default() -> Self {
        Self { demands: None, traffic_seed: 0, load: 2.0, tunnels: None, classes: None, core: false }
    }
}

impl Network {
    /// Reads a topology file of any supported format, or the shipped network of that name.
    ///
    /// Each default that fills a gap in the file is reported through the `log` crate.
    pub fn load(file_or_name: impl AsRef<Path>, options: &NetworkOptions) -> Result<Self> {
        Self::parse(&built_in_or_file(file_or_name.as_ref(), "network", &SHIPPED)?, options)
    }

    pub(crate) fn parse(source: &Source, options: &NetworkOptions) -> Result<Self> {
        formats::read_topology(source)?.finish(source, options)
    }

    pub(crate) fn link_name(&self, link: usize) -> String {
        self.ends_name(self.links[link].src, self.links[link].dst)
    }

    pub(crate) fn flow_name(&self, flow: usize) -> String {
        self.ends_name(self.flows[flow].src, self.flows[flow].dst)
    }

    fn ends_name(&self, src: usize, dst: usize) -> String {
        format!("{} -> {}", self.nodes[src].name, self.nodes[dst].name)
    }
}

/// Reads `path`, or the built-in text that it names where no such file exists.
pub(crate) fn built_in_or_file(path: &Path, what: &str, built_in: &[(&str, &str)]) -> Result<Source> {
    let name = path.to_string_lossy();
    let known = built_in.iter().find(|(known, _)| known.eq_ignore_ascii_case(&name));
    match known {
        Some((name, text)) if !path.is_file() => Ok(Source::new(*name, text)),
        None if !path.exists() && !name.contains(['/', '.']) => {
            let hint = nearest(&name, built_in.iter().map(|(name, _)| *name));
            Err(Error::file(path, format!("no such file, and no built-in {what} of that name{hint}")))
        }
        _ => Source::read(path),
    }
}
