//! Where tangents touch a logarithm. Every engine starts around a guess at the argument, and adds a knot wherever a solution
//! shows the bound to be loose.

use super::tuning::{KNOT_DIGITS, KNOTS_AROUND};
use crate::base::rational::{Rat, RatExt};
use crate::problem::logarithm::{self, FLOOR, FURTHEST_KNOT};
use crate::problem::relaxation::{Logarithm, Relaxation};

/// The first knots, for an argument that is likely to be near `guess`.
pub fn around(guess: f64) -> Vec<Rat> {
    let guess = if guess > FLOOR && guess.is_finite() { guess } else { 1.0 };
    KNOTS_AROUND.iter().map(|factor| logarithm::knot(guess * factor, KNOT_DIGITS)).collect()
}

/// The next knot, if a solution has `value` for the logarithm of `argument` and that is out by more than `tolerance`.
pub fn closer(knots: &[Rat], argument: f64, value: f64, tolerance: f64) -> Option<Rat> {
    if (value - logarithm::log_float(argument)).abs() <= tolerance {
        return None;
    }
    // Zero is approached by steps, since a tangent at the floor is too steep for floating point.
    let lowest = knots.iter().min().map_or(1.0, Rat::float);
    Some(logarithm::knot(argument.max(lowest / 32.0), KNOT_DIGITS + 1)).filter(|knot| !knots.contains(knot))
}

/// The next guess after a program had no limit. A tangent rises for ever though `log(x) - x` does not, so flatter ones are tried.
pub fn further(guess: f64) -> Option<f64> {
    Some(guess * guess.max(1e3)).filter(|further| *further < FURTHEST_KNOT)
}

pub fn seed(relaxation: &mut Relaxation, guess: impl Fn(&Logarithm) -> f64) {
    for which in 0..relaxation.logarithms.len() {
        for knot in around(guess(&relaxation.logarithms[which])) {
            relaxation.add_tangent(which, knot);
        }
    }
}

/// Adds a tangent wherever `columns` overrate a logarithm, and tells whether it added any.
pub fn refine(relaxation: &mut Relaxation, columns: &[f64], tolerance: f64) -> bool {
    let mut has_added = false;
    for which in 0..relaxation.logarithms.len() {
        let Logarithm { column, argument, knots, .. } = &relaxation.logarithms[which];
        let is_overrated = columns[*column] > logarithm::log_float(columns[*argument]);
        if is_overrated && let Some(knot) = closer(knots, columns[*argument], columns[*column], tolerance) {
            relaxation.add_tangent(which, knot);
            has_added = true;
        }
    }
    has_added
}
