//! SynObj: objectives that fit the answers.

mod clia;
pub mod fit;
pub mod fitting;
mod free_thresholds;
mod guards;
pub mod preference;
pub mod prior;
pub mod space;
mod splits;
pub mod templates;
pub mod walk;

#[cfg(test)]
mod tests;
