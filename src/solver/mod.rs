//! The only module that names Z3 or HiGHS. It sees terms and linear programs, never syntax.

mod handle;
pub mod highs;
pub mod interior;
mod z3;

pub use self::z3::query::{Outcome, SmtQuery, Supremum, rlimit_for, z3_version};
pub use handle::{Role, Solver, SolverOptions};
