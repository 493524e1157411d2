//! Requirements on paths as a formula with no routing in it, and proof that they clash.
//!
//! Each distance that they mention becomes a hole. All that is then known of it is that it is no longer than any walk
//! between its ends, and a walk is stated only when it is needed. Every design extends to a solution, so if there is
//! none there is no design. Saved results number distances as this file meets them, so that order is part of the format.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::eval::MAX_WEIGHT;
use super::formula::{Formula, Hole};
use super::intervals::intervals;
use super::mixed::tree::{Limit, Tree};
use super::mixed::{conjuncts, encode};
use super::term::{Id, Sort, Term};
use crate::base::rational::Rat;
use crate::network::Network;
use crate::network::ecmp::Down;

pub struct Routing {
    pub weights: Vec<Id>,
    pub down: Down,
}

/// A hole that stands for the least sum of weights between two nodes.
#[derive(Clone, Copy)]
pub struct Distance {
    pub routing: usize,
    pub from: usize,
    pub to: usize,
    pub hole: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    Link(usize),
    Distance(usize),
}

/// A way between the ends of a distance, which therefore is no longer.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Walk {
    pub distance: usize,
    pub steps: Vec<Step>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PathClash {
    /// Those of the goal's conditions that are enough to clash, by their places.
    pub conditions: Vec<usize>,
    pub walks: Vec<Walk>,
    pub tree: Tree,
}

impl PathClash {
    pub fn check(&self, formula: &Formula, conditions: &[Id], network: &Network) -> Option<Limit> {
        let (formula, conditions) =
            Paths::new(formula, conditions, network).with_walks(&self.conditions, &self.walks)?;
        self.tree
            .check(encode(&formula, &conditions, Id::ZERO, self.tree.encoding)?)
            .filter(|limit| *limit == Limit::NoDesign)
    }
}

pub struct Paths<'a> {
    /// Its first holes are the problem's, with the weights free to be fractions.
    pub formula: Formula,
    /// For each of the goal's conditions, the part of it that says nothing of loads or delays.
    pub conditions: Vec<Id>,
    pub routings: Vec<Routing>,
    pub distances: Vec<Distance>,
    pub network: &'a Network,
    known: HashMap<(usize, usize, usize), Option<Id>>,
    hops: HashMap<(usize, usize), Vec<Option<usize>>>,
}

impl<'a> Paths<'a> {
    pub fn new(formula: &Formula, conditions: &[Id], network: &'a Network) -> Self {
        let terms = &formula.terms;
        let ranges = intervals(formula, &conjuncts(terms, conditions), &[], false);
        let (least, most) = (Rat::ONE, Rat::from(MAX_WEIGHT));
        let is_in_range = |weight: &Id| {
            let range = &ranges[weight.index()];
            let [low, high] = [&range.low, &range.high].map(|end| terms.constant(*weight).or(end.as_ref()));
            low.is_some_and(|low| *low >= least) && high.is_some_and(|high| *high <= most)
        };
        let mut is_beyond = vec![false; terms.len()];
        for (id, term) in terms.reachable(conditions.iter().copied()) {
            is_beyond[id.index()] = match term {
                Term::Load { .. } | Term::Delay { .. } => true,
                Term::Ecmp { weights, .. } => !weights.iter().all(is_in_range),
                _ => false,
            };
            term.for_each_part(|part| is_beyond[id.index()] |= is_beyond[part.index()]);
        }
        let mut kept: Vec<Vec<Id>> = Vec::new();
        for &condition in conditions {
            let parts =
                if let Term::And(parts) = &terms[condition] { parts.clone() } else { vec![condition] };
            kept.push(parts.into_iter().filter(|part| !is_beyond[part.index()]).collect());
        }
        let mut paths = Self {
            formula: Formula { terms: Default::default(), holes: formula.holes.clone() },
            conditions: Vec::new(),
            routings: Vec::new(),
            distances: Vec::new(),
            network,
            known: HashMap::new(),
            hops: HashMap::new(),
        };
        let mut numbers = HashMap::new();
        let copies = terms.copy(kept.concat(), &mut paths, |paths, id, term, copies| match *term {
            Term::Ecmp { ref weights, ref down } => {
                numbers.insert(id, paths.routings.len());
                paths.add_routing(weights.iter().map(|&weight| copies[weight]).collect(), down);
                Some(Id::ZERO)
            }
            Term::Distance { routing, from, to } => paths.distance(numbers[&routing], from, to),
            Term::Visits { routing, flow, node } => {
                Some(paths.visits(numbers[&routing], flow, node).unwrap_or(Id::FALSE))
            }
            Term::Uses { routing, flow, link } => {
                // The second part follows from the first, and ties the distances along a path together.
                let parts = paths.uses(numbers[&routing], flow, link).unwrap_or([Id::FALSE; 2]);
                Some(paths.formula.terms.and(parts))
            }
            Term::Not(inner) => {
                let Term::Uses { routing, flow, link } = terms[inner] else { return None };
                let [is_on_the_way, _] = paths.uses(numbers[&routing], flow, link)?;
                Some(paths.formula.terms.not(is_on_the_way))
            }
            _ => None,
        });
        for parts in kept {
            paths.conditions.push(paths.formula.terms.and(parts.into_iter().map(|part| copies[part])));
        }
        paths
    }

