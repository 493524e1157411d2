//! The search for a regret bound. [`claim::regret`](crate::claim::regret) says what it means.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::tuning::{CLOSER_LOOKS, LOOKED_AT, RECHECKED};
use crate::claim::dominance::Ceiling;
use crate::claim::half_space::WithinCuts;
use crate::claim::region::Region;
use crate::claim::regret::Vertices;
use crate::preference::Preference;
use crate::problem::Design;
use crate::problem::evidence::Evidence;
use crate::problem::objective::Objective;
use crate::solver::Solver;
use crate::synth::improve::{Improver, proofs};

#[derive(Default)]
pub struct Regret {
    pub bound: f64,
    /// One for each vertex.
    pub proofs: Vec<WithinCuts>,
    /// The anchors that it is measured against, by their places, unless none is proved Pareto-optimal and all are used.
    pub pareto_anchors: BTreeMap<usize, Evidence>,
}

/// It is `None` if some vertex's optimum cannot be bounded.
pub fn regret(
    improver: &mut Improver,
    region: &Region,
    kept: &[Preference],
    best: &Design,
    solver: &Solver,
) -> Option<Regret> {
    let pareto_anchors = pareto_anchors(improver, solver);
    let mut anchors: Vec<Arc<Design>> =
        pareto_anchors.keys().map(|&at| improver.anchors[at].clone()).collect();
    if anchors.is_empty() {
        anchors = improver.anchors.clone();
    }
    let vertices = Vertices::new(region, kept, &anchors)?;
    let objectives = &vertices.objectives;
    let mut shares = Vec::new();
    let mut proofs = Vec::new();
    for (at, bound) in improver.bounds(objectives, solver).into_iter().enumerate() {
        let (optimum, proof) = bound?;
        shares.push(vertices.share(at, &optimum, best));
        proofs.push(proof);
    }
    let mut was_looked_at = vec![false; shares.len()];
    for _ in 0..CLOSER_LOOKS {
        let worst_first = (0..shares.len()).sorted_by(|&a, &b| shares[b].total_cmp(&shares[a]));
        let open: Vec<usize> =
            worst_first.take_while(|&at| !was_looked_at[at] && shares[at] > 0.0).take(RECHECKED).collect();
        if open.is_empty() {
            break;
        }
        let looked: Vec<Objective> = open.iter().map(|&at| objectives[at].clone()).collect();
        let closest = looked.len().min(LOOKED_AT);
        improver.tighten(&looked[..closest], solver);
        for &at in &open[..closest] {
            was_looked_at[at] = true;
        }
        // What was proved for those also bounds their neighbours.
        for (&at, bound) in open.iter().zip(improver.bounds(&looked, solver)) {
            if let Some((optimum, proof)) =
                bound.filter(|(optimum, _)| vertices.share(at, optimum, best) < shares[at])
            {
                (shares[at], proofs[at]) = (vertices.share(at, &optimum, best), proof);
            }
        }
    }
    // Rounded up, so that the printed number is still a bound.
    let bound = ((shares.into_iter().reduce(f64::max)? * (1.0 + 1e-12) * 1e6).ceil() / 1e6).min(1.0);
    Some(Regret { bound, proofs, pareto_anchors })
}

/// A dominated anchor would make the range look wider than it is, and the regret smaller.
fn pareto_anchors(improver: &Improver, solver: &Solver) -> BTreeMap<usize, Evidence> {
    let distinct: Vec<(usize, &Arc<Design>)> =
        improver.anchors.iter().enumerate().unique_by(|(_, anchor)| anchor.metrics()).collect();
    let proved = solver.lanes().map(&distinct, |&(at, anchor)| {
        let ceiling = Ceiling::pareto(&improver.problem, &improver.ranges, anchor.metrics());
        Some((at, proofs::prove(&ceiling, anchor, solver)?))
    });
    proved.into_iter().flatten().collect()
}
