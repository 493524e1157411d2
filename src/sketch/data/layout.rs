//! Where a param stands in a table: which columns hold its keys, and which its values.

use std::collections::HashMap;

use itertools::Itertools;

use super::param::Param;
use crate::base::error::{Result, nearest};
use crate::base::names::{Names, tidy};
use crate::base::table::{Row, Table, fold, is_called};
use crate::network::formats::are_rows_targets;
use crate::network::formats::units::{SOURCE, TARGET};
use crate::problem::Kind;
use crate::problem::naming::{KeyColumn, key_columns};

/// Joins the cells of a key. No name holds it.
const JOINT: &str = "\u{ffff}";

/// Whether a header stands for the set `name`, as `vendor`, `vendors` and `vendors2` do.
pub fn is_set_column(header: &str, name: &str) -> bool {
    let header = fold(header.split(['(', '[']).next().unwrap_or(""));
    let name = fold(name);
    [&*header, header.strip_suffix('2').unwrap_or(&header)]
        .iter()
        .any(|header| *header == name || name.strip_suffix('s') == Some(header))
}

pub struct Layout {
    /// One for each dimension. That which runs along the header has no columns.
    keys: Vec<Keys>,
    /// The columns of values, each with the position that its header names, if the table is wide.
    pub values: Vec<(usize, usize)>,
}

/// One dimension's members, by what stands in its key columns.
#[derive(Default)]
struct Keys {
    columns: Vec<usize>,
    names: Names,
    /// By the first of them. Parallel links share a key, and so do flows whose class the table does not give.
    later: HashMap<usize, Vec<usize>>,
}

impl Keys {
    fn of(&self, row: &Row) -> String {
        self.columns.iter().map(|&column| tidy(row.cell(column))).join(JOINT)
    }
}

impl Layout {
    /// A row for each cell of the array, and its value in `column`.
    pub fn long(table: &Table, param: &Param, column: usize) -> Result<Self> {
        Ok(Self { keys: find_keys(table, param, vec![column], None)?, values: vec![(column, 0)] })
    }

