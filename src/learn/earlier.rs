//! The answers of another run, whose network or traffic may differ.

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::base::rational::{Rat, decimal};
use crate::preference::{Answer, Preference, QueryKind};
use crate::problem::objective::Range;
use crate::problem::{Problem, Sense};

/// What [`LearnOptions::answers_from`](super::LearnOptions::answers_from) takes.
#[derive(Debug, Clone)]
pub struct EarlierAnswers {
    pub(crate) metrics: Vec<EarlierMetric>,
    pub(crate) answers: Vec<(QueryKind, Answer, [Vec<f64>; 2])>,
    /// They may be out of reach on other traffic, so they are only mentioned.
    pub(crate) needs: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct EarlierMetric {
    pub name: String,
    pub sense: Sense,
    /// The first release's journals have none.
    pub range: Option<Range>,
}

impl EarlierMetric {
    pub fn all(problem: &Problem, ranges: &[Range]) -> Vec<Self> {
        let metric = |(at, metric): (usize, &crate::problem::Metric)| Self {
            name: metric.name.clone(),
            sense: metric.sense,
            range: ranges.get(at).copied(),
        };
        problem.metrics.iter().enumerate().map(metric).collect()
    }
}

impl EarlierAnswers {
    /// As preferences over `problem`'s metrics, read in up to two ways: her taste may be about the values themselves,
    /// or about where they stand in their ranges.
    pub(super) fn readings(&self, problem: &Problem, ranges: &[Range]) -> Result<Vec<Vec<Preference>>> {
        let place = |name: &String| self.metrics.iter().position(|metric| metric.name == *name);
        let places = problem.metric_names().iter().map(place).collect::<Option<Vec<usize>>>();
        let Some(places) = places.filter(|places| places.len() == self.metrics.len()) else {
            let then = itertools::join(self.metrics.iter().map(|metric| &metric.name), ", ");
            let now = problem.metric_names().join(", ");
            return Err(Error::input(format!(
                "the earlier answers are about the metrics {then}, and this sketch has {now}"
            )));
        };
        let read = |is_relative: bool| {
            let point = |values: &Vec<f64>| -> Vec<Rat> {
                let value =
                    |(&at, now): (&usize, &Range)| match self.metrics[at].range.filter(|_| is_relative) {
                        Some(then) => now.low + (values[at] - then.low) / then.width() * now.width(),
                        None => values[at],
                    };
                places.iter().zip(ranges).map(value).map(decimal).collect()
            };
            self.answers
                .iter()
                .map(|(kind, answer, [a, b])| answer.preference(*kind, &point(a), &point(b)))
                .collect()
        };
        let has_moved = places
            .iter()
            .zip(ranges)
            .any(|(&at, now)| self.metrics[at].range.is_some_and(|then| then != *now));
        Ok([false, true].into_iter().take(1 + usize::from(has_moved)).map(read).collect())
    }
}
