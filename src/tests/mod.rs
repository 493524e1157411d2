//! Tests that reach across modules.

mod certificates;
mod differential;
mod fit;
mod formulations;
mod fuzz;
mod large;
mod optimizer;
mod routing;
