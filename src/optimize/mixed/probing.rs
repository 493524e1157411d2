//! Tries each yes-or-no column both ways, and tells the relaxation what follows.
//!
//! A row such as `load <= capacity * on` lets a relaxation buy a sliver of `on`. It cannot see that some columns must be
//! on, or that two cannot both be off. No proof may rest on a program that has been probed.

use super::program::Program;
use super::propagate::{Propagator, Ranges};
use crate::base::rational::{Rat, decimal};
use crate::optimize::tuning::{MOST_IMPLIED, PROBING_WORK};
use crate::problem::Hole;
use crate::problem::lp::Linear;

impl Program<'_> {
    /// Narrows the root, adds a row for each choice that implies another, and gives all the ranges that follow.
    pub fn probe(&mut self, propagator: &mut Propagator) -> Option<Ranges> {
        let mut ranges = propagator.settled(self.root.iter().map(Hole::float_range).collect())?;
        let is_open = |ranges: &Ranges, column: usize| ranges[column] == (0.0, 1.0);
        let mut implied = Vec::new();
        // What the first pass fixes makes more follow in the second.
        for pass in 0..2 {
            let before = ranges.clone();
            implied.clear();
            for &column in &self.whole {
                if !is_open(&ranges, column) || propagator.work > (pass + 1) * PROBING_WORK {
                    continue;
                }
                match [false, true].map(|is_on| propagator.narrowed(&ranges, column, is_on.into(), is_on)) {
                    [Some(off), Some(on)] => {
                        for (is_on, after) in [(false, off), (true, on)] {
                            let later = self.whole.iter().copied().filter(|&other| other > column);
                            let decided =
                                later.filter(|&other| is_open(&ranges, other) && !is_open(&after, other));
                            implied.extend(
                                decided.map(|other| [(column, is_on), (other, after[other].0 == 0.0)]),
                            );
                        }
                    }
                    [off, on] => ranges = off.or(on)?,
                }
            }
            if ranges == before {
                break;
            }
        }
        implied.retain(|clash| clash.iter().all(|&(column, _)| is_open(&ranges, column)));
        for clash in implied.iter().filter(|_| implied.len() <= MOST_IMPLIED) {
            let off = clash.iter().filter(|(_, is_on)| !is_on).count();
            let parts = clash.map(|(column, is_on)| (column, if is_on { Rat::ONE } else { Rat::NEG_ONE }));
            self.mixed.lp.at_most_zero(Linear::new(Rat::from(off) - Rat::ONE, parts));
        }
        if let Some(hinter) = &mut self.hinter {
            hinter.add_rows(&self.mixed.lp);
        }
        self.root = self.with_whole(self.root.clone(), &ranges);
        Some(ranges)
    }

    /// `holes` with the whole columns' ranges taken from `ranges`.
    pub fn with_whole(&self, mut holes: Vec<Hole>, ranges: &Ranges) -> Vec<Hole> {
        let end = |end: f64| end.is_finite().then(|| decimal(end));
        for &column in &self.whole {
            if ranges[column] != holes[column].float_range() {
                (holes[column].lower, holes[column].upper) = (end(ranges[column].0), end(ranges[column].1));
            }
        }
        holes
    }
}
