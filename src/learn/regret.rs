//! A proved limit on what the running best could be missing.
//!
//! For hole values `w`, let `M(w)` be the optimum over all designs, `b` the running best and `a` an
//! anchor. The regret is at most the share `t` of the range when `M(w) - w(b) <= t * (M(w) - w(a))`.
//! If the template is linear in `w`, the difference of the two sides is convex, so it is enough that
//! this holds at the vertices of the region that fits the answers.

use super::polytope;
use crate::base::random::{self, Stream};
use crate::base::rational::{Rat, RatExt, rounded};
use crate::network::Network;
use crate::problem::Design;
use crate::problem::lp::Linear;
use crate::problem::objective::Objective;
use crate::problem::relaxation::Relaxation;
use crate::problem::term::Term;
use crate::solver::Solver;
use crate::synth::designs::{Designs, Effort};
use crate::synth::objective::fitting::Fitting;
use crate::synth::objective::preference::Preference;
use crate::synth::objective::prior::Prior;

/// Under a logarithm, the range ends this far into each metric's range, or it would have no end.
const LOG_FLOOR: f64 = 0.1;
/// The vertices with most regret get a closer look.
const CLOSER_LOOKS: usize = 6;

/// The template must be linear in its holes. It is `None` if some vertex's optimum cannot be bounded.
pub fn regret_bound(
    designs: &mut Designs,
    prior: &Prior,
    kept: &[Preference],
    best: &Design,
    solver: &Solver,
) -> Option<f64> {
    let objectives: Vec<Objective> =
        region(prior, kept)?.iter().map(|holes| prior.template.instantiate(holes)).collect();
    let has_log = prior.template.formula.terms.iter().any(|(_, term)| matches!(term, Term::Log(_)));
    let floors: Vec<Rat> = designs
        .ranges
        .iter()
        .map(|range| range.toward_best(crate::problem::Sense::Maximize, LOG_FLOOR))
        .collect();
    let raised = |anchor: &Design| {
        anchor
            .metrics()
            .iter()
            .zip(&floors)
            .map(|(value, floor)| if has_log { value.max(floor) } else { value }.clone())
            .collect()
    };
    let anchors: Vec<Vec<Rat>> = designs.anchors.iter().map(|anchor| raised(anchor)).collect();

    // For each vertex, its share against each anchor.
    let shares = |designs: &mut Designs| -> Option<Vec<Vec<f64>>> {
        let against = |(objective, optimum): (&Objective, Option<Rat>)| {
            let optimum = optimum?;
            let regret = &optimum - objective.value(best.metrics());
            let share = |anchor: &Vec<Rat>| match &optimum - objective.value(anchor) {
                range if regret.is_zero() && !range.is_negative() => 0.0,
                range if range > regret => (&regret / range).float(),
                _ => 1.0,
            };
            Some(anchors.iter().map(share).collect())
        };
        objectives.iter().zip(designs.bounds(&objectives, solver)).map(against).collect()
    };
    let worst =
        |shares: &[Vec<f64>], anchor: usize| shares.iter().map(|shares| shares[anchor]).fold(0.0, f64::max);
    let tightest = |shares: &[Vec<f64>]| {
        (0..anchors.len()).min_by(|&a, &b| worst(shares, a).total_cmp(&worst(shares, b)))
    };

    let rough = shares(designs)?;
    let anchor = tightest(&rough)?;
    let mut order: Vec<usize> = (0..objectives.len()).collect();
    order.sort_by(|&a, &b| rough[b][anchor].total_cmp(&rough[a][anchor]));
    let closer: Vec<Objective> =
        order.into_iter().take(CLOSER_LOOKS).map(|at| objectives[at].clone()).collect();
    designs.improve(&closer, Effort::Question, &mut random::seeded(0, Stream::Search), solver);
    let shares = shares(designs).unwrap_or(rough);
    // Rounded up, so that the printed number is still a bound.
    Some(((worst(&shares, tightest(&shares)?) * (1.0 + 1e-12) * 1e6).ceil() / 1e6).min(1.0))
}

/// Hole values whose hull, or whose cone if scale does not matter, holds all that fit the answers.
fn region(prior: &Prior, kept: &[Preference]) -> Option<Vec<Vec<Rat>>> {
    let fitting = Fitting::exact(prior, kept);
    let (formula, mut conditions) = fitting.conditions(0.0);
    conditions.push(fitting.allowed);
    // A condition that is not linear is left out, which only makes the region larger.
    let (no_network, holes) = (Network::default(), prior.holes());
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
            .collect::<Vec<_>>(),
    )
    .filter(|vertices| !vertices.is_empty())
}

/// The cut with short numbers, each rounded down, which lets in more of the non-negative points.
fn loosened(form: Linear) -> Linear {
    let step = rounded(form.parts.iter().map(|(_, by)| by.float().abs()).fold(1e-300, f64::max) * 1e-6, 1);
    let down = |number: &Rat| Rat::from((number / &step).floor());
    Linear::new(down(&form.constant), form.parts.iter().map(|(column, by)| (*column, down(by))))
}
