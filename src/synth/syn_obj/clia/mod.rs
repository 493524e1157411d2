//! The paper's CLIA space: nested conditionals over linear leaves, with integer coefficients.
//!
//! Once a tree's guards are chosen it is a template that is linear in its leaves' holes. So growing
//! is choosing guards: none, then greedy splits until Z3 can fit the leaves, then any smaller shape
//! whose guards Z3 can find.

mod guards;
mod splits;
mod tree;

use super::constraints::Constraints;
use super::prior::Prior;
use crate::preference::{MetricScale, Preference};
use crate::solver::Solver;
use crate::synth::tuning::{MARGIN, MOST_EXACT_SPLITS};
use splits::Splitter;
pub use tree::Tree;

/// The simplest tree found that explains `preferences`, which some ranking must, and hole values for it.
pub fn grow(preferences: &[Preference], metric_scale: &MetricScale, solver: &Solver) -> (Tree, Vec<f64>) {
    let fits = |splitter: &Splitter| {
        let prior = Prior::new(&splitter.tree.template(metric_scale, false), metric_scale);
        Constraints::new(&prior, preferences)
            .syn_obj(&splitter.holes(), &vec![true; preferences.len()], MARGIN, solver)
            .is_some()
    };
    let mut splitter = Splitter::new(preferences, metric_scale);
    loop {
        // Z3 is asked while the tree is small, and after that only when the fit looks near.
        let is_worth_asking = splitter.tree.splits.len() < 3 || splitter.misses() <= 2;
        if (is_worth_asking && fits(&splitter)) || solver.budget.is_spent() || !splitter.split_greedily() {
            break;
        }
    }
    for guards in guards::simpler_than(splitter.tree.splits.len(), preferences, metric_scale, solver) {
        let mut simpler = Splitter::new(preferences, metric_scale);
        for guard in guards {
            simpler.split(0, guard, None);
        }
        if fits(&simpler) {
            return (simpler.tree.clone(), simpler.holes());
        }
    }
    (splitter.tree.clone(), splitter.holes())
}

/// A tree that weighs its size against the answers given up, and hole values for it.
pub struct Weighed {
    pub tree: Tree,
    pub holes: Vec<f64>,
    /// Whether a few splits all but explain every answer, so that an exact fit is worth a try.
    pub is_nearly_exact: bool,
}

/// A split stays only if it gains more than Schwarz's criterion charges for it, and turns no metric round.
pub fn weigh(preferences: &[Preference], metric_scale: &MetricScale, solver: &Solver) -> Weighed {
    let mut splitter = Splitter::new(preferences, metric_scale);
    let mut free = splitter.clone();
    let signs = splitter.keep_directions();
    let width = signs.len() + 1;
    let charge = (width + 1) as f64 / 2.0 * libm::log(preferences.len().max(2) as f64);
    let is_turned = |at: usize, hole: f64| !at.is_multiple_of(width) && hole * signs[at % width - 1] < 0.0;
    for _ in (0..MOST_EXACT_SPLITS).take_while(|_| !solver.budget.is_spent()) {
        let mut grown = splitter.clone();
        let pays = grown.split_greedily() && splitter.loss() - grown.loss() > charge;
        // A slope that is only just the wrong way is chance, and is levelled below.
        if !pays
            || grown.holes().into_iter().enumerate().any(|(at, hole)| is_turned(at, hole) && hole.abs() > 0.1)
        {
            break;
        }
        splitter = grown;
    }
    let few = 2 + preferences.len() / 100;
    while free.misses() > few
        && free.misses() <= preferences.len() / 4
        && free.tree.splits.len() < MOST_EXACT_SPLITS / 2
        && !solver.budget.is_spent()
        && free.split_greedily()
    {}
    let holes = splitter
        .holes()
        .into_iter()
        .enumerate()
        .map(|(at, hole)| if is_turned(at, hole) { 0.0 } else { hole })
        .collect();
    Weighed { tree: splitter.tree.clone(), holes, is_nearly_exact: free.misses() <= few }
}
