//! From records to a CSV of runs, a CSV of medians, and plots.

use std::collections::HashMap;

use itertools::Itertools;

use super::plan::{Plan, Run, stem};
use super::plot::{self, Series};
use super::record::{Folder, Record};
use super::taste::Taste;
use crate::base::error::Result;
use crate::base::table::{inert, write_aligned, write_csv};
use crate::base::text::write_whole;
use crate::preference::Recovery;

const KEYS: [&str; 6] = ["scenario", "network", "strategy", "recovery", "noise", "thresh"];

/// The value that this share of `values` is at or below, by nearest rank.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> Option<f64> {
    let sorted: Vec<f64> = values.into_iter().sorted_by(f64::total_cmp).collect();
    sorted.get((sorted.len().checked_sub(1)? as f64 * share).round() as usize).copied()
}

/// A 95% confidence interval for the median, from the order of the values alone. With fewer than six it is their whole range.
pub fn median_interval(values: &[f64]) -> [Option<f64>; 2] {
    let sorted: Vec<f64> = values.iter().copied().sorted_by(f64::total_cmp).collect();
    let count = sorted.len() as f64;
    let (mut log_chance, mut tail, mut outside) = (-count * std::f64::consts::LN_2, 0.0, 0);
    for below in 0..sorted.len() / 2 {
        tail += libm::exp(log_chance);
        if tail > 0.025 {
            break;
        }
        outside = below;
        log_chance += libm::log((count - below as f64) / (below as f64 + 1.0));
    }
    [sorted.get(outside).copied(), sorted.iter().rev().nth(outside).copied()]
}

/// The columns that the first release did not have come last.
fn later_keys(run: &Run) -> Vec<String> {
    vec![run.taste.unwrap_or(Taste::Template).name(), cell(run.place.load)]
}

fn keys(run: &Run) -> Vec<String> {
    let recovery = format!("{:?}", run.recovery).to_lowercase();
    vec![
        inert(&run.place.scenario),
        inert(&run.place.network),
        run.strategy.to_string(),
        recovery,
        run.noise.to_string(),
        cell(run.thresh),
    ]
}

fn cell(value: Option<impl ToString>) -> String {
    value.map_or(String::new(), |value| value.to_string())
}

fn label(run: &Run, among: &[&Record]) -> String {
    let mut label = run.strategy.to_string();
    label.extend(run.taste.map(|taste| format!(", {}", taste.name())));
    if among.iter().filter_map(|record| record.run.thresh).unique().count() > 1 {
        label.extend(run.thresh.map(|thresh| format!(", Thresh {thresh}")));
    }
    if among.iter().any(|record| record.run.noise > 0.0) {
        label += &format!(", P = {}", run.noise);
    }
    label + if run.recovery == Recovery::Ensemble { ", ensemble" } else { "" }
}

