//! Delimited tables as people keep them: any delimiter, titles, empty rows, comments and totals.

mod header;
mod numbers;
mod rows;
mod totals;
mod write;

pub use header::{Table, fold, is_called};
pub use numbers::{Number, is_currency_sign, split_unit};
pub use rows::{Row, bare_rows};
pub use totals::Total;
pub use write::{inert, write_aligned, write_csv};
