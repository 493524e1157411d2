//! What every other module stands on. Nothing here knows of networks, sketches or solvers.

pub mod budget;
pub mod calls;
pub mod error;
pub mod lanes;
pub mod limits;
pub mod names;
pub mod random;
pub mod rational;
pub mod table;
pub mod text;
mod workbook;
