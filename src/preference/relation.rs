//! What an answer says about the objective, and whether an objective agrees.

use crate::base::rational::{Rat, RatExt, decimal};
use crate::problem::Sense;
use crate::problem::objective::{Objective, Range};

/// A tie means a difference of at most this share of the objective's scale.
pub const TIE_TOLERANCE: f64 = 0.02;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Relation {
    Better,
    NoWorse,
    /// Too close to call.
    Tie,
}

/// How the design with the metrics `first` stands to the one with `second`.
#[derive(Debug, Clone, PartialEq)]
pub struct Preference {
    pub first: Vec<Rat>,
    pub relation: Relation,
    pub second: Vec<Rat>,
}

/// Gives an objective its scale: twice its rise from the middle of the metrics' ranges to their best
/// ends. The worst ends are left out, since a logarithm may plunge there.
#[derive(Debug, Clone)]
pub struct MetricScale {
    pub senses: Vec<Sense>,
    pub ranges: Vec<Range>,
}

impl MetricScale {
    pub fn point(&self, share: f64) -> Vec<Rat> {
        self.ranges.iter().zip(&self.senses).map(|(range, &sense)| range.toward_best(sense, share)).collect()
    }

    /// Twice the rise of `objective` from the middle of the ranges to their best ends.
    pub fn rise(&self, objective: &Objective) -> Rat {
        (objective.value(&self.point(1.0)) - objective.value(&self.point(0.5))) * Rat::from(2)
    }

    pub fn scale(&self, objective: &Objective) -> Rat {
        self.rise(objective).magnitude()
    }

    /// For each preference, whether `objective` agrees with it, in exact arithmetic.
    pub fn agreement(&self, objective: &Objective, preferences: &[Preference]) -> Vec<bool> {
        let tolerance = self.scale(objective) * decimal(TIE_TOLERANCE);
        let agrees = |preference: &Preference| {
            let gap = objective.value(&preference.first) - objective.value(&preference.second);
            match preference.relation {
                Relation::Better => gap.is_positive(),
                Relation::NoWorse => !gap.is_negative(),
                Relation::Tie => gap.magnitude() <= tolerance,
            }
        };
        preferences.iter().map(agrees).collect()
    }
}

/// The items whose place is marked in `kept`.
pub fn only<T: Clone>(items: &[T], kept: &[bool]) -> Vec<T> {
    items.iter().zip(kept).filter(|(_, kept)| **kept).map(|(item, _)| item.clone()).collect()
}

/// The places that are not marked, counted from 1.
pub fn left_out(kept: &[bool]) -> Vec<usize> {
    (1..).zip(kept).filter(|(_, kept)| !**kept).map(|(number, _)| number).collect()
}
