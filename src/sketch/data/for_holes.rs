//! The values of holes, read as those of params are.

use std::collections::HashSet;

use itertools::Itertools;

use super::from_table::read_column;
use super::from_values::DataValues;
use super::param::{Domain, Param};
use crate::base::error::{Error, Result, nearest};
use crate::base::rational::Rat;
use crate::base::table::{Table, is_called};
use crate::base::text::Source;
use crate::problem::{Dimension, Group, Kind, Problem};

/// Holes by their places, with the values that were given.
pub type HoleValues = Vec<(usize, Rat)>;

/// The values that a table has in the columns that are named after holes.
pub fn holes_in_table(problem: &Problem, source: &Source) -> Result<HoleValues> {
    if source.text.starts_with("kind,name,index,value\n") {
        return Err(source.error("lists a design with no keys; give the result.json that came with it"));
    }
    let groups = &problem.hole_groups;
    let names_a_hole = |cell: &String| {
        !cell.contains([';', '\t', '|']) && groups.iter().any(|group| is_called(cell, &group.name))
    };
    let Some(mut table) = Table::find(source, |cells| cells.iter().any(names_a_hole))? else {
        let names = groups.iter().map(|group| &group.name).join(", ");
        return Err(
            source.error(format!("is not a result, and has no header that names one of the holes {names}"))
        );
    };
    let columns: Vec<usize> = table.header.cells.iter().positions(names_a_hole).collect();
    let holds_names =
        |header: &str| groups.iter().any(|group| group.kind.is_some() && is_called(header, &group.name));
    let numbers = columns.iter().copied().filter(|&at| !holds_names(table.header.cell(at))).collect_vec();
    table.expect_numbers(numbers);
    let (mut found, mut read) = (Vec::new(), HashSet::new());
    // Values stand after their keys, and a key column may have the name of another hole.
    for &column in columns.iter().rev() {
        let header = table.header.cell(column);
        let exact = groups.iter().find(|group| group.name == header);
        let group = exact.or_else(|| groups.iter().find(|group| is_called(header, &group.name)));
        if let Some(group) = group.filter(|_| !read.contains(&column)) {
            let fill =
                |param: &Param, values: &mut [_]| read_column(&table, column, param, values, &mut read);
            found.extend(read_group(problem, group, !group.dimensions.is_empty(), fill)?);
        }
    }
    table.note_unused(&read.into_iter().collect_vec());
    Ok(found)
}

/// The values that a program gives for the holes called `name`.
pub fn holes_in_values(problem: &Problem, name: &str, given: &DataValues) -> Result<HoleValues> {
    let groups = &problem.hole_groups;
    let group = groups.iter().find(|group| group.name == name).ok_or_else(|| {
        let hint = nearest(name, groups.iter().map(|group| group.name.as_str()));
        Error::input(format!("the sketch has no hole {name:?}{hint}"))
    })?;
    let is_keyed = matches!(given, DataValues::Keyed(_)) && !group.dimensions.is_empty();
    read_group(problem, group, is_keyed, |param, values| given.read(param, values))
}

/// Unless `is_keyed`, the members go by their places in the group's shape.
fn read_group(
    problem: &Problem,
    group: &Group,
    is_keyed: bool,
    fill: impl FnOnce(&Param, &mut [Option<Rat>]) -> Result<()>,
) -> Result<HoleValues> {
    let numbered = |&length: &usize| Dimension {
        kind: Kind::Int,
        is_class: false,
        indexes: (0..length as i64).collect(),
    };
    let (dimensions, cells) = if is_keyed {
        (group.dimensions.clone(), group.cells.clone())
    } else {
        (group.shape.iter().map(numbered).collect(), (0..group.members.len()).collect())
    };
    let sort = problem.formula.holes[group.members[0]].sort;
    let domain = Domain::new(sort, group.kind, problem);
    let param = Param { name: &group.name, domain, dimensions: &dimensions, has_default: false, problem };
    let mut values = vec![None; param.size()];
    fill(&param, &mut values)?;
    Ok(group
        .members
        .iter()
        .zip(cells)
        .filter_map(|(&hole, cell)| Some((hole, values[cell].take()?)))
        .collect())
}
