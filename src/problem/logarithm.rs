//! The language's `log`, and sound linear bounds on it.
//!
//! Below [`FLOOR`] it continues along its tangent. That keeps it finite and concave, so a class
//! that gets nothing ranks very low and breaks nothing.

use dashu_base::BitTest;

use crate::base::rational::{Rat, RatExt, decimal, parse, rounded};

pub const FLOOR: f64 = 1e-12;
pub const FURTHEST_KNOT: f64 = 1e250;
/// Far more than the error of [`log`] on any `f64`.
const OUTWARD: f64 = 1e-11;

pub fn log_float(x: f64) -> f64 {
    if x >= FLOOR { libm::log(x) } else { libm::log(FLOOR) + x / FLOOR - 1.0 }
}

/// To 15 digits.
pub fn log(x: &Rat) -> Rat {
    let floor = decimal(FLOOR);
    if *x < floor {
        return log(&floor) + x / floor - Rat::ONE;
    }
    if x.float() < f64::MAX {
        return rounded(libm::log(x.float()), 15);
    }
    // Beyond a double, the power of two is taken out first.
    let halvings = x.numerator().bit_len() - x.denominator().bit_len();
    let ln_2 = parse("0.693147180559945309417232121458").expect("it is a number");
    log(&(x / Rat::from(2).pow(halvings as isize))) + ln_2 * Rat::from(halvings)
}

/// No logarithm of `x` or more is below this.
pub fn below(x: &Rat) -> Rat {
    log(x) - decimal(OUTWARD)
}

/// No logarithm of `x` or less is above this.
pub fn above(x: &Rat) -> Rat {
    log(x) + decimal(OUTWARD)
}

/// `slope * x + offset`.
pub struct Line {
    pub slope: Rat,
    pub offset: Rat,
}

/// A short number near `x` at which to touch the logarithm. Its reciprocal is the short one.
pub fn knot(x: f64, digits: usize) -> Rat {
    Rat::ONE / rounded(1.0 / x.clamp(FLOOR, FURTHEST_KNOT), digits)
}

/// A line that is nowhere below the logarithm, and touches it at `knot`.
pub fn tangent(knot: &Rat) -> Line {
    let knot = knot.clone().max(decimal(FLOOR));
    Line { offset: log(&knot) - Rat::ONE + decimal(OUTWARD), slope: Rat::ONE / knot }
}

/// Lines whose minimum is nowhere above the logarithm, and meets it at each knot.
pub fn chords(knots: &[Rat]) -> Vec<Line> {
    let floor = decimal(FLOOR);
    let mut knots: Vec<&Rat> = knots.iter().filter(|knot| **knot > floor).chain([&floor]).collect();
    knots.sort();
    knots.dedup();
    let through =
        |knot: &Rat, slope: Rat| Line { offset: log(knot) - &slope * knot - decimal(OUTWARD), slope };
    let mut lines = vec![through(&floor, Rat::ONE / &floor), through(knots[knots.len() - 1], Rat::ZERO)];
    lines.extend(
        knots.windows(2).map(|pair| through(pair[0], (log(pair[1]) - log(pair[0])) / (pair[1] - pair[0]))),
    );
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tangents_and_chords_enclose_the_logarithm() {
        let knots = [knot(0.003, 3), knot(1.0, 3), knot(4e10, 6)];
        for x in [-2.0, 0.0, 1e-13, 1e-12, 0.003, 0.5, 1.0, 77.0, 4e10, 1e15].map(decimal) {
            let at = |line: Line| line.slope * &x + line.offset;
            assert!(knots.iter().all(|knot| at(tangent(knot)) > log(&x)), "a tangent is below log({x})");
            assert!(
                chords(&knots).into_iter().map(at).min().unwrap() < log(&x),
                "the chords are above log({x})"
            );
        }
    }
}
