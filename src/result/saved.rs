//! A result as a file. It embeds its sketch and network, so it stands alone.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::design;
use crate::base::error::Result;
use crate::base::text::Source;
use crate::network::{Network, NetworkOptions};
use crate::sketch::{Resolved, Sketch, SketchInputs};

const FORMAT: &str = "compsynth-result";
const VERSION: u32 = 1;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Command {
    Solve,
    Learn,
    Prove,
}

#[derive(Serialize, Deserialize)]
struct SketchRecord {
    name: String,
    text: String,
    params: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "Resolved::is_empty")]
    data: Resolved,
}

pub fn to_json(command: Command, body: &impl Serialize, sketch: &Sketch, z3: String) -> String {
    #[derive(Serialize)]
    struct Whole<'a, Body> {
        format: &'a str,
        version: u32,
        command: Command,
        #[serde(flatten)]
        body: &'a Body,
        z3: String,
        sketch: SketchRecord,
        network: Option<&'a Network>,
    }
    // The folder that a sketch was in is nobody else's business.
    let name =
        Path::new(&sketch.source().name).file_name().unwrap_or_default().to_string_lossy().into_owned();
    let record = SketchRecord {
        name,
        text: sketch.source().text.clone(),
        params: sketch.settings().clone(),
        data: sketch.data().clone(),
    };
    let whole = Whole {
        format: FORMAT,
        version: VERSION,
        command,
        body,
        z3,
        sketch: record,
        network: sketch.network(),
    };
    serde_json::to_string(&whole).expect("a result is plain data")
}

/// A saved result, with its sketch compiled afresh. Nothing in it is trusted until it is verified.
#[derive(Debug, Clone)]
pub struct Saved {
    pub(crate) source: Source,
    pub(crate) command: Command,
    pub(crate) sketch: Sketch,
}

impl Saved {
    /// Reads a file that holds a result's JSON.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::open(Source::read(path.as_ref())?)
    }

    /// Reads a result's JSON.
    pub fn from_json(json: &str) -> Result<Self> {
        Self::open(Source::new("the result", json))
    }

    /// The JSON that it was read from.
    pub fn json(&self) -> &str {
        &self.source.text
    }

    /// The sketch and network that the result is about.
    pub fn sketch(&self) -> &Sketch {
        &self.sketch
    }

    pub(crate) fn open(source: Source) -> Result<Self> {
        #[derive(Deserialize)]
        struct Outline {
            format: Option<String>,
            version: Option<u32>,
        }
        #[derive(Deserialize)]
        struct Envelope {
            command: Command,
            sketch: SketchRecord,
            network: Option<Box<serde_json::value::RawValue>>,
        }
        match source.json()? {
            Outline { format, .. } if format.as_deref() != Some(FORMAT) => {
                return Err(source
                    .error("is not a result; a result is the JSON of a solution or of a finished run")
                    .about("result"));
            }
            Outline { version, .. } if version != Some(VERSION) => {
                return Err(source.error(format!(
                    "has format version {}, and this release reads version {VERSION}",
                    version.unwrap_or(0)
                )));
            }
            _ => {}
        }
        let Envelope { command, sketch, network } = source.json()?;
        let parse = |text: Box<serde_json::value::RawValue>| {
            Network::parse(
                &Source::new(format!("the network in {}", source.name), text.get()),
                &NetworkOptions::default(),
            )
        };
        let network = network.map(parse).transpose()?;
        let inputs =
            SketchInputs { network, params: sketch.params, resolved: sketch.data, ..SketchInputs::default() };
        let sketch =
            Sketch::compile_with(&format!("{} in {}", sketch.name, source.name), &sketch.text, inputs)?;
        Ok(Self { source, command, sketch })
    }

    /// The design as it was saved, unchecked.
    pub fn design(&self) -> Result<Option<design::Design>> {
        #[derive(Deserialize)]
        struct Holder {
            design: Option<design::Design>,
        }
        Ok(self.source.json::<Holder>()?.design)
    }
}
