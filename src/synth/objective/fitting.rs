//! The answers as constraints on a template's holes, and the queries over them.

use super::free_thresholds::Freed;
use super::preference::{Preference, Relation, TIE_TOLERANCE, only};
use super::prior::Prior;
use crate::base::random::Rng;
use crate::base::rational::{Rat, RatExt, decimal, rounded};
use crate::network::Network;
use crate::problem::eval::evaluate;
use crate::problem::objective::Objective;
use crate::problem::term::{Id, Term};
use crate::problem::{Formula, Hole};
use crate::solver::{Outcome, Query, Role, Solver};

/// A strict preference must hold by this share of a typical scale, which keeps `<` out of Optimize.
pub const MARGIN: f64 = 1e-9;
/// An objective flatter than this share of a typical one says nothing.
const FLATTEST: f64 = 1e-6;
/// Z3's steps for a query whose thresholds are free: about a second.
const EFFORT: u32 = 4_000_000;
/// Metrics are cut to this many digits, well within the margin.
const DIGITS: usize = 13;

#[derive(Clone)]
pub struct Fitting<'a> {
    pub prior: &'a Prior,
    /// Over the template's holes.
    pub formula: Formula,
    pub allowed: Id,
    /// The objective's scale, as the yardstick measures it.
    pub scale: Id,
    /// For each preference, its first design's value less its second's.
    pub gaps: Vec<(Id, Relation)>,
}

impl<'a> Fitting<'a> {
    pub fn new(prior: &'a Prior, preferences: &[Preference]) -> Self {
        let mut fitting = Self::exact(prior, &[]);
        let short =
            |metrics: &[Rat]| metrics.iter().map(|value| rounded(value.float(), DIGITS)).collect::<Vec<_>>();
        preferences.iter().for_each(|preference| {
            fitting.add(&short(&preference.first), preference.relation, &short(&preference.second))
        });
        fitting
    }

    /// With the metrics as they are, however long.
    pub fn exact(prior: &'a Prior, preferences: &[Preference]) -> Self {
        let template = &prior.template;
        let mut formula = Formula { terms: Default::default(), holes: template.formula.holes.clone() };
        let allowed = template.formula.terms.copy([template.allowed], &mut formula, |_, _, _, _| None)
            [template.allowed];
        let [best, middle] = [1.0, 0.5].map(|share| template.at(&mut formula, &prior.yardstick.point(share)));
        let rise = formula.terms.sum(Rat::ZERO, [(best, Rat::from(2)), (middle, Rat::from(-2))]);
        let scale = if prior.is_rising { rise } else { formula.terms.abs(rise) };
        let mut fitting = Self { prior, formula, allowed, scale, gaps: Vec::new() };
        preferences
            .iter()
            .for_each(|preference| fitting.add(&preference.first, preference.relation, &preference.second));
        fitting
    }

