//! Z3's search for CLIA guards with any slopes, joined by `and` or `or`. It is for short lists of answers.

use std::collections::BTreeMap;

use super::tree::{Guard, in_own_units, smallest_integers};
use crate::base::rational::{Rat, RatExt, rounded};
use crate::preference::{MetricScale, Preference, Relation};
use crate::problem::term::{Id, Sort};
use crate::problem::{Formula, Hole};
use crate::solver::{Role, SmtQuery, Solver};
use crate::synth::tuning::{GUARD_RLIMIT, MOST_ANSWERS_FOR_GUARDS};

/// Chains of guards, simplest first: how many atoms each guard has, and whether it needs them all.
const SHAPES: [&[(usize, bool)]; 6] = [
    &[(1, true)],
    &[(2, true)],
    &[(2, false)],
    &[(1, true), (1, true)],
    &[(2, true), (1, true)],
    &[(2, true), (2, false)],
];

/// Chains of fewer than `splits` guards under which leaves exist that explain the answers.
pub fn simpler_than(
    splits: usize,
    preferences: &[Preference],
    metric_scale: &MetricScale,
    solver: &Solver,
) -> impl Iterator<Item = Vec<Guard>> {
    let worth_trying =
        move |shape: &&[(usize, bool)]| preferences.len() <= MOST_ANSWERS_FOR_GUARDS && shape.len() < splits;
    SHAPES
        .into_iter()
        .filter(worth_trying)
        .filter_map(move |shape| search(shape, preferences, metric_scale, solver))
}

fn search(
    shape: &[(usize, bool)],
    preferences: &[Preference],
    metric_scale: &MetricScale,
    solver: &Solver,
) -> Option<Vec<Guard>> {
    let mut formula = Formula::default();
    let width = metric_scale.ranges.len() + 1;
    let atoms: usize = shape.iter().map(|(atoms, _)| atoms).sum();
    let holes: Vec<Id> =
        (0..width * (atoms + shape.len() + 1)).map(|_| formula.add_hole(Hole::free(Sort::Real))).collect();
    let terms = &mut formula.terms;
    let one = terms.number(1);
    let minus_one = terms.number(-1);
    let mut hard = Vec::new();
    let mut values = BTreeMap::new();
    for metrics in preferences.iter().flat_map(|preference| [&preference.first, &preference.second]) {
        let norms = metrics
            .iter()
            .zip(&metric_scale.ranges)
            .map(|(value, range)| rounded((value.float() - range.low) / range.width(), 6));
        let point: Vec<Rat> = [Rat::ONE].into_iter().chain(norms).collect();
        let forms: Vec<Id> = holes
            .chunks(width)
            .map(|holes| terms.sum(Rat::ZERO, holes.iter().copied().zip(point.iter().cloned())))
            .collect();
        // Every design is well to one side of every atom, so that rounding keeps it there.
        let holding: Vec<Id> = forms[..atoms].iter().map(|&side| terms.le(one, side)).collect();
        for (&side, &holds) in forms.iter().zip(&holding) {
            let fails = terms.le(side, minus_one);
            hard.push(terms.or([holds, fails]));
        }
        let mut value = forms[atoms];
        let mut end = atoms;
        for (at, &(size, needs_all)) in shape.iter().enumerate().rev() {
            let own = holding[end - size..end].to_vec();
            let guard = if needs_all { terms.and(own) } else { terms.or(own) };
            (value, end) = (terms.ite(guard, forms[atoms + 1 + at], value), end - size);
        }
        values.insert(metrics, value);
    }
    for Preference { first, relation, second } in preferences {
        let gap = terms.sub(values[first], values[second]);
        hard.push(if *relation == Relation::Tie { terms.eq(gap, Id::ZERO) } else { terms.le(one, gap) });
    }
    let model = solver
        .serving(Role::SynObj)
        .optimize(SmtQuery { rlimit: Some(GUARD_RLIMIT), ..SmtQuery::new(&formula, &hard) })
        .model()?;

    let sides = |atom: &[Rat]| {
        let guard = Guard { atoms: vec![atom.to_vec()], needs_all: true };
        values.keys().map(|metrics| guard.holds(metrics)).collect::<Vec<bool>>()
    };
    let mut found = model
        .chunks(width)
        .map(|atom| in_own_units(atom, metric_scale))
        .map(|atom| smallest_integers(&atom, |whole, _| sides(whole) == sides(&atom)));
    Some(
        shape
            .iter()
            .map(|&(size, needs_all)| Guard { atoms: found.by_ref().take(size).collect(), needs_all })
            .collect(),
    )
}
