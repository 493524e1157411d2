//! Problems with integers and branches.
//!
//! A design comes from Z3 Optimize where it can finish. Otherwise a [`dive`] or HiGHS's own search suggests the integers, and
//! Z3 solves for the rest. A proof comes from the [`tree_search`], in which floating point chooses the splits and every
//! [`leaf`] is closed in exact arithmetic. [`stages`] gives each its turn.

mod dive;
mod leaf;
mod program;
mod propagate;
mod stages;
mod tree_search;
mod unbounded;

pub use stages::{Experience, Stages, prove};
