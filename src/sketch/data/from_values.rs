//! A param's values from a program, which names no columns.

use std::collections::HashSet;

use super::from_table::read_column;
use super::param::Param;
use crate::base::error::{Error, Result};
use crate::base::rational::Rat;
use crate::base::table::{Table, inert, write_csv};
use crate::base::text::Source;
use crate::problem::naming::key_columns;

/// The values of one param, or the members of one set.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum DataValues {
    /// With the length of each dimension, and then every cell, the last dimension varying fastest.
    InOrder(Vec<usize>, Vec<String>),
    /// Rows as a table would have them: the keys, and last the value.
    Keyed(Vec<Vec<String>>),
}

impl DataValues {
    /// As a set's members: the values themselves, or their first keys.
    pub(super) fn members(&self) -> Vec<&String> {
        match self {
            Self::InOrder(_, cells) => cells.iter().collect(),
            Self::Keyed(rows) => rows.iter().filter_map(|row| row.first()).collect(),
        }
    }

    pub(super) fn read(&self, param: &Param, values: &mut [Option<Rat>]) -> Result<()> {
        let fail = |cause: String| Error::input(format!("the data for `{}`: {cause}", param.name));
        match self {
            Self::InOrder(shape, cells) => {
                let wanted: Vec<usize> =
                    param.dimensions.iter().map(|dimension| dimension.indexes.len()).collect();
                if *shape != wanted || cells.len() != values.len() {
                    return Err(fail(format!("it has the shape {shape:?}, and needs {wanted:?}")));
                }
                for (at, cell) in cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
                    values[at] = Some(
                        param
                            .parse(cell)
                            .map_err(|cause| fail(format!("for {}, {cause}", param.cell_name(at))))?,
                    );
                }
            }
            Self::Keyed(rows) => {
                let keys = key_columns(param.dimensions, &param.problem.network, &param.problem.sets);
                let header: Vec<String> =
                    keys.iter().map(|key| key.header()).chain([param.name.to_owned()]).collect();
                if let Some(row) = rows.iter().find(|row| row.len() != header.len()) {
                    return Err(fail(format!("the row {row:?} does not have the form {header:?}")));
                }
                let rows = rows.iter().map(|row| row.iter().map(|cell| inert(cell)).collect());
                let text = write_csv([header.clone()].into_iter().chain(rows));
                let source = Source::new(format!("the data for `{}`", param.name), &text);
                if let Some(table) = Table::find(&source, |cells| cells == header)? {
                    read_column(&table, keys.len(), param, values, &mut HashSet::new())?;
                }
            }
        }
        Ok(())
    }
}
