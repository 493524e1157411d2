//! One Z3 Optimize query around given weights: a few are free, and the rest are folded in.

use super::encode;
use super::knobs::Knobs;
use crate::base::random::Rng;
use crate::base::rational::Rat;
use crate::problem::Hole;
use crate::solver::Solver;
use crate::synth::direct::{self, Bound, Task};
use crate::synth::solve::Goal;

/// How much of the problem a neighbourhood leaves to Z3.
#[derive(Clone, Copy)]
pub struct Reach {
    knobs: usize,
    distance: f64,
    effort: u32,
}

impl Reach {
    /// Only the real holes move.
    pub const FIXED: Self = Self { knobs: 0, distance: 0.0, effort: 20_000_000 };
    pub const NEAR: Self = Self { knobs: 1, distance: 1.0, effort: 400_000 };
    pub const WIDE: Self = Self { knobs: 3, distance: 12.0, effort: 3_000_000 };
}

/// The best hole values in a random neighbourhood of `centre`, with the smallest weights among equals.
pub fn search(
    goal: Goal,
    knobs: &Knobs,
    centre: &[f64],
    reach: Reach,
    rng: &mut Rng,
    solver: &Solver,
) -> Option<Vec<Rat>> {
    let mut free: Vec<usize> = (0..knobs.knobs.len())
        .filter(|&at| knobs.knobs[at].is_whole && knobs.knobs[at].low < knobs.knobs[at].high)
        .collect();
    rand::seq::SliceRandom::shuffle(&mut free[..], rng);
    free.truncate(reach.knobs);
    let mut expanded = encode::expand(goal, knobs.neighbourhood(centre, &free, reach.distance));
    let weights = free.iter().map(|&at| &knobs.knobs[at]).filter(|knob| !knob.links.is_empty());
    let weights: Vec<_> = weights.map(|knob| (expanded.formula.hole(knob.holes[0]), Rat::NEG_ONE)).collect();
    let tie_break = (!weights.is_empty()).then(|| expanded.formula.terms.sum(Rat::ZERO, weights));
    let task = Task {
        tie_break,
        effort: Some(reach.effort),
        ..Task::new(&expanded.formula, &expanded.conditions, expanded.goal)
    };
    let (mut holes, value) = direct::maximize(task, solver).best?;
    holes.truncate(goal.formula.holes.len());
    // A query that was stopped may offer less than the centre itself.
    let at_centre = super::anneal::Annealer::new(goal, knobs, &[]).score(centre);
    let value = crate::base::rational::RatExt::float(&value);
    (reach.knobs == 0 || at_centre.violation > 0.0 || value >= at_centre.value - 1e-9 * value.abs())
        .then_some(holes)
}

/// Whether the goal has no limit even with the weights of `design` kept.
pub fn is_unbounded(goal: Goal, knobs: &Knobs, design: &[Rat], solver: &Solver) -> bool {
    if !goal.formula.has_open_hole() {
        return false;
    }
    let mut holes = goal.formula.holes.clone();
    knobs
        .weights()
        .for_each(|at| holes[at] = Hole::between(holes[at].sort, design[at].clone(), design[at].clone()));
    let expanded = encode::expand(goal, holes);
    let task = Task::new(&expanded.formula, &expanded.conditions, expanded.goal);
    direct::maximize(Task { effort: Some(Reach::WIDE.effort), ..task }, solver).bound == Bound::Infinite
}
