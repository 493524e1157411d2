//! An interior point method for large linear programs that fall into small blocks once a few rows and columns are
//! set aside, as flows do once the links are. It works in floating point, and only hints.

mod blocks;
mod mehrotra;
mod presolve;
mod program;

pub use mehrotra::Point;
pub use program::{FloatLp, FloatRow};
