//! Demands that are only numbers: a square matrix as NumPy saves it, or a whole matrix on each line, as
//! YATES and TeaVaR have them.

use itertools::Itertools;

use super::units::Measure;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::table::{Row, bare_rows};
use crate::base::text::{Source, count};
use crate::network::draft::{Demand, Draft, Traffic};
use crate::network::matrices;

/// `None` unless every cell is a number.
pub fn read(source: &Source, topology: &Draft, hosts: Option<&Source>) -> Result<Option<Traffic>> {
    let plain = |cell: &str| cell.replace(',', ".");
    let is_numbers = |row: &Row| row.cells.iter().all(|cell| plain(cell).parse::<f64>().is_ok());
    let rows: Option<Vec<Row>> = bare_rows(source)?.map(|row| Some(row).filter(is_numbers)).collect();
    let Some(rows) = rows.filter(|rows| !rows.is_empty()) else { return Ok(None) };
    let order = order(topology, hosts)?;
    let size = order.len();
    let is_square = rows.len() == size && rows[0].cells.len() == size;
    if let Some(row) = rows.iter().find(|row| row.cells.len() != if is_square { size } else { size * size }) {
        let cause = format!(
            "{} and no header; expected {size} lines of {size}, or {} on each line",
            count(row.cells.len(), "number"),
            size * size
        );
        return Err(source.error_on(row.line, cause));
    }
    if !is_square && rows.len() > limits::MATRICES {
        return Err(source.error(format!("is past the limit of {} matrices", limits::MATRICES)));
    }
    if !is_square && rows.len() * size * (size - 1) > limits::DEMANDS {
        return Err(source.error(matrices::too_many()));
    }
    if hosts.is_none() {
        let first = order.iter().take(3).map(|&node| format!("{:?}", topology.nodes[node].name)).join(", ");
        log::warn!(
            "{} has no header, so its rows were read as sources and its columns as targets, in the order {first} and so on; a list of hosts sets another",
            source.name
        );
    }
    let mut parts = Vec::new();
    for (number, matrix) in rows.chunks(if is_square { size } else { 1 }).enumerate() {
        let cells =
            matrix.iter().flat_map(|Row { line, cells, .. }| cells.iter().map(move |cell| (*line, cell)));
        let mut traffic = Traffic::default();
        for ((&src, &dst), (line, cell)) in itertools::iproduct!(&order, &order).zip(cells) {
            if cell.rsplit_once(',').is_some_and(|(_, digits)| digits.len() == 3) {
                return Err(source
                    .error_on(line, format!("{cell:?} could have a decimal mark or a thousands separator")));
            }
            let demand = Measure::Plain
                .parse("demand", &plain(cell), "")
                .map_err(|cause| source.error_on(line, cause))?;
            if src != dst || demand > 0.0 {
                traffic.demands.push(Demand::new(src, dst, demand));
            }
        }
        parts.push((number.to_string(), traffic));
    }
    matrices::combine(parts).map(Some).map_err(|cause| source.error(cause))
}

/// The nodes that the rows stand for: those listed, else the topology's hosts, else all. Where their names
/// differ only in a number they go by that, since a list of links has its nodes in no order.
fn order(topology: &Draft, hosts: Option<&Source>) -> Result<Vec<usize>> {
    if let Some(hosts) = hosts {
        let names = topology.node_names();
        let lines = (1..).zip(hosts.text.lines().map(str::trim)).filter(|(_, name)| !name.is_empty());
        let order: Vec<usize> = lines
            .map(|(line, name)| names.find(name).map_err(|cause| hosts.error_on(line, cause)))
            .try_collect()?;
        if order.is_empty() || !order.iter().all_unique() {
            return Err(hosts.error("must name each host once"));
        }
        return Ok(order);
    }
    let mut order =
        if topology.hosts.is_empty() { (0..topology.nodes.len()).collect() } else { topology.hosts.clone() };
    let numbered = |node: &usize| {
        let name = &topology.nodes[*node].name;
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        Some((stem, name[stem.len()..].parse::<u64>().ok()?))
    };
    if order.iter().map(|node| numbered(node).map(|(stem, _)| stem)).all_equal() {
        order.sort_by_key(numbered);
    }
    Ok(order)
}
