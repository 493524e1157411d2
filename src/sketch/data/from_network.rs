//! A param's values from the topology's or the demands' own columns and attributes.

use std::path::Path;

use serde_json::Value;

use super::param::Param;
use crate::base::error::{Error, Place, Result};
use crate::base::rational::Rat;
use crate::base::table::is_called;
use crate::problem::Kind;

/// Fills `values`, and names the file that gave any. A second dimension takes an attribute that is a list.
pub fn read(param: &Param, values: &mut [Option<Rat>]) -> Result<Option<String>> {
    let network = &param.problem.network;
    let (parts, length) = match param.dimensions {
        [parts] => (parts, 1),
        [parts, list] if list.kind == Kind::Int => (parts, list.indexes.len()),
        _ => return Ok(None),
    };
    let file = if parts.kind == Kind::Flow { &network.origin.demands } else { &network.origin.topology };
    let mut is_given = false;
    for (position, &at) in parts.indexes.iter().enumerate() {
        let at = at as usize;
        let (attributes, fields) = match parts.kind {
            Kind::Node => {
                let node = &network.nodes[at];
                (&node.attributes, vec![("latitude", node.latitude), ("longitude", node.longitude)])
            }
            Kind::Link => {
                let link = &network.links[at];
                let weight = Some(f64::from(link.weight));
                (
                    &link.attributes,
                    vec![
                        ("capacity", Some(link.capacity)),
                        ("latency", Some(link.latency)),
                        ("weight", weight),
                    ],
                )
            }
            Kind::Flow => (&network.flows[at].attributes, vec![("demand", Some(network.flows[at].demand))]),
            _ => return Ok(None),
        };
        let field =
            fields.into_iter().find(|(name, _)| is_called(name, param.name)).and_then(|(_, value)| value);
        let Some(value) = attributes.get(param.name).cloned().or(field.map(Value::from)) else { continue };
        is_given = true;
        let failed = |cause: String| {
            let cause = format!("for {}, {cause}", param.problem.member_name(parts, position));
            Error::file(Path::new(file), cause).at(Place { line: attributes.line, ..Place::whole(file) })
        };
        let listed = value.as_array().cloned().unwrap_or_else(|| vec![value]);
        if listed.len() > length {
            let cause =
                format!("{0} lists {1} values; declare it as `{0}[…][0..{1}]`", param.name, listed.len());
            return Err(failed(cause));
        }
        for (cell, value) in values[position * length..].iter_mut().zip(listed) {
            let text = match value {
                Value::String(text) => text,
                // A name such as 7 is kept as 7.0.
                other => other.to_string().trim_end_matches(".0").to_owned(),
            };
            *cell = Some(param.parse(&text).map_err(failed)?);
        }
    }
    Ok(is_given.then(|| file.clone()))
}
