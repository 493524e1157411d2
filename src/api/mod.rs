//! The library's entry points, one file for each job. The command line is a client of these.

mod check;
mod fit;
mod learn;
mod procedures;
mod prove;
mod saved;
mod solve;

pub use crate::solver::z3_version;
pub use check::Check;
pub use fit::{FitOptions, Fitted};
pub use procedures::{Expression, Procedures};
pub use prove::Proof;
