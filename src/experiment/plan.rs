//! A plan: grids of scenarios × networks × strategies × noise levels × Thresh × seeds, in TOML.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::taste::Taste;
use crate::base::error::Result;
use crate::base::text::Source;
use crate::learn::LearnOptions;
use crate::preference::{Recovery, Strategy};
use crate::teacher::journal::digest;

const VERSION: u32 = 1;
const MOST_RUNS: usize = 1_000_000;

/// The keys of a plan, or of one `[[grid]]` in it. What a grid leaves out comes from the top.
#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields)]
struct Grid {
    version: Option<u32>,
    name: Option<String>,
    scenarios: Option<Vec<String>>,
    networks: Option<Vec<String>>,
    strategies: Option<Vec<Strategy>>,
    recoveries: Option<Vec<Recovery>>,
    noise: Option<Vec<f64>>,
    thresh: Option<Vec<usize>>,
    seeds: Option<u64>,
    first_seed: Option<u64>,
    queries: Option<usize>,
    core: Option<bool>,
    reference: Option<usize>,
    template: Option<String>,
    oracle: Option<String>,
    tastes: Option<Vec<Taste>>,
    steers: Option<bool>,
    load: Option<f64>,
    #[serde(default)]
    grid: Vec<Grid>,
}

/// What runs share: a sketch over a network, and the sample that scores them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Place {
    pub scenario: String,
    /// Empty for a sketch that needs none.
    pub network: String,
    pub core: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub load: Option<f64>,
    pub reference: usize,
    /// A digest of the files named, so that records of their earlier contents are not taken for these runs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub contents: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Run {
    #[serde(flatten)]
    pub place: Place,
    pub strategy: Strategy,
    pub recovery: Recovery,
    pub noise: f64,
    /// Only voting has one.
    pub thresh: Option<usize>,
    pub template: Option<String>,
    /// A fixed objective, in place of one drawn from the template for each seed.
    pub oracle: Option<String>,
    /// `None` for the template.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub taste: Option<Taste>,
    /// Whether the oracle may say `more` or `less`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub steers: bool,
    pub queries: usize,
    pub seed: u64,
}

pub struct Plan {
    /// Each grid's name and runs.
    pub grids: Vec<(String, Vec<Run>)>,
    /// Every distinct run, grouped by place.
    pub runs: Vec<Run>,
    /// Where relative paths are looked for.
    folders: Vec<PathBuf>,
}

impl Run {
    /// A file name that no other run has.
    pub fn name(&self) -> String {
        let Place { scenario, network, .. } = &self.place;
        format!(
            "{}-{}-{}-{}-{}",
            stem(scenario),
            stem(network),
            self.strategy,
            self.seed,
            &digest(self)[..10]
        )
    }
}

/// A file's name without folder or extension, safe to use in another.
pub fn stem(path: &str) -> String {
    let stem = Path::new(path).file_stem().unwrap_or_default().to_string_lossy();
    stem.chars()
        .map(|c| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '_' })
        .take(40)
        .collect()
}

impl Plan {
    /// Files that it names are looked for beside it, then in `networks`.
    pub fn read(path: &Path, networks: Option<&Path>) -> Result<Self> {
        let source = Source::read(path)?;
        let top: Grid = toml::from_str(&source.text)
            .map_err(|cause| source.error_at(cause.span().unwrap_or(0..0), cause.message()))?;
        if let Some(version) = top.version.filter(|&version| version != VERSION) {
            return Err(source
                .error(format!("has format version {version}, and this release reads version {VERSION}")));
        }
        let folders: Vec<PathBuf> = path.parent().into_iter().chain(networks).map(Path::to_owned).collect();
        let grids = if top.grid.is_empty() { std::slice::from_ref(&top) } else { &top.grid };
        let named = |(at, grid): (usize, &Grid)| {
            Ok((
                stem(grid.name.as_deref().unwrap_or(&format!("grid{}", at + 1))),
                grid.runs(&top, &folders).map_err(|cause| source.error(cause))?,
            ))
        };
        let grids: Vec<(String, Vec<Run>)> = grids.iter().enumerate().map(named).collect::<Result<_>>()?;
        if let Some(name) = grids.iter().map(|(name, _)| name).duplicates().next() {
            return Err(source.error(format!("two grids are called {name:?}")));
        }
        let mut runs: Vec<Run> =
            grids.iter().flat_map(|(_, runs)| runs).unique_by(|run| run.name()).cloned().collect();
        runs.sort_by_cached_key(|run| format!("{:?}", run.place));
        Ok(Self { grids, runs, folders })
    }

