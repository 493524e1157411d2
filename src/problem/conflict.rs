//! Assertions that cannot all hold, and the proof of it.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::evidence::{Evidence, Sparse};
use super::model::{Assertion, Problem};
use super::term::Id;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Conflict {
    /// Without any one of these there would be a design. An assertion with no name goes by its text.
    pub names: Vec<String>,
    /// The same with their lines, and where it is known, the links or flows at which they clash.
    pub details: Vec<String>,
    pub clash: Clash,
}

/// Proof of a conflict, so far as there is one.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Clash {
    /// The assertions that the details name one by one. If there are none, all those with the conflict's names clash.
    pub assertions: Vec<usize>,
    pub evidence: Option<Evidence>,
    /// For each name, hole values that satisfy the assertions with the other names.
    pub spared: Vec<Option<Sparse>>,
}

/// The assertions with these names, by their places.
pub fn named(problem: &Problem, names: &[impl AsRef<str>]) -> Vec<usize> {
    let wanted: std::collections::HashSet<&str> = names.iter().map(AsRef::as_ref).collect();
    let is_wanted = |assertion: &Assertion| {
        assertion.condition != Id::TRUE
            && wanted.contains(problem.statements[assertion.statement].name.as_str())
    };
    problem.assertions.iter().positions(is_wanted).collect()
}

pub fn conditions(problem: &Problem, assertions: &[usize]) -> Vec<Id> {
    assertions.iter().map(|&at| problem.assertions[at].condition).unique().collect()
}

/// The `instances` in words, or if there are none, the statements that have these names.
pub fn details(problem: &Problem, names: &[String], instances: &[usize]) -> Vec<String> {
    if !instances.is_empty() {
        return instances.iter().map(|&at| problem.describe(&problem.assertions[at])).collect();
    }
    let statements = named(problem, names)
        .into_iter()
        .map(|at| &problem.assertions[at])
        .unique_by(|assertion| assertion.statement);
    statements.map(|assertion| problem.describe(&Assertion { at: Vec::new(), ..assertion.clone() })).collect()
}

impl std::fmt::Display for Conflict {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "no design exists: within the holes' ranges, these assertions cannot all hold:")?;
        self.details.iter().try_for_each(|detail| write!(f, "\n  {detail}"))
    }
}
