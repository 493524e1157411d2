//! Designs and metrics by name, as users see them.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::base::error::{Error, Result};
use crate::base::rational::{self, Rat, RatExt};
use crate::problem::baseline::Baseline;
use crate::problem::term::Sort;
use crate::problem::{self, Group, Problem};
use crate::sketch::Sketch;

/// Names to values, nested as the sketch's arrays are.
pub type Named = Map<String, Value>;

/// A value for every hole of a sketch, and the metrics that follow. It satisfies every assertion exactly.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Design {
    pub(crate) metrics: Named,
    pub(crate) holes: Named,
    #[serde(default, skip_serializing_if = "Map::is_empty")]
    pub(crate) shown: Named,
    pub(crate) exact: ExactDesign,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ExactDesign {
    pub metrics: Named,
    pub holes: Named,
}

impl Design {
    /// The values of a metric: one, or a family's in index order.
    pub fn metric(&self, name: &str) -> Option<Vec<f64>> {
        self.metrics.get(name).map(floats)
    }

    /// The values of a hole or an array of holes, in index order. True is 1, and a member of a set is its index.
    pub fn hole(&self, name: &str) -> Option<Vec<f64>> {
        if self.members(name).is_none() {
            return self.holes.get(name).map(floats);
        }
        leaves(self.exact.holes.get(name)?).into_iter().map(|index| index.as_str()?.parse().ok()).collect()
    }

    /// The names that a hole or a `show` has chosen, in index order, if its values are nodes, links or other members of a set.
    pub fn members(&self, name: &str) -> Option<Vec<&str>> {
        leaves(self.holes.get(name).or(self.shown.get(name))?).into_iter().map(Value::as_str).collect()
    }

    /// The values of a `show`, in index order. One that divides by zero, or is a name, is NaN.
    pub fn shown(&self, name: &str) -> Option<Vec<f64>> {
        self.shown.get(name).map(floats)
    }

    /// The names that [`Self::metric`] takes.
    pub fn metric_names(&self) -> Vec<&str> {
        self.metrics.keys().map(String::as_str).collect()
    }

    /// The names that [`Self::hole`] takes.
    pub fn hole_names(&self) -> Vec<&str> {
        self.holes.keys().map(String::as_str).collect()
    }

    pub(crate) fn new(problem: &Problem, design: &problem::Design) -> Self {
        let holes = design.holes();
        let shown = problem.show(holes);
        let show = |at: usize| match (&shown[at], problem.shown.terms.sort(problem.shown.cells[at])) {
            (None, _) => Value::Null,
            (Some(value), Sort::Bool) => Value::from(!value.is_zero()),
            (Some(value), _) => Value::from(value.float()),
        };
        Self {
            shown: with_names(problem, &problem.shown.groups, named(&problem.shown.groups, show)),
            metrics: plain_metrics(problem, design.metrics()),
            holes: plain_holes(problem, holes),
            exact: ExactDesign {
                metrics: exact_metrics(problem, design.metrics()),
                holes: named(&problem.hole_groups, |at| holes[at].to_string().into()),
            },
        }
    }

    /// Replays the exact holes against every assertion.
    pub(crate) fn replay(&self, problem: &Problem) -> Result<problem::Design, String> {
        problem.replay(read_exact(&problem.hole_groups, &self.exact.holes)?)
    }
}

pub fn plain_holes(problem: &Problem, holes: &[Rat]) -> Named {
    let plain = |at: usize| match (problem.formula.holes[at].sort, holes[at].to_i64()) {
        (Sort::Bool, _) => Value::from(!holes[at].is_zero()),
        (Sort::Int, Some(whole)) => Value::from(whole),
        _ => Value::from(holes[at].float()),
    };
    with_names(problem, &problem.hole_groups, named(&problem.hole_groups, plain))
}

/// Replaces the indexes of members of sets by their names.
fn with_names(problem: &Problem, groups: &[Group], mut values: Named) -> Named {
    fn rename(value: &mut Value, names: &[String]) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| rename(item, names)),
            index => *index = index.as_f64().and_then(|index| names.get(index as usize)).cloned().into(),
        }
    }
    for group in groups {
        if let Some(kind) = group.kind {
            rename(&mut values[&group.name], &problem.member_names(kind));
        }
    }
    values
}

pub fn plain_metrics(problem: &Problem, metrics: &[Rat]) -> Named {
    named(&problem.metric_groups, |at| metrics[at].float().into())
}

/// A metric that is unknown is null.
pub fn baseline_metrics(problem: &Problem, baseline: &Baseline) -> Named {
    let point = baseline.point();
    named(&problem.metric_groups, |at| point[at].into())
}

pub fn exact_metrics(problem: &Problem, metrics: &[Rat]) -> Named {
    named(&problem.metric_groups, |at| metrics[at].to_string().into())
}

fn named(groups: &[Group], value: impl Fn(usize) -> Value) -> Named {
    fn nested(shape: &[usize], members: &[usize], value: &impl Fn(usize) -> Value) -> Value {
        let Some((&length, inner)) = shape.split_first() else { return value(members[0]) };
        let stride = members.len() / length.max(1);
        (0..length).map(|at| nested(inner, &members[at * stride..][..stride], value)).collect()
    }
    groups.iter().map(|group| (group.name.clone(), nested(&group.shape, &group.members, &value))).collect()
}

pub fn leaves(value: &Value) -> Vec<&Value> {
    value.as_array().map_or_else(|| vec![value], |items| items.iter().flat_map(leaves).collect())
}

pub fn float(leaf: &Value) -> f64 {
    leaf.as_f64().or(leaf.as_bool().map(f64::from)).unwrap_or(f64::NAN)
}

pub fn floats(value: &Value) -> Vec<f64> {
    leaves(value).into_iter().map(float).collect()
}

/// The inverse of writing exact values by name.
pub fn read_exact(groups: &[Group], named: &Named) -> Result<Vec<Rat>, String> {
    let mut values = vec![Rat::ZERO; groups.iter().map(|group| group.members.len()).sum()];
    for Group { name, members, .. } in groups {
        let found = named.get(name).map(leaves).filter(|found| found.len() == members.len());
        for (leaf, &at) in
            found.ok_or(format!("`{name}` needs {} exact values", members.len()))?.into_iter().zip(members)
        {
            values[at] = leaf
                .as_str()
                .and_then(rational::parse)
                .ok_or(format!("`{name}` holds {leaf}, which is not an exact number"))?;
        }
    }
    Ok(values)
}

/// Exact metrics by name as plain numbers in order. Those of a damaged result are NaN.
pub fn point(problem: &Problem, exact: &Named) -> Vec<f64> {
    match read_exact(&problem.metric_groups, exact) {
        Ok(values) => values.iter().map(Rat::float).collect(),
        Err(_) => vec![f64::NAN; problem.metrics.len()],
    }
}

impl Sketch {
    pub(crate) fn replay(&self, design: &Design) -> Result<crate::problem::Design> {
        design
            .replay(&self.problem)
            .map_err(|cause| Error::refused(format!("the design does not verify: {cause}")))
    }
}
