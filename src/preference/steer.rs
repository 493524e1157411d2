//! What a teacher may say in place of choosing a design.

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result, nearest};
use crate::base::table::fold;
use crate::problem::Problem;

/// What [`Learner::steer`](crate::Learner::steer) takes.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Steer {
    /// From now on, only designs that meet this condition.
    Need(String),
    /// From the best so far, she would trade something for more of this metric.
    More(String),
    /// Likewise for less of it.
    Less(String),
}

impl Steer {
    /// Reads `need fairness >= 0.3`, `more throughput` or `less latency`.
    pub fn parse(text: &str) -> Option<Self> {
        let (word, rest) = text.trim().split_once(char::is_whitespace)?;
        let rest = rest.trim().to_owned();
        match word.to_lowercase().as_str() {
            "need" => Some(Self::Need(rest)),
            "more" => Some(Self::More(rest)),
            "less" => Some(Self::Less(rest)),
            _ => None,
        }
    }

    pub(crate) fn claim(&self) -> Option<&str> {
        if let Self::Need(claim) = self { Some(claim) } else { None }
    }
}

impl std::fmt::Display for Steer {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Need(claim) => write!(f, "need {claim}"),
            Self::More(metric) => write!(f, "more {metric}"),
            Self::Less(metric) => write!(f, "less {metric}"),
        }
    }
}

/// A metric by its name, or else by what a question calls it, or by the member's name if only one has that.
pub fn metric_called(problem: &Problem, name: &str) -> Result<usize> {
    let metrics = &problem.metrics;
    let only = |is_it: &dyn Fn(&crate::problem::Metric) -> bool| {
        let mut found = (0..metrics.len()).filter(|&at| is_it(&metrics[at]));
        found.next().filter(|_| found.next().is_none())
    };
    let folded = fold(name);
    only(&|metric| metric.name == name)
        .or_else(|| only(&|metric| fold(&metric.name) == folded || fold(&metric.title) == folded))
        .or_else(|| {
            only(&|metric| metric.title.rsplit_once(": ").is_some_and(|(_, member)| fold(member) == folded))
        })
        .ok_or_else(|| {
            let hint = nearest(name, metrics.iter().map(|metric| metric.name.as_str()));
            Error::input(format!(
                "{name:?} is not one of the metrics {}{hint}",
                problem.metric_names().join(", ")
            ))
        })
}
