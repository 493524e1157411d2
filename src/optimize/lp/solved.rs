//! What is asked of a linear program, and what comes of it.

use crate::base::rational::Rat;
use crate::problem::lp::Multipliers;

#[derive(Debug)]
pub enum Solved {
    /// With the multipliers that prove it, where they were asked for or came free.
    Optimal(Vec<Rat>, Option<Multipliers>),
    /// A solution that may not be the best.
    Feasible(Vec<Rat>),
    /// With the multipliers that contradict the rows, where they were asked for or came free.
    Infeasible(Option<Multipliers>),
    Unbounded,
    Stopped,
}

/// How much a caller needs to know about the solution.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Need {
    /// The hinted solution will do, even if it cannot be proved optimal.
    Solution,
    Optimum,
    Certificate,
}
