//! A question, and the record of one exchange.

use std::sync::Arc;

use crate::base::calls::Calls;
use crate::preference::{Answer, QueryKind, Steer};
use crate::problem::{Design, Problem};
use crate::result::design::{exact_metrics, plain_metrics};
use crate::result::learned::{SteerRecord, StepMetrics, StepRecord};

/// A question about two designs.
#[derive(Clone)]
pub struct Query {
    pub(crate) problem: Arc<Problem>,
    pub(crate) kind: QueryKind,
    pub(crate) a: Arc<Design>,
    pub(crate) b: Arc<Design>,
}

impl PartialEq for Query {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind && self.a == other.a && self.b == other.b
    }
}

impl std::fmt::Debug for Query {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Query").field("kind", &self.kind).field("a", &self.a()).field("b", &self.b()).finish()
    }
}

impl Query {
    /// Whether this is a proposal or a comparison.
    pub fn kind(&self) -> QueryKind {
        self.kind
    }

    /// The first design's metrics, in the order of [`Sketch::metric_names`](crate::Sketch::metric_names).
    pub fn a(&self) -> Vec<f64> {
        self.a.point()
    }

    /// The second design's metrics.
    pub fn b(&self) -> Vec<f64> {
        self.b.point()
    }
}

/// One answered question. It serves the terminal, the page, the result and experiments.
#[derive(Debug, Clone)]
pub struct Step {
    pub query: Query,
    pub answer: Answer,
    /// The running best after the answer.
    pub best: Arc<Design>,
    /// How long the teacher waited for the question.
    pub seconds: f64,
    pub calls: Calls,
}

impl Step {
    pub fn record(&self, problem: &Problem) -> StepRecord {
        let &Self { answer, seconds, calls, .. } = self;
        let [plain, exact] = [plain_metrics, exact_metrics].map(|write| {
            let [a, b, best] =
                [&self.query.a, &self.query.b, &self.best].map(|design| write(problem, design.metrics()));
            StepMetrics { a, b, best }
        });
        StepRecord { kind: self.query.kind, plain, answer, seconds, calls, hinted: Some(calls.hinted), exact }
    }
}

/// Steering that was taken.
#[derive(Debug, Clone)]
pub struct Steered {
    pub steer: Steer,
    /// How many questions had been answered by then.
    pub after: usize,
    /// Whether it came with the options, and so does not count as an answer.
    pub at_start: bool,
    /// The running best from then on, which a `need` may have replaced.
    pub best: Arc<Design>,
}

impl Steered {
    pub fn record(&self, problem: &Problem) -> SteerRecord {
        let best = exact_metrics(problem, self.best.metrics());
        SteerRecord { steer: self.steer.clone(), after: self.after, at_start: self.at_start, best }
    }
}
