//! Candidates for a dual solution. [`Lp::dual_bound`] decides whether one proves anything.

use super::eliminate::Elimination;
use super::face::{Face, Hold};
use super::solved::Solved;
use crate::base::budget::Budget;
use crate::base::rational::{Rat, RatExt, rounded};
use crate::problem::Hole;
use crate::problem::lp::{Linear, Lp, Multipliers, Row};
use crate::problem::term::Sort;
use crate::solver::Solver;
use crate::solver::highs::Hint;

/// A sum that is below this share of its terms is zero but for rounding.
const ROUNDING: f64 = 1e-7;

/// Each wanted column's reduced cost, as a form over the multipliers of `rows`.
fn reduced_costs(lp: &Lp, cost: &Linear, rows: &[usize], wanted: impl Fn(usize) -> bool) -> Vec<Linear> {
    let mut forms = vec![Linear::default(); lp.columns.len()];
    for (column, by) in cost.parts.iter() {
        forms[*column].constant = by.clone();
    }
    for (multiplier, &row) in rows.iter().enumerate() {
        for (column, by) in lp.rows[row].form.parts.iter().filter(|(column, _)| wanted(*column)) {
            forms[*column].parts.push((multiplier, -by));
        }
    }
    forms
}

/// The multipliers of the tight rows that leave no reduced cost on a column that is free to move.
pub fn of_face(lp: &Lp, cost: &Linear, face: &Face, budget: &Budget) -> Multipliers {
    let rows: Vec<usize> = (0..lp.rows.len()).filter(|&row| face.rows[row] == Hold::Tight).collect();
    let zeros = rows.into_iter().map(|row| (row, Rat::ZERO)).collect();
    cancelling(lp, cost, zeros, |column| face.fixed[column].is_none(), budget)
}

/// `guess`, with as many multipliers changed as it takes to leave no reduced cost on the columns that are free.
fn cancelling(
    lp: &Lp,
    cost: &Linear,
    guess: Multipliers,
    is_free: impl Fn(usize) -> bool + Copy,
    budget: &Budget,
) -> Multipliers {
    let (rows, mut multipliers): (Vec<usize>, Vec<Rat>) = guess.into_iter().unzip();
    let equations = reduced_costs(lp, cost, &rows, is_free)
        .into_iter()
        .enumerate()
        .filter(|(column, _)| is_free(*column));
    let mut elimination = Elimination::new(rows.len(), equations.map(|(_, form)| form));
    elimination.run(usize::MAX, 0, budget);
    elimination.complete(&mut multipliers);
    rows.into_iter().zip(multipliers).collect()
}

/// The exact multipliers of a hint's basis.
pub fn of_hint(lp: &Lp, cost: &Linear, hint: &Hint, budget: &Budget) -> Multipliers {
    of_face(lp, cost, &Face::hinted(lp, hint, 0), budget)
}

/// Floating point's multipliers as short fractions, without those of the wrong sign.
pub fn shortened(lp: &Lp, multipliers: &[f64]) -> Multipliers {
    let mut short = Vec::new();
    for (row, (&by, Row { is_equation, .. })) in multipliers.iter().zip(&lp.rows).enumerate() {
        if by.is_normal() && (by > 0.0 || *is_equation) {
            short.push((row, rounded(by, 9)));
        }
    }
    short
}

/// Multipliers that contradict the rows, from floating point's `ray`. Where a column with an open end should cancel, the least
/// error would spoil them, so those are made to cancel exactly.
pub fn of_ray(lp: &Lp, ray: &[f64], budget: &Budget) -> Option<Multipliers> {
    let nothing = Linear::default();
    let contradicts = |by: &Multipliers| lp.dual_bound(&nothing, by).is_some_and(|bound| bound.is_negative());
    let mut guess = shortened(lp, ray);
    if contradicts(&guess) {
        return Some(guess);
    }
    let largest = ray.iter().fold(0.0, |largest: f64, by| largest.max(by.abs()));
    guess.retain(|(row, _)| ray[*row].abs() > ROUNDING * ROUNDING * largest);
    let (mut left, mut size) = (vec![0.0; lp.columns.len()], vec![0.0; lp.columns.len()]);
    for (row, _) in &guess {
        for (column, by) in &lp.rows[*row].form.parts {
            left[*column] += ray[*row] * by.float();
            size[*column] += (ray[*row] * by.float()).abs();
        }
    }
    let should_cancel = |column: usize| left[column].abs() <= ROUNDING * size[column];
    Some(cancelling(lp, &nothing, guess, should_cancel, budget)).filter(contradicts)
}

/// Multipliers that are complementary to `columns`, which exist just when those are optimal.
pub fn complementary(lp: &Lp, cost: &Linear, columns: &[Rat], solver: &Solver) -> Option<Multipliers> {
    let rows: Vec<usize> =
        (0..lp.rows.len()).filter(|&row| lp.rows[row].form.value(columns).is_zero()).collect();
    let range =
        |&row: &usize| if lp.rows[row].is_equation { Hole::free(Sort::Real) } else { Hole::non_negative() };
    let mut dual = Lp { columns: rows.iter().map(range).collect(), rows: Vec::new() };
    for ((form, range), value) in
        reduced_costs(lp, cost, &rows, |_| true).into_iter().zip(&lp.columns).zip(columns)
    {
        match (range.lower.as_ref() == Some(value), range.upper.as_ref() == Some(value)) {
            (true, true) => {}
            (true, false) => dual.at_most_zero(form),
            (false, true) => dual.at_most_zero(Linear::combination([(&form, &Rat::NEG_ONE)])),
            (false, false) => dual.equal_to_zero(form),
        }
    }
    match Face::whole(&dual).maximize(&dual, &Linear::default(), solver) {
        Solved::Optimal(multipliers, _) => Some(rows.into_iter().zip(multipliers).collect()),
        _ => None,
    }
}
