//! Any problem but a routed one as a mixed-integer linear program, exactly.
//!
//! Every design extends to a solution with the same value, so a bound on the program is a bound on the designs.
//! Saved results number rows and columns as [`encode`] makes them, so a change to their order needs a new [`Encoding`].

mod encode;
mod polarity;
mod program;
mod tighten;
pub mod tree;
pub mod vipr;

pub use encode::encode;
pub use polarity::conjuncts;
pub use program::{Encoding, Implication, Logarithm, Mixed};
