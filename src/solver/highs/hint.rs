//! What a floating-point solver suggests about a linear program. Nothing here is trusted.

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

/// What came of solving a linear program.
#[cfg_attr(not(feature = "highs"), allow(dead_code))]
pub enum Attempt {
    Optimal(Hint),
    /// With a multiplier for each row that may show it.
    Infeasible(Vec<f64>),
    Failed,
}

impl Attempt {
    pub fn hint(self) -> Option<Hint> {
        if let Self::Optimal(hint) = self { Some(hint) } else { None }
    }
}

/// How HiGHS's own branch and bound goes about it.
#[cfg_attr(not(feature = "highs"), allow(dead_code))]
pub struct Branching<'a> {
    /// Whether to use the heuristics and restarts that pay off on long searches, and take most of the time of a short one.
    pub is_long: bool,
    /// A solution to improve on.
    pub start: Option<&'a [f64]>,
}

/// The best solution that it found.
pub struct Branched {
    pub columns: Vec<f64>,
    /// Whether it saw nothing better left.
    pub is_finished: bool,
}
