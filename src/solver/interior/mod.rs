//! An interior point method for large linear programs that fall into small blocks once a few rows and columns are
//! set aside, as flows do once the links are. It works in floating point, and only hints.

mod blocks;
mod mehrotra;
mod presolve;
mod program;

pub use mehrotra::Point;
pub use program::{FloatLp, FloatRow};

/// Whether a program with this many rows and columns goes to an interior point method first. There a cold simplex can stall
/// among equally good vertices, and a try that showed so would take about as long as the whole solve.
pub fn is_worth_it(rows_and_columns: usize) -> bool {
    rows_and_columns >= 12_000
}
