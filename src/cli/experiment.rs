use std::num::NonZero;
use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};

use super::output::{self, Exit};
use super::signals::interruptible_budget;
use super::slurm;
use crate::base::error::Result;
use crate::base::text::count;
use crate::experiment::plan::{Plan, stem};
use crate::experiment::record::Folder;
use crate::experiment::{Shard, execute, merge, write_summary};

/// Run a batch of oracle-taught runs, and tabulate and plot their quality
#[derive(clap::Args)]
#[command(after_help = "Example:\n  compsynth experiment plans/quick.toml --out results/quick")]
pub struct Args {
    /// A TOML file that lists scenarios, networks, strategies, noise, thresh and seeds
    plan: PathBuf,
    /// The folder for records, tables and plots. Running again resumes [default: results/PLAN]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// A folder in which to look for the plan's network files
    #[arg(long, value_name = "DIR")]
    networks: Option<PathBuf>,
    /// Runs at a time [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Do only share I of N, counted from 1
    #[arg(long, value_name = "I/N", value_parser = shard, group = "mode")]
    shard: Option<Shard>,
    /// Gather these shards' folders, and refuse if a run is missing or repeated
    #[arg(long, value_name = "DIR", num_args = 1.., group = "mode")]
    merge: Vec<PathBuf>,
    /// Print a Slurm job-array script with this many shards
    #[arg(long, value_name = "N", group = "mode")]
    slurm: Option<NonZero<usize>>,
}

fn shard(text: &str) -> Result<Shard, String> {
    let shard = text
        .split_once('/')
        .and_then(|(index, total)| Some(Shard { index: index.parse().ok()?, total: total.parse().ok()? }));
    shard
        .filter(|shard| (1..=shard.total).contains(&shard.index))
        .ok_or("expected I/N with I from 1 to N, as in 2/8".into())
}

pub fn run(args: &Args, program: &std::path::Path, json: bool) -> Result<Exit> {
    let plan = Plan::read(&args.plan, args.networks.as_deref())?;
    let out =
        args.out.clone().unwrap_or_else(|| PathBuf::from("results").join(stem(&args.plan.to_string_lossy())));
    if let Some(shards) = args.slurm {
        return output::print(&slurm::script(
            program,
            &args.plan,
            args.networks.as_deref(),
            &out,
            shards.get(),
        ))
        .map(|()| Exit::Result);
    }
    let folder = Folder::create(&out)?;
    let budget = interruptible_budget();
    let records = if args.merge.is_empty() {
        let style = ProgressStyle::with_template("{bar:40} {pos} of {len} runs, about {eta} to go")
            .expect("the template is valid");
        let progress = ProgressBar::new(0).with_style(style).with_finish(indicatif::ProgressFinish::AndClear);
        let jobs = args
            .jobs
            .map_or_else(|| std::thread::available_parallelism().map_or(1, NonZero::get), usize::from);
        execute(&plan, args.shard.unwrap_or(Shard { index: 1, total: 1 }), &folder, jobs, &budget, &progress)?
    } else {
        merge(&plan, &args.merge, &folder)?
    };
    let table = write_summary(&plan, &records, &folder)?;
    let failures: Vec<&String> = records.iter().filter_map(|record| record.error.as_ref()).collect();
    for failure in itertools::Itertools::unique(failures.iter()).take(5) {
        log::warn!("a run failed: {failure}");
    }
    let summary = serde_json::json!({ "folder": out.to_string_lossy(), "runs": records.len(), "failed": failures.len(), "interrupted": budget.is_spent() });
    let resume = if budget.is_spent() { "; interrupted, so run it again to resume" } else { "" };
    output::report(json, &summary, || {
        format!(
            "{table}{} in {}, {} failed{resume}\n",
            count(records.len(), "run"),
            out.display(),
            failures.len()
        )
    })?;
    Ok(match () {
        () if budget.is_spent() => Exit::Unknown,
        () if !records.is_empty() && failures.len() == records.len() => Exit::BadInput,
        () => Exit::Result,
    })
}
