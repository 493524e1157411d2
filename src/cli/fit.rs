use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde_json::json;

use super::options::{Inputs, SolverArgs};
use super::output::{self, Exit};
use super::progress::Progress;
use crate::api::FitOptions;
use crate::api::SolverOptions;
use crate::base::error::Result;
use crate::base::text::count;
use crate::sketch::Sketch;
use crate::teacher::preferences::Preferences;

/// Find an objective that explains a file of preferences
#[derive(clap::Args)]
#[command(after_help = "Example:\n  compsynth fit preferences.csv --template two-segment --minimize latency")]
pub struct Args {
    /// A table with the columns a.METRIC…, b.METRIC… and answer (a, b or tie), or a run's result or journal
    preferences: PathBuf,
    /// clia, two-segment, linear or log, or one of the sketch's [default: the sketch's first, else two-segment]
    #[arg(long, value_name = "T")]
    template: Option<String>,
    /// A metric for which less is better
    #[arg(long, value_name = "METRIC", conflicts_with = "sketch")]
    minimize: Vec<String>,
    /// Explain as many rows as can be, however long the objective gets
    #[arg(long)]
    exact: bool,
    /// Also say which design of each pair in this table the objective prefers
    #[arg(long, value_name = "PAIRS.csv")]
    predict: Option<PathBuf>,
    /// Take the metrics and templates from this sketch
    #[arg(long)]
    sketch: Option<PathBuf>,
    /// Fixes every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    solver: SolverArgs,
}

pub fn run(args: &Args, json: bool) -> Result<Exit> {
    let solver = args.solver.start();
    let progress = Progress::start("fitting", args.solver.timeout);
    let preferences = Preferences::load(&args.preferences)?;
    let sketch = args.sketch.as_ref().map(|sketch| compile(args, sketch, &solver)).transpose()?;
    let unseen = args.predict.as_ref().map(Preferences::load).transpose()?;
    let options = FitOptions {
        template: args.template.clone(),
        minimize: args.minimize.clone(),
        sketch,
        exact: args.exact,
        seed: args.seed,
        solver,
    };
    let fitted = preferences.fit(&options)?;
    let predicted = unseen.map(|unseen| fitted.predict_all(&unseen)).transpose()?.unwrap_or_default();
    drop(progress);

    let pairs = fitted.explained() + fitted.violated().len();
    if !fitted.largest_proved() {
        log::warn!("it is not proved that no objective explains more rows");
    }
    if 5 * fitted.violated().len() > pairs
        && args.sketch.is_none()
        && args.template.as_deref() != Some("clia")
    {
        log::warn!("many rows are unexplained; if less of some metric is better, name it with --minimize");
    }
    let value = json!({
        "objective": fitted.objective(),
        "violated": fitted.violated(),
        "predicted": predicted,
    "held_out": fitted.held_out(),
        "largest_proved": fitted.largest_proved(),
    });
    output::report(json, &value, || {
        let rows = [
            ("objective", fitted.objective()),
            ("explains", format!("{} of {}", fitted.explained(), count(pairs, "row"))),
            (
                "unseen rows",
                fitted.held_out().map_or(String::new(), |share| {
                    format!("{:.0}% are predicted, by cross-validation", 100.0 * share)
                }),
            ),
            ("violated rows", fitted.violated().iter().join(", ")),
            ("predicted", predicted.iter().map(|answer| answer.word()).join(" ")),
        ];
        output::fields(rows.into_iter().filter(|(_, value)| !value.is_empty()))
    })?;
    Ok(Exit::Result)
}

/// Only the sketch's metrics and templates matter here, so any network will do.
fn compile(args: &Args, sketch: &Path, solver: &SolverOptions) -> Result<Sketch> {
    match args.inputs.compile(sketch, solver) {
        Err(error) if error.option() == Some("network") => {
            log::warn!("the sketch needs a network to compile, so abilene stands in");
            let mut inputs = args.inputs.clone();
            inputs.topology = Some("abilene".into());
            inputs.compile(sketch, solver)
        }
        compiled => compiled,
    }
}
