//! A local search that turns off as many costly yes-or-no columns as the rows allow.
//!
//! It asks only the propagator, which is far cheaper than a linear program.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::hint::Guess;
use super::program::Program;
use super::propagate::{Propagator, Ranges};
use crate::base::random::{self, Rng, Stream};
use crate::optimize::tuning::{INTEGRALITY, THINNED_COLUMNS, THINNING_WORK};
use crate::solver::Solver;

impl Program<'_> {
    /// A better guess than `best`, which is whole, or else that one.
    pub fn thinned(
        &mut self,
        root: &Ranges,
        mut best: Guess,
        propagator: &mut Propagator,
        solver: &Solver,
    ) -> Guess {
        let prices = best.prices.clone();
        let is_costly = |column: &usize| root[*column] == (0.0, 1.0) && prices[*column] > 0.0;
        let mut order: Vec<usize> = self.whole.iter().copied().filter(is_costly).collect();
        if !(1..=THINNED_COLUMNS).contains(&order.len()) {
            return best;
        }
        order.sort_by_key(|&column| best.point[column] > 0.5);
        let (rng, limit) = (&mut random::seeded(0, Stream::Search), propagator.work + THINNING_WORK);
        let (mut least, mut kept) = (f64::INFINITY, order.clone());
        while propagator.work < limit && !solver.budget.is_spent() {
            let Some(ranges) = turn_off(&order, root, propagator) else { break };
            let price: f64 = order.iter().map(|&column| prices[column] * ranges[column].0).sum();
            if price < least * (1.0 - INTEGRALITY) {
                // Where less is worse, the other columns decide, and the propagator cannot see what they gain.
                let to_match = best.value - INTEGRALITY * best.value.abs();
                match self.relaxed(&ranges, solver) {
                    Some(guess) if guess.value >= to_match && self.is_whole(&guess) => best = guess,
                    _ => break,
                }
            }
            if price <= least * (1.0 + INTEGRALITY) {
                least = price;
                kept = off_first(order, &ranges, rng);
            }
            // One column goes first, and so displaces whatever stood in its way.
            order = kept.clone();
            order[..=rng.random_range(0..kept.len())].rotate_right(1);
        }
        best
    }

    fn is_whole(&self, guess: &Guess) -> bool {
        self.whole.iter().all(|&at| (guess.point[at] - guess.point[at].round()).abs() <= INTEGRALITY)
    }
}

/// `order` with the columns that are off in `ranges` first, and shuffled.
fn off_first(order: Vec<usize>, ranges: &Ranges, rng: &mut Rng) -> Vec<usize> {
    let (mut off, on): (Vec<usize>, Vec<usize>) =
        order.into_iter().partition(|&column| ranges[column].0 < 0.5);
    off.shuffle(rng);
    [off, on].concat()
}

/// Turns off each column in turn unless those before it have ruled that out.
fn turn_off(order: &[usize], root: &Ranges, propagator: &mut Propagator) -> Option<Ranges> {
    let mut ranges = root.clone();
    for &column in order {
        if ranges[column] == (0.0, 1.0) {
            let off = propagator.narrowed(&ranges, column, 0.0, false);
            ranges = off.or_else(|| propagator.narrowed(&ranges, column, 1.0, true))?;
        }
    }
    Some(ranges)
}
