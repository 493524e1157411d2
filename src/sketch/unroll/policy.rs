//! Requirements on paths, as comparisons of weights and distances.
//!
//! Wherever it can be, a distance is only required to be long enough. It is a least sum, so that is a linear requirement.

use std::collections::HashSet;

use super::value::Given;
use crate::network::Network;
use crate::network::ecmp::{Down, Ecmp, distances};
use crate::problem::term::{Id, Term, Terms};

pub struct Policy<'a> {
    terms: &'a mut Terms,
    network: &'a Network,
    weights: Vec<Id>,
    /// The routing itself, if distances are to be constants.
    given: Option<Ecmp<'a>>,
    pub down: Down,
}

impl<'a> Policy<'a> {
    pub fn new(terms: &'a mut Terms, routing: Id, network: &'a Network) -> Self {
        let Term::Ecmp { weights, down } = terms[routing].clone() else {
            unreachable!("the checker allows only routings here")
        };
        Self { terms, network, weights, given: None, down }
    }

    pub fn given(terms: &'a mut Terms, given: &Given, network: &'a Network) -> Self {
        let weights = given.weights.iter().map(|&weight| terms.number(weight)).collect();
        let routed = Ecmp::new(network, &given.weights, &given.down);
        Self { terms, network, weights, given: Some(routed), down: given.down.clone() }
    }

    fn routing(&mut self) -> Id {
        self.terms.intern(Term::Ecmp { weights: self.weights.clone(), down: self.down.clone() })
    }

