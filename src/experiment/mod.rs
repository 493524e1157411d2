//! Batches of runs against oracles: a record for each, a table, and plots.

pub mod plan;
mod plot;
pub mod record;
pub mod run;
pub mod score;
pub mod summary;
mod taste;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::text::count;
use plan::{Place, Plan, Run};
use record::{Folder, Record};
use run::Setting;
pub use summary::write as write_summary;

/// Built by the first run that needs it.
type SharedSetting = Arc<OnceLock<Result<Setting>>>;

/// Share `index` of `total`, counted from 1. It takes runs that stand together, and so builds few references.
#[derive(Debug, Clone, Copy)]
pub struct Shard {
    pub index: usize,
    pub total: usize,
}

/// Does the shard's runs that the folder does not hold yet, `jobs` at a time, and gives the shard's records.
pub fn execute(
    plan: &Plan,
    shard: Shard,
    folder: &Folder,
    jobs: usize,
    budget: &Budget,
    progress: &indicatif::ProgressBar,
) -> Result<Vec<Record>> {
    let end = |index: usize| (plan.runs.len() as u128 * index as u128 / shard.total as u128) as usize;
    let runs: Vec<&Run> = plan.runs[end(shard.index - 1)..end(shard.index)].iter().collect();
    let is_done = |run: &Run| Ok(folder.read(run)?.is_some_and(|record| record.error.is_none()));
    let pending: Vec<&Run> = runs
        .iter()
        .filter_map(|run| is_done(run).map(|is_done| (!is_done).then_some(*run)).transpose())
        .collect::<Result<_>>()?;
    progress.set_length(runs.len() as u64);
    progress.set_position((runs.len() - pending.len()) as u64);
    progress.reset_eta();

    // Runs come grouped by setting, so only the latest few settings need to stay in memory.
    let settings: Mutex<Vec<(Place, SharedSetting)>> = Mutex::default();
    let setting = |run: &Run| {
        let mut settings = settings.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        if !settings.iter().any(|(key, _)| *key == run.place) {
            settings.insert(0, (run.place.clone(), Arc::default()));
            settings.truncate(jobs + 1);
        }
        settings
            .iter()
            .find(|(key, _)| *key == run.place)
            .map(|(_, setting)| setting.clone())
            .unwrap_or_default()
    };
    let next = AtomicUsize::new(0);
    let work = |_| -> Result<()> {
        while let Some(run) = pending.get(next.fetch_add(1, Relaxed)).filter(|_| !budget.is_spent()) {
            let shared = setting(run);
            let attempt = || {
                shared
                    .get_or_init(|| Setting::new(plan, &run.place, budget))
                    .as_ref()
                    .map_err(Error::clone)?
                    .run(run, budget)
            };
            let outcome = catch_unwind(AssertUnwindSafe(attempt))
                .unwrap_or_else(|_| Err(Error::unknown("the run crashed")));
            if !budget.is_spent() {
                folder.write(&outcome.unwrap_or_else(|error| Record::failed(run, &error)))?;
                progress.inc(1);
            }
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        (0..jobs)
            .map(|job| scope.spawn(move || work(job)))
            .collect::<Vec<_>>()
            .into_iter()
            .filter_map(|thread| thread.join().ok())
            .collect::<Result<()>>()
    })?;
    runs.into_iter().filter_map(|run| folder.read(run).transpose()).collect()
}

/// Gathers the shards' records into `into`, if each of the plan's runs is in exactly one of them.
pub fn merge(plan: &Plan, shards: &[PathBuf], into: &Folder) -> Result<Vec<Record>> {
    let mut found: BTreeMap<usize, Vec<(&Path, Record)>> = BTreeMap::new();
    for path in shards {
        let folder = Folder::existing(path)?;
        for (at, run) in plan.runs.iter().enumerate() {
            found.entry(at).or_default().extend(folder.read(run)?.map(|record| (path.as_path(), record)));
        }
    }
    let mut troubles = Vec::new();
    for (what, is_wrong) in
        [("missing", (|copies| copies == 0) as fn(usize) -> bool), ("repeated", |copies| copies > 1)]
    {
        let wrong: Vec<_> = found.iter().filter(|(_, copies)| is_wrong(copies.len())).collect();
        if let Some((at, copies)) = wrong.first() {
            let places: String = copies.iter().map(|(path, _)| format!(", in {}", path.display())).collect();
            troubles.push(format!(
                "{} {what}, such as {}{places}",
                count(wrong.len(), "run"),
                plan.runs[**at].name()
            ));
        }
    }
    if !troubles.is_empty() {
        return Err(Error::refused(format!("the shards do not make up the plan: {}", troubles.join("; "))));
    }
    found.into_values().flatten().map(|(_, record)| into.write(&record).map(|()| record)).collect()
}