    /// One dimension's members as headers, among the columns that are `free`. Where that leaves doubt, the last one's.
    pub fn wide(table: &Table, param: &Param, free: &[usize]) -> Option<Self> {
        let is_turned = is_node_pair(param) && are_rows_targets(table);
        let last = if is_turned { 1 } else { param.dimensions.len() };
        if param.dimensions.len() == 1 && table.rows.len() > 1 {
            return None;
        }
        for (across, dimension) in param.dimensions[..last].iter().enumerate().rev() {
            let (network, sets) = (&param.problem.network, &param.problem.sets);
            let [key] = &dimension.key_names(network, sets)[..] else { continue };
            let members =
                (0..dimension.indexes.len()).map(|position| dimension.key(key, position, network, sets));
            let members = Names::new("", members);
            let member = |header: &str| {
                let without_unit = || members.get(header.rsplit_once(['(', '['])?.0);
                members.get(header).or_else(without_unit)
            };
            let values =
                free.iter().filter_map(|&at| Some((at, member(table.header.cell(at))?))).collect_vec();
            let taken = values.iter().map(|(at, _)| *at).collect();
            if !values.is_empty()
                && let Ok(keys) = find_keys(table, param, taken, Some(across))
            {
                return Some(Self { keys, values });
            }
        }
        None
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> {
        let keys = self.keys.iter().flat_map(|keys| keys.columns.iter().copied());
        keys.chain(self.values.iter().map(|(at, _)| *at))
    }

    /// Whether a key of `row` that is unknown is much like one that is known.
    pub fn may_be_misspelt(&self, row: &Row) -> bool {
        let mut keys = self.keys.iter().filter(|keys| !keys.columns.is_empty());
        keys.any(|keys| keys.names.get(&keys.of(row)).is_none() && keys.names.resembles(&keys.of(row)))
    }

    /// The cells of the array that a row could mean, in order, under the header for the position `across`.
    pub fn cells(&self, row: &Row, across: usize, param: &Param) -> Result<Vec<usize>, String> {
        let mut cells = vec![0];
        for (keys, dimension) in self.keys.iter().zip(param.dimensions) {
            let key = keys.of(row);
            let Some(first) = (if keys.columns.is_empty() { Some(across) } else { keys.names.get(&key) })
            else {
                let known = keys.names.iter().map(|key| key.replace(JOINT, ", ")).collect_vec();
                let key = key.replace(JOINT, ", ");
                let hint = match dimension.kind {
                    Kind::Int => String::new(),
                    _ => nearest(&key, known.iter().map(String::as_str)),
                };
                return Err(format!(
                    "there is no {} {key:?}{hint}",
                    param.problem.member_word(dimension.kind)
                ));
            };
            let positions = [first].into_iter().chain(keys.later.get(&first).into_iter().flatten().copied());
            cells = itertools::iproduct!(cells, positions)
                .map(|(cell, position)| cell * dimension.indexes.len() + position)
                .collect();
        }
        Ok(cells)
    }
}

fn is_node_pair(param: &Param) -> bool {
    matches!(param.dimensions, [from, to] if from.kind == Kind::Node && to.kind == Kind::Node)
}

/// The keys of every dimension but that which runs `across`, in the columns that are not `taken`.
fn find_keys(
    table: &Table,
    param: &Param,
    mut taken: Vec<usize>,
    across: Option<usize>,
) -> Result<Vec<Keys>> {
    let (network, sets) = (&param.problem.network, &param.problem.sets);
    let wanted = key_columns(param.dimensions, network, sets);
    // A matrix's corner may be empty or name the param, and between nodes it may say anything.
    let corner = table.header.cell(0);
    let is_matrix = across.is_some()
        && wanted.len() == 2
        && (corner.is_empty() || is_called(corner, param.name) || is_node_pair(param));
    let mut found: Vec<Vec<(usize, &str)>> = vec![Vec::new(); param.dimensions.len()];
    for key in wanted.iter().filter(|key| Some(key.dimension) != across) {
        let dimension = &param.dimensions[key.dimension];
        let free = (0..table.header.cells.len()).filter(|at| !taken.contains(at)).collect_vec();
        let called = |name: &str| free.iter().copied().find(|&at| is_set_column(table.header.cell(at), name));
        let exact = free.iter().copied().find(|&at| is_called(table.header.cell(at), &key.header()));
        let other =
            || other_names(key, param).into_iter().find_map(|(name, meaning)| Some((called(name)?, meaning)));
        let own = |at: usize| (at, key.key.as_str());
        match exact.map(own).or_else(other).or(is_matrix.then(|| own(0))) {
            Some((at, meaning)) => {
                taken.push(at);
                found[key.dimension].push((at, meaning));
            }
            // A flow's class and a tunnel's ends only narrow what the other keys say.
            None if dimension.kind == Kind::Flow && key.key == "class" => {}
            None if dimension.kind == Kind::Tunnel && key.key != "tunnel" => {}
            None => {
                let all = wanted.iter().map(KeyColumn::header).join(", ");
                let cause =
                    format!("{} needs the key columns {all}, and {:?} is missing", param.name, key.header());
                return Err(table.error(&table.header, cause));
            }
        }
    }
    let mut all = Vec::new();
    for (dimension, found) in param.dimensions.iter().zip(found) {
        let key = |position| {
            found.iter().map(|(_, key)| tidy(&dimension.key(key, position, network, sets))).join(JOINT)
        };
        let positions = 0..if found.is_empty() { 0 } else { dimension.indexes.len() };
        let mut keys = Keys { names: Names::new("", positions.clone().map(key)), ..Keys::default() };
        for position in positions {
            if let Some(first) = keys.names.get(&key(position)).filter(|&first| first != position) {
                keys.later.entry(first).or_default().push(position);
            }
        }
        keys.columns = found.iter().map(|(at, _)| *at).collect();
        all.push(keys);
    }
    Ok(all)
}

/// The headers that may stand for `key`, each with the key that its cells hold.
fn other_names<'a>(column: &'a KeyColumn, param: &Param) -> Vec<(&'a str, &'a str)> {
    let key = column.key.as_str();
    let dimension = &param.dimensions[column.dimension];
    let is_pair = param.dimensions.iter().filter(|dimension| dimension.kind == Kind::Node).count() == 2;
    let others: &[&str] = match key {
        "index" | "class" if dimension.is_class => return vec![("class", "class"), ("index", "index")],
        "source" => SOURCE,
        "target" => TARGET,
        "node" if is_pair => [SOURCE, TARGET][column.repeat],
        "node" => &["nodes", "router", "name"],
        "matrix" => &["matrices", "time"],
        _ => &[],
    };
    [key].iter().chain(others).map(|&name| (name, key)).collect()
}
