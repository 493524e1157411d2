//! Some expressions add an assertion, as a filtered `min` does to have an element. This finds where that matters.

use std::collections::{HashMap, HashSet};

use crate::problem::Problem;
use crate::problem::term::{Id, Term, Terms};

/// Once this many terms have been copied, each expression is judged by its first use alone.
const MOST_COPIES: usize = 2_000_000;

pub struct Presumed {
    pub assertion: usize,
    /// What it requires wherever the expression is reached.
    pub holds: Id,
    pub note: String,
}

/// A note for each that rules out designs which the sketch's own assertions do not plainly rule out too.
pub fn notes(problem: &Problem, all: &[Presumed]) -> Vec<String> {
    let (terms, assertions) = (&problem.formula.terms, &problem.assertions);
    let is_own = |at: &usize| all.binary_search_by_key(at, |presumed| presumed.assertion).is_err();
    let own: Vec<Id> = (0..assertions.len()).filter(is_own).map(|at| assertions[at].condition).collect();
    let mut judged = HashSet::from([Id::TRUE]);
    // By statement, for those that have been looked at.
    let mut matters = HashMap::new();
    let mut notes = Vec::new();
    for presumed in all {
        let assertion = &assertions[presumed.assertion];
        let is_out_of_work = judged.len() * terms.len() > MOST_COPIES;
        let is_settled = matters.get(&assertion.statement).is_some_and(|&matters| matters || is_out_of_work);
        if is_settled || !judged.insert(assertion.condition) {
            continue;
        }
        let settled = settled_by_failing(terms, presumed.holds);
        let roots = own.iter().copied().chain([assertion.condition]);
        let copies = terms.copy(roots, &mut Terms::default(), |_, id, _, _| settled.get(&id).copied());
        let rules_out =
            copies[assertion.condition] != Id::TRUE && own.iter().all(|&own| copies[own] != Id::FALSE);
        matters.insert(assertion.statement, rules_out);
        if rules_out {
            notes.push(format!("line {}: {}", problem.statements[assertion.statement].line, presumed.note));
        }
    }
    notes
}

/// The truth of each condition that follows at once when `condition` is false.
fn settled_by_failing(terms: &Terms, condition: Id) -> HashMap<Id, Id> {
    let mut settled = HashMap::new();
    let mut waiting = vec![(condition, false)];
    while let Some((id, truth)) = waiting.pop() {
        if settled.insert(id, Id::of(truth)).is_some() {
            continue;
        }
        match (&terms[id], truth) {
            (Term::Not(part), _) => waiting.push((*part, !truth)),
            (Term::Or(parts), false) | (Term::And(parts), true) => {
                waiting.extend(parts.iter().map(|&part| (part, truth)));
            }
            _ => {}
        }
    }
    settled
}
