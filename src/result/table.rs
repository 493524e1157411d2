//! A hole, a metric or a `show` as rows, with the key columns that a data table has.

use serde_json::Value;

use super::design::{Design, Named, float, leaves};
use crate::base::table::{inert, write_csv};
use crate::problem::naming::key_columns;
use crate::problem::{Group, Problem};

/// The outcome of [`Sketch::table`](crate::Sketch::table).
#[derive(Debug, Clone, PartialEq)]
pub struct Table {
    columns: Vec<String>,
    pub(crate) rows: Vec<(Vec<String>, Value)>,
}

impl Table {
    pub(crate) fn new(problem: &Problem, group: &Group, values: &Value) -> Self {
        let Problem { network, sets, .. } = problem;
        let keys = key_columns(&group.dimensions, network, sets);
        let is_numbered = keys.is_empty() && !group.shape.is_empty();
        let mut columns: Vec<String> = keys.iter().map(|key| key.header()).collect();
        columns.extend(is_numbered.then(|| "index".into()));
        columns.push(group.name.clone());
        let mut rows = Vec::new();
        for (at, value) in leaves(values).into_iter().enumerate() {
            let positions = group.positions(at);
            let mut cells = Vec::from_iter(is_numbered.then(|| at.to_string()));
            for key in &keys {
                let (dimension, position) = positions[key.dimension];
                cells.push(dimension.key(&key.key, position, network, sets));
            }
            rows.push((cells, value.clone()));
        }
        Self { columns, rows }
    }

    /// The headers: the keys, and last the table's own name.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// Each row's keys and value. True is 1, and a name is NaN: [`Design::members`] has those.
    pub fn rows(&self) -> impl Iterator<Item = (&[String], f64)> {
        self.rows.iter().map(|(keys, value)| (keys.as_slice(), float(value)))
    }

    /// As CSV that [`DataTable`](crate::DataTable) reads, and in which a spreadsheet runs nothing.
    pub fn to_csv(&self) -> String {
        let row = |(keys, value): &(Vec<String>, Value)| {
            let value = match value {
                Value::Null => String::new(),
                Value::String(name) => inert(name),
                other => other.to_string(),
            };
            keys.iter().map(|key| inert(key)).chain([value]).collect()
        };
        write_csv(
            [self.columns.iter().map(|name| inert(name)).collect()]
                .into_iter()
                .chain(self.rows.iter().map(row)),
        )
    }
}

/// Every hole, metric and `show` of a design, with its values.
pub fn groups<'a>(problem: &'a Problem, design: &'a Design) -> impl Iterator<Item = (&'a Group, &'a Value)> {
    let with_values = |groups: &'a [Group], named: &'a Named| {
        groups.iter().filter_map(|group| Some((group, named.get(&group.name)?)))
    };
    with_values(&problem.hole_groups, &design.holes)
        .chain(with_values(&problem.metric_groups, &design.metrics))
        .chain(with_values(&problem.shown.groups, &design.shown))
}
