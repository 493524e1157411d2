//! SynObj when the answers contradict each other: MaxSMT keeps as many of them as can be.

use std::collections::HashMap;

use super::constraints::Constraints;
use super::thresholds::Freed;
use crate::base::rational::{Rat, RatExt};
use crate::network::Network;
use crate::preference::{Preference, Relation, only};
use crate::problem::eval::evaluate;
use crate::problem::term::{Id, Sort, Term};
use crate::problem::{Formula, Hole};
use crate::solver::{Outcome, Role, SmtQuery, Solver};
use crate::synth::tuning::{MARGIN, MAX_SMT_RLIMIT, RANKING_RLIMIT};

impl Constraints<'_> {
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

    /// The largest set of answers that fit with the thresholds of `draw`, and hole values that fit them.
    pub fn most_with_thresholds(&self, draw: &[f64], solver: &Solver) -> Option<Subset> {
        let draw = self.prior.exact(draw);
        let (mut original, conditions) = self.conditions(MARGIN);
        let base = self.base(&mut original);
        let (formula, roots) = self.fixed(&original, &[&[base], &conditions[..]].concat(), &draw);
        let query = SmtQuery {
            soft: &roots[1..],
            rlimit: Some(MAX_SMT_RLIMIT),
            ..SmtQuery::new(&formula, &roots[..1])
        };
        let (mut holes, is_largest) = finished(solver.serving(Role::SynObj).optimize(query))?;
        for (at, drawn) in draw.into_iter().enumerate() {
            if self.prior.thresholds[at] {
                holes[at] = drawn;
            }
        }
        Subset::of(&original, base, &conditions, holes, is_largest && !self.prior.thresholds.contains(&true))
    }

    /// With the thresholds free: hole values that fit every `kept` answer, and as many others as can be if `wants_more`.
    pub fn most(&self, kept: &[bool], wants_more: bool, solver: &Solver) -> Option<Subset> {
        let (mut original, conditions) = self.conditions(MARGIN);
        let base = self.base(&mut original);
        let freed = Freed::new(&original, &[&[base], &conditions[..]].concat())?;
        let hard = [&freed.ranges[..], &freed.roots[..1], &only(&freed.roots[1..], kept)].concat();
        let query = SmtQuery {
            soft: if wants_more { &freed.roots[1..] } else { &[] },
            rlimit: Some(MAX_SMT_RLIMIT),
            ..SmtQuery::new(&freed.formula, &hard)
        };
        let (model, is_largest) = finished(solver.serving(Role::SynObj).optimize(query))?;
        Subset::of(&original, base, &conditions, freed.restore(model), is_largest && wants_more)
            .filter(|subset| subset.covers(kept))
    }
}

/// A largest set of the preferences that some ranking explains, by MaxSMT, and whether it is proved largest.
pub fn rankable(preferences: &[Preference], solver: &Solver) -> (Vec<bool>, bool) {
    let mut formula = Formula::default();
    let mut ranks = HashMap::new();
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
    let outcome = solver.serving(Role::SynObj).optimize(SmtQuery {
        soft: &flags,
        rlimit: Some(RANKING_RLIMIT),
        ..SmtQuery::new(&formula, &hard)
    });
    let (model, is_largest) = finished(outcome).unwrap_or((vec![Rat::ZERO; formula.holes.len()], false));
    let values = evaluate(&formula.terms, &model, &[], &Network::default());
    (soft.into_iter().map(|holds| values.holds(holds)).collect(), is_largest)
}

/// The model, and whether the query ran to its end.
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
