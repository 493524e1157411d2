//! The paper's CLIA space: nested conditionals over linear leaves, with integer coefficients.
//!
//! Once a tree's guards are chosen it is a template that is linear in its leaves' holes. So growing
//! is choosing guards: none, then greedy splits until Z3 can fit the leaves, then any smaller shape
//! whose guards Z3 can find.

use std::collections::HashMap;

use super::fitting::{Fitting, MARGIN};
use super::preference::{Preference, Relation, Yardstick};
use super::prior::Prior;
use super::splits::Splitter;
use crate::base::rational::{Rat, RatExt, decimal, power_of_ten};
use crate::network::Network;
use crate::problem::eval::{dot, evaluate};
use crate::problem::objective::{Objective, Template};
use crate::problem::term::{Id, Sort, Term, Terms};
use crate::problem::{Formula, Hole};
use crate::solver::{Outcome, Query, Role, Solver};

/// The constant, then a multiple of each metric.
pub type Coefficients = Vec<Rat>;

/// All or any of some conditions `coefficients >= 0`.
#[derive(Debug, Clone, PartialEq)]
pub struct Guard {
    pub atoms: Vec<Coefficients>,
    pub needs_all: bool,
}

impl Guard {
    pub fn holds(&self, metrics: &[Rat]) -> bool {
        let holds = |atom: &Coefficients| !(&atom[0] + dot(atom[1..].iter().zip(metrics))).is_negative();
        if self.needs_all { self.atoms.iter().all(holds) } else { self.atoms.iter().any(holds) }
    }
}

/// Split `n` takes the part of a leaf where its guard holds, and makes that leaf `n + 1`.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Tree {
    pub splits: Vec<(usize, Guard)>,
}

impl Tree {
    fn term(&self, terms: &mut Terms, mut leaves: Vec<Id>) -> Id {
        for (at, (leaf, guard)) in self.splits.iter().enumerate().rev() {
            let holds = |atom: &Coefficients| Some(linear(terms, atom)).map(|side| terms.le(Id::ZERO, side));
            let atoms: Vec<Id> = guard.atoms.iter().filter_map(holds).collect();
            let guard = if guard.needs_all { terms.and(atoms) } else { terms.or(atoms) };
            leaves[*leaf] = terms.ite(guard, leaves[at + 1], leaves[*leaf]);
        }
        leaves[0]
    }

    /// Each leaf has a hole for its constant, and one for each metric's norm.
    pub fn template(&self, yardstick: &Yardstick, is_rising: bool) -> Template {
        let mut formula = Formula::default();
        let mut leaf = |_| {
            let mut parts = vec![formula.add_hole(Hole::between(Sort::Real, Rat::NEG_ONE, Rat::ONE))];
            for (metric, sense) in yardstick.senses.iter().enumerate() {
                let ends = if is_rising { [Rat::ZERO, sense.sign()] } else { [Rat::NEG_ONE, Rat::ONE] };
                let weight = formula.add_hole(Hole::between(
                    Sort::Real,
                    ends[0].clone().min(ends[1].clone()),
                    ends[0].clone().max(ends[1].clone()),
                ));
                let norm = formula.terms.intern(Term::Norm(metric));
                parts.push(formula.terms.mul(weight, norm));
            }
            formula.terms.total(parts)
        };
        let leaves = (0..=self.splits.len()).map(&mut leaf).collect();
        let value = self.term(&mut formula.terms, leaves);
        Template { name: super::space::CLIA.into(), formula, allowed: Id::TRUE, value }
    }

    /// The objective with these hole values, scaled to the smallest integers that `explains` accepts
    /// and that are as precise as this many answers deserve.
    pub fn in_integers(
        &self,
        holes: &[Rat],
        yardstick: &Yardstick,
        answers: usize,
        explains: impl Fn(&Objective) -> bool,
    ) -> Objective {
        let width = yardstick.ranges.len() + 1;
        let mut raw: Vec<Rat> = holes.chunks(width).flat_map(|leaf| in_own_units(leaf, yardstick)).collect();
        let shift = raw[0].clone();
        raw.iter_mut().step_by(width).for_each(|constant| *constant -= &shift);
        let objective = |numbers: &[Rat]| {
            let mut terms = Terms::default();
            let leaves = numbers.chunks(width).map(|leaf| linear(&mut terms, leaf)).collect();
            let root = self.term(&mut terms, leaves);
            Objective { terms, root }
        };
        let reach =
            |at: usize| (at % width).checked_sub(1).map_or(1.0, |metric| yardstick.ranges[metric].width());
        let size = holes
            .iter()
            .enumerate()
            .filter(|(at, _)| at % width > 0)
            .map(|(_, hole)| hole.float().abs())
            .fold(1e-300, f64::max);
        let is_precise = |whole: &[Rat], factor: &Rat| {
            (0..raw.len()).all(|at| {
                (&whole[at] / factor - &raw[at]).float().abs() * reach(at) <= size / (answers as f64 + 10.0)
            })
        };
        objective(&smallest_integers(&raw, |whole, factor| {
            is_precise(whole, factor) && explains(&objective(whole))
        }))
    }
}

