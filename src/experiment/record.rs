//! One run's record, and the folder that keeps them.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::plan::Run;
use crate::base::calls::Calls;
use crate::base::error::{Error, Result};
use crate::base::text::Source;
use crate::preference::{Answer, QueryKind};

const FORMAT: &str = "compsynth-run";
const VERSION: u32 = 1;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Record {
    format: String,
    version: u32,
    pub run: Run,
    /// Why the run failed, if it did. Resuming tries it again.
    pub error: Option<String>,
    pub hidden_objective: String,
    pub learned_objective: String,
    /// The running best's quality before any question, and after each. A run that stops early keeps its last.
    pub quality: Vec<f64>,
    /// Likewise its regret, as a share of the way from an average Pareto-optimal design to the optimum that `solve` finds.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub regret: Vec<f64>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub stopped_early: bool,
    /// The result's share of the optimum that `solve` finds, where that is meaningful.
    pub share_of_optimum: Option<f64>,
    pub regret_bound: Option<f64>,
    pub steps: Vec<Asked>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Asked {
    pub kind: QueryKind,
    pub answer: Answer,
    pub best: Vec<f64>,
    pub calls: Calls,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hinted: Option<usize>,
    pub seconds: f64,
}

impl Record {
    pub fn new(run: &Run) -> Self {
        Self {
            format: FORMAT.into(),
            version: VERSION,
            run: run.clone(),
            error: None,
            hidden_objective: String::new(),
            learned_objective: String::new(),
            quality: Vec::new(),
            regret: Vec::new(),
            stopped_early: false,
            share_of_optimum: None,
            regret_bound: None,
            steps: Vec::new(),
        }
    }

    pub fn failed(run: &Run, error: &Error) -> Self {
        Self { error: Some(error.to_string()), ..Self::new(run) }
    }
}

pub struct Folder(pub PathBuf);

impl Folder {
    pub fn create(path: &Path) -> Result<Self> {
        std::fs::create_dir_all(path.join("runs")).map_err(|cause| Error::io(path, cause))?;
        Ok(Self(path.to_owned()))
    }

    pub fn existing(path: &Path) -> Result<Self> {
        if path.join("runs").is_dir() {
            Ok(Self(path.to_owned()))
        } else {
            Err(Error::file(path, "is not the folder of an experiment"))
        }
    }

    fn path(&self, run: &Run) -> PathBuf {
        self.0.join("runs").join(format!("{}.json", run.name()))
    }

    /// A damaged record counts as missing. One from a later release is an error, so that it is not overwritten.
    pub fn read(&self, run: &Run) -> Result<Option<Record>> {
        let path = self.path(run);
        let Some(source) = path.is_file().then(|| Source::read(&path).ok()).flatten() else {
            return Ok(None);
        };
        match source.json::<serde_json::Value>().ok().and_then(|value| value["version"].as_u64()) {
            Some(version) if version != u64::from(VERSION) => Err(source
                .error(format!("has format version {version}, and this release reads version {VERSION}"))),
            _ => Ok(source.json::<Record>().ok().filter(|record| {
                record.run == *run && (record.error.is_some() || record.quality.len() == run.queries + 1)
            })),
        }
    }

    pub fn write(&self, record: &Record) -> Result<()> {
        crate::base::text::write_whole(
            &self.path(&record.run),
            &(serde_json::to_string(record).expect("a record is plain data") + "\n"),
        )
    }
}
