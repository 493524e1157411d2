//! Routings over constant weights, each worked out once and only as far as the sketch asks.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::value::Given;
use crate::base::rational::Rat;
use crate::network::Network;
use crate::network::ecmp::Ecmp;

/// A share is kept, so it costs more than a step that leaves nothing behind.
const STEPS_TO_KEEP: usize = 4;

#[derive(Default)]
pub struct Routings<'a> {
    distinct: HashSet<Arc<Given>>,
    /// By the address of each, which it keeps alive. Hashing its weights at every look-up would be slow.
    routed: FxHashMap<usize, (Arc<Given>, Routed<'a>)>,
}

pub struct Routed<'a> {
    network: &'a Network,
    ecmp: Ecmp<'a>,
    shares: FxHashMap<(usize, usize), BTreeMap<usize, Rat>>,
    destinations: HashSet<usize>,
    matrices: HashSet<Option<usize>>,
    /// The steps that have not been counted against the limit yet.
    pub work: usize,
}

impl<'a> Routings<'a> {
    /// With whether it is new.
    pub fn intern(&mut self, given: Given) -> (Arc<Given>, bool) {
        if let Some(known) = self.distinct.get(&given) {
            return (known.clone(), false);
        }
        let given = Arc::new(given);
        self.distinct.insert(given.clone());
        (given, true)
    }

    pub fn routed(&mut self, given: &Arc<Given>, network: &'a Network) -> &mut Routed<'a> {
        let new = || Routed {
            network,
            ecmp: Ecmp::new(network, &given.weights, &given.down),
            shares: FxHashMap::default(),
            destinations: HashSet::new(),
            matrices: HashSet::new(),
            work: network.nodes.len(),
        };
        &mut self.routed.entry(Arc::as_ptr(given).addr()).or_insert_with(|| (given.clone(), new())).1
    }
}

impl Routed<'_> {
    fn reach(&mut self, dst: usize) {
        if self.destinations.insert(dst) {
            self.work += self.network.nodes.len();
        }
    }

    pub fn load(&mut self, link: usize, matrix: Option<usize>) -> Rat {
        if self.matrices.insert(matrix) {
            self.work += self.network.links.len();
            self.network.flows.iter().for_each(|flow| self.reach(flow.dst));
        }
        self.ecmp.loads(matrix)[link].clone()
    }

    pub fn delay(&mut self, src: usize, dst: usize) -> Option<Rat> {
        self.reach(dst);
        self.ecmp.distance(src, dst).map(|_| self.ecmp.delay(src, dst))
    }

    pub fn shares(&mut self, src: usize, dst: usize) -> &BTreeMap<usize, Rat> {
        self.shares.entry((src, dst)).or_insert_with(|| {
            let shares = self.ecmp.shares(src, dst);
            let is_new = self.destinations.insert(dst);
            self.work +=
                STEPS_TO_KEEP * (1 + shares.len()) + if is_new { self.network.nodes.len() } else { 0 };
            shares
        })
    }
}
