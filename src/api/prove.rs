//! `prove` and `guarantees`: claims about every design of a sketch.

use std::time::Duration;

use crate::base::error::Result;
use crate::learn::LearnOptions;
use crate::proof::guarantees::{Guarantees, guarantees};
use crate::proof::prove::prove;
use crate::result::design::Design;
use crate::result::proved::{ProveRecord, Verdict};
use crate::result::saved::{Command, to_json};
use crate::sketch::Sketch;
use crate::solver::{Solver, SolverOptions, z3_version};

/// How long counterexamples to the paper's conditions are sought when no limit is given.
const PATIENCE: Duration = Duration::from_secs(30);

/// The outcome of [`Sketch::prove`].
#[derive(Debug, Clone)]
pub struct Proof {
    sketch: Sketch,
    record: ProveRecord,
}

impl Proof {
    /// Whether the claim holds for every design.
    pub fn verdict(&self) -> Verdict {
        self.record.status
    }

    /// A design for which it fails.
    pub fn counterexample(&self) -> Option<&Design> {
        self.record.design.as_ref()
    }

    /// What the `prove` command prints as JSON, and `verify` checks.
    pub fn to_json(&self) -> String {
        to_json(Command::Prove, &self.record, &self.sketch, z3_version())
    }
}

impl Sketch {
    /// Whether `claim`, a condition over the metrics, holes and functions, holds for every design.
    pub fn prove(&self, claim: &str, options: &SolverOptions) -> Result<Proof> {
        Ok(Proof { sketch: self.clone(), record: prove(self, claim, &Solver::new(options)?)? })
    }

    /// Which of the paper's conditions hold for a run with the template and the number of queries in `options`.
    pub fn guarantees(&self, options: &LearnOptions) -> Result<Guarantees> {
        let solver = Solver::new(&options.solver)?;
        let budget = solver.budget.within(solver.budget.remaining().unwrap_or(PATIENCE));
        guarantees(self, options.template.as_deref(), options.queries, &solver.within(budget))
    }
}
