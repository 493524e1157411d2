//! Topology and demand files, recognised by content. Each format has a file of its own.

mod bare_matrix;
mod columns;
mod demand_table;
mod dot;
mod edge_list;
mod gml;
mod graph;
mod graphml;
mod link_table;
mod node_link;
pub mod ospf;
mod repetita;
mod sndlib;
mod sndlib_xml;
pub mod units;

use std::collections::HashMap;

use itertools::Itertools;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::draft::{Draft, Traffic};
use super::model::VERSION;
use super::options::NetworkOptions;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::names::Names;
use crate::base::text::Source;
pub use columns::are_rows_targets;
use graph::{GraphBuilder, Located};

/// The keys of the project's own format, at its top and in its links.
const OWN_KEYS: &str = "version credit nodes links flows tunnels classes class_names matrices src dst capacity latency weight interface attributes";

pub fn read_topology(source: &Source, options: &NetworkOptions) -> Result<Draft> {
    if let Some(draft) = ospf::read(source, options)? {
        return Ok(draft);
    }
    if options.area.is_some() || options.process.is_some() {
        return Err(source.error("is no link-state database, so it has no area or process to choose"));
    }
    let latency_unit = options.latency_unit.as_deref();
    if let Some(draft) = read_structured(source, latency_unit)? {
        return Ok(draft);
    }
    if let Some(draft) = link_table::read(source, latency_unit)? {
        return Ok(draft);
    }
    let formats = "JSON, GraphML, GML, DOT, SNDlib, REPETITA, an OSPF database, an edge list, or a table with the headers source and target";
    edge_list::read(source, GraphBuilder::new(source, latency_unit))?
        .ok_or_else(|| source.error(format!("not a topology; expected {formats}")))
}

/// `hosts` lists the nodes that the rows of a matrix with no header stand for.
pub fn read_demands(source: &Source, topology: &Draft, hosts: Option<&Source>) -> Result<Traffic> {
    let names = topology.node_names();
    let traffic = if first_word(source) == "DEMANDS" && !sndlib::is_sndlib(source) {
        Traffic { demands: repetita::read_demands(source, topology.nodes.len())?, ..Traffic::default() }
    } else if let Some(draft) = read_structured(source, None)? {
        demands_of(draft, &names).map_err(|cause| source.error(cause))?
    } else if let Some(traffic) = bare_matrix::read(source, topology, hosts)? {
        traffic
    } else {
        demand_table::read(source, &names)?
    };
    match traffic.demands.len() {
        0 => Err(source.error("holds no demands")),
        flows if flows > limits::FLOWS => {
            Err(source.error(format!("{flows} flows are past the limit of {}", limits::FLOWS)))
        }
        _ => Ok(traffic),
    }
}

/// Another topology's demands, between our nodes of the same names.
fn demands_of(mut other: Draft, names: &Names) -> Result<Traffic, String> {
    let mut traffic = other.take_traffic().unwrap_or_default();
    for demand in &mut traffic.demands {
        demand.check(traffic.matrices.len())?;
        for end in [&mut demand.src, &mut demand.dst] {
            *end = names.find(&other.nodes.get(*end).ok_or(format!("there is no node {end}"))?.name)?;
        }
    }
    Ok(traffic)
}

/// Every format but the tables, which show only in their header.
fn read_structured(source: &Source, latency_unit: Option<&str>) -> Result<Option<Draft>> {
    let builder = GraphBuilder::new(source, latency_unit);
    let draft = match source.text.trim_start().chars().next() {
        None => Err(source.error("is empty")),
        Some('{') => read_json(source, builder),
        Some('<') => check_markup(source).and_then(|()| read_xml(source, builder)),
        _ if sndlib::is_sndlib(source) => sndlib::read(source),
        _ if first_word(source) == "NODES" => repetita::read_graph(source, latency_unit),
        _ if dot::is_dot(source) => check_markup(source).and_then(|()| dot::read(source, builder)),
        _ if gml::is_gml(source) => check_markup(source).and_then(|()| gml::read(source, builder)),
        _ => return Ok(None),
    };
    draft.map(Some)
}

