//! Tastes that people have and smooth templates lack. The default strategy keeps them in mind beside the template.

use super::preference::MetricScale;
use super::prior::Prior;
use crate::base::rational::{Rat, decimal, ratio, rounded};
use crate::problem::objective::Template;
use crate::problem::term::{Id, Sort, Term};
use crate::problem::{Formula, Hole, Problem};
use crate::synth::improve::scores;
use crate::synth::tuning::{
    RESCALED_SHARE, SIDE_LIKING, THRESHOLD_CLEARANCE, THRESHOLD_RAMP, THRESHOLD_SHARE, WEAKEST_LINK_SHARE,
    WEAKEST_MEMBER_SHARE,
};

#[derive(Debug, Clone)]
pub struct Taste {
    pub prior: Prior,
    /// How likely a teacher is to have it, before any answer.
    pub share: f64,
    /// Over the same holes and with nearly the same optima, but concave, so that Improve is quick.
    pub guide: Template,
    /// Whether it stands in for a template whose units hide a metric.
    pub mends_units: bool,
}

pub fn tastes(problem: &Problem, own: &Prior) -> Vec<Taste> {
    let metric_scale = &own.metric_scale;
    let taste = |share: f64, template: Template| {
        let mut prior = Prior::new(&template, metric_scale);
        // A jump would otherwise count as part of the scale.
        (prior.is_rising, prior.unit) = (false, 1.0);
        Taste { prior, share, guide: template.with_ranges(&metric_scale.ranges), mends_units: false }
    };
    let mut tastes = Vec::new();
    if problem.metrics.len() > 1 {
        let guide = threshold(problem, true).with_ranges(&metric_scale.ranges);
        tastes.push(Taste { guide, ..taste(THRESHOLD_SHARE, threshold(problem, false)) });
        tastes.push(taste(WEAKEST_LINK_SHARE, weakest_link(problem)));
    }
    if !own.ignored_metrics().is_empty() {
        tastes.push(Taste { mends_units: true, ..taste(RESCALED_SHARE, weighted_sum(problem)) });
    }
    if problem.metric_groups.iter().any(|group| group.members.len() > 1) {
        tastes.push(taste(WEAKEST_MEMBER_SHARE, weakest_member(problem, metric_scale)));
    }
    tastes
}

fn hole(formula: &mut Formula, low: f64, high: f64) -> Id {
    formula.add_hole(Hole::between(Sort::Real, decimal(low), decimal(high)))
}

fn template(name: &str, mut formula: Formula, parts: Vec<Id>) -> Template {
    let value = formula.terms.total(parts);
    Template { name: name.into(), formula, allowed: Id::TRUE, value }
}

fn weighted_sum(problem: &Problem) -> Template {
    let mut formula = Formula::default();
    let mut parts = Vec::new();
    for score in scores(problem, &mut formula.terms) {
        let weight = hole(&mut formula, 0.0, 1.0);
        parts.push(formula.terms.mul(weight, score));
    }
    template("weighted-sum", formula, parts)
}

/// One metric must reach a level and then hardly matters. The others are weighed.
fn threshold(problem: &Problem, is_guide: bool) -> Template {
    let mut formula = Formula::default();
    let count = problem.metrics.len();
    let which = formula.add_hole(Hole::between(Sort::Int, Rat::ZERO, Rat::from(count - 1)));
    let level = hole(&mut formula, 0.0, 1.0);
    let mut parts = Vec::new();
    for (at, score) in scores(problem, &mut formula.terms).into_iter().enumerate() {
        let weight = hole(&mut formula, 0.1, 1.0);
        let terms = &mut formula.terms;
        let liking = terms.mul(weight, score);
        let penalty = if is_guide {
            let short = terms.sum(decimal(THRESHOLD_CLEARANCE), [(level, Rat::ONE), (score, Rat::NEG_ONE)]);
            let short = terms.max([short, Id::ZERO]);
            terms.scale(short, decimal(THRESHOLD_RAMP))
        } else {
            let (is_short, cost) = (terms.lt(score, level), terms.number(2 * count));
            terms.ite(is_short, cost, Id::ZERO)
        };
        let guarded = terms.sum(Rat::ZERO, [(liking, decimal(SIDE_LIKING)), (penalty, Rat::NEG_ONE)]);
        let number = terms.number(at);
        let is_this = terms.eq(which, number);
        parts.push(terms.ite(is_this, guarded, liking));
    }
    template("threshold", formula, parts)
}

/// Only the metric that is furthest short of her hopes matters.
fn weakest_link(problem: &Problem) -> Template {
    let mut formula = Formula::default();
    let mut leads = Vec::new();
    let mut parts = Vec::new();
    for score in scores(problem, &mut formula.terms) {
        let (slope, hope) = (hole(&mut formula, 0.3, 2.0), hole(&mut formula, 0.0, 1.0));
        let lead = formula.terms.sub(score, hope);
        leads.push(formula.terms.mul(slope, lead));
        parts.push(formula.terms.scale(score, decimal(SIDE_LIKING / 10.0)));
    }
    parts.push(formula.terms.min(leads));
    template("weakest-link", formula, parts)
}

/// The members of a family share a unit, so she may judge each family by its worst.
fn weakest_member(problem: &Problem, metric_scale: &MetricScale) -> Template {
    let mut formula = Formula::default();
    let mut parts: Vec<Id> = scores(problem, &mut formula.terms);
    for score in &mut parts {
        *score = formula.terms.scale(*score, ratio(1, 1000));
    }
    for group in problem.metric_groups.iter().filter(|group| !group.members.is_empty()) {
        let weight = hole(&mut formula, 0.1, 1.0);
        let terms = &mut formula.terms;
        let mut members = Vec::new();
        for &at in &group.members {
            let metric = terms.intern(Term::Metric(at));
            members.push(terms.scale(metric, problem.metrics[at].sense.sign()));
        }
        let worst = terms.min(members);
        let width = group.members.iter().map(|&at| metric_scale.ranges[at].width()).fold(0.0, f64::max);
        let worst = terms.scale(worst, rounded(1.0 / width, 2));
        parts.push(terms.mul(weight, worst));
    }
    template("weakest-member", formula, parts)
}