    /// The same weights under another failure.
    fn under(&mut self, down: Down) -> Policy<'_> {
        Policy {
            terms: self.terms,
            network: self.network,
            weights: self.weights.clone(),
            given: self.given.as_ref().map(|routed| routed.under(&down)),
            down,
        }
    }

    /// Some path must join the two.
    fn known_distance(&mut self, from: usize, to: usize) -> Id {
        if let Some(routed) = &self.given {
            return self.terms.number(routed.distance(from, to).unwrap_or_default());
        }
        let routing = self.routing();
        if from == to { Id::ZERO } else { self.terms.intern(Term::Distance { routing, from, to }) }
    }

    fn distance(&mut self, from: usize, to: usize) -> Option<Id> {
        self.network.hops(to, &self.down)[from].map(|_| self.known_distance(from, to))
    }

    pub fn delay(&mut self, from: usize, to: usize) -> Option<Id> {
        self.network.hops(to, &self.down)[from]?;
        let routing = self.routing();
        Some(self.terms.intern(Term::Delay { routing, from, to }))
    }

    /// The shortest way from `src` to `near`, over `middle`, and from `far` to `dst`, and whether no way is shorter.
    fn by_way_of(&mut self, [src, near, far, dst]: [usize; 4], middle: Id) -> Option<(Id, Id)> {
        let parts = [self.distance(src, near)?, middle, self.distance(far, dst)?];
        let (length, direct) = (self.terms.total(parts), self.distance(src, dst)?);
        Some((length, self.terms.le(length, direct)))
    }

    pub fn visits(&mut self, src: usize, dst: usize, node: usize) -> Id {
        self.by_way_of([src, node, node, dst], Id::ZERO)
            .map_or(Id::of(node == src), |(_, is_shortest)| is_shortest)
    }

    pub fn uses(&mut self, src: usize, dst: usize, link: usize) -> Id {
        let ends = &self.network.links[link];
        let way = self.by_way_of([src, ends.src, ends.dst, dst], self.weights[link]);
        way.filter(|_| !self.down.has(link)).map_or(Id::FALSE, |(_, is_shortest)| is_shortest)
    }

    /// There is a path, and every shortest one passes `node`.
    pub fn through(&mut self, src: usize, dst: usize, node: usize) -> Id {
        let Some((length, is_shortest)) = self.by_way_of([src, node, node, dst], Id::ZERO) else {
            return Id::FALSE;
        };
        if node == src || node == dst {
            return Id::TRUE;
        }
        if self.is_dead_end(src, dst, node) {
            return Id::FALSE;
        }
        let without = self.down.clone().and_node(node, self.network);
        let Some(around) = self.under(without).distance(src, dst) else { return Id::TRUE };
        // The first part follows from the second, and lets a linear program see two waypoints clash.
        let parts = [is_shortest, self.terms.lt(length, around)];
        self.terms.and(parts)
    }

    /// Whether some other node is on every way to `node` and on every way from it.
    fn is_dead_end(&self, src: usize, dst: usize, node: usize) -> bool {
        let network = self.network;
        let is_unavoidable = |other: usize, from: usize, to: usize| {
            let is_open = |link: usize| !self.down.has(link) && network.links[link].src != other;
            other == to || distances(network, to, |link| is_open(link).then_some(1)).0[from].is_none()
        };
        // Such a node is on a way with the fewest links too.
        let (hops, mut here) = (network.hops(dst, &self.down), node);
        while here != dst {
            let links = network.graph.outgoing[here]
                .iter()
                .map(|&link| link as usize)
                .filter(|&link| !self.down.has(link));
            let next = links
                .map(|link| network.links[link].dst)
                .find(|&next| hops[next].is_some() && hops[next] < hops[here]);
            here = next.unwrap_or(dst);
            if is_unavoidable(here, src, node) && is_unavoidable(here, node, dst) {
                return true;
            }
        }
        false
    }

    /// Whether one path up to where it meets another, and the other from there, is always among the paths too.
    pub fn is_closed(&self, paths: &[Vec<usize>]) -> bool {
        let links = &self.network.links;
        for (first, second) in itertools::iproduct!(paths, paths) {
            for (at, &link) in first.iter().enumerate() {
                if let Some(from) = second.iter().position(|&other| links[other].src == links[link].src)
                    && !paths.contains(&[&first[..at], &second[from..]].concat())
                {
                    return false;
                }
            }
        }
        true
    }

    /// The paths are shortest, and every way of leaving them is longer. They must be [closed](Self::is_closed).
    pub fn follows(&mut self, paths: &[Vec<usize>]) -> Id {
        let network = self.network;
        let listed: HashSet<usize> = paths.iter().flatten().copied().collect();
        if listed.iter().any(|&link| self.down.has(link)) {
            return Id::FALSE;
        }
        let dst = network.links[paths[0][paths[0].len() - 1]].dst;
        let hops = network.hops(dst, &self.down);
        let mut parts = Vec::new();
        for path in paths {
            let mut rest = Id::ZERO;
            for &link in path.iter().rev() {
                rest = self.terms.total([rest, self.weights[link]]);
                for other in
                    network.graph.outgoing[network.links[link].src].iter().map(|&other| other as usize)
                {
                    let next = network.links[other].dst;
                    if !listed.contains(&other) && !self.down.has(other) && hops[next].is_some() {
                        let onward = self.known_distance(next, dst);
                        let leaving = self.terms.total([self.weights[other], onward]);
                        parts.push(self.terms.lt(rest, leaving));
                    }
                }
            }
            let shortest = self.known_distance(network.links[path[0]].src, dst);
            parts.push(self.terms.le(rest, shortest));
        }
        self.terms.and(parts)
    }

    /// It follows `path`, and `backup` once any link of the path is down that the backup avoids.
    pub fn prefers(&mut self, path: &[usize], backup: &[usize]) -> Id {
        let mut parts = vec![self.follows(&[path.to_vec()])];
        for &link in path {
            if !backup.contains(&link) && !backup.contains(&self.network.graph.reverse[link]) {
                let down = self.down.clone().and_link(link, self.network);
                parts.push(self.under(down).follows(&[backup.to_vec()]));
            }
        }
        self.terms.and(parts)
    }
}
