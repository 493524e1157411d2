//! What a linear program would cost Z3.

use itertools::Itertools;

use crate::base::budget::Work;
use crate::problem::lp::Lp;

/// Z3's own count of steps leaves out the arithmetic of a pivot, so a limit on that count cannot stop it in time. Its work is
/// therefore reckoned beforehand. Pivots are cheap while each row's coefficients are of one size, and each row of uneven ones
/// lengthens the fractions.
pub fn z3_price(lp: &Lp) -> Work {
    let mut uneven_rows = 0;
    for row in &lp.rows {
        let mut neighbours = row.form.parts.iter().map(|(_, by)| by).tuple_windows();
        uneven_rows += usize::from(neighbours.any(|(by, next)| by != next && *by != -next));
    }
    10 * (lp.columns.len() + lp.entries() * (1 + uneven_rows)) as Work
}
