//! Reading the answers out of a result or a journal.

use std::path::Path;

use itertools::{Either, Itertools};

use super::journal::{Entry, FORMAT};
use crate::base::error::Result;
use crate::base::rational::{Exact, Rat, RatExt};
use crate::base::text::Source;
use crate::learn::earlier::{EarlierAnswers, EarlierMetric};
use crate::preference::Steer;
use crate::result::design::{Named, read_exact};
use crate::result::learned::LearnRecord;
use crate::result::saved::{Command, Saved};
use crate::sketch::Sketch;

impl EarlierAnswers {
    /// Reads the result of a run, or its journal. A journal of the first release holds only holes,
    /// so it can be read only with the `sketch` and network that it was made with.
    pub fn load(path: impl AsRef<Path>, sketch: Option<&Sketch>) -> Result<Self> {
        Self::read(&Source::read(path.as_ref())?, sketch)
    }

    /// As [`Self::load`], for a result's JSON.
    pub fn from_json(json: &str) -> Result<Self> {
        Self::read(&Source::new("the earlier result", json), None)
    }

    pub(crate) fn read(source: &Source, sketch: Option<&Sketch>) -> Result<Self> {
        let first =
            source.text.lines().next().and_then(|line| serde_json::from_str::<serde_json::Value>(line).ok());
        let is_journal = first.is_some_and(|header| header["format"] == FORMAT && header["version"] == 1);
        let earlier = if is_journal { of_journal(source, sketch)? } else { of_result(source)? };
        let is_whole = earlier
            .answers
            .iter()
            .flat_map(|(.., points)| points)
            .all(|point| point.len() == earlier.metrics.len());
        let has_widths =
            earlier.metrics.iter().filter_map(|metric| metric.range).all(|range| range.width() > 0.0);
        match (earlier.answers.is_empty(), is_whole && has_widths) {
            (true, _) => Err(source.error("holds no answers")),
            (_, false) => Err(source.error("is damaged: its metrics and their values do not match")),
            _ => Ok(earlier),
        }
    }
}

fn of_result(source: &Source) -> Result<EarlierAnswers> {
    let saved = Saved::open(source.clone())?;
    if saved.command != Command::Learn {
        return Err(source.error("holds no answers, since it is not the result of a run"));
    }
    let (problem, record): (_, LearnRecord) = (&saved.sketch.problem, source.json()?);
    let point = |exact: &Named| -> Result<Vec<f64>> {
        Ok(read_exact(&problem.metric_groups, exact)
            .map_err(|cause| source.error(cause))?
            .iter()
            .map(Rat::float)
            .collect())
    };
    let answers = record
        .steps
        .iter()
        .map(|step| Ok((step.kind, step.answer, [point(&step.exact.a)?, point(&step.exact.b)?])));
    Ok(EarlierAnswers {
        metrics: EarlierMetric::all(problem, &record.ranges),
        answers: answers.collect::<Result<_>>()?,
        needs: record
            .steering
            .iter()
            .filter_map(|steered| steered.steer.claim())
            .map(str::to_owned)
            .collect(),
    })
}

fn of_journal(source: &Source, sketch: Option<&Sketch>) -> Result<EarlierAnswers> {
    let mut metrics = sketch.map_or(Vec::new(), |sketch| EarlierMetric::all(&sketch.problem, &[]));
    // Each is an answer or a steering, since an undo takes back either.
    let mut events = Vec::new();
    for (number, line) in
        (1..).zip(source.text.split_inclusive('\n')).skip(1).filter(|(_, line)| !line.trim().is_empty())
    {
        let replay = |holes: Vec<Exact>| {
            let design = sketch.and_then(|sketch| {
                sketch.problem.replay(holes.into_iter().map(|hole| hole.0).collect()).ok()
            });
            let cause = "this answer names no metrics, and its designs are not of this sketch and network; resume the journal with its own, and use that run's result";
            design.map(|design| design.point()).ok_or_else(|| source.error_on(number, cause))
        };
        match serde_json::from_str(line) {
            Ok(Entry::Answer { answer, kind, seen: Some(seen), .. }) => {
                metrics = seen.metrics;
                events.push(Either::Left((kind, answer, seen.points)));
            }
            Ok(Entry::Answer { answer, kind, a, b, .. }) => {
                events.push(Either::Left((kind, answer, [replay(a)?, replay(b)?])))
            }
            Ok(Entry::Steer { steer, .. }) => events.push(Either::Right(steer)),
            Ok(Entry::Undo) => _ = events.pop(),
            Ok(Entry::GoOn { .. }) => {}
            Err(_) if !line.ends_with('\n') => {
                log::warn!("{}:{number}: this line was cut short, and is left out", source.name)
            }
            Err(cause) => return Err(source.error_on(number, format!("this line is damaged: {cause}"))),
        }
    }
    let (answers, steering): (_, Vec<Steer>) = events.into_iter().partition_map(|event| event);
    Ok(EarlierAnswers {
        metrics,
        answers,
        needs: steering.iter().filter_map(Steer::claim).map(str::to_owned).collect(),
    })
}
