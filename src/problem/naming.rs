//! What the holes, metrics and `show`s of a problem are called, member by member.

use crate::network::Network;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Int,
    Node,
    Link,
    Flow,
    Tunnel,
    /// A member of one of the problem's named sets.
    Item(usize),
}

impl Kind {
    pub const MATRIX: Self = Self::Item(0);

    pub fn word(self) -> &'static str {
        match self {
            Self::Int => "index",
            Self::Node => "node",
            Self::Link => "link",
            Self::Flow => "flow",
            Self::Tunnel => "tunnel",
            Self::Item(_) => "member",
        }
    }
}

/// A member of a set.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Element {
    pub kind: Kind,
    pub index: i64,
}

/// A `set` of a sketch, or the network's traffic matrices.
#[derive(Debug, Clone)]
pub struct ItemSet {
    pub name: String,
    pub members: Vec<String>,
}

/// Holes, metrics or `show`s that the sketch declares under one name.
#[derive(Debug, Clone, Default)]
pub struct Group {
    pub name: String,
    pub label: Option<String>,
    /// Empty for a single value.
    pub shape: Vec<usize>,
    pub members: Vec<usize>,
    /// Empty unless one declaration of an array made all the members.
    pub dimensions: Vec<Dimension>,
    /// Where in that array each member stands, since not every element need be a hole.
    pub cells: Vec<usize>,
    /// What its values are the indexes of, if they are nodes, links or other members of a set.
    pub kind: Option<Kind>,
}

impl Group {
    pub fn title(&self) -> &str {
        self.label.as_deref().unwrap_or(&self.name)
    }

    /// The place of the member at `at` along each dimension.
    pub fn positions(&self, at: usize) -> Vec<(&Dimension, usize)> {
        let mut rest = self.cells.get(at).copied().unwrap_or(0);
        let mut positions = Vec::new();
        for dimension in self.dimensions.iter().rev() {
            positions.push((dimension, rest % dimension.indexes.len()));
            rest /= dimension.indexes.len();
        }
        positions.reverse();
        positions
    }

    /// For an array over nodes or links alone, the one that each member stands for.
    pub fn over(&self, kind: Kind) -> Option<Vec<usize>> {
        match &self.dimensions[..] {
            [only] if only.kind == kind => {
                Some(self.cells.iter().map(|&cell| only.indexes[cell] as usize).collect())
            }
            _ => None,
        }
    }
}

/// What one index of an array runs over.
#[derive(Debug, Clone)]
pub struct Dimension {
    pub kind: Kind,
    /// Whether its integers stand for the traffic classes.
    pub is_class: bool,
    pub indexes: Vec<i64>,
}

impl Dimension {
    /// The columns that pick a member in a table.
    pub fn key_names(&self, network: &Network, sets: &[ItemSet]) -> Vec<String> {
        let mut names = match self.kind {
            Kind::Int if self.is_class && !network.class_names.is_empty() => vec!["class"],
            Kind::Int => vec!["index"],
            Kind::Node => vec!["node"],
            Kind::Link | Kind::Flow | Kind::Tunnel => vec!["source", "target"],
            Kind::MATRIX => vec!["matrix"],
            Kind::Item(set) => vec![sets[set].name.as_str()],
        };
        if matches!(self.kind, Kind::Flow | Kind::Tunnel) && network.has_twin_flows() {
            names.push("class");
        }
        if self.kind == Kind::Tunnel {
            names.push("tunnel");
        }
        names.into_iter().map(String::from).collect()
    }

    /// What stands in the column `key`, one of [`Self::key_names`], for the member at `position`.
    pub fn key(&self, key: &str, position: usize, network: &Network, sets: &[ItemSet]) -> String {
        let index = self.indexes[position];
        let at = index as usize;
        let flow = || &network.flows[if self.kind == Kind::Tunnel { network.tunnels[at].flow } else { at }];
        let node = |node: usize| network.nodes[node].name.clone();
        match (self.kind, key) {
            (Kind::Int, "class") => network.class_name(at),
            (Kind::Int, _) => index.to_string(),
            (Kind::Item(set), _) => sets[set].members[at].clone(),
            (Kind::Node, _) => node(at),
            (Kind::Link, "source") => node(network.links[at].src),
            (Kind::Link, _) => node(network.links[at].dst),
            (_, "source") => node(flow().src),
            (_, "target") => node(flow().dst),
            (_, "class") => network.class_name(flow().class),
            _ => network.tunnel_name(at),
        }
    }

    pub fn name(&self, position: usize, network: &Network, sets: &[ItemSet]) -> String {
        let at = self.indexes[position] as usize;
        match self.kind {
            Kind::Int if self.is_class && network.class_names.is_empty() => format!("class {at}"),
            Kind::Int if self.is_class => network.class_name(at),
            Kind::Link => network.link_name(at),
            Kind::Flow => network.flow_name(at),
            Kind::Tunnel => network.tunnel_name(at) + &network.class_note(network.tunnels[at].flow),
            _ => self.key("", position, network, sets),
        }
    }
}

/// The key columns of an array. Where a name comes again it is numbered: `node`, `node2`.
pub fn key_columns(dimensions: &[Dimension], network: &Network, sets: &[ItemSet]) -> Vec<KeyColumn> {
    let mut columns: Vec<KeyColumn> = Vec::new();
    for (at, dimension) in dimensions.iter().enumerate() {
        for key in dimension.key_names(network, sets) {
            let repeat = columns.iter().filter(|column| column.key == key).count();
            columns.push(KeyColumn { dimension: at, key, repeat });
        }
    }
    columns
}

pub struct KeyColumn {
    pub dimension: usize,
    pub key: String,
    /// How many columns before it have the same key.
    pub repeat: usize,
}

impl KeyColumn {
    pub fn header(&self) -> String {
        if self.repeat == 0 { self.key.clone() } else { format!("{}{}", self.key, self.repeat + 1) }
    }
}
