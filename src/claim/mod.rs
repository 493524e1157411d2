//! What a result of `learn` claims, stated exactly, and the certificates that prove it. Nothing here searches.

pub mod dominance;
pub mod half_space;
pub mod membership;
mod polytope;
pub mod region;
pub mod regret;
