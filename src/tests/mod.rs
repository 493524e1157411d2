//! Tests that reach across modules.

mod certificates;
mod differential;
mod fit;
mod forgery;
mod formulations;
mod front;
mod fuzz;
mod large;
mod members;
mod optimizer;
mod plans;
mod routing;
