//! Routings over constant weights, each worked out once and only as far as the sketch asks.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::tables::Tables;
use super::unroller::{Unrolled, Unroller};
use super::value::Given;
use crate::base::rational::Rat;
use crate::network::Network;
use crate::network::ecmp::Ecmp;
use crate::sketch::ast::Span;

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
    work: usize,
}

impl Routings<'_> {
    /// With whether it is new.
    pub fn intern(&mut self, given: Given) -> (Arc<Given>, bool) {
        if let Some(known) = self.distinct.get(&given) {
            return (known.clone(), false);
        }
        let given = Arc::new(given);
        self.distinct.insert(given.clone());
        (given, true)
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

impl<'a> Unroller<'a> {
    pub(super) fn ask<T>(
        &mut self,
        tables: &'a Tables,
        given: &Arc<Given>,
        span: Span,
        question: impl FnOnce(&mut Routed<'a>) -> T,
    ) -> Unrolled<T> {
        let (_, routed) = self.routings.routed.entry(Arc::as_ptr(given).addr()).or_insert_with(|| {
            let network = &*tables.network;
            let routed = Routed {
                network,
                ecmp: Ecmp::new(network, &given.weights, &given.down),
                shares: FxHashMap::default(),
                destinations: HashSet::new(),
                matrices: HashSet::new(),
                work: network.nodes.len(),
            };
            (given.clone(), routed)
        });
        let answer = question(routed);
        let work = std::mem::take(&mut routed.work);
        self.spend(work, span).map(|()| answer)
    }
}
