//! The best design under one known objective, with whatever can be proved about it. [`Optimizer`] is the way in.
//! The paper's Improve, in `synth::improve`, builds on it.
//!
//! | Problem | Engine |
//! | --- | --- |
//! | convex | [`lp`]: an exact linear program, with a dual certificate |
//! | link weights | [`ospf`]: local search, Z3 and a flow bound |
//! | anything else | [`mixed`]: Z3 Optimize by way of [`omt`], hints where that is too slow, and a tree as the proof |

mod goal;
pub mod knots;
pub mod lp;
pub mod mixed;
pub mod omt;
mod optimizer;
pub mod ospf;
pub mod tie_break;
pub mod tuning;
pub mod unsat_core;

pub use goal::{Bound, Goal, Optimum, with_goal};
pub use mixed::Experience;
pub use optimizer::{Optimizer, linear_program, maximize, optimum, search};
