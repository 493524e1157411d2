//! The answers as constraints on a template's holes: the paper's R.

use super::prior::Prior;
use crate::base::rational::{Rat, RatExt, decimal, rounded};
use crate::preference::{Preference, Relation, TIE_TOLERANCE};
use crate::problem::Formula;
use crate::problem::term::Id;
use crate::synth::tuning::{FLATTEST_OBJECTIVE, MARGIN, METRIC_DIGITS};

#[derive(Clone)]
pub struct Constraints<'a> {
    pub prior: &'a Prior,
    /// Over the template's holes.
    pub formula: Formula,
    pub allowed: Id,
    /// The objective's scale, as the metric_scale measures it.
    pub scale: Id,
    /// For each preference, its first design's value less its second's.
    pub gaps: Vec<(Id, Relation)>,
}

impl<'a> Constraints<'a> {
    pub fn new(prior: &'a Prior, preferences: &[Preference]) -> Self {
        let mut constraints = Self::exact(prior, &[]);
        let short = |metrics: &[Rat]| {
            metrics.iter().map(|value| rounded(value.float(), METRIC_DIGITS)).collect::<Vec<_>>()
        };
        for preference in preferences.iter() {
            constraints.add(&short(&preference.first), preference.relation, &short(&preference.second));
        }
        constraints
    }

    /// With the metrics as they are, however long.
    pub fn exact(prior: &'a Prior, preferences: &[Preference]) -> Self {
        let template = &prior.template;
        let mut formula = Formula { terms: Default::default(), holes: template.formula.holes.clone() };
        let allowed = template.formula.terms.copy([template.allowed], &mut formula, |_, _, _, _| None)
            [template.allowed];
        let [best, middle] =
            [1.0, 0.5].map(|share| template.at(&mut formula, &prior.metric_scale.point(share)));
        let rise = formula.terms.sum(Rat::ZERO, [(best, Rat::from(2)), (middle, Rat::from(-2))]);
        let scale = if prior.is_rising { rise } else { formula.terms.abs(rise) };
        let mut constraints = Self { prior, formula, allowed, scale, gaps: Vec::new() };
        for preference in preferences.iter() {
            constraints.add(&preference.first, preference.relation, &preference.second);
        }
        constraints
    }

    pub fn add(&mut self, first: &[Rat], relation: Relation, second: &[Rat]) {
        let gap = self.gap(first, second);
        self.gaps.push((gap, relation));
    }

    /// The first design's value less the second's.
    pub fn gap(&mut self, first: &[Rat], second: &[Rat]) -> Id {
        let [first, second] =
            [first, second].map(|metrics| self.prior.template.at(&mut self.formula, metrics));
        self.formula.terms.sub(first, second)
    }

    /// The formula with a condition for each preference, to hold by `margin`.
    pub fn conditions(&self, margin: f64) -> (Formula, Vec<Id>) {
        let mut formula = self.formula.clone();
        let terms = &mut formula.terms;
        let least = terms.number(rounded(margin * self.prior.unit, 1));
        let tolerance = terms
            .scale(self.scale, decimal(TIE_TOLERANCE) * (Rat::ONE - rounded((100.0 * margin).min(0.5), 1)));
        let condition = |&(gap, relation): &(Id, Relation)| match relation {
            // A refusal may be an exact tie, so it is asked for a margin only when there is room.
            Relation::NoWorse if margin <= MARGIN => terms.le(Id::ZERO, gap),
            Relation::Better | Relation::NoWorse => terms.le(least, gap),
            Relation::Tie => {
                let sides = [gap, terms.neg(gap)].map(|side| terms.le(side, tolerance));
                terms.and(sides)
            }
        };
        let conditions = self.gaps.iter().map(condition).collect();
        (formula, conditions)
    }

    /// What every objective must satisfy, whichever answers are kept.
    pub fn base(&self, formula: &mut Formula) -> Id {
        let flattest = formula.terms.number(rounded(FLATTEST_OBJECTIVE * self.prior.unit, 1));
        let is_steep = if self.prior.is_rising { formula.terms.le(flattest, self.scale) } else { Id::TRUE };
        formula.terms.and([self.allowed, is_steep])
    }
}