fn check_markup(source: &Source) -> Result<()> {
    if source.text.len() > limits::MARKUP_BYTES {
        let limit = limits::MARKUP_BYTES >> 20;
        return Err(source
            .error(format!("is past the limit of {limit} MB for this format; give the links as a table")));
    }
    Ok(())
}

/// The first word outside comments, in capitals, if a number follows it.
fn first_word(source: &Source) -> String {
    let lines = source.text.lines().filter(|line| !line.trim_start().starts_with('#'));
    let mut words = lines.flat_map(str::split_whitespace);
    let first = words.next().filter(|_| words.next().is_some_and(|word| word.parse::<u64>().is_ok()));
    first.unwrap_or("").to_uppercase()
}

fn read_json(source: &Source, builder: GraphBuilder) -> Result<Draft> {
    #[derive(Deserialize)]
    struct Outline {
        version: Option<serde_json::Value>,
        #[serde(default)]
        links: Vec<HashMap<String, IgnoredAny>>,
        #[serde(alias = "adjacency")]
        edges: Option<IgnoredAny>,
    }
    let outline: Outline = source.json()?;
    if outline.edges.is_some() || outline.links.first().is_some_and(|link| link.contains_key("source")) {
        check_markup(source)?;
        return node_link::read(source, builder);
    }
    if let Some(version) = outline.version.filter(|version| *version != VERSION) {
        return Err(
            source.error(format!("has format version {version}, and this release reads version {VERSION}"))
        );
    }
    let top: HashMap<String, IgnoredAny> = source.json()?;
    let keys = top.keys().chain(outline.links.iter().flat_map(HashMap::keys));
    let unknown =
        keys.filter(|key| !OWN_KEYS.split(' ').any(|own| own == *key)).map(|key| format!("{key:?}"));
    let unknown = unknown.sorted().dedup().join(", ");
    if !unknown.is_empty() {
        log::warn!("{}: ignored the unknown keys {unknown}", source.name);
    }
    source.json()
}

fn read_xml(source: &Source, builder: GraphBuilder) -> Result<Draft> {
    // The XML parser recurses, so depth is refused before it sees the text.
    let mut depth = 0_usize;
    for tag in source.text.split('<').skip(1) {
        match tag.chars().next() {
            Some('/') => depth = depth.saturating_sub(1),
            Some('?' | '!') => {}
            _ if tag.split_once('>').is_some_and(|(inside, _)| inside.ends_with('/')) => {}
            _ => depth += 1,
        }
        if depth > limits::NESTING {
            return Err(source.error(format!("elements nest deeper than the limit of {}", limits::NESTING)));
        }
    }
    let text = source.text.trim_start();
    let skipped = source.line_at(source.text.len() - text.len()) - 1;
    let options = roxmltree::ParsingOptions { allow_dtd: !text.contains("<!ENTITY"), ..Default::default() };
    let document = roxmltree::Document::parse_with_options(text, options).map_err(|error| {
        use roxmltree::Error::{UnclosedRootNode, UnexpectedEndOfStream};
        if matches!(error, UnclosedRootNode | UnexpectedEndOfStream) || !text.trim_end().ends_with('>') {
            return source.error_on(
                source.line_at(source.text.trim_end().len()),
                "the XML is never closed; the file may be cut short",
            );
        }
        source.error_on(skipped + error.pos().row as usize, format!("not valid XML: {error}"))
    })?;
    let failed = |(offset, cause): Located| {
        source.error_on(skipped + document.text_pos_at(offset).row as usize, cause)
    };
    match document.root_element().tag_name().name() {
        "graphml" => graphml::read(document.root_element(), source, builder).map_err(failed),
        "network" => sndlib_xml::read(document.root_element(), source).map_err(failed),
        other => Err(source.error(format!(
            "the root element is <{other}>; expected GraphML's <graphml> or SNDlib's <network>"
        ))),
    }
}