/// Writes the files, and gives the table of medians for people.
pub fn write(plan: &Plan, records: &[Record], folder: &Folder) -> Result<String> {
    let strings = |names: &[&str]| names.iter().map(|name| name.to_string()).collect::<Vec<_>>();
    let questions = records.iter().map(|record| record.run.queries).max().unwrap_or(0);
    let qualities = |prefix: &'static str| (0..=questions).map(move |asked| format!("{prefix}_{asked}"));
    let header = [
        strings(&KEYS),
        strings(&["seed", "questions", "share_of_optimum", "regret_bound"]),
        qualities("quality").collect(),
        strings(&["median_seconds", "error", "taste", "load"]),
        qualities("regret").collect(),
    ]
    .concat();
    let row = |record: &Record| {
        let figures = [
            record.run.seed.to_string(),
            record.steps.len().to_string(),
            cell(record.share_of_optimum),
            cell(record.regret_bound),
        ];
        let ending = [
            cell(quantile(record.steps.iter().map(|step| step.seconds), 0.5)),
            inert(record.error.as_deref().unwrap_or("")),
        ];
        keys(&record.run)
            .into_iter()
            .chain(figures)
            .chain((0..=questions).map(|asked| cell(record.quality.get(asked))))
            .chain(ending)
            .chain(later_keys(&record.run))
            .chain((0..=questions).map(|asked| cell(record.regret.get(asked))))
            .collect()
    };
    write_whole(&folder.0.join("runs.csv"), &write_csv([header].into_iter().chain(records.iter().map(row))))?;

    let by_name: HashMap<String, &Record> = records
        .iter()
        .filter(|record| record.error.is_none())
        .map(|record| (record.run.name(), record))
        .collect();
    let figures = ["runs", "last_quality_p10", "median_share_of_optimum", "median_regret_bound"];
    let mut medians = vec![
        [
            strings(&["grid"]),
            strings(&KEYS),
            strings(&figures),
            qualities("median_quality").collect(),
            strings(&["taste", "load", "last_regret_low", "last_regret_high", "worst_regret_of_early_stops"]),
            qualities("median_regret").collect(),
        ]
        .concat(),
    ];
    let mut shown = vec![strings(&[
        "",
        "runs",
        "quality halfway",
        "at the end",
        "10th percentile",
        "of optimum",
        "regret halfway",
        "at the end",
        "95% interval",
    ])];
    for (grid, runs) in &plan.grids {
        let done: Vec<&Record> = runs.iter().filter_map(|run| by_name.get(&run.name()).copied()).collect();
        for (number, place) in done.chunk_by(|a, b| a.run.place == b.run.place).enumerate() {
            let scenario = stem(&place[0].run.place.scenario);
            let network = stem(&place[0].run.place.network);
            let mut series = Vec::new();
            for group in place.chunk_by(|a, b| keys(&a.run) == keys(&b.run) && a.run.taste == b.run.taste) {
                let run = &group[0].run;
                let label = label(&group[0].run, place);
                let at = |asked: usize, share: f64| {
                    quantile(group.iter().filter_map(|record| record.quality.get(asked).copied()), share)
                };
                let share = quantile(group.iter().filter_map(|record| record.share_of_optimum), 0.5);
                let regret = quantile(group.iter().filter_map(|record| record.regret_bound), 0.5);
                let numbers = [at(run.queries, 0.1), share, regret]
                    .into_iter()
                    .chain((0..=questions).map(|asked| at(asked, 0.5)))
                    .map(cell);
                let regrets = |asked: usize| {
                    group.iter().filter_map(|record| record.regret.get(asked).copied()).collect::<Vec<f64>>()
                };
                let interval = median_interval(&regrets(run.queries));
                let early = quantile(
                    group
                        .iter()
                        .filter(|record| record.stopped_early)
                        .filter_map(|record| record.regret.last().copied()),
                    1.0,
                );
                let later = interval
                    .into_iter()
                    .chain([early])
                    .chain((0..=questions).map(|asked| quantile(regrets(asked), 0.5)));
                let percent = |share: Option<f64>| cell(share.map(|share| format!("{:.2}%", 100.0 * share)));
                let mut shown_regrets = [run.queries / 2, run.queries]
                    .map(|asked| percent(quantile(regrets(asked), 0.5)))
                    .to_vec();
                shown_regrets.push(interval.map(percent).join(" to "));
                medians.push(
                    [
                        vec![grid.clone()],
                        keys(run),
                        vec![group.len().to_string()],
                        numbers.collect(),
                        later_keys(run),
                        later.map(cell).collect(),
                    ]
                    .concat(),
                );
                let numbers = [at(run.queries / 2, 0.5), at(run.queries, 0.5), at(run.queries, 0.1), share]
                    .map(|value| cell(value.map(|value| format!("{value:.3}"))));
                shown.push(
                    [
                        vec![format!("{grid}: {scenario} {network} {label}"), group.len().to_string()],
                        numbers.to_vec(),
                        shown_regrets,
                    ]
                    .concat(),
                );
                series.push(Series {
                    label,
                    points: (0..=run.queries)
                        .map(|asked| [0.0, 0.1, 0.5, 0.9, 1.0].map(|share| at(asked, share).unwrap_or(0.0)))
                        .collect(),
                });
            }
            let is_ambiguous = done
                .iter()
                .map(|record| &record.run.place)
                .dedup()
                .filter(|other| {
                    (stem(&other.scenario), stem(&other.network)) == (scenario.clone(), network.clone())
                })
                .count()
                > 1;
            let name = format!(
                "{grid}-{scenario}-{network}{}.svg",
                if is_ambiguous { format!("-{number}") } else { String::new() }
            );
            let title =
                format!("{} on {network}, {} seeds", scenario.to_uppercase(), place.len() / series.len());
            write_whole(&folder.0.join(name), &plot::draw(&title.replace(" on ,", ","), &series)?)?;
        }
    }
    write_whole(&folder.0.join("summary.csv"), &write_csv(medians))?;
    Ok(write_aligned(&shown))
}
