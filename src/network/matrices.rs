//! Several traffic matrices as one list of flows, each with a demand in every matrix.

use std::collections::HashMap;

use super::draft::{Demand, Traffic};
use crate::base::limits;

/// `parts` are named, and may each hold several matrices already. A flow that a matrix leaves out has no demand there.
pub fn combine(mut parts: Vec<(String, Traffic)>) -> Result<Traffic, String> {
    if parts.len() == 1 {
        return Ok(parts.swap_remove(0).1);
    }
    let total: usize = parts.iter().map(|(_, part)| part.matrices.len().max(1)).sum();
    let mut whole = Traffic::default();
    let mut flows = HashMap::new();
    for (name, part) in parts {
        let first = whole.matrices.len();
        let names: Vec<String> = part.matrices.iter().map(|own| format!("{name} {own}")).collect();
        for name in if names.is_empty() { vec![name] } else { names } {
            let is_taken = whole.matrices.contains(&name);
            whole.matrices.push(if is_taken {
                format!("{name} #{}", whole.matrices.len() + 1)
            } else {
                name
            });
        }
        let mut seen: HashMap<_, usize> = HashMap::new();
        for mut demand in part.demands {
            if let Some(name) = demand.class.and_then(|class| part.class_names.get(class)) {
                demand.class = Some(class_called(name, &mut whole.class_names));
            }
            // The k-th row for a pair in one matrix is the same flow as the k-th in another.
            let ends = (demand.src, demand.dst, demand.class);
            let copy = *seen.entry(ends).and_modify(|copies| *copies += 1).or_default();
            let values = if demand.demands.is_empty() { vec![demand.demand] } else { demand.demands.clone() };
            let at = *flows.entry((ends, copy)).or_insert_with(|| {
                whole.demands.push(Demand { demand: 0.0, demands: vec![0.0; total], ..demand });
                whole.demands.len() - 1
            });
            if whole.demands.len().saturating_mul(total) > limits::DEMANDS {
                return Err(too_many());
            }
            let flow = &mut whole.demands[at];
            flow.demands[first..first + values.len()].copy_from_slice(&values);
            flow.demand = values.into_iter().fold(flow.demand, f64::max);
        }
        whole.extra_columns.extend(part.extra_columns);
    }
    Ok(whole)
}

pub fn too_many() -> String {
    format!("flows times matrices are past the limit of {}", limits::DEMANDS)
}

/// Classes are numbered in the order that their names first appear.
fn class_called(name: &str, names: &mut Vec<String>) -> usize {
    names.iter().position(|known| known.eq_ignore_ascii_case(name)).unwrap_or_else(|| {
        names.push(name.to_owned());
        names.len() - 1
    })
}
