//! What the benchmark's tables share. Times of `solve` are the whole program's, with reading, compiling and printing.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::base::error::{Error, Result};
use crate::base::rational::show_digits;
use crate::experiment::summary::quantile;
use crate::learn::{LearnOptions, Learner};
use crate::preference::Answer;
use crate::problem::objective::Objective;
use crate::sketch::Sketch;

const PAPERS_NETWORKS: [&str; 7] = [
    "zoo/Abilene.graphml",
    "teal/B4.json",
    "zoo/Cwix.graphml",
    "zoo/BtNorthAmerica.graphml",
    "zoo/Tinet.graphml",
    "zoo/Deltacom.graphml",
    "zoo/Ion.graphml",
];
/// How long the slow teacher takes to answer.
const THINKING: Duration = Duration::from_secs(5);

#[derive(clap::Args)]
pub struct Args {
    /// The folder that holds zoo/, teal/ and repetita/, and perhaps sndlib/germany50.json
    #[arg(long)]
    pub networks: Option<PathBuf>,
    /// The folder that holds the users' problems, in sketches/ and ospf/
    #[arg(long)]
    pub cases: Option<PathBuf>,
    /// Only the rows whose table, sketch and network contain every one of these words
    #[arg(long)]
    only: Vec<String>,
    /// Seconds that the direct encoding gets
    #[arg(long, default_value_t = 10)]
    pub patience: u64,
    /// Learning rows are medians over this many seeds
    #[arg(long, default_value_t = 3)]
    pub seeds: u64,
}

impl Args {
    pub fn wants(&self, words: &[&str]) -> bool {
        self.only.iter().all(|only| words.iter().any(|word| word.contains(only.as_str())))
    }

    pub fn network(&self, file: &str) -> Option<String> {
        within(self.networks.as_deref(), file)
    }

    pub fn case(&self, file: &str) -> Option<String> {
        within(self.cases.as_deref(), file)
    }

    /// The paper's seven networks and two larger shipped ones, each with its name.
    pub fn all_networks(&self) -> Vec<(String, String)> {
        let public = PAPERS_NETWORKS
            .iter()
            .filter_map(|file| Some((self.network(file)?, file.split(['/', '.']).nth(1)?.to_owned())));
        public.chain(["uninett2010", "tatanld"].map(|name| (name.to_owned(), name.to_owned()))).collect()
    }
}

fn within(folder: Option<&Path>, file: &str) -> Option<String> {
    Some(folder?.join(file)).filter(|path| path.is_file()).map(|path| path.to_string_lossy().into_owned())
}

/// What one run of the program took and printed.
pub struct Measured {
    pub seconds: f64,
    pub megabytes: f64,
    pub json: Value,
}

pub fn measure(arguments: &[&str]) -> Result<Measured> {
    let failed = |cause: std::io::Error| Error::unknown(format!("could not run {arguments:?}: {cause}"));
    let started = Instant::now();
    let child = Command::new(std::env::current_exe().map_err(failed)?)
        .args(arguments)
        .arg("--json")
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .map_err(failed)?;
    let status = format!("/proc/{}/status", child.id());
    let peak = std::thread::spawn(move || {
        let read = || {
            std::fs::read_to_string(&status)
                .ok()?
                .split_once("VmHWM:")?
                .1
                .split_whitespace()
                .next()?
                .parse::<f64>()
                .ok()
        };
        std::iter::from_fn(read).inspect(|_| std::thread::sleep(Duration::from_millis(10))).last()
    });
    let output = child.wait_with_output().map_err(failed)?;
    let seconds = started.elapsed().as_secs_f64();
    let json = serde_json::from_slice(&output.stdout)
        .map_err(|_| Error::unknown(format!("{arguments:?} ended with {}", output.status)))?;
    Ok(Measured { seconds, megabytes: peak.join().ok().flatten().unwrap_or(f64::NAN) / 1024.0, json })
}

pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = Instant::now();
    (work(), started.elapsed().as_secs_f64())
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5).unwrap_or(f64::NAN)
}

pub fn short(value: f64) -> String {
    show_digits(value, 3)
}

pub fn table(title: &str, header: &str) {
    println!("\n### {title}\n\n| {header} |\n|{}", " --- |".repeat(header.split('|').count()));
}

pub fn row(cells: impl IntoIterator<Item = String>) {
    println!("| {} |", itertools::join(cells, " | "));
}

impl Measured {
    pub fn cell(&self, key: &str) -> String {
        self.json[key]
            .as_f64()
            .map_or(self.json[key].as_str().unwrap_or("none").to_owned(), |value| show_digits(value, 6))
    }

    /// Whether `verify --strict` accepts the result.
    pub fn is_complete(&self) -> String {
        let checked =
            crate::result::saved::Saved::from_json(&self.json.to_string()).map(|saved| saved.verify());
        if checked.is_ok_and(|checked| checked.verified && checked.complete) { "yes" } else { "no" }.into()
    }
}

/// What one run made its teacher wait, in seconds.
pub struct Waits {
    pub first: f64,
    /// The median of the others.
    pub later: f64,
    /// The longest of the others.
    pub longest: f64,
    pub learner: Learner,
}

/// A run against `hidden`, which may use `norm`. A slow teacher takes [`THINKING`], less whatever the learner would leave idle.
pub fn waits(
    sketch: &Sketch,
    hidden: impl FnOnce(&Learner) -> Result<Objective>,
    seed: u64,
    is_slow: bool,
) -> Result<Waits> {
    let mut learner = Learner::new(sketch, &LearnOptions { seed, ..LearnOptions::default() })?;
    let (hidden, drawing) = timed(|| hidden(&learner));
    let hidden = hidden?.with_ranges(learner.ranges());
    while let Some(query) = learner.next_query()? {
        if is_slow {
            let asked = Instant::now();
            learner.think_ahead();
            while learner.is_thinking() && asked.elapsed() < THINKING {
                std::thread::sleep(Duration::from_millis(5));
            }
        }
        learner.answer(if hidden.value(query.a.metrics()) > hidden.value(query.b.metrics()) {
            Answer::A
        } else {
            Answer::B
        })?;
    }
    let mut seconds = learner.steps().iter().map(|step| step.seconds);
    let first = seconds.next().unwrap_or(f64::NAN) - drawing;
    let longest = seconds.clone().fold(f64::NAN, f64::max);
    Ok(Waits { first, later: median(seconds), longest, learner })
}
