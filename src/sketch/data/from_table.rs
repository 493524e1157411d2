//! A param's values from a table, each row placed by its keys.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;

use super::layout::Layout;
use super::param::Param;
use crate::base::error::Result;
use crate::base::rational::Rat;
use crate::base::table::{Row, Table, is_called};
use crate::problem::Kind;

/// Fills `values` from a table with a row for each, and adds to the columns that are `read`.
pub fn read_column(
    table: &Table,
    column: usize,
    param: &Param,
    values: &mut [Option<Rat>],
    read: &mut HashSet<usize>,
) -> Result<()> {
    let layout = Layout::long(table, param, column)?;
    read.extend(layout.columns());
    if (0..column).any(|at| is_called(table.header.cell(at), param.name) && !read.contains(&at)) {
        return Err(table.error(&table.header, format!("two columns are called {:?}", param.name)));
    }
    fill(table, &layout, param, values)
}

pub fn fill(table: &Table, layout: &Layout, param: &Param, values: &mut [Option<Rat>]) -> Result<()> {
    // The line that gave each cell, or 0.
    let mut lines = vec![0; values.len()];
    // The cells that share a key, by the first of them.
    let mut twins = HashMap::new();
    for (row, &(column, across)) in itertools::iproduct!(&table.rows, &layout.values) {
        let cells = match layout.cells(row, across, param) {
            Ok(cells) => cells,
            Err(_) if table.skips_total(row, layout.may_be_misspelt(row)) => continue,
            Err(cause) => return Err(table.error(row, cause)),
        };
        let Some(&cell) =
            cells.iter().find(|&&cell| lines[cell] == 0).filter(|&&cell| values[cell].is_none())
        else {
            let first = match lines[cells[0]] {
                0 => "in an earlier table".into(),
                line => format!("on line {line}"),
            };
            let key =
                if param.dimensions.is_empty() { param.name.to_owned() } else { param.cell_name(cells[0]) };
            return Err(table.error(row, format!("{key} is repeated; it first stands {first}")));
        };
        lines[cell] = row.line;
        values[cell] = value(table, row, column, param)?;
        if cells.len() > 1 {
            twins.insert(cells[0], cells);
        }
    }
    if param.domain.is_number() {
        let measures = layout.values.iter().filter_map(|&(column, _)| table.measure(column));
        if let Some((first, second)) = measures.dedup().next_tuple() {
            return Err(table.error(
                &table.header,
                format!("{} is in {first:?} and in {second:?}; nothing converts them", param.name),
            ));
        }
        layout.values.iter().for_each(|&(column, _)| table.note_unit(column));
    }

    twins.retain(|_, cells| lines[cells[1]] == 0);
    for (&first, cells) in &twins {
        for &cell in cells {
            (lines[cell], values[cell]) = (lines[first], values[first].clone());
        }
    }
    if !twins.is_empty() {
        log::warn!(
            "{}: where several links or flows have the same ends and one row, its {} serves them all",
            table.name(),
            param.name
        );
    }
    serve_both_directions(param, &lines, values);
    Ok(())
}

fn value(table: &Table, row: &Row, column: usize, param: &Param) -> Result<Option<Rat>> {
    let text = match row.cell(column) {
        "" | "-" if param.has_default && param.domain.is_number() => return Ok(None),
        "" if param.has_default => return Ok(None),
        "" => {
            let header = table.header.cell(column);
            return Err(table.error(
                row,
                format!("the cell under {header:?} is empty, and {} has no default", param.name),
            ));
        }
        _ if param.domain.is_number() => table.quantity(row, column)?,
        text => text.to_owned(),
    };
    param.parse(&text).map(Some).map_err(|cause| table.error(row, cause))
}

/// A link with no row of its own takes that of its reverse.
fn serve_both_directions(param: &Param, lines: &[usize], values: &mut [Option<Rat>]) {
    let Some(at) = param.dimensions.iter().position(|dimension| dimension.kind == Kind::Link) else { return };
    let links = &param.dimensions[at].indexes;
    let stride: usize = param.dimensions[at + 1..].iter().map(|dimension| dimension.indexes.len()).product();
    let positions: HashMap<usize, usize> = links.iter().map(|&link| link as usize).zip(0..).collect();
    for cell in (0..values.len()).filter(|&cell| lines[cell] == 0) {
        let position = cell / stride % links.len();
        let Some(reverse) = positions.get(&param.problem.network.graph.reverse[links[position] as usize])
        else {
            continue;
        };
        let mirrored = cell - position * stride + reverse * stride;
        if lines[mirrored] > 0 && values[cell].is_none() {
            values[cell] = values[mirrored].clone();
        }
    }
}
