//! Exact linear programming. HiGHS may name a face; Z3 Optimize solves it, or elimination where
//! Z3 could not; an exact dual solution proves the answer optimal for the whole program. A wrong hint
//! costs time, never correctness.

mod dual;
mod eliminate;
mod exact;
mod face;
mod price;
mod solved;
mod tangents;

pub use dual::{of_hint, shortened};
pub use exact::{estimate, maximize, optimal_multipliers, warn_if_slow};
pub use price::z3_price;
pub use solved::{Need, Solved};
pub use tangents::maximize_relaxed;

#[cfg(test)]
mod tests;
