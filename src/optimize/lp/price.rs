//! What a linear program would cost Z3.

use itertools::Itertools;

use crate::base::budget::Work;
use crate::base::rational::RatExt;
use crate::optimize::tuning::WIDE_ROW;
use crate::problem::lp::Lp;

/// Z3's own count of steps leaves out the arithmetic of a pivot, so a limit on that count cannot stop it in time. Its work is
/// therefore reckoned beforehand. Pivots are cheap while each row's coefficients are of one size, and each row of uneven ones
/// lengthens the fractions. A wide row that zero does not meet, such as a floor under a metric, is as dear: Z3 pivots through it
/// many times before it has any solution.
pub fn z3_price(lp: &Lp) -> Work {
    let mut dear_rows = 0;
    for row in &lp.rows {
        let mut neighbours = row.form.parts.iter().map(|(_, by)| by).tuple_windows();
        let is_uneven = neighbours.any(|(by, next)| by != next && *by != -next);
        let is_floor = !row.is_equation && row.form.constant.is_positive();
        dear_rows += usize::from(is_uneven || (is_floor && row.form.parts.len() >= WIDE_ROW));
    }
    10 * (lp.columns.len() + lp.entries() * (1 + dear_rows)) as Work
}
