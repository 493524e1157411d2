//! `solve`: the best design under an objective that is known.

use serde::{Deserialize, Serialize};

use super::design::Design;
use crate::base::error::Result;
use crate::base::rational::{Exact, Rat, RatExt};
use crate::problem::objective::{Objective, Range};
use crate::problem::relaxation::Certificate;
use crate::problem::term::Term;
use crate::problem::{Problem, Sense, logarithm};
use crate::sketch::Sketch;
use crate::solver::{Solver, SolverOptions};
use crate::synth::conflict;
use crate::synth::designs::Designs;
use crate::synth::direct::Bound;
use crate::synth::solve::{self, Goal, Optimum};

/// How much is known about a [`Solution`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// It is proved that no design is better.
    Optimal,
    /// The optimum is proved to lie between the value and the bound.
    Bounded,
    /// There is a design, and nothing is proved about the optimum.
    Feasible,
    /// The sketch has no design.
    Infeasible,
    /// The objective has no limit.
    Unbounded,
    /// A limit was reached before any design was found.
    Unknown,
}

/// The outcome of [`Sketch::maximize`] or [`Sketch::minimize`].
#[derive(Debug, Clone)]
pub struct Solution {
    pub(crate) sketch: Sketch,
    pub(crate) record: SolveRecord,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SolveRecord {
    pub status: Status,
    pub value: Option<f64>,
    pub bound: Option<f64>,
    pub design: Option<Design>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub conflict: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub conflict_details: Option<Vec<String>>,
    /// The metrics that have no limit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unbounded: Option<Vec<String>>,
    pub sense: Sense,
    pub objective: String,
    /// What `norm` meant, if the objective uses it.
    pub ranges: Option<Vec<Range>>,
    pub exact: ExactValues,
    pub certificate: Option<Certificate>,
    pub cut_short: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ExactValues {
    pub value: Option<Exact>,
    pub bound: Option<Exact>,
}

impl Solution {
    /// How much is proved.
    pub fn status(&self) -> Status {
        self.record.status
    }

    /// The objective's value for the design.
    pub fn value(&self) -> Option<f64> {
        self.record.value
    }

    /// A proved limit on the objective over all designs.
    pub fn bound(&self) -> Option<f64> {
        self.record.bound
    }

    /// The best design found.
    pub fn design(&self) -> Option<&Design> {
        self.record.design.as_ref()
    }

    /// If there is no design, a minimal list of the assertions that clash.
    pub fn conflict(&self) -> &[String] {
        self.record.conflict.as_deref().unwrap_or_default()
    }

    /// What `solve --json` prints, and `verify` checks.
    pub fn to_json(&self) -> String {
        super::to_json(super::Command::Solve, &self.record, &self.sketch)
    }
}

impl Sketch {
    /// The design with the largest `objective`, an expression over the metrics.
    pub fn maximize(&self, objective: &str, options: &SolverOptions) -> Result<Solution> {
        self.solve(Sense::Maximize, objective, options)
    }

    /// The design with the smallest `objective`.
    pub fn minimize(&self, objective: &str, options: &SolverOptions) -> Result<Solution> {
        self.solve(Sense::Minimize, objective, options)
    }

    fn solve(&self, sense: Sense, text: &str, options: &SolverOptions) -> Result<Solution> {
        let (problem, solver) = (&*self.problem, &Solver::new(options)?);
        let objective =
            self.objective(if sense == Sense::Maximize { "--maximize" } else { "--minimize" }, text)?;
        let ranges = match objective
            .uses_norm()
            .then(|| Designs::new(self.problem.clone(), &solver.within(solver.budget.share(0.6))))
        {
            Some(Err(error)) => return self.without_ranges(sense, text, error, solver),
            found => found.transpose()?.map(|designs| designs.ranges),
        };
        let objective = objective.with_ranges(ranges.as_deref().unwrap_or_default()).scaled(sense.sign());
        let optimum = optimum(problem, &objective, solver);
        let mut record = self.record(sense, text, optimum, solver);
        record.ranges = ranges;
        if record.status == Status::Unbounded {
            let used =
                (0..problem.metrics.len()).filter(|&at| objective.uses(|term| *term == Term::Metric(at)));
            record.unbounded = Some(unbounded_metrics(problem, used, &[Rat::ONE, Rat::NEG_ONE], solver));
        }
        if let Some(design) = record
            .design
            .as_ref()
            .filter(|_| objective.uses_log())
            .and_then(|design| design.replay(problem).ok())
        {
            note_floored_logarithms(&objective, design.metrics());
        }
        Ok(Solution { sketch: self.clone(), record })
    }

