//! A branch-and-bound tree as a certificate, and its checker. The checker does no search and calls no solver.

use serde::{Deserialize, Serialize};

use super::program::{Encoding, Mixed};
use crate::base::rational::{Exact, Rat, RatExt};
use crate::problem::formula::Hole;
use crate::problem::lp::{Linear, Multipliers};

/// What is proved of the best design. A lower limit says more.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Limit {
    NoDesign,
    At(Rat),
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Tree {
    #[serde(default)]
    pub encoding: Encoding,
    /// Rows to add first: which logarithm, and where the tangent touches it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tangents: Vec<(usize, Exact)>,
    /// A split is followed by all of its lower side, and then by its upper side.
    pub nodes: Vec<Node>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Node {
    Split(usize, Exact),
    /// Multipliers of rows that bound the cost.
    Bound(Vec<(usize, Exact)>),
    /// Farkas multipliers: the rows add up to a contradiction.
    Empty(Vec<(usize, Exact)>),
    /// Multipliers that leave the strict comparisons no margin.
    Thin(Vec<(usize, Exact)>),
}

pub fn plain(multipliers: &[(usize, Exact)]) -> Multipliers {
    multipliers.iter().map(|(row, by)| (*row, by.0.clone())).collect()
}

impl Node {
    /// What this leaf proves of `mixed`, whose columns have the leaf's ranges.
    pub fn check(&self, mixed: &Mixed) -> Option<Limit> {
        let bound =
            |cost: &Linear, multipliers: &[(usize, Exact)]| mixed.lp.dual_bound(cost, &plain(multipliers));
        match self {
            Self::Split(..) => None,
            Self::Bound(multipliers) => bound(&mixed.cost, multipliers).map(Limit::At),
            Self::Empty(multipliers) => {
                bound(&Linear::default(), multipliers)?.is_negative().then_some(Limit::NoDesign)
            }
            Self::Thin(multipliers) => (!bound(&Linear::column(mixed.margin?), multipliers)?.is_positive())
                .then_some(Limit::NoDesign),
        }
    }
}

impl Tree {
    /// What the tree proves of a fresh encoding, if it proves anything.
    pub fn check(&self, mut mixed: Mixed) -> Option<Limit> {
        self.add_tangents(&mut mixed)?;
        let mut limit = Limit::NoDesign;
        let root: Vec<Hole> = mixed.lp.columns.clone();
        // The splits that lead to the next node, each with whether that is on its upper side.
        let mut path: Vec<(usize, &Rat, bool)> = Vec::new();
        let mut is_covered = false;
        for node in &self.nodes {
            if is_covered {
                return None;
            }
            if let Node::Split(column, at) = node {
                root.get(*column)?;
                path.push((*column, &at.0, false));
                continue;
            }
            let mut ranges = root.clone();
            for &(column, at, is_upper_side) in &path {
                mixed.split(&mut ranges, column, at, is_upper_side);
            }
            mixed.settle(&mut ranges);
            mixed.lp.columns = ranges;
            limit = limit.max(node.check(&mixed)?);
            while path.pop_if(|(.., is_upper_side)| *is_upper_side).is_some() {}
            match path.last_mut() {
                Some((.., is_upper_side)) => *is_upper_side = true,
                None => is_covered = true,
            }
        }
        is_covered.then_some(limit)
    }

    pub fn add_tangents(&self, mixed: &mut Mixed) -> Option<()> {
        for (which, knot) in &self.tangents {
            (*which < mixed.logarithms.len() && knot.0.bits() < 1000)
                .then(|| mixed.add_tangent(*which, &knot.0))?;
        }
        Some(())
    }
}
