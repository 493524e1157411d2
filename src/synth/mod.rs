//! The paper's three procedures, each a Z3 Optimize query: SynProg and Improve make designs, and
//! SynObj makes objectives.

pub mod conflict;
pub mod designs;
pub mod direct;
mod general;
pub mod hull;
pub mod linear;
mod master;
pub mod mixed;
pub mod objective;
pub mod routing;
pub mod solve;
