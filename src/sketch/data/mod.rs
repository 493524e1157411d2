//! The data behind a sketch's params and sets: tables, or else the network's own columns and attributes.

pub mod for_holes;
mod from_network;
mod from_table;
mod from_values;
mod layout;
mod param;
mod tables;

use std::collections::BTreeMap;
use std::path::Path;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result, nearest};
use crate::base::rational::{Exact, Rat};
use crate::base::table::is_called;
use crate::base::text::{Source, count, printable};
use crate::network::Network;
pub use from_values::DataValues;
pub use param::{Domain, Param};
pub use tables::Declared;
use tables::Tables;

/// A table with key columns, and then a column for each param that it fills.
#[derive(Debug, Clone)]
pub struct DataTable(pub(crate) Source);

impl DataTable {
    /// Reads a delimited text file or an `.xlsx` workbook. `book.xlsx#Prices` names a sheet.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Source::read(path.as_ref()).map(Self)
    }

    /// The text of a table. Errors call it `name`.
    pub fn from_csv(name: &str, text: &str) -> Self {
        Self(Source::new(name, text))
    }
}

/// What the tables gave. A result embeds it, and so needs no other file.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Resolved {
    sets: BTreeMap<String, Vec<String>>,
    /// Cell by cell. A cell that was left out is `None`.
    params: BTreeMap<String, Vec<Option<Exact>>>,
}

impl Resolved {
    pub fn is_empty(&self) -> bool {
        self.sets.is_empty() && self.params.is_empty()
    }
}

#[derive(Default)]
pub struct Data<'a> {
    tables: Tables<'a>,
    pub given: BTreeMap<String, DataValues>,
    /// The params that have been asked for.
    asked: Vec<String>,
    pub resolved: Resolved,
}

impl<'a> Data<'a> {
    pub fn new(tables: &'a [DataTable], declared: Declared, resolved: Resolved) -> Result<Self> {
        let tables = Tables::new(tables.iter().map(|DataTable(source)| source), declared)?;
        Ok(Self { tables, resolved, ..Self::default() })
    }

    /// The members of a set, in the order that the data first name them.
    pub fn members(&mut self, set: &str) -> Result<Vec<String>> {
        let given = self.given.get(set).into_iter().flat_map(DataValues::members);
        let members = self.tables.members(set, given.map(|name| printable(name)).unique().collect())?;
        Ok(self.resolved.sets.entry(set.to_owned()).or_insert(members).clone())
    }

    /// The value of each cell of `param`, or `None` where its default stands.
    pub fn values(&mut self, param: &Param) -> Result<Vec<Option<Rat>>> {
        self.asked.push(param.name.to_owned());
        let mut values = vec![None; param.size()];
        let mut origin = None;
        if let Some(given) = self.given.get(param.name) {
            given.read(param, &mut values)?;
            origin = Some("the data".to_owned());
        }
        origin = self.tables.read(param, &mut values, origin.is_some())?.or(origin);
        if origin.is_some() {
            let exact = values.iter().map(|value| value.clone().map(Exact)).collect();
            self.resolved.params.insert(param.name.to_owned(), exact);
        } else if let Some(saved) = self.resolved.params.get(param.name) {
            values = saved.iter().map(|value| value.as_ref().map(|value| value.0.clone())).collect();
            if values.len() != param.size() || !values.iter().flatten().all(|value| param.admits(value)) {
                return Err(Error::input(format!("the saved values of `{}` do not fit it", param.name)));
            }
        } else {
            origin = from_network::read(param, &mut values)?;
        }
        match (values.iter().position(Option::is_none), origin) {
            (None, _) => Ok(values),
            (Some(_), None) if param.has_default => Ok(values),
            (Some(cell), Some(origin)) if param.has_default => {
                let missing = count(values.iter().filter(|value| value.is_none()).count(), "cell");
                let first = if param.dimensions.is_empty() {
                    String::new()
                } else {
                    format!(", first for {}", param.cell_name(cell))
                };
                log::warn!(
                    "{origin}: {} has its default in {missing} of {}{first}",
                    param.name,
                    values.len()
                );
                Ok(values)
            }
            (Some(cell), Some(origin)) => {
                let cause = format!(
                    "has no {} for {}, and the sketch gives it no default",
                    param.name,
                    param.cell_name(cell)
                );
                Err(Error::file(Path::new(&origin), cause))
            }
            (Some(_), None) => {
                let headers = self.tables.headers();
                let extra = param.problem.network.origin.extra_columns.iter().map(|(_, column)| column);
                let hint = nearest(param.name, headers.chain(extra).map(String::as_str));
                let error = Error::input(format!(
                    "`{}` has no default, and nothing gives its value{hint}",
                    param.name
                ));
                Err(error.about(if param.dimensions.is_empty() { "params" } else { "data" }))
            }
        }
    }

    /// Names the columns that nothing read, so that none is dropped silently.
    pub fn note_unread(&self, network: &Network) {
        self.tables.note_unread();
        for (file, column) in &network.origin.extra_columns {
            if !self.asked.iter().any(|param| is_called(column, param)) {
                log::warn!(
                    "{file}: ignored the column {column:?}, since the sketch has no param of that name"
                );
            }
        }
    }
}
