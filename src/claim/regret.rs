//! A proved limit on what the running best could be missing.
//!
//! For hole values `w`, let `M(w)` be the optimum over all designs, `b` the running best and `a` an
//! anchor. The regret is at most the share `t` of the range when `M(w) - w(b) <= t * (M(w) - w(a))`.
//! If the template is linear in `w`, the difference of the two sides is convex, so it is enough that
//! this holds at the vertices of the region that fits the answers. The range runs down to the worst
//! anchor, so the region is first split by which anchor that is. Where `b` is worse still, the range
//! runs down to `b`, and the share is 1.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::region::Region;
use crate::base::rational::{Rat, RatExt, decimal, rounded};
use crate::preference::{Preference, Relation};
use crate::problem::Design;
use crate::problem::objective::Objective;
use crate::problem::term::Term;

/// Under a logarithm, the range ends at this share of each metric's largest value, or it would have no end.
const LOG_FLOOR: f64 = 0.1;
/// Where every design of the front ties, rounding would be all of the range. So at a vertex it counts as at least this share of the
/// objective's scale. Between the vertices, that proves the bound for the range plus this share.
const LEAST_RANGE: f64 = 0.01;
/// A run has converged if its regret bound is at most this.
pub const CONVERGED: f64 = 1e-3;

/// The objectives at which the regret must be bounded.
pub struct Vertices {
    pub objectives: Vec<Objective>,
    /// For each, the anchors that may be its worst.
    worst: Vec<Vec<Vec<Rat>>>,
    least_ranges: Vec<Rat>,
}

impl Vertices {
    pub fn new(region: &Region, kept: &[Preference], anchors: &[Arc<Design>]) -> Option<Self> {
        anchors.first()?;
        let has_log = region.template.formula.terms.iter().any(|(_, term)| matches!(term, Term::Log(_)));
        let floor = |at: usize| {
            let largest = anchors.iter().map(|anchor| anchor.metrics()[at].float()).fold(0.0, f64::max);
            rounded(LOG_FLOOR * largest, 2)
        };
        let floors: Vec<Rat> = (0..region.metric_scale.ranges.len()).map(floor).collect();
        let raised = |anchor: &Design| {
            anchor
                .metrics()
                .iter()
                .zip(&floors)
                .map(|(value, floor)| if has_log { value.max(floor) } else { value }.clone())
                .collect()
        };
        let anchors: Vec<Vec<Rat>> = anchors.iter().map(|anchor| raised(anchor)).unique().collect();

        // Each vertex, with the anchors in whose part of the region it lies.
        let mut vertices: BTreeMap<Vec<Rat>, Vec<Vec<Rat>>> = BTreeMap::new();
        for worst in &anchors {
            let above = |other: &Vec<Rat>| Preference {
                first: other.clone(),
                relation: Relation::NoWorse,
                second: worst.clone(),
            };
            let part: Vec<Preference> = kept
                .iter()
                .cloned()
                .chain(anchors.iter().filter(|other| *other != worst).map(above))
                .collect();
            for vertex in region.vertices(&part)? {
                vertices.entry(vertex).or_default().push(worst.clone());
            }
        }
        let (objectives, worst): (Vec<Objective>, Vec<_>) =
            vertices.into_iter().map(|(holes, worst)| (region.template.instantiate(&holes), worst)).unzip();
        let floor = decimal(if region.is_rising { LEAST_RANGE } else { 0.0 });
        let least_ranges =
            objectives.iter().map(|objective| region.metric_scale.rise(objective) * &floor).collect();
        Some(Self { objectives, worst, least_ranges })
    }

    /// The regret of `best` at one vertex, given a limit on the optimum there.
    pub fn share(&self, at: usize, optimum: &Rat, best: &Design) -> f64 {
        let objective = &self.objectives[at];
        let regret = optimum - objective.value(best.metrics());
        let against = |anchor: &Vec<Rat>| match optimum - objective.value(anchor) {
            range if range.is_negative() => 1.0,
            _ if regret.is_zero() => 0.0,
            range => (&regret / range.max(self.least_ranges[at].clone()).max(regret.magnitude())).float(),
        };
        self.worst[at].iter().map(against).fold(0.0, f64::max)
    }
}
