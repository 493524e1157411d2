//! How the learner takes `need`, `more` and `less`.

use std::sync::Arc;
use std::time::Instant;

use itertools::Itertools;

use super::learner::Learner;
use super::round::{Carried, Wish};
use super::steer::{Steer, Steered, metric_called};
use super::tuning::LEANING_STEP;
use crate::base::error::{Error, Result};
use crate::base::rational::{RatExt, decimal, show};
use crate::optimize::tuning::SEARCH_WORK;
use crate::optimize::{Experience, Goal, Optimizer};
use crate::problem::term::Term;
use crate::problem::{Assertion, Problem, Statement};
use crate::synth::syn_obj::preference::{Preference, Relation};

impl Learner {
    /// Takes `steer` in place of an answer. It counts as one, and [`undo`](Self::undo) takes it back.
    ///
    /// It fails with [`ErrorKind::Refused`](crate::ErrorKind::Refused) if no design grants it, and then nothing has changed.
    pub fn steer(&mut self, steer: &Steer) -> Result<()> {
        self.start_afresh()?;
        let before = self.snapshot();
        let taken = match steer {
            Steer::Need(claim) => self.need(claim, true),
            Steer::More(name) | Steer::Less(name) => self.lean(name, matches!(steer, Steer::More(_))),
        };
        if taken.is_err() {
            (self.state, self.improvers) = before;
            return taken;
        }
        self.history.push(before);
        (self.state.pending, self.state.stop, self.waiting_since) = (None, None, Instant::now());
        Ok(())
    }

    fn record(&mut self, steer: Steer) {
        self.state.steered.push(Steered {
            steer,
            after: self.state.steps.len(),
            best: self.state.running_best.clone(),
        });
    }

    fn lean(&mut self, name: &str, is_more: bool) -> Result<()> {
        let metric = metric_called(&self.sketch.problem, name)?;
        let name = self.sketch.problem.metrics[metric].name.clone();
        let wish = Wish { metric, is_more };
        let steer = if is_more { Steer::More(name.clone()) } else { Steer::Less(name.clone()) };
        let Some(step) = self.round().step(wish, LEANING_STEP) else {
            let now = show(self.state.running_best.point()[metric]);
            return Err(Error::refused(format!(
                "no design was found with {steer} than the best so far, which has {now}"
            )));
        };
        let first = step.point.iter().copied().map(decimal).collect();
        self.state.leanings.push(Preference {
            first,
            relation: Relation::Better,
            second: self.state.running_best.metrics().to_vec(),
        });
        self.state.wish = Some(wish);
        self.record(steer);
        Ok(())
    }

    /// `keeps_best` is false before the first question, when she has not yet seen the running best.
    pub(super) fn need(&mut self, claim: &str, keeps_best: bool) -> Result<()> {
        self.sketch.claim("need", claim)?;
        let narrower = Arc::new(self.meeting(self.needs().into_iter().chain([claim]))?);
        let Some(improver) = self.improvers[0].narrowed(narrower.clone(), &self.solver)? else {
            return Err(self.refusal(claim)?);
        };
        let is_met = narrower.replay(self.state.running_best.holes().to_vec()).is_ok();
        if !is_met {
            self.state.running_best = improver.anchors[0].clone();
        }
        self.improvers.push(improver);
        (self.state.carried, self.state.wish) = (Carried::default(), None);
        if !(is_met && keeps_best) {
            self.choose_first_design()?;
        }
        self.record(Steer::Need(claim.to_owned()));
        Ok(())
    }

    /// The sketch's problem with `claims` asserted too.
    fn meeting<'a>(&self, claims: impl Iterator<Item = &'a str>) -> Result<Problem> {
        let (formula, condition) = self.sketch.claim("need", &all_of(claims))?;
        let mut problem = Problem { formula, ..(*self.sketch.problem).clone() };
        problem.assertions.push(Assertion { condition, statement: problem.statements.len(), at: Vec::new() });
        problem.statements.push(Statement { name: "need".into(), line: 0 });
        Ok(problem)
    }

    /// Why `claim` cannot be had, with the nearest value that can if it is one comparison.
    fn refusal(&self, claim: &str) -> Result<Error> {
        let problem = &*self.sketch.problem;
        let earlier = all_of(self.needs().into_iter());
        let (mut formula, [earlier, wanted]) = self.sketch.claims("need", [&earlier, claim])?;
        let mut cause = format!(
            "no design meets `{claim}`{}",
            if self.needs().is_empty() { "" } else { " and the earlier needs" }
        );
        let miss = match formula.terms[wanted] {
            Term::AtMostZero(side) | Term::BelowZero(side) => side,
            Term::IsZero(side) => formula.terms.abs(side),
            _ => return Ok(Error::refused(cause)),
        };
        let term = formula.terms.neg(miss);
        let conditions = [problem.conditions(), vec![earlier]].concat();
        let goal = Goal { problem, formula: &formula, conditions: &conditions, term };
        let mut optimizer = Optimizer::new(goal, [self.state.running_best.holes()], Experience::default());
        optimizer.prove(SEARCH_WORK, &self.solver);
        let nearest = optimizer.optimum;
        let found = if nearest.is_settled() { "" } else { " found" };
        if let Some((design, value)) = nearest.design(problem).zip(nearest.value()) {
            let named =
                problem.metrics.iter().zip(design.point()).filter(|(metric, _)| claim.contains(&metric.name));
            let values =
                named.map(|(metric, value)| format!("{} {}", metric.name, show(value))).join(" and ");
            cause += &if values.is_empty() {
                format!("; the nearest{found} misses by {}", show(-value.float()))
            } else {
                format!("; the nearest{found} has {values}")
            };
        }
        Ok(Error::refused(cause))
    }
}

/// Each claim has a line to itself, so that a comment in one ends there.
fn all_of<'a>(claims: impl Iterator<Item = &'a str>) -> String {
    claims.map(|claim| format!("({claim}\n) && ")).join("") + "true"
}
