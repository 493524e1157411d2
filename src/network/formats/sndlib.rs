//! SNDlib's native format: sections of one-line entries.

use super::attributes::{Attributes, GraphBuilder, Measure};
use crate::base::error::Result;
use crate::base::text::Source;
use crate::network::draft::{Demand, Draft};

pub fn is_sndlib(source: &Source) -> bool {
    let opens_nodes = |line: &str| super::attributes::fold(line) == "nodes" && line.trim_end().ends_with('(');
    source.text.trim_start().starts_with("?SNDlib") || source.text.lines().take(100).any(opens_nodes)
}

pub fn read(source: &Source) -> Result<Draft> {
    let mut network = Sndlib::default();
    let mut section: Option<(usize, String)> = None;
    let mut depth = 0_usize;
    for (line, text) in (1..).zip(source.text.lines()) {
        let spaced = text.split('#').next().unwrap_or("").replace('(', " ( ").replace(')', " ) ");
        let words: Vec<&str> = spaced.split_whitespace().collect();
        let read = match (section.as_ref().map(|(_, name)| name.as_str()), &words[..]) {
            (_, []) | (Some(_), [")"]) => Ok(()),
            (None, [first, ..]) if first.starts_with('?') => Ok(()),
            (None, [name, "("] | [name, "(", ")"]) => {
                section = Some((line, name.to_uppercase()));
                Ok(())
            }
            (None, _) => Err("expected a section, such as \"NODES (\"".into()),
            (Some("NODES"), [id] | [id, "(", ")"]) => network.add_node(id, None),
            (Some("NODES"), [id, "(", x, y, ")"]) => network.add_node(id, Some((x, y))),
            (Some("LINKS"), [_, "(", src, dst, ")", installed, _, _, _, "(", modules @ .., ")"]) => {
                network.add_link((src, dst), Some(installed), modules.iter().step_by(2).copied())
            }
            (Some("DEMANDS"), [_, "(", src, dst, ")", _, value, _]) => network.add_demand((src, dst), value),
            (Some(name @ ("NODES" | "LINKS" | "DEMANDS")), _) => {
                Err(format!("not an entry of SNDlib's {name} section"))
            }
            (Some(_), _) => Ok(()),
        };
        read.map_err(|cause| source.error_on(line, cause))?;
        depth = (depth + spaced.matches('(').count()).saturating_sub(spaced.matches(')').count());
        section.take_if(|_| depth == 0);
    }
    match section {
        Some((line, _)) => {
            Err(source.error_on(line, "this section is never closed; the file may be cut short"))
        }
        None => Ok(network.finish()),
    }
}

/// What the native and the XML form have in common.
#[derive(Default)]
pub struct Sndlib {
    builder: GraphBuilder,
    demands: Vec<Demand>,
}

impl Sndlib {
    pub fn add_node(&mut self, id: &str, position: Option<(&str, &str)>) -> Result<(), String> {
        let mut attributes = Attributes::default();
        if let Some((longitude, latitude)) = position {
            attributes.set("longitude", longitude);
            attributes.set("latitude", latitude);
        }
        self.builder.add_node(id, &attributes)
    }

    /// A link with nothing installed gets the largest module that could be.
    pub fn add_link<'a>(
        &mut self,
        ends: (&str, &str),
        installed: Option<&str>,
        modules: impl Iterator<Item = &'a str>,
    ) -> Result<(), String> {
        let parse = |text| Measure::Plain.parse("capacity", text);
        let installed = installed.map(parse).transpose()?.filter(|&capacity| capacity > 0.0);
        let modules =
            modules.map(|text| Measure::Plain.parse("capacity", text)).collect::<Result<Vec<f64>, _>>()?;
        let mut attributes = Attributes::default();
        if let Some(capacity) = installed.or(modules.into_iter().reduce(f64::max)) {
            attributes.set("capacity", &capacity.to_string());
        }
        self.builder.add_edge(ends, &attributes, false)
    }

    pub fn add_demand(&mut self, (src, dst): (&str, &str), value: &str) -> Result<(), String> {
        let demand = Measure::Plain.parse("demand", value)?;
        self.demands.push(Demand {
            src: self.builder.node(src)?,
            dst: self.builder.node(dst)?,
            demand,
            class: None,
        });
        Ok(())
    }

    pub fn finish(self) -> Draft {
        Draft { flows: (!self.demands.is_empty()).then_some(self.demands), ..self.builder.finish() }
    }
}
