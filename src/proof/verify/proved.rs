//! The claims of `prove`.

use super::verifier::{Checked, Verifier, require};
use crate::problem::mixed::tree::Limit;
use crate::problem::term::{Id, Term};
use crate::result::proved::{ProveRecord, Verdict, satisfies};

impl Verifier<'_> {
    pub fn proved(&mut self, record: &ProveRecord) -> Checked {
        let (mut formula, claim) =
            self.sketch.claim("the claim", &record.claim).map_err(|cause| cause.to_string())?;
        require(
            record.design.is_some() == (record.status == Verdict::Refuted),
            "a design goes with a refutation, and with nothing else",
        )?;
        if let Some(design) = &record.design {
            let design = self.design(design)?;
            let holds = self.problem.evaluate(&formula.terms, design.holes()).holds(claim);
            return self.claim("the claim fails for the design", Some(!holds));
        }
        if record.status == Verdict::Unknown {
            return Ok(());
        }
        let mut conditions = self.problem.conditions();
        let comparison = formula.terms[claim].clone();
        let goal = match comparison {
            Term::AtMostZero(side) | Term::BelowZero(side) if record.is_by_bound => side,
            _ => {
                conditions.push(formula.terms.not(claim));
                Id::ZERO
            }
        };
        let holds = record.evidence.as_ref().map(|evidence| {
            match evidence.check(&formula, &conditions, goal, &self.problem.network) {
                Some(Limit::NoDesign) => true,
                Some(Limit::At(bound)) => goal != Id::ZERO && satisfies(&comparison, &bound),
                None => false,
            }
        });
        self.claim("the claim holds for every design", holds)
    }
}