    /// `norm` has no meaning where there is no design or a metric has no limit, and that is the answer.
    fn without_ranges(
        &self,
        sense: Sense,
        text: &str,
        error: crate::Error,
        solver: &Solver,
    ) -> Result<Solution> {
        let has_no_design =
            || optimum(&self.problem, &Objective::linear([]), solver).bound == Bound::Infeasible;
        let bound = match error.kind() {
            crate::ErrorKind::Input => return Err(error),
            crate::ErrorKind::Unknown => Bound::Unknown,
            crate::ErrorKind::Refused if has_no_design() => Bound::Infeasible,
            crate::ErrorKind::Refused => return Err(error),
        };
        Ok(Solution {
            sketch: self.clone(),
            record: self.record(sense, text, Optimum { bound, ..Optimum::default() }, solver),
        })
    }

    fn record(&self, sense: Sense, text: &str, optimum: Optimum, solver: &Solver) -> SolveRecord {
        let design = optimum.design(&self.problem).filter(|_| optimum.bound != Bound::Infinite);
        let value = design.as_ref().and(optimum.value()).map(|value| value * sense.sign());
        let bound = if let Bound::At(bound) = &optimum.bound { Some(bound * sense.sign()) } else { None };
        let status = match optimum.bound {
            Bound::Infeasible => Status::Infeasible,
            Bound::Infinite => Status::Unbounded,
            _ => status_of(value.as_ref(), bound.as_ref()),
        };
        let conflict = (status == Status::Infeasible).then(|| conflict::explain(&self.problem, solver));
        let (conflict, conflict_details) =
            conflict.map(|conflict| (conflict.names, conflict.details)).unzip();
        SolveRecord {
            status,
            value: value.as_ref().map(Rat::float),
            bound: bound.as_ref().map(Rat::float),
            design: design.map(|design| Design::new(&self.problem, &design)),
            conflict,
            conflict_details,
            unbounded: None,
            sense,
            objective: text.to_owned(),
            ranges: None,
            certificate: optimum.certificate.filter(|_| bound.is_some()),
            exact: ExactValues { value: value.map(Exact), bound: bound.map(Exact) },
            cut_short: solver.budget.was_cut_short(),
        }
    }
}

pub fn optimum(problem: &Problem, objective: &Objective, solver: &Solver) -> Optimum {
    let (formula, term) = objective.over_holes(problem);
    solve::maximize(Goal { problem, formula: &formula, conditions: &problem.conditions(), term }, solver)
}

pub fn status_of(value: Option<&Rat>, bound: Option<&Rat>) -> Status {
    match (value, bound) {
        (None, _) => Status::Unknown,
        (_, None) => Status::Feasible,
        _ if value == bound => Status::Optimal,
        _ => Status::Bounded,
    }
}

/// The names of those `metrics` that have no limit toward their better end, times one of `signs`.
pub fn unbounded_metrics(
    problem: &Problem,
    metrics: impl Iterator<Item = usize>,
    signs: &[Rat],
    solver: &Solver,
) -> Vec<String> {
    let is_unbounded = |at: usize, sign: &Rat| {
        let weights = (0..=at)
            .map(|other| if other == at { problem.metrics[at].sense.sign() * sign } else { Rat::ZERO });
        optimum(problem, &Objective::linear(weights), solver).bound == Bound::Infinite
    };
    metrics
        .filter(|&at| signs.iter().any(|sign| is_unbounded(at, sign)))
        .map(|at| problem.metrics[at].name.clone())
        .collect()
}

fn note_floored_logarithms(objective: &Objective, metrics: &[Rat]) {
    let values = crate::problem::eval::evaluate(&objective.terms, &[], metrics, &Default::default());
    if objective
        .uses(|term| matches!(term, Term::Log(argument) if values.get(*argument).float() < logarithm::FLOOR))
    {
        log::warn!(
            "the objective takes the log of a number below {:e}, where log continues along its tangent",
            logarithm::FLOOR
        );
    }
}
