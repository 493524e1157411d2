//! A routed goal's holes as a local search turns them: pinned ones set, equal ones tied together.

use crate::base::rational::{Rat, RatExt, rounded};
use crate::network::Network;
use crate::optimize::goal::Goal;
use crate::optimize::tuning::{ASYMMETRY, TODAYS_SCALE};
use crate::problem::Hole;
use crate::problem::term::{Id, Sort, Term};

/// Holes that the assertions make equal.
#[derive(Debug, Clone)]
pub struct TiedHoles {
    pub holes: Vec<usize>,
    pub low: f64,
    pub high: f64,
    pub is_whole: bool,
    /// The links whose weight it is.
    pub links: Vec<usize>,
    /// The value nearest to today's weight.
    pub today: f64,
    /// The group of the reverse link, if that is another and has the same weight today.
    pub twin: Option<usize>,
}

#[derive(Debug, Clone)]
pub struct FreeWeights {
    pub groups: Vec<TiedHoles>,
    holes: Vec<Hole>,
    /// The largest weight that is on today's scale. There is none unless the topology states today's weights.
    pub largest: Option<f64>,
}

impl FreeWeights {
    pub fn new(goal: Goal) -> Self {
        let terms = &goal.formula.terms;
        let holes = &goal.formula.holes;
        let group = |(index, hole): (usize, &Hole)| TiedHoles {
            holes: vec![index],
            low: hole.float_range().0,
            high: hole.float_range().1,
            is_whole: hole.sort != Sort::Real,
            links: Vec::new(),
            today: 0.0,
            twin: None,
        };
        let mut groups: Vec<TiedHoles> = holes.iter().enumerate().map(group).collect();
        let hole = |id: Id| if let Term::Hole(index, _) = terms[id] { Some(index) } else { None };
        for (_, term) in terms.iter() {
            let Term::Ecmp { weights, .. } = term else { continue };
            for (link, index) in
                weights.iter().enumerate().filter_map(|(link, &weight)| Some((link, hole(weight)?)))
            {
                groups[index].low = groups[index].low.max(1.0);
                if !groups[index].links.contains(&link) {
                    groups[index].links.push(link);
                }
            }
        }
        let mut owner: Vec<usize> = (0..holes.len()).collect();
        let mut pending = goal.conditions.to_vec();
        while let Some(condition) = pending.pop() {
            let (side, is_equation) = match &terms[condition] {
                Term::And(parts) => {
                    pending.extend(parts);
                    continue;
                }
                Term::IsZero(side) => (*side, true),
                Term::AtMostZero(side) => (*side, false),
                _ => continue,
            };
            let Term::Sum(constant, parts) = &terms[side] else { continue };
            match parts
                .iter()
                .map(|(part, by)| Some((owner[hole(*part)?], by)))
                .collect::<Option<Vec<_>>>()
                .as_deref()
            {
                Some(&[(only, by)]) => {
                    let end = (-constant / by).float();
                    let group = &mut groups[only];
                    if is_equation || by.is_positive() {
                        group.high = group.high.min(if group.is_whole { end.floor() } else { end });
                    }
                    if is_equation || by.is_negative() {
                        group.low = group.low.max(if group.is_whole { end.ceil() } else { end });
                    }
                }
                Some(&[(kept, left), (merged, right)])
                    if is_equation && constant.is_zero() && (left + right).is_zero() && kept != merged =>
                {
                    let other = groups[merged].clone();
                    groups[merged].holes.clear();
                    for &index in other.holes.iter() {
                        owner[index] = kept;
                    }
                    let group = &mut groups[kept];
                    (group.low, group.high, group.is_whole) = (
                        group.low.max(other.low),
                        group.high.min(other.high),
                        group.is_whole || other.is_whole,
                    );
                    group.holes.extend(other.holes);
                    group.links.extend(other.links);
                }
                _ => {}
            }
        }
        groups.retain(|group| !group.holes.is_empty());
        let mut free_weights = Self { groups, holes: holes.clone(), largest: None };
        free_weights.add_todays(&goal.problem.network);
        free_weights
    }

    fn add_todays(&mut self, network: &Network) {
        let mut owners = vec![None; network.links.len()];
        for (at, group) in self.groups.iter().enumerate() {
            group.links.iter().for_each(|&link| owners[link] = Some(at));
        }
        for (at, group) in self.groups.iter_mut().enumerate() {
            let Some(&link) = group.links.first() else { continue };
            let (weight, reverse) = (network.links[link].weight, network.graph.reverse[link]);
            group.today = group.admitted(weight.into());
            group.twin =
                owners[reverse].filter(|&twin| twin != at && network.links[reverse].weight == weight);
        }
        let weights = network.links.iter().filter(|link| link.held().is_none()).map(|link| link.weight);
        self.largest =
            weights.max().filter(|_| network.origin.has_weights).map(|most| TODAYS_SCALE * f64::from(most));
    }

