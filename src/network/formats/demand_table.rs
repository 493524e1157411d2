//! Demand lists and demand matrices in CSV or TSV.

use super::columns::{self, Column, are_rows_targets, has_ends};
use super::units::{self, Measure};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::names::Names;
use crate::base::table::{Row, Table};
use crate::base::text::Source;
use crate::network::draft::{Demand, Traffic, check_class};
use crate::network::matrices;

const MATRIX: &[&str] = &["matrix", "time", "timestamp"];

pub fn read(source: &Source, names: &Names) -> Result<Traffic> {
    // A matrix too may have the words From and To at its top.
    let is_demand =
        |cell: &String| units::DEMAND.iter().any(|name| Measure::Rate.unit_in(cell, name).is_some());
    let is_list = |cells: &[String]| has_ends(cells) && cells.iter().any(is_demand);
    if let Some(table) = Table::find(source, is_list)? {
        return read_list(source, table, names);
    }
    // One misspelt name must not hide the header, or the error could not point at it.
    let names_nodes = |cells: &[String]| {
        cells.len() > 1
            && 2 * cells[1..].iter().filter(|cell| names.get(cell).is_some()).count() >= cells.len() - 1
    };
    let expected = "a list with the headers source, target and demand, or a matrix with node names along its top and left";
    match Table::find(source, names_nodes)? {
        Some(mut table) => {
            table.expect_numbers(1..table.header.cells.len());
            Ok(Traffic { demands: read_matrix(&table, names)?, ..Traffic::default() })
        }
        None => match Table::find(source, has_ends)? {
            Some(table) => read_list(source, table, names),
            None => Err(source.error(format!("not a demand file; expected REPETITA, SNDlib, {expected}"))),
        },
    }
}

fn read_list(source: &Source, mut table: Table, names: &Names) -> Result<Traffic> {
    let src = Column::find(&table, units::SOURCE, Measure::Plain)?;
    let dst = Column::find(&table, units::TARGET, Measure::Plain)?;
    let demand = Column::find(&table, units::DEMAND, Measure::Rate)?;
    let class = Column::find(&table, &["class"], Measure::Plain)?;
    let matrix = Column::find(&table, MATRIX, Measure::Plain)?;
    if demand.index.is_none() {
        return Err(table.error(&table.header, "a demand list needs a column called demand"));
    }
    table.expect_numbers(demand.index);
    demand.note_mixed_units(&table);
    let others = columns::others(&table, &[&src, &dst, &demand, &class, &matrix]);
    let are_classes_named =
        table.rows.iter().filter_map(|row| class.text(row)).any(|text| text.contains(char::is_alphabetic));

    let (mut class_names, mut matrix_names) = (Names::none("class"), Names::none("matrix"));
    let mut by_matrix: Vec<Traffic> = Vec::new();
    for row in &table.rows {
        let failed = |cause| table.error(row, cause);
        let ends = [&src, &dst].map(|column| column.text(row).unwrap_or(""));
        let [src, dst] = ends.map(|end| names.find(end));
        if (src.is_err() || dst.is_err())
            && table.skips_total(row, ends.iter().any(|end| names.resembles(end)))
        {
            continue;
        }
        let mut flow = Demand::new(
            src.map_err(failed)?,
            dst.map_err(failed)?,
            demand.value(&table, row)?.ok_or_else(|| failed("the demand is empty".into()))?,
        );
        let number = match class.text(row) {
            Some(name) if are_classes_named => {
                Some(class_names.get(name).map_or_else(|| class_names.add(name), Ok).map_err(failed)? as f64)
            }
            None if are_classes_named => return Err(failed("the class is empty".into())),
            _ => class.value(&table, row)?,
        };
        flow.class = number.map(check_class).transpose().map_err(failed)?;
        flow.attributes = columns::attributes(&table, row, &others);
        let name = match matrix.text(row) {
            None if matrix.index.is_some() => return Err(failed("this row names no matrix or time".into())),
            name => name.unwrap_or(""),
        };
        let at = matrix_names.add(name).map_err(failed)?;
        by_matrix.resize_with(by_matrix.len().max(at + 1), Traffic::default);
        by_matrix[at].demands.push(flow);
        if by_matrix.len() > limits::MATRICES {
            return Err(failed(format!("this is past the limit of {} matrices", limits::MATRICES)));
        }
    }
    class_names.note_slips(&source.name);
    let parts = matrix_names.iter().map(String::from).zip(by_matrix).collect();
    let extra_columns =
        others.iter().map(|&at| (source.name.clone(), table.header.cell(at).to_owned())).collect();
    Ok(Traffic {
        class_names: class_names.iter().map(String::from).collect(),
        extra_columns,
        ..matrices::combine(parts).map_err(|cause| source.error(cause))?
    })
}

/// An empty cell, a dash, or a zero on the diagonal is no flow.
fn read_matrix(table: &Table, names: &Names) -> Result<Vec<Demand>> {
    let node =
        |row: &Row, column: usize| names.find(row.cell(column)).map_err(|cause| table.error(row, cause));
    let mut width = table.header.cells.len();
    if !names.resembles(table.header.cell(width - 1)) && table.is_total_column(width - 1) {
        width -= 1;
        log::warn!("{}: skipped the last column, which sums or averages the others", table.name());
    }
    let top: Vec<usize> = (1..width).map(|column| node(&table.header, column)).collect::<Result<_>>()?;
    let corner = table.header.cell(0);
    if corner.parse::<f64>().is_ok() {
        return Err(table.error(
            &table.header,
            "a matrix needs node names along its top and left, and no number in its corner",
        ));
    }
    let mut words = corner.split(|c: char| c.is_whitespace() || "()[]_,:".contains(c));
    let unit = words.find(|word| word.len() > 2 && Measure::Rate.factor(word).is_some()).unwrap_or("");
    let is_turned = are_rows_targets(table);
    if is_turned {
        log::warn!("{}: its rows are read as targets and its columns as sources, as it says", table.name());
    }
    let mut demands = Vec::new();
    for row in &table.rows {
        if names.get(row.cell(0)).is_none() && table.skips_total(row, names.resembles(row.cell(0))) {
            continue;
        }
        let left = node(row, 0)?;
        for (column, &top) in (1..).zip(&top).filter(|(column, _)| row.cell(*column) != "-") {
            let (src, dst) = if is_turned { (top, left) } else { (left, top) };
            let demand = Column::at(column, "demand", Measure::Rate, unit.to_owned()).value(table, row)?;
            demands.extend(
                demand
                    .filter(|&demand| src != dst || demand > 0.0)
                    .map(|demand| Demand::new(src, dst, demand)),
            );
        }
    }
    Ok(demands)
}
