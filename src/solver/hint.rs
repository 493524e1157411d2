//! What a floating-point solver suggests about a linear program. Nothing here is trusted.

#[cfg(feature = "highs")]
pub use super::highs::Hinter;
use crate::problem::lp::{Linear, Lp};

/// Where a column or row stands in the suggested basis.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(not(feature = "highs"), allow(dead_code))]
pub enum Standing {
    Basic,
    AtLower,
    AtUpper,
}

#[derive(Debug, Clone, Default)]
pub struct Hint {
    pub columns: Vec<f64>,
    pub multipliers: Vec<f64>,
    /// The columns, then the rows: where each stands, and how much moving it would cost.
    pub basis: Vec<(Standing, f64)>,
}

impl super::Solver {
    /// A floating-point copy of `lp`, unless hints are off or HiGHS is not built in.
    pub fn hinter(&self, lp: &Lp) -> Option<Hinter> {
        self.has_highs().then(|| Hinter::new(lp, &[])).flatten()
    }

    /// The best solution that a short search finds in which the columns `whole` are integers.
    pub fn branch(&self, lp: &Lp, whole: &[usize], cost: &Linear) -> Option<Vec<f64>> {
        self.has_highs().then(|| Hinter::new(lp, whole))??.branch(cost, &self.budget)
    }
}

/// Without HiGHS there is never a hinter.
#[cfg(not(feature = "highs"))]
pub enum Hinter {}

#[cfg(not(feature = "highs"))]
impl Hinter {
    fn new(_: &Lp, _: &[usize]) -> Option<Self> {
        None
    }

    fn branch(self, _: &Linear, _: &crate::base::budget::Budget) -> Option<Vec<f64>> {
        match self {}
    }

    pub fn start_from(&mut self, _: &[Standing]) {
        match *self {}
    }

    pub fn add_rows(&mut self, _: &Lp) {
        match *self {}
    }

    pub fn add_column(&mut self, _: &[(usize, f64)]) {
        match *self {}
    }

    pub fn maximize(&mut self, _: &Linear, _: &crate::base::budget::Budget) -> Option<Hint> {
        match *self {}
    }
}
