//! A proved limit on what the running best could be missing.
//!
//! For hole values `w`, let `M(w)` be the optimum over all designs, `b` the running best and `a` an
//! anchor. The regret is at most the share `t` of the range when `M(w) - w(b) <= t * (M(w) - w(a))`.
//! If the template is linear in `w`, the difference of the two sides is convex, so it is enough that
//! this holds at the vertices of the region that fits the answers. The range runs down to the worst
//! anchor, so the region is first split by which anchor that is. Where `b` is worse still, the range
//! runs down to `b`, and the share is 1.

mod polytope;

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use crate::base::rational::{Rat, RatExt, rounded};
use crate::learn::tuning::{CLOSER_LOOKS, LOOKED_AT, RECHECKED};
use crate::network::Network;
use crate::problem::Design;
use crate::problem::lp::Linear;
use crate::problem::objective::Objective;
use crate::problem::relaxation::Relaxation;
use crate::problem::term::Term;
use crate::solver::Solver;
use crate::synth::improve::Improver;
use crate::synth::improve::mixture::WithinCuts;
use crate::synth::syn_obj::constraints::Constraints;
use crate::synth::syn_obj::preference::{Preference, Relation};
use crate::synth::syn_obj::prior::Prior;

/// Under a logarithm, the range ends at this share of each metric's largest value, or it would have no end.
const LOG_FLOOR: f64 = 0.1;

/// The objectives at which the regret must be bounded, each with the anchors that may be its worst.
pub struct Vertices {
    pub objectives: Vec<Objective>,
    worst: Vec<Vec<Vec<Rat>>>,
}

impl Vertices {
    /// The template must be linear in its holes.
    pub fn new(prior: &Prior, kept: &[Preference], anchors: &[Arc<Design>]) -> Option<Self> {
        let has_log = prior.template.formula.terms.iter().any(|(_, term)| matches!(term, Term::Log(_)));
        let floor = |at: usize| {
            let largest = anchors.iter().map(|anchor| anchor.metrics()[at].float()).fold(0.0, f64::max);
            rounded(LOG_FLOOR * largest, 2)
        };
        let floors: Vec<Rat> = (0..prior.metric_scale.ranges.len()).map(floor).collect();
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
            for vertex in region(prior, &part)? {
                vertices.entry(vertex).or_default().push(worst.clone());
            }
        }
        let (objectives, worst): (Vec<Objective>, Vec<_>) =
            vertices.into_iter().map(|(holes, worst)| (prior.template.instantiate(&holes), worst)).unzip();
        Some(Self { objectives, worst })
    }

    /// The regret of `best` at one vertex, given a limit on the optimum there.
    pub fn share(&self, at: usize, optimum: &Rat, best: &Design) -> f64 {
        let objective = &self.objectives[at];
        let regret = optimum - objective.value(best.metrics());
        let against = |anchor: &Vec<Rat>| match optimum - objective.value(anchor) {
            range if regret.is_zero() && !range.is_negative() => 0.0,
            range if range > regret => (&regret / range).float(),
            _ => 1.0,
        };
        self.worst[at].iter().map(against).fold(0.0, f64::max)
    }
}

/// With its proof at each vertex. It is `None` if some vertex's optimum cannot be bounded.
pub fn regret_bound(
    improver: &mut Improver,
    prior: &Prior,
    kept: &[Preference],
    best: &Design,
    solver: &Solver,
) -> Option<(f64, Vec<WithinCuts>)> {
    let vertices = Vertices::new(prior, kept, &improver.anchors)?;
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
    Some((((shares.into_iter().reduce(f64::max)? * (1.0 + 1e-12) * 1e6).ceil() / 1e6).min(1.0), proofs))
}

/// Hole values whose hull, or whose cone if scale does not matter, holds all that fit the answers.
fn region(prior: &Prior, kept: &[Preference]) -> Option<Vec<Vec<Rat>>> {
    let constraints = Constraints::exact(prior, kept);
    let (formula, mut conditions) = constraints.conditions(0.0);
    conditions.push(constraints.allowed);
    // A condition that is not linear is left out, which only makes the region larger.
    let no_network = Network::default();
    let holes = prior.holes();
    let rows = Relaxation::new(&formula, &conditions, &no_network).lp.rows;
    let rows = rows.into_iter().filter(|row| row.form.parts.iter().all(|(column, _)| *column < holes));
    let forms: Vec<Linear> = rows
        .flat_map(|row| {
            [row.is_equation.then(|| Linear::combination([(&row.form, &Rat::NEG_ONE)])), Some(row.form)]
        })
        .flatten()
        .collect();

    let lower: Vec<Rat> = formula.holes.iter().map(|hole| hole.lower.clone()).collect::<Option<_>>()?;
    let widths: Vec<Rat> = formula
        .holes
        .iter()
        .zip(&lower)
        .map(|(hole, lower)| Some(hole.upper.as_ref()? - lower))
        .collect::<Option<_>>()?;
    let at_zero = prior.template.instantiate(&lower);
    let is_cone = lower.iter().all(Rat::is_zero)
        && forms.iter().all(|form| form.constant.is_zero())
        && at_zero.terms.constant(at_zero.root).is_some();
    let mut cuts: Vec<Linear> =
        forms.into_iter().map(|form| loosened(Linear { constant: form.value(&lower), ..form })).collect();
    if !is_cone {
        cuts.extend(widths.iter().enumerate().map(|(hole, width)| Linear::new(-width, [(hole, Rat::ONE)])));
    }
    let vertices = polytope::vertices(holes, &crate::problem::eval::total(&widths), &cuts);
    let shifted =
        |vertex: Vec<Rat>| vertex.iter().zip(&lower).map(|(offset, lower)| offset + lower).collect();
    Some(
        vertices
            .into_iter()
            .filter(|vertex| !is_cone || !vertex.iter().all(Rat::is_zero))
            .map(shifted)
            .collect(),
    )
}

/// The cut with short numbers, each rounded down, which lets in more of the non-negative points.
fn loosened(form: Linear) -> Linear {
    let step = rounded(form.parts.iter().map(|(_, by)| by.float().abs()).fold(1e-300, f64::max) * 1e-6, 1);
    let down = |number: &Rat| Rat::from((number / &step).floor());
    Linear::new(down(&form.constant), form.parts.iter().map(|(column, by)| (*column, down(by))))
}
