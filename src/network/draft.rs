//! A network as a file states it, gaps and all.

use serde::Deserialize;

use super::attributes::Attributes;
use super::model::{Node, Tunnel};
use crate::base::limits;
use crate::base::names::Names;

#[derive(Debug, Default, Deserialize)]
pub struct Draft {
    pub nodes: Vec<Node>,
    pub links: Vec<Edge>,
    pub flows: Option<Vec<Demand>>,
    pub tunnels: Option<Vec<Tunnel>>,
    pub classes: Option<usize>,
    #[serde(default)]
    pub class_names: Vec<String>,
    #[serde(default)]
    pub matrices: Vec<String>,
    /// The VRF of a database that a router printed. Other topologies have none.
    #[serde(skip)]
    pub vrf: Option<String>,
    /// The nodes that send and receive, where the file sets them apart from its switches.
    #[serde(skip)]
    pub hosts: Vec<usize>,
    /// The headers of a table's columns that became attributes.
    #[serde(skip)]
    pub extra_columns: Vec<String>,
}

/// The demands of one file, or of several together.
#[derive(Debug, Default)]
pub struct Traffic {
    pub demands: Vec<Demand>,
    /// Empty for a single matrix.
    pub matrices: Vec<String>,
    pub class_names: Vec<String>,
    /// As in [`Draft`], each with its file.
    pub extra_columns: Vec<(String, String)>,
}

/// One direction of a link.
#[derive(Debug, Clone, Default, Deserialize)]
pub struct Edge {
    pub src: usize,
    pub dst: usize,
    pub capacity: Option<f64>,
    pub latency: Option<f64>,
    pub weight: Option<f64>,
    pub interface: Option<String>,
    /// The interface at `dst`, for the opposite direction of a two-way link.
    #[serde(skip)]
    pub far_interface: Option<String>,
    #[serde(default)]
    pub attributes: Attributes,
}

#[derive(Debug, Clone, Default, Deserialize)]
pub struct Demand {
    pub src: usize,
    pub dst: usize,
    pub demand: f64,
    pub class: Option<usize>,
    /// By matrix, where there are several.
    #[serde(default)]
    pub demands: Vec<f64>,
    #[serde(default)]
    pub attributes: Attributes,
}

impl Demand {
    pub fn new(src: usize, dst: usize, demand: f64) -> Self {
        Self { src, dst, demand, ..Self::default() }
    }

    pub fn check(&self, matrices: usize) -> Result<(), String> {
        check_class(self.class.unwrap_or(0) as f64)?;
        for &demand in self.demands.iter().chain([&self.demand]) {
            check_quantity("demand", demand)?;
        }
        let largest = self.demands.iter().copied().reduce(f64::max).unwrap_or(self.demand);
        if self.demands.len() != matrices || largest != self.demand {
            return Err(format!(
                "`demands` needs a number for each of the {matrices} matrices, and `demand` is the largest"
            ));
        }
        Ok(())
    }
}

impl Draft {
    pub fn node_names(&self) -> Names {
        Names::new("node", self.nodes.iter().map(|node| &node.name))
    }

    /// The file's own demands.
    pub fn take_traffic(&mut self) -> Option<Traffic> {
        let demands = self.flows.take()?;
        Some(Traffic {
            demands,
            matrices: self.matrices.clone(),
            class_names: self.class_names.clone(),
            ..Traffic::default()
        })
    }

    pub fn add_two_way(&mut self, edge: Edge) {
        let back =
            Edge { src: edge.dst, dst: edge.src, interface: edge.far_interface.clone(), ..edge.clone() };
        let is_loop = edge.src == edge.dst;
        self.links.push(edge);
        self.links.extend((!is_loop).then_some(back));
    }
}

pub fn check_quantity(what: &str, value: f64) -> Result<f64, String> {
    match (0.0..=limits::QUANTITY).contains(&value) {
        true => Ok(value),
        false => Err(format!("{what} {value} must be from 0 to {:e}", limits::QUANTITY)),
    }
}

pub fn check_class(class: f64) -> Result<usize, String> {
    match class.fract() == 0.0 && (0.0..limits::CLASSES as f64).contains(&class) {
        true => Ok(class as usize),
        false => Err(format!("class {class} must be a whole number below {}", limits::CLASSES)),
    }
}

/// Light covers 200 km of fibre in a millisecond. Two routers at one spot are still 10 µs apart.
pub fn fibre_latency(km: f64) -> f64 {
    ((km * 5.0).round() / 1000.0).max(0.01)
}
