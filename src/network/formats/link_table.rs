//! Link lists in CSV or TSV. A row is a two-way link unless its opposite is listed too.

use super::columns::{self, Column, has_ends};
use super::units::{self, Measure};
use crate::base::error::Result;
use crate::base::names::Names;
use crate::base::table::{Table, fold};
use crate::base::text::Source;
use crate::network::draft::{Draft, Edge};
use crate::network::model::Node;

pub fn read(source: &Source, latency_unit: Option<&str>) -> Result<Option<Draft>> {
    let Some(mut table) = Table::find(source, has_ends)? else { return Ok(None) };
    let src = Column::find(&table, units::SOURCE, Measure::Plain)?;
    let dst = Column::find(&table, units::TARGET, Measure::Plain)?;
    let capacity = Column::find(&table, units::CAPACITY, Measure::Rate)?;
    let mut latency = Column::find(&table, units::LATENCY, Measure::Time)?;
    let mut weight = Column::find(&table, units::WEIGHT, Measure::Plain)?;
    weight.index = weight.index.filter(|&at| table.currency(at).is_empty());
    let interface = Column::find(&table, units::INTERFACE, Measure::Plain)?;
    let far_interface = Column::find(&table, units::FAR_INTERFACE, Measure::Plain)?;
    if latency.unit.is_empty() {
        latency.unit = latency_unit.unwrap_or("").to_owned();
    }
    table.expect_numbers([capacity.index, latency.index, weight.index].into_iter().flatten());

    let mut others =
        columns::others(&table, &[&src, &dst, &capacity, &latency, &weight, &interface, &far_interface]);
    let mut draft = Draft {
        extra_columns: others.iter().map(|&at| table.header.cell(at).to_owned()).collect(),
        ..Draft::default()
    };
    // A column called cost is today's IGP cost, but it may be a price as well.
    others.extend(weight.index.filter(|&at| fold(table.header.cell(at)) != "weight"));
    let mut names = Names::none("node");
    let mut edges = Vec::new();
    for row in &table.rows {
        let ends = match [&src, &dst].map(|column| column.text(row)) {
            [Some(src), Some(dst)] => [src, dst],
            [src, dst] if table.skips_total(row, src.or(dst).is_some_and(|end| names.resembles(end))) => {
                continue;
            }
            _ => return Err(table.error(row, "a link needs a source and a target")),
        };
        let [src, dst] = ends.map(|name| names.add(name).map_err(|cause| table.error(row, cause)));
        edges.push(Edge {
            src: src?,
            dst: dst?,
            capacity: capacity.value(&table, row)?,
            latency: latency.value(&table, row)?,
            weight: weight.value(&table, row)?,
            interface: interface.text(row).map(str::to_owned),
            far_interface: far_interface.text(row).map(str::to_owned),
            attributes: columns::attributes(&table, row, &others),
        });
    }
    capacity.note_mixed_units(&table);
    names.note_slips(&source.name);
    draft.nodes = names.iter().map(Node::named).collect();
    draft.add_listed(edges, &source.name);
    Ok(Some(draft))
}