    fn add_routing(&mut self, weights: Vec<Id>, down: &Down) {
        for &weight in &weights {
            if let Term::Hole(index, _) = self.formula.terms[weight] {
                self.formula.holes[index].sort = Sort::Real;
            }
        }
        self.routings.push(Routing { weights, down: down.clone() });
    }

    /// `None` if no path joins the two.
    fn distance(&mut self, routing: usize, from: usize, to: usize) -> Option<Id> {
        if from == to {
            return Some(Id::ZERO);
        }
        *self.known.entry((routing, from, to)).or_insert_with(|| {
            let hops = self
                .hops
                .entry((routing, to))
                .or_insert_with(|| self.network.hops(to, &self.routings[routing].down))[from]?;
            let hole = self.formula.holes.len();
            self.formula.holes.push(Hole { lower: Some(hops.into()), ..Hole::non_negative() });
            self.distances.push(Distance { routing, from, to, hole });
            Some(self.formula.terms.hole(hole, Sort::Int))
        })
    }

    fn visits(&mut self, routing: usize, flow: usize, node: usize) -> Option<Id> {
        let (src, dst) = (self.network.flows[flow].src, self.network.flows[flow].dst);
        if node == src {
            return Some(Id::TRUE);
        }
        let parts = [self.distance(routing, src, node)?, self.distance(routing, node, dst)?];
        let direct = self.distance(routing, src, dst)?;
        let by_way_of = self.formula.terms.total(parts);
        Some(self.formula.terms.le(by_way_of, direct))
    }

    /// That the link is on a shortest path from the flow's source, and from its own.
    fn uses(&mut self, routing: usize, flow: usize, link: usize) -> Option<[Id; 2]> {
        let (flow, ends) = (&self.network.flows[flow], &self.network.links[link]);
        if self.routings[routing].down.has(link) {
            return None;
        }
        let mut parts = [Id::FALSE; 2];
        for (part, start) in parts.iter_mut().zip([flow.src, ends.src]) {
            let steps = [
                self.distance(routing, start, ends.src)?,
                self.routings[routing].weights[link],
                self.distance(routing, ends.dst, flow.dst)?,
            ];
            let direct = self.distance(routing, start, flow.dst)?;
            let by_way_of = self.formula.terms.total(steps);
            *part = self.formula.terms.le(by_way_of, direct);
        }
        Some(parts)
    }

    /// Whether every path of `other` is one of `routing`'s, with the same length.
    pub fn has_paths_of(&self, routing: usize, other: usize) -> bool {
        let (routing, other) = (&self.routings[routing], &self.routings[other]);
        routing.down.links().iter().all(|&link| other.down.has(link)) && routing.weights == other.weights
    }

    /// Some of the conditions, and that each distance is no longer than its walks. `None` if one is no such walk.
    pub fn with_walks(&self, conditions: &[usize], walks: &[Walk]) -> Option<(Formula, Vec<Id>)> {
        let mut formula = self.formula.clone();
        let mut conditions: Vec<Id> =
            conditions.iter().map(|&at| self.conditions.get(at).copied()).collect::<Option<_>>()?;
        let terms = &mut formula.terms;
        for walk in walks {
            let whole = self.distances.get(walk.distance)?;
            let routing = &self.routings[whole.routing];
            let mut here = whole.from;
            let mut lengths = Vec::new();
            for step in &walk.steps {
                let (from, to, length) = match *step {
                    Step::Link(link) => {
                        let ends = self.network.links.get(link).filter(|_| !routing.down.has(link))?;
                        (ends.src, ends.dst, routing.weights[link])
                    }
                    Step::Distance(part) => {
                        let part = self
                            .distances
                            .get(part)
                            .filter(|part| self.has_paths_of(whole.routing, part.routing))?;
                        (part.from, part.to, terms.hole(part.hole, Sort::Int))
                    }
                };
                here = (here == from).then_some(to)?;
                lengths.push(length);
            }
            let (distance, length) = (terms.hole(whole.hole, Sort::Int), terms.total(lengths));
            conditions.push((here == whole.to).then(|| terms.le(distance, length))?);
        }
        Some((formula, conditions))
    }
}

impl super::substitute::Arena for Paths<'_> {
    fn terms(&mut self) -> &mut super::term::Terms {
        &mut self.formula.terms
    }
}
