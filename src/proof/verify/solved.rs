//! The claims of `solve`.

use std::cmp::Ordering;

use super::verifier::{Checked, Verifier, require};
use crate::base::rational::{Rat, RatExt};
use crate::problem::Formula;
use crate::problem::conflict::{conditions, details, named};
use crate::problem::evidence::Sparse;
use crate::problem::mixed::tree::Limit;
use crate::problem::relaxation::Relaxation;
use crate::problem::term::Id;
use crate::result::solution::{SolveRecord, Status, status_of};

impl Verifier<'_> {
    pub fn solved(&mut self, record: &SolveRecord) -> Checked {
        let objective = self.objective(&record.objective, record.ranges.as_deref())?;
        let [value, bound] =
            [&record.exact.value, &record.exact.bound].map(|number| number.as_ref().map(|number| &number.0));
        require(record.value == value.map(Rat::float), "the plain value is not the exact one")?;
        require(record.bound == bound.map(Rat::float), "the plain bound is not the exact one")?;
        let design = record.design.as_ref().map(|design| self.design(design)).transpose()?;
        require(
            design.as_ref().map(|design| objective.value(design.metrics())).as_ref() == value,
            "the value is not the objective's value for the design",
        )?;
        self.found.checked.extend(design.map(|_| "the value is the objective's value for the design".into()));

        let is_negative = matches!(record.status, Status::Infeasible | Status::Unbounded)
            && value.is_none()
            && bound.is_none();
        require(
            is_negative || record.status == status_of(value, bound),
            "the status does not follow from the value and the bound",
        )?;

        require(
            record.status == Status::Infeasible
                || (record.conflict.is_none() && record.conflict_details.is_none()),
            "only an infeasible problem has a conflict",
        )?;
        require(
            record.status == Status::Unbounded || record.unbounded.is_none(),
            "only an unbounded problem names metrics with no limit",
        )?;
        let sign = record.sense.sign();
        let (formula, goal) = objective.scaled(sign.clone()).over_holes(self.problem);
        let Some(bound) = bound else {
            require(record.evidence().is_none(), "there is a certificate but no bound")?;
            return match record.status {
                Status::Infeasible => self.infeasible(record),
                Status::Unbounded => self.unbounded(record, &formula, goal),
                _ => Ok(()),
            };
        };
        require(value.is_none_or(|value| value * &sign <= bound * &sign), "the design is beyond the bound")?;
        let claim = if record.status == Status::Optimal {
            "the design is optimal"
        } else {
            "no design is beyond the bound"
        };
        let (conditions, network) = (self.problem.conditions(), &self.problem.network);
        let Some(evidence) = record.evidence() else {
            let mut relaxation = Relaxation::new(&formula, &conditions, network);
            let is_convex = relaxation.cost(goal, &Rat::ONE).is_some()
                && relaxation.is_exact
                && !self.problem.has_routing();
            require(!is_convex, "the problem is convex, so its bound needs a certificate")?;
            return self.claim(claim, None);
        };
        let (proved, claimed) =
            (evidence.check(&formula, &conditions, goal, network), Limit::At(bound * sign));
        // Every leaf of a tree may fall short of a design that was found outside it.
        let holds = if record.certificate.is_some() {
            proved == Some(claimed)
        } else {
            proved.is_some_and(|proved| proved <= claimed)
        };
        require(holds, "the certificate does not prove the bound")?;
        self.found.checked.push(format!(
            "{claim}, by the {}",
            if record.certificate.is_some() { "dual certificate" } else { "branch-and-bound tree" }
        ));
        Ok(())
    }

    fn infeasible(&mut self, record: &SolveRecord) -> Checked {
        let problem = self.problem;
        let Some(clash) = &record.clash else { return self.claim("the problem is infeasible", None) };
        let names = record.conflict.as_deref().unwrap_or_default();
        let all = named(problem, names);
        require(
            clash.assertions.iter().all(|at| all.binary_search(at).is_ok()),
            "the clash is of assertions that the conflict does not name",
        )?;
        let said = record.conflict_details.as_deref().unwrap_or_default();
        require(
            said == details(problem, names, &clash.assertions),
            "the conflict's details are not those of its certificate",
        )?;
        let clashing =
            conditions(problem, if clash.assertions.is_empty() { &all } else { &clash.assertions });
        let proved = clash
            .evidence
            .as_ref()
            .map(|evidence| evidence.check(&problem.formula, &clashing, Id::ZERO, &problem.network));
        self.claim(
            "the problem is infeasible, since the assertions named cannot all hold",
            proved.map(|proved| proved == Some(Limit::NoDesign)),
        )?;

        let spares = |(at, holes): (usize, &Option<Sparse>)| {
            let Some(holes) = holes.as_ref()?.values(problem.formula.holes.len()) else { return Some(false) };
            let values = problem.evaluate(&problem.formula.terms, &holes);
            let others = conditions(problem, &named(problem, &[&names[..at], &names[at + 1..]].concat()));
            let is_in_range =
                problem.formula.holes.iter().zip(&holes).all(|(hole, value)| hole.admits(value));
            Some(is_in_range && others.into_iter().all(|condition| values.holds(condition)))
        };
        require(clash.spared.len() == names.len(), "each name in the conflict needs its own witness")?;
        let each: Option<Vec<bool>> = clash.spared.iter().enumerate().map(spares).collect();
        self.claim("none of them can be spared", each.map(|each| !each.contains(&false)))
    }

    fn unbounded(&mut self, record: &SolveRecord, formula: &Formula, goal: Id) -> Checked {
        let problem = self.problem;
        let conditions = &problem.conditions();
        let growths = |term: Id| {
            record.rays.iter().filter_map(move |ray| ray.growth(formula, conditions, term, &problem.network))
        };
        let has_rays = (!record.rays.is_empty()).then_some(());
        self.claim("the problem is unbounded", has_rays.map(|()| growths(goal).any(Ordering::is_gt)))?;
        for name in record.unbounded.iter().flatten() {
            let metric = problem.metrics.iter().find(|metric| metric.name == *name);
            let grows = |()| metric.is_some_and(|metric| growths(metric.term).any(Ordering::is_ne));
            self.claim(&format!("{name:?} has no limit"), has_rays.map(grows))?;
        }
        Ok(())
    }
}
