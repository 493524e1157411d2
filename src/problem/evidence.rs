//! Proof that no design passes a limit, in each of its forms.

use serde::{Deserialize, Serialize};

use super::formula::Formula;
use super::mixed::encode;
use super::mixed::tree::{Limit, Tree};
use super::paths::PathClash;
use super::relaxation::{Certificate, Relaxation};
use super::term::Id;
use crate::base::rational::{Exact, Rat};
use crate::network::Network;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Evidence {
    /// For the linear relaxation.
    Dual(Certificate),
    Tree(Tree),
    /// That requirements on paths clash.
    Paths(PathClash),
}

impl Evidence {
    /// What it proves of `goal` where `conditions` hold, if anything.
    pub fn check(&self, formula: &Formula, conditions: &[Id], goal: Id, network: &Network) -> Option<Limit> {
        match self {
            Self::Tree(tree) => tree.check(encode(formula, conditions, goal, tree.encoding)?),
            Self::Paths(clash) => clash.check(formula, conditions, network),
            Self::Dual(certificate) => {
                let mut relaxation = Relaxation::new(formula, conditions, network);
                let cost = relaxation.cost(goal, &Rat::ONE)?;
                relaxation.check(&cost, certificate).map(Limit::At)
            }
        }
    }
}

/// Values of all the holes, of which only those that are not zero are written.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Sparse(Vec<(usize, Exact)>);

impl Sparse {
    pub fn new(values: &[Rat]) -> Self {
        Self(values.iter().cloned().map(Exact).enumerate().filter(|(_, value)| !value.0.is_zero()).collect())
    }

    pub fn values(&self, count: usize) -> Option<Vec<Rat>> {
        let mut values = vec![Rat::ZERO; count];
        for (at, value) in &self.0 {
            *values.get_mut(*at)? = value.0.clone();
        }
        Some(values)
    }
}