    pub fn add(&mut self, first: &[Rat], relation: Relation, second: &[Rat]) {
        let [first, second] =
            [first, second].map(|metrics| self.prior.template.at(&mut self.formula, metrics));
        self.gaps.push((self.formula.terms.sub(first, second), relation));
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
    fn base(&self, formula: &mut Formula) -> Id {
        let flattest = formula.terms.number(rounded(FLATTEST * self.prior.unit, 1));
        let is_steep = if self.prior.is_rising { formula.terms.le(flattest, self.scale) } else { Id::TRUE };
        formula.terms.and([self.allowed, is_steep])
    }

    /// `roots` with the thresholds fixed at their values in `draw`.
    fn fixed(&self, original: &Formula, roots: &[Id], draw: &[Rat]) -> (Formula, Vec<Id>) {
        let mut formula = Formula { terms: Default::default(), holes: original.holes.clone() };
        let copies =
            original.terms.copy(roots.iter().copied(), &mut formula, |formula, _, term, _| match *term {
                Term::Hole(index, sort) if self.prior.thresholds[index] => {
                    Some(formula.terms.fixed(sort, &draw[index]))
                }
                _ => None,
            });
        (formula, roots.iter().map(|&root| copies[root]).collect())
    }

    fn completed(&self, mut model: Vec<Rat>, draw: &[Rat]) -> Vec<Rat> {
        model.truncate(draw.len());
        model
            .iter_mut()
            .zip(draw)
            .zip(&self.prior.thresholds)
            .filter(|(_, fixed)| **fixed)
            .for_each(|((value, drawn), _)| value.clone_from(drawn));
        model
    }

    /// SynObj: the hole values nearest to `draw`, with its thresholds, that fit the `kept` answers.
    pub fn syn_obj(&self, draw: &[f64], kept: &[bool], margin: f64, solver: &Solver) -> Option<Vec<Rat>> {
        let draw = self.prior.exact(draw);
        let (mut formula, conditions) = self.conditions(margin);
        let roots = [only(&conditions, kept), vec![self.base(&mut formula)]].concat();
        // Each hole is its draw plus a step up less a step down. Z3 starts from zero, and so from the draw.
        let (mut moved, mut steps) = (Formula::default(), Vec::new());
        let mut around = |(at, (hole, drawn)): (usize, (&Hole, &Rat))| {
            if self.prior.thresholds[at] {
                return moved.terms.fixed(hole.sort, drawn);
            }
            let [up, down] = [&hole.upper, &hole.lower].map(|end| {
                let upper = end.as_ref().map(|end| (end - drawn).magnitude());
                moved.add_hole(Hole { sort: hole.sort, lower: Some(Rat::ZERO), upper })
            });
            steps.extend([up, down].map(|step| (step, -rounded(1.0 / self.prior.width(at), 2))));
            moved.terms.sum(drawn.clone(), [(up, Rat::ONE), (down, Rat::NEG_ONE)])
        };
        let holes: Vec<Id> = formula.holes.iter().zip(&draw).enumerate().map(&mut around).collect();
        let copies = formula.terms.copy(roots.iter().copied(), &mut moved, |_, _, term, _| {
            if let Term::Hole(at, _) = *term { Some(holes[at]) } else { None }
        });
        let hard: Vec<Id> = roots.iter().map(|&root| copies[root]).collect();
        let nearness = moved.terms.sum(Rat::ZERO, steps);
        let query = Query { goals: &[nearness], effort: Some(4 * EFFORT), ..Query::new(&moved, &hard) };
        let model = solver.serving(Role::SynObj).optimize(query).model()?;
        let values = evaluate(&moved.terms, &model, &[], &Network::default());
        Some(holes.into_iter().map(|hole| values.get(hole).clone()).collect())
    }

    /// The largest set of answers that fit with the thresholds of `draw`, and hole values that fit them.
    pub fn most_with_thresholds(&self, draw: &[f64], solver: &Solver) -> Option<Subset> {
        let draw = self.prior.exact(draw);
        let (mut original, conditions) = self.conditions(MARGIN);
        let base = self.base(&mut original);
        let (formula, roots) = self.fixed(&original, &[&[base], &conditions[..]].concat(), &draw);
        let query = Query { soft: &roots[1..], effort: Some(EFFORT), ..Query::new(&formula, &roots[..1]) };
        let (model, is_largest) = finished(solver.serving(Role::SynObj).optimize(query))?;
        Subset::of(
            &original,
            base,
            &conditions,
            self.completed(model, &draw),
            is_largest && !self.prior.thresholds.contains(&true),
        )
    }

    /// With the thresholds free: hole values that fit every `kept` answer, and as many others as can be if `wants_more`.
    pub fn most(&self, kept: &[bool], wants_more: bool, solver: &Solver) -> Option<Subset> {
        let (mut original, conditions) = self.conditions(MARGIN);
        let base = self.base(&mut original);
        let freed = Freed::new(&original, &[&[base], &conditions[..]].concat())?;
        let hard = [&freed.ranges[..], &freed.roots[..1], &only(&freed.roots[1..], kept)].concat();
        let query = Query {
            soft: if wants_more { &freed.roots[1..] } else { &[] },
            effort: Some(EFFORT),
            ..Query::new(&freed.formula, &hard)
        };
        let (model, is_largest) = finished(solver.serving(Role::SynObj).optimize(query))?;
        Subset::of(&original, base, &conditions, freed.restore(model), is_largest && wants_more)
            .filter(|subset| subset.covers(kept))
    }
}

/// Objectives drawn from the prior. SynObj mends a draw that misses the template's assertions.
pub fn random_objectives(prior: &Prior, count: usize, rng: &mut Rng, solver: &Solver) -> Vec<Objective> {
    let fitting = Fitting::new(prior, &[]);
    let is_allowed = |holes: &Vec<Rat>| {
        evaluate(&fitting.formula.terms, holes, &[], &Network::default()).holds(fitting.allowed)
    };
    let holes = |draw: Vec<f64>| {
        Some(prior.exact(&draw)).filter(is_allowed).or_else(|| fitting.syn_obj(&draw, &[], MARGIN, solver))
    };
    prior
        .clone()
        .draws(count, rng)
        .into_iter()
        .filter_map(holes)
        .map(|holes| prior.template.instantiate(&holes))
        .collect()
}

fn finished(outcome: Outcome) -> Option<(Vec<Rat>, bool)> {
    match outcome {
        Outcome::Sat(model, _) => Some((model, true)),
        Outcome::Stopped(model) => Some((model?, false)),
        Outcome::Unsat => None,
    }
}

/// Some answers, and hole values that fit them all.
#[derive(Debug, Clone)]
pub struct Subset {
    pub kept: Vec<bool>,
    pub witness: Vec<f64>,
    /// Whether Z3 proved that no more answers fit together.
    pub is_largest: bool,
}

impl Subset {
    fn of(formula: &Formula, base: Id, conditions: &[Id], holes: Vec<Rat>, is_largest: bool) -> Option<Self> {
        let values = evaluate(&formula.terms, &holes, &[], &Network::default());
        let kept: Vec<bool> = conditions.iter().map(|&condition| values.holds(condition)).collect();
        values.holds(base).then(|| Self {
            is_largest: is_largest || !kept.contains(&false),
            kept,
            witness: holes.iter().map(Rat::float).collect(),
        })
    }

    pub fn size(&self) -> usize {
        self.kept.iter().filter(|kept| **kept).count()
    }

    fn covers(&self, wanted: &[bool]) -> bool {
        self.kept.iter().zip(wanted).all(|(kept, wanted)| *kept || !wanted)
    }
}
