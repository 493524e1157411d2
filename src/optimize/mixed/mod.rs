//! Problems with integers and branches.
//!
//! A design comes from Z3 Optimize where it can finish, and else from a [`hint`] that Z3 makes exact.
//! Our own hints are helped by [`probing`] and [`thinning`], which [`propagate`] each choice through the rows,
//! and by a search of their [`neighbourhood`].
//! A proof comes from the [`search`] for a branch-and-bound tree, in which floating point chooses
//! the splits and every [`leaf`] is closed in exact arithmetic.

mod hint;
mod leaf;
mod neighbourhood;
mod probing;
mod program;
mod propagate;
mod search;
mod stages;
mod thinning;
mod unbounded;

pub use stages::{find, is_large, maximize, prove};

#[cfg(all(test, feature = "highs"))]
mod hint_tests;
#[cfg(test)]
mod tests;