fn linear(terms: &mut Terms, coefficients: &[Rat]) -> Id {
    let parts: Vec<_> = coefficients[1..]
        .iter()
        .enumerate()
        .map(|(metric, by)| (terms.intern(Term::Metric(metric)), by.clone()))
        .collect();
    terms.sum(coefficients[0].clone(), parts)
}

/// Coefficients of the metrics' norms, as coefficients of the metrics.
pub fn in_own_units(coefficients: &[Rat], yardstick: &Yardstick) -> Coefficients {
    let mut raw = vec![coefficients[0].clone()];
    for (by, range) in coefficients[1..].iter().zip(&yardstick.ranges) {
        let slope = by / (decimal(range.high) - decimal(range.low));
        raw[0] -= &slope * decimal(range.low);
        raw.push(slope);
    }
    raw
}

/// `numbers` times the smallest factor, from a ladder, at which `accepts` takes their rounding.
pub fn smallest_integers(numbers: &[Rat], accepts: impl Fn(&[Rat], &Rat) -> bool) -> Vec<Rat> {
    let largest =
        numbers.iter().map(Rat::magnitude).max().filter(|largest| !largest.is_zero()).unwrap_or(Rat::ONE);
    let ladder = (1..10).map(Rat::from).chain(
        itertools::iproduct!(1..30, [10, 15, 20, 30, 50, 70])
            .map(|(power, step)| Rat::from(step) * power_of_ten(power - 1)),
    );
    let exact = numbers
        .iter()
        .fold(Rat::ONE, |factor, number| &factor * Rat::from((number * &factor).denominator().clone()));
    let scaled = |factor: &Rat| {
        numbers.iter().map(|number| Rat::from((number * factor).round())).collect::<Vec<Rat>>()
    };
    let found = ladder
        .map(|top| top / &largest)
        .map(|factor| (scaled(&factor), factor))
        .find(|(whole, factor)| accepts(whole, factor));
    found.map_or_else(|| scaled(&exact), |(whole, _)| whole)
}

/// A largest set of the preferences that some ranking explains, by MaxSMT, and whether it is proved largest.
pub fn rankable(preferences: &[Preference], solver: &Solver) -> (Vec<bool>, bool) {
    let (mut formula, mut ranks) = (Formula::default(), HashMap::new());
    let mut soft = Vec::new();
    for Preference { first, relation, second } in preferences {
        let [first, second] = [first, second]
            .map(|metrics| *ranks.entry(metrics).or_insert_with(|| formula.add_hole(Hole::free(Sort::Real))));
        let terms = &mut formula.terms;
        let above = terms.shift(second, Rat::ONE);
        soft.push(match relation {
            Relation::Better => terms.le(above, first),
            Relation::NoWorse => terms.le(second, first),
            Relation::Tie => terms.eq(first, second),
        });
    }
    // Z3 merges soft constraints that are one term, so each gets a flag of its own.
    let flags: Vec<Id> = soft.iter().map(|_| formula.add_hole(Hole::free(Sort::Bool))).collect();
    let hard: Vec<Id> =
        flags.iter().zip(&soft).map(|(&flag, &holds)| formula.terms.implies(flag, holds)).collect();
    let outcome = solver.serving(Role::SynObj).optimize(Query {
        soft: &flags,
        effort: Some(20_000_000),
        ..Query::new(&formula, &hard)
    });
    let (model, is_largest) = match outcome {
        Outcome::Sat(model, _) => (model, true),
        Outcome::Stopped(Some(model)) => (model, false),
        _ => (vec![Rat::ZERO; formula.holes.len()], false),
    };
    let values = evaluate(&formula.terms, &model, &[], &Network::default());
    (soft.into_iter().map(|holds| values.holds(holds)).collect(), is_largest)
}

/// The simplest tree found that explains `preferences`, which some ranking must, and hole values for it.
pub fn grow(preferences: &[Preference], yardstick: &Yardstick, solver: &Solver) -> (Tree, Vec<f64>) {
    let fits = |splitter: &Splitter| {
        let prior = Prior::new(&splitter.tree.template(yardstick, false), yardstick);
        Fitting::new(&prior, preferences)
            .syn_obj(&splitter.holes(), &vec![true; preferences.len()], MARGIN, solver)
            .is_some()
    };
    let mut splitter = Splitter::new(preferences, yardstick);
    // Z3 is asked while the tree is small, and after that only when the fit looks near.
    while !((splitter.tree.splits.len() < 3 || splitter.misses() <= 2) && fits(&splitter))
        && !solver.budget.is_spent()
        && splitter.split_greedily()
    {}
    for guards in super::guards::simpler_than(splitter.tree.splits.len(), preferences, yardstick, solver) {
        let mut simpler = Splitter::new(preferences, yardstick);
        guards.into_iter().for_each(|guard| simpler.split(0, guard, None));
        if fits(&simpler) {
            return (simpler.tree.clone(), simpler.holes());
        }
    }
    (splitter.tree.clone(), splitter.holes())
}
