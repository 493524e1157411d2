//! That a design is Pareto-optimal, and that the answers leave no design that could beat it.
//!
//! Both say that some function of the metrics has a ceiling, so the certificates are those of `solve`.

use crate::base::rational::{Rat, RatExt, decimal, rounded};
use crate::preference::{MetricScale, Preference, Relation};
use crate::problem::evidence::Evidence;
use crate::problem::mixed::tree::Limit;
use crate::problem::objective::{Objective, Range};
use crate::problem::term::{Id, Sort, Term, Terms};
use crate::problem::{Formula, Problem};

/// A gain of this share of the ranges counts as none.
const TOLERANCE: f64 = 1e-6;
/// The same for Pareto-optimality where all holes are real. Mixtures of designs lie a little behind the front.
const MIXTURE_TOLERANCE: f64 = 1e-3;

/// The claim that `term` is at most `tolerance` wherever `conditions` hold.
pub struct Ceiling<'a> {
    pub problem: &'a Problem,
    pub formula: Formula,
    pub conditions: Vec<Id>,
    pub term: Id,
    pub tolerance: Rat,
}

impl<'a> Ceiling<'a> {
    /// No design is as good as `metrics` in all of them, with gains that add up to more than the tolerance.
    pub fn pareto(problem: &'a Problem, ranges: &[Range], metrics: &[Rat]) -> Self {
        let (mut formula, mut conditions) = (problem.formula.clone(), problem.conditions());
        let mut gains = Vec::new();
        for (metric, value, range) in itertools::izip!(&problem.metrics, metrics, ranges) {
            let sign = metric.sense.sign();
            let gain = formula.terms.sum(-value * &sign, [(metric.term, sign)]);
            conditions.push(formula.terms.le(Id::ZERO, gain));
            gains.push((gain, unit_weight(range)));
        }
        let term = formula.terms.sum(Rat::ZERO, gains);
        let is_real = formula.holes.iter().all(|hole| hole.sort == Sort::Real);
        let tolerance = decimal(if is_real { MIXTURE_TOLERANCE } else { TOLERANCE });
        Self { problem, formula, conditions, term, tolerance }
    }

    /// No design has an [`openness`] above the tolerance.
    pub fn closed(problem: &'a Problem, openness: &Objective) -> Self {
        let (formula, term) = openness.over_holes(problem);
        Self { problem, formula, conditions: problem.conditions(), term, tolerance: decimal(TOLERANCE) }
    }

    pub fn is_proved_by(&self, evidence: &Evidence) -> bool {
        let limit = evidence.check(&self.formula, &self.conditions, self.term, &self.problem.network);
        limit.is_some_and(|limit| limit <= Limit::At(self.tolerance.clone()))
    }
}

/// About 1 over the range's width, in few digits.
fn unit_weight(range: &Range) -> Rat {
    rounded(1.0 / range.width(), 2)
}

/// The metrics of the designs that a chain of answers puts no higher than `best`. With `through_ties` a tie is a link too.
pub fn beaten(best: &[Rat], preferences: &[Preference], through_ties: bool) -> Vec<Vec<Rat>> {
    let mut links = Vec::new();
    for Preference { first, relation, second } in preferences {
        if *relation != Relation::Tie {
            links.push((first, second));
        } else if through_ties {
            links.extend([(first, second), (second, first)]);
        }
    }
    let mut reached = vec![best.to_vec()];
    while let Some((_, lower)) =
        links.iter().find(|(upper, lower)| reached.contains(upper) && !reached.contains(lower))
    {
        reached.push(lower.to_vec());
    }
    reached.split_off(1)
}

/// How far a design lies outside all that is ruled out, as a share of the ranges. It is at most 0 inside.
///
/// Take an objective that is concave and never prefers less of a good thing. If it rates `best` no lower than a beaten design,
/// it rates nothing higher on the ray that goes on from that design, away from `best`, nor anything that a point of the ray
/// dominates. These are the convex cones of Korhonen, Wallenius and Zionts (1984).
pub fn openness(metric_scale: &MetricScale, best: &[Rat], beaten: &[Vec<Rat>]) -> Objective {
    let units: Vec<Rat> = metric_scale
        .ranges
        .iter()
        .zip(&metric_scale.senses)
        .map(|(range, sense)| unit_weight(range) * sense.sign())
        .collect();
    let mut terms = Terms::default();
    let mut outside_each = Vec::new();
    for apex in [best].into_iter().chain(beaten.iter().map(Vec::as_slice)) {
        let (mut leads, mut ray) = (Vec::new(), Vec::new());
        for (at, unit) in units.iter().enumerate() {
            let metric = terms.intern(Term::Metric(at));
            leads.push(terms.sum(-&apex[at] * unit, [(metric, unit.clone())]));
            ray.push((&apex[at] - &best[at]) * unit);
        }
        // The cone's facets: a metric that the ray does not raise, alone or traded against one that it does.
        let mut facets = Vec::new();
        for falling in (0..ray.len()).filter(|&at| !ray[at].is_positive()) {
            facets.push(leads[falling]);
            for rising in (0..ray.len()).filter(|&at| ray[at].is_positive() && ray[falling].is_negative()) {
                let length = rounded((&ray[rising] - &ray[falling]).float(), 1).max(decimal(TOLERANCE));
                let parts =
                    [(leads[rising], -&ray[falling] / &length), (leads[falling], &ray[rising] / &length)];
                facets.push(terms.sum(Rat::ZERO, parts));
            }
        }
        // A ray that raises every metric has no facet. Only what the apex dominates is then ruled out.
        outside_each.push(terms.max(if facets.is_empty() { leads } else { facets }));
    }
    let root = terms.min(outside_each);
    Objective { terms, root }
}