    pub fn is_on_scale(&self, values: &[f64]) -> bool {
        let mut weights = self.groups.iter().filter(|group| !group.links.is_empty());
        weights.all(|group| self.largest.is_none_or(|largest| group.get(values) <= largest.max(group.today)))
    }

    /// What an operator minds about `values`, in changes. With `size`, a large change counts for a little more.
    pub fn upheaval(&self, values: &[f64], size: f64) -> f64 {
        self.groups.iter().map(|group| self.price(group, values, size)).sum()
    }

    /// How much more that is for `after` than for `before`.
    pub fn added_upheaval(&self, before: &[f64], after: &[f64], size: f64) -> f64 {
        let has_moved = |group: &TiedHoles| group.get(before) != group.get(after);
        let moved = self
            .groups
            .iter()
            .filter(|group| has_moved(group) || group.twin.is_some_and(|twin| has_moved(&self.groups[twin])));
        moved.map(|group| self.price(group, after, size) - self.price(group, before, size)).sum()
    }

    fn price(&self, group: &TiedHoles, values: &[f64], size: f64) -> f64 {
        let value = group.get(values);
        let is_lopsided = group.twin.is_some_and(|twin| self.groups[twin].get(values) != value);
        let mut price = if is_lopsided { ASYMMETRY / 2.0 } else { 0.0 };
        if group.is_changed(values) {
            price += 1.0 + size * libm::log((value - group.today).abs());
        }
        price
    }

    /// Hole values with each weight as near to `weight(link)` as its range allows, and the other holes at rest.
    pub fn setting(&self, weight: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut values = vec![0.0; self.holes.len()];
        for group in &self.groups {
            group.set(&mut values, group.links.first().map_or(0.0, |&link| weight(link)));
        }
        values
    }

    pub fn todays(&self, network: &Network) -> Vec<f64> {
        self.setting(|link| f64::from(network.links[link].weight))
    }

    /// Today's weights first, then the usual rules of thumb.
    pub fn starts(&self, network: &Network) -> Vec<Vec<f64>> {
        let links = &network.links;
        let longest = links.iter().map(|link| link.latency).fold(1e-9, f64::max);
        let widest = links.iter().map(|link| link.capacity).fold(1e-9, f64::max);
        let most = self
            .groups
            .iter()
            .filter(|group| !group.links.is_empty())
            .map(|group| group.high)
            .fold(1.0, f64::max)
            .min(65_535.0);
        let on_scale = self.largest.unwrap_or(f64::INFINITY);
        vec![
            self.todays(network),
            self.setting(|link| (8.0 * widest / links[link].capacity).min(on_scale.min(100.0))),
            self.setting(|_| 8.0_f64.min(most / 2.0)),
            self.setting(|link| links[link].latency / longest * most.min(on_scale).min(50.0)),
            self.setting(|link| links[link].latency * (most / longest).min(1000.0)),
        ]
    }

    /// Ranges in which the `free` groups may move `reach` from `values`. The other weights are fixed,
    /// and a hole that is no weight keeps its range if it is real.
    pub fn neighbourhood(&self, values: &[f64], free: &[usize], reach: f64) -> Vec<Hole> {
        let mut holes = self.holes.clone();
        for (at, group) in self.groups.iter().enumerate().filter(|(_, group)| group.is_whole) {
            let reach = if free.contains(&at) { reach } else { 0.0 };
            for &index in &group.holes {
                let end = |by: f64| {
                    Some(rounded(group.admitted(values[index] + by), 15))
                        .filter(|end| self.holes[index].admits(end))
                };
                (holes[index].lower, holes[index].upper) =
                    (end(-reach).or(holes[index].lower.clone()), end(reach).or(holes[index].upper.clone()));
            }
        }
        holes
    }

    /// The ranges with every weight a real: far easier for Z3, and it loses no design.
    pub fn with_real_weights(&self) -> Vec<Hole> {
        let mut holes = self.holes.clone();
        for index in self.weights() {
            holes[index].sort = Sort::Real;
        }
        holes
    }

    /// The holes that are weights.
    pub fn weights(&self) -> impl Iterator<Item = usize> {
        self.groups
            .iter()
            .filter(|group| !group.links.is_empty())
            .flat_map(|group| group.holes.iter().copied())
    }
}

impl TiedHoles {
    pub fn admitted(&self, value: f64) -> f64 {
        (if self.is_whole { value.round() } else { value }).min(self.high).max(self.low)
    }

    pub fn is_changed(&self, values: &[f64]) -> bool {
        !self.links.is_empty() && self.get(values) != self.today
    }

    pub fn get(&self, values: &[f64]) -> f64 {
        values[self.holes[0]]
    }

    pub fn set(&self, values: &mut [f64], value: f64) {
        for &index in self.holes.iter() {
            values[index] = self.admitted(value);
        }
    }
}

pub fn floats(holes: &[Rat]) -> Vec<f64> {
    holes.iter().map(Rat::float).collect()
}