    /// The file that `name` stands for, or the name itself, which may be a shipped one.
    pub fn locate(&self, name: &str) -> PathBuf {
        locate(&self.folders, name)
    }
}

fn locate(folders: &[PathBuf], name: &str) -> PathBuf {
    folders.iter().map(|folder| folder.join(name)).find(|path| path.is_file()).unwrap_or_else(|| name.into())
}

impl Grid {
    fn runs(&self, top: &Grid, folders: &[PathBuf]) -> Result<Vec<Run>, String> {
        macro_rules! key {
            ($key:ident) => {
                self.$key.clone().or(top.$key.clone())
            };
        }
        let scenarios = key!(scenarios).ok_or("a plan needs scenarios, as in `scenarios = [\"mcf\"]`")?;
        let networks = key!(networks).unwrap_or(vec![String::new()]);
        let strategies = key!(strategies).unwrap_or(vec![Strategy::default()]);
        let recoveries = key!(recoveries).unwrap_or(vec![Recovery::default()]);
        let noise = key!(noise).unwrap_or(vec![0.0]);
        let thresh = key!(thresh).unwrap_or(vec![LearnOptions::default().thresh]);
        let seeds = key!(seeds).unwrap_or(11);
        let first_seed = key!(first_seed).unwrap_or(0);
        let queries = key!(queries).unwrap_or(LearnOptions::default().queries);
        let reference = key!(reference).unwrap_or(500);
        let core = key!(core).unwrap_or(false);
        if !noise.iter().all(|noise| (0.0..=1000.0).contains(noise))
            || !thresh.iter().all(|thresh| (1..=1000).contains(thresh))
        {
            return Err("noise is a percentage from 0 to 1000, and thresh is from 1 to 1000".into());
        }
        if !(1..=1000).contains(&queries) || !(2..=100_000).contains(&reference) {
            return Err("queries is from 1 to 1000, and reference from 2 to 100000".into());
        }
        let place = |(scenario, network): (&String, &String)| {
            let files = [scenario, network]
                .map(|name| Source::read(&locate(folders, name)).ok().map(|source| source.text));
            let contents = files.iter().any(Option::is_some).then(|| digest(&files));
            Place {
                scenario: scenario.clone(),
                network: network.clone(),
                core,
                load: key!(load),
                reference,
                contents,
            }
        };
        let places = itertools::iproduct!(&scenarios, &networks).map(place);
        let mut runs = Vec::new();
        let tastes = key!(tastes).unwrap_or(vec![Taste::Template]);
        if key!(oracle).is_some() && tastes != [Taste::Template] {
            return Err("a grid has an oracle or tastes, not both".into());
        }
        for (place, &taste, &strategy, &recovery, &noise) in
            itertools::iproduct!(places, &tastes, &strategies, &recoveries, &noise)
        {
            let thresh: Vec<Option<usize>> = if strategy == Strategy::Voting {
                thresh.iter().copied().map(Some).collect()
            } else {
                vec![None]
            };
            let run = |(thresh, seed)| Run {
                place: place.clone(),
                strategy,
                recovery,
                noise,
                thresh,
                template: key!(template),
                oracle: key!(oracle),
                taste: Some(taste).filter(|taste| *taste != Taste::Template),
                steers: key!(steers).unwrap_or(false),
                queries,
                seed,
            };
            runs.extend(
                itertools::iproduct!(thresh, first_seed..first_seed.saturating_add(seeds))
                    .map(run)
                    .take(MOST_RUNS + 1 - runs.len()),
            );
        }
        match runs.len() {
            0 => Err("a grid has no runs, because one of its lists is empty or it has no seeds".into()),
            1..=MOST_RUNS => Ok(runs),
            _ => Err(format!("a grid is past the limit of {MOST_RUNS} runs")),
        }
    }
}
