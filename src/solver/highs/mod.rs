//! Floating-point hints from HiGHS, where it is built in and hints are on.

#[cfg(not(feature = "highs"))]
mod absent;
#[cfg(feature = "highs")]
mod brancher;
mod hint;
#[cfg(feature = "highs")]
mod instance;
#[cfg(feature = "highs")]
mod scaling;

use super::handle::Solver;
use crate::problem::lp::{Linear, Lp};
#[cfg(not(feature = "highs"))]
pub use absent::{Brancher, Hinter};
#[cfg(feature = "highs")]
pub use brancher::Brancher;
pub use hint::{Attempt, Branched, Branching, Hint, Standing};
#[cfg(feature = "highs")]
pub use instance::Hinter;

impl Solver {
    /// A floating-point copy of `lp`, unless hints are off or HiGHS is not built in.
    pub fn hinter(&self, lp: &Lp) -> Option<Hinter> {
        if self.has_highs() { Hinter::new(lp, &[]) } else { None }
    }

    /// One cold solve of `lp`.
    pub fn attempt(&self, lp: &Lp, cost: &Linear) -> Attempt {
        self.hinter(lp).map_or(Attempt::Failed, |mut hinter| hinter.maximize(cost, &self.budget))
    }

    /// HiGHS's own search for the best solution in which some columns are integers.
    pub fn brancher(&self, lp: &Lp, is_whole: &[bool], cost: &Linear) -> Option<Brancher> {
        if self.has_highs() { Brancher::new(lp, is_whole, cost) } else { None }
    }
}
