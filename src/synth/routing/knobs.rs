//! A routed goal's holes as a local search turns them: pinned ones set, equal ones tied together.

use crate::base::rational::{Rat, RatExt, rounded};
use crate::network::Network;
use crate::problem::Hole;
use crate::problem::term::{Id, Sort, Term};
use crate::synth::solve::Goal;

/// Holes that the assertions make equal.
#[derive(Debug, Clone)]
pub struct Knob {
    pub holes: Vec<usize>,
    pub low: f64,
    pub high: f64,
    pub is_whole: bool,
    /// The links whose weight it is.
    pub links: Vec<usize>,
}

#[derive(Debug, Clone)]
pub struct Knobs {
    pub knobs: Vec<Knob>,
    holes: Vec<Hole>,
}

impl Knobs {
    pub fn new(goal: Goal) -> Self {
        let (terms, holes) = (&goal.formula.terms, &goal.formula.holes);
        let knob = |(index, hole): (usize, &Hole)| Knob {
            holes: vec![index],
            low: hole.float_range().0,
            high: hole.float_range().1,
            is_whole: hole.sort != Sort::Real,
            links: Vec::new(),
        };
        let mut knobs: Vec<Knob> = holes.iter().enumerate().map(knob).collect();
        let hole = |id: Id| if let Term::Hole(index, _) = terms[id] { Some(index) } else { None };
        for (_, term) in terms.iter() {
            let Term::Ecmp { weights, .. } = term else { continue };
            for (link, index) in
                weights.iter().enumerate().filter_map(|(link, &weight)| Some((link, hole(weight)?)))
            {
                knobs[index].low = knobs[index].low.max(1.0);
                if !knobs[index].links.contains(&link) {
                    knobs[index].links.push(link);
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
                    let (end, knob) = ((-constant / by).float(), &mut knobs[only]);
                    if is_equation || by.is_positive() {
                        knob.high = knob.high.min(if knob.is_whole { end.floor() } else { end });
                    }
                    if is_equation || by.is_negative() {
                        knob.low = knob.low.max(if knob.is_whole { end.ceil() } else { end });
                    }
                }
                Some(&[(kept, left), (merged, right)])
                    if is_equation && constant.is_zero() && (left + right).is_zero() && kept != merged =>
                {
                    let other = knobs[merged].clone();
                    knobs[merged].holes.clear();
                    other.holes.iter().for_each(|&index| owner[index] = kept);
                    let knob = &mut knobs[kept];
                    (knob.low, knob.high, knob.is_whole) =
                        (knob.low.max(other.low), knob.high.min(other.high), knob.is_whole || other.is_whole);
                    knob.holes.extend(other.holes);
                    knob.links.extend(other.links);
                }
                _ => {}
            }
        }
        knobs.retain(|knob| !knob.holes.is_empty());
        Self { knobs, holes: holes.clone() }
    }

    /// Hole values with each weight as near to `weight(link)` as its range allows, and the other holes at rest.
    pub fn setting(&self, weight: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut values = vec![0.0; self.holes.len()];
        for knob in &self.knobs {
            knob.set(&mut values, knob.links.first().map_or(0.0, |&link| weight(link)));
        }
        values
    }

    /// Today's weights first, then the usual rules of thumb.
    pub fn starts(&self, network: &Network) -> Vec<Vec<f64>> {
        let links = &network.links;
        let longest = links.iter().map(|link| link.latency).fold(1e-9, f64::max);
        let widest = links.iter().map(|link| link.capacity).fold(1e-9, f64::max);
        let most = self
            .knobs
            .iter()
            .filter(|knob| !knob.links.is_empty())
            .map(|knob| knob.high)
            .fold(1.0, f64::max)
            .min(65_535.0);
        vec![
            self.setting(|link| f64::from(links[link].weight)),
            self.setting(|link| (8.0 * widest / links[link].capacity).min(100.0)),
            self.setting(|_| 8.0_f64.min(most / 2.0)),
            self.setting(|link| links[link].latency / longest * most.min(50.0)),
            self.setting(|link| links[link].latency * (most / longest).min(1000.0)),
        ]
    }

    /// Ranges in which the `free` knobs may move `reach` from `values`. The other weights are fixed,
    /// and a hole that is no weight keeps its range if it is real.
    pub fn neighbourhood(&self, values: &[f64], free: &[usize], reach: f64) -> Vec<Hole> {
        let mut holes = self.holes.clone();
        for (at, knob) in self.knobs.iter().enumerate().filter(|(_, knob)| knob.is_whole) {
            let reach = if free.contains(&at) { reach } else { 0.0 };
            for &index in &knob.holes {
                let end = |by: f64| {
                    Some(rounded(knob.admitted(values[index] + by), 15))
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
        self.weights().for_each(|index| holes[index].sort = Sort::Real);
        holes
    }

    /// The holes that are weights.
    pub fn weights(&self) -> impl Iterator<Item = usize> {
        self.knobs.iter().filter(|knob| !knob.links.is_empty()).flat_map(|knob| knob.holes.iter().copied())
    }
}

impl Knob {
    pub fn admitted(&self, value: f64) -> f64 {
        (if self.is_whole { value.round() } else { value }).min(self.high).max(self.low)
    }

    pub fn get(&self, values: &[f64]) -> f64 {
        values[self.holes[0]]
    }

    pub fn set(&self, values: &mut [f64], value: f64) {
        self.holes.iter().for_each(|&index| values[index] = self.admitted(value));
    }
}

pub fn floats(holes: &[Rat]) -> Vec<f64> {
    holes.iter().map(Rat::float).collect()
}
