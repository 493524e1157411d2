//! Runs a checked sketch over a network with its holes left symbolic, which yields a problem.
//!
//! Loops and calls disappear. A branch on holes runs both ways, and what each way assigned is merged.

mod aggregate;
mod choice;
mod declare;
mod expression;
mod given;
mod network;
mod operators;
mod params;
mod policy;
pub mod presumed;
mod routing;
mod routing_fields;
mod tables;
mod unroller;
pub mod value;

pub use tables::Tables;
pub use unroller::{Mode, Unroller};
