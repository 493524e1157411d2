//! A result as a file. It embeds its sketch and network, so it stands alone.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::design;
use crate::base::error::{Error, Result};
use crate::base::text::Source;
use crate::network::{Network, NetworkOptions};
use crate::sketch::{Resolved, Sketch, SketchInputs};

const FORMAT: &str = "compsynth-result";
const SKETCH_FORMAT: &str = "compsynth-sketch";
const VERSION: u32 = 1;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Command {
    Solve,
    Learn,
    Prove,
    Front,
}

#[derive(Serialize, Deserialize)]
struct SketchRecord {
    name: String,
    text: String,
    params: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "Resolved::is_empty")]
    data: Resolved,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    needs: Vec<String>,
    /// Whether the members of a routing over constant weights are constants. Earlier releases kept them as terms.
    #[serde(default)]
    folds_routings: bool,
}

/// The keys that hold a sketch and its network.
#[derive(Serialize)]
struct Embedded<'a> {
    sketch: SketchRecord,
    network: Option<&'a Network>,
    /// Whether the network's weights are today's, and not defaults.
    #[serde(skip_serializing_if = "Option::is_none")]
    states_weights: Option<bool>,
}

impl<'a> Embedded<'a> {
    fn new(sketch: &'a Sketch) -> Self {
        // The folder that a sketch was in is nobody else's business.
        let name =
            Path::new(&sketch.source().name).file_name().unwrap_or_default().to_string_lossy().into_owned();
        let record = SketchRecord {
            name,
            text: sketch.source().text.clone(),
            params: sketch.settings().clone(),
            data: sketch.data().clone(),
            needs: sketch.needs.clone(),
            folds_routings: !sketch.is_from_earlier_release(),
        };
        let states_weights = sketch.network().map(|network| network.origin.has_weights);
        Self { sketch: record, network: sketch.network(), states_weights }
    }
}

#[derive(Serialize)]
struct Whole<'a, Body> {
    format: &'a str,
    version: u32,
    #[serde(flatten)]
    body: Body,
    #[serde(flatten)]
    embedded: Embedded<'a>,
}

pub fn to_json(command: Command, record: &impl Serialize, sketch: &Sketch, z3: String) -> String {
    #[derive(Serialize)]
    struct Body<Record> {
        command: Command,
        #[serde(flatten)]
        record: Record,
        z3: String,
    }
    let body = Body { command, record, z3 };
    let whole = Whole { format: FORMAT, version: VERSION, body, embedded: Embedded::new(sketch) };
    serde_json::to_string(&whole).expect("a result is plain data")
}

/// Compiles the sketch that `source` embeds. It is `None` if that has another `format`.
fn embedded_sketch(source: &Source, format: &str) -> Result<Option<Sketch>> {
    #[derive(Deserialize)]
    struct Outline {
        format: Option<String>,
        version: Option<u32>,
    }
    #[derive(Deserialize)]
    struct Envelope {
        sketch: SketchRecord,
        network: Option<Box<serde_json::value::RawValue>>,
        states_weights: Option<bool>,
    }
    let outline: Outline = source.json()?;
    if outline.format.as_deref() != Some(format) {
        return Ok(None);
    }
    if outline.version != Some(VERSION) {
        let found = outline.version.unwrap_or(0);
        return Err(
            source.error(format!("has format version {found}, and this release reads version {VERSION}"))
        );
    }
    let Envelope { sketch, network, states_weights } = source.json()?;
    let parse = |text: Box<serde_json::value::RawValue>| {
        let source = Source::new(format!("the network in {}", source.name), text.get());
        let mut network = Network::parse(&source, &NetworkOptions::default())?;
        // Earlier releases did not say, so weights that look like defaults are taken to be.
        network.origin.has_weights = states_weights.unwrap_or(!network.has_only_default_weights());
        Ok::<_, Error>(network)
    };
    let network = network.map(parse).transpose()?;
    let inputs = SketchInputs {
        network,
        params: sketch.params,
        resolved: sketch.data,
        is_from_earlier_release: !sketch.folds_routings,
        ..SketchInputs::default()
    };
    let compiled =
        Sketch::compile_with(&format!("{} in {}", sketch.name, source.name), &sketch.text, inputs)?;
    compiled.needing(&sketch.needs).map(Some)
}

impl Sketch {
    /// The sketch with its network and data, as a result embeds them.
    pub fn to_json(&self) -> String {
        let whole =
            Whole { format: SKETCH_FORMAT, version: VERSION, body: (), embedded: Embedded::new(self) };
        serde_json::to_string(&whole).expect("a sketch is plain data")
    }

    /// Compiles what [`Self::to_json`] gives.
    pub fn from_json(json: &str) -> Result<Self> {
        let source = Source::new("the saved sketch", json);
        embedded_sketch(&source, SKETCH_FORMAT)?
            .ok_or_else(|| source.error("is not a sketch with its inputs"))
    }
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
        struct Kind {
            command: Command,
        }
        let Some(sketch) = embedded_sketch(&source, FORMAT)? else {
            let cause = "is not a result; a result is the JSON of a solution, a front or a finished run";
            return Err(source.error(cause).about("result"));
        };
        Ok(Self { command: source.json::<Kind>()?.command, source, sketch })
    }

    /// The design as it was saved, unchecked. A front has [several](Self::designs) instead.
    pub fn design(&self) -> Result<Option<design::Design>> {
        Ok(self.source.json::<Holder>()?.design)
    }

    /// The designs of a front as they were saved, unchecked. Other results have none.
    pub fn designs(&self) -> Result<Vec<design::Design>> {
        Ok(self.source.json::<Holder>()?.designs)
    }

    /// The one design, or the one of a front that has this number, counted from 1.
    pub(crate) fn pick(&self, point: Option<usize>) -> Result<design::Design> {
        let Holder { design, designs } = self.source.json()?;
        match point {
            None if designs.is_empty() => design.ok_or_else(|| self.source.error("holds no design")),
            Some(_) if designs.is_empty() => Err(self.source.error("is not a front, so it has no points")),
            _ => point.and_then(|point| designs.get(point.checked_sub(1)?)).cloned().ok_or_else(|| {
                let cause =
                    format!("is a front, so one of its designs 1 to {} must be chosen", designs.len());
                self.source.error(cause).about("point")
            }),
        }
    }
}

#[derive(Deserialize)]
struct Holder {
    design: Option<design::Design>,
    #[serde(default)]
    designs: Vec<design::Design>,
}
