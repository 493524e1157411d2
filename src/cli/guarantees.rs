use std::path::PathBuf;

use super::options::{Inputs, SolverArgs};
use super::output::{self, Exit};
use super::progress::Progress;
use crate::api::{Finding, LearnOptions};
use crate::base::error::Result;

/// Say which of the paper's conditions hold, and the bound on quality that follows
#[derive(clap::Args)]
#[command(after_help = "Example:\n  compsynth guarantees mcf -t abilene --queries 10")]
pub struct Args {
    /// A sketch file, or a shipped sketch: mcf, bw, nf, ospf
    sketch: PathBuf,
    /// The number of questions that the bound is for
    #[arg(long, value_name = "N", default_value_t = 10)]
    queries: usize,
    /// One of the sketch's templates, or two-segment, linear or log [default: the sketch's first]
    #[arg(long, value_name = "T")]
    template: Option<String>,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    solver: SolverArgs,
}

pub fn run(args: &Args, json: bool) -> Result<Exit> {
    let options = LearnOptions {
        template: args.template.clone(),
        queries: args.queries,
        solver: args.solver.start(),
        ..LearnOptions::default()
    };
    let progress = Progress::start("looking for proofs and witnesses", args.solver.timeout);
    let sketch = args.inputs.compile(&args.sketch, &options.solver)?;
    let found = sketch.guarantees(&options)?;
    drop(progress);
    let line = |finding: &Finding| {
        format!(
            "{}: {}{}",
            finding.status,
            finding.reason,
            if finding.witness.is_some() { " (see --json)" } else { "" }
        )
    };
    output::report(json, &found, || {
        let bound = format!(
            "under voting, the median quality after {} questions is at least {:.4}",
            found.queries,
            (found.bound * 1e4).floor() / 1e4
        );
        output::fields([
            ("convex", line(&found.convex)),
            ("quasi-concave", line(&found.quasi_concave)),
            ("sortable", line(&found.sortable)),
            ("bound", bound),
        ])
    })?;
    Ok(Exit::Result)
}
