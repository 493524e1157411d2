//! The two strategies that the paper measures itself against.

use super::questioner::Questioner;
use crate::base::error::Result;
use crate::learn::query::Query;
use crate::learn::round::{Request, Round, rewards};
use crate::learn::tuning::{DISPUTANTS, NO_PRUNE_TRIES};
use crate::preference::QueryKind;
use crate::synth::improve::{Candidate, Effort};

/// Proposes the optimum of an objective drawn from the prior, whatever the answers were.
#[derive(Clone)]
pub struct NoPrune;

impl Questioner for NoPrune {
    fn ask(&mut self, round: &mut Round) -> Result<Option<Query>> {
        for draw in round.belief.space.prior.clone().draws(NO_PRUNE_TRIES, round.rng) {
            let request =
                Request { draw, kept: vec![false; round.belief.preferences.len()], preferring: None };
            let objectives: Vec<_> = round.syn_obj(&[request]).into_iter().flatten().collect();
            if let Some(program) = round
                .improve(&objectives, Effort::Shown)
                .pop()
                .filter(|program| program.point != round.running_best.point())
            {
                return round.propose(&program).map(Some);
            }
        }
        Ok(None)
    }

    fn boxed_clone(&self) -> Box<dyn Questioner> {
        Box::new(self.clone())
    }
}

/// Compares any two designs that two consistent objectives rank differently.
#[derive(Clone)]
pub struct ObjectiveFirst;

impl Questioner for ObjectiveFirst {
    fn ask(&mut self, round: &mut Round) -> Result<Option<Query>> {
        for _ in 0..3 {
            let draws = round.draws(DISPUTANTS);
            let objectives = round.consistent_objectives(draws);
            let mut programs = round.syn_prog(DISPUTANTS);
            programs.extend(round.improve(&objectives[..objectives.len().min(2)], Effort::Question));
            let table: Vec<Vec<f64>> = objectives
                .iter()
                .map(|objective| rewards(objective, programs.iter().map(|program| &program.point)))
                .collect();
            let is_disputed = |&(first, second): &(usize, usize)| {
                let some_prefer = |a: usize, b: usize| table.iter().any(|rewards| rewards[a] > rewards[b]);
                some_prefer(first, second)
                    && some_prefer(second, first)
                    && round.is_worth_asking(&programs[first].point, &programs[second].point)
            };
            if let Some((first, second)) =
                itertools::iproduct!(0..programs.len(), 0..programs.len()).find(is_disputed)
            {
                return round.compare(&programs[first], &programs[second]).map(Some);
            }
        }
        Ok(None)
    }

    fn observe(&mut self, kind: QueryKind, round: &mut Round) -> Option<Candidate> {
        if kind == QueryKind::Compare { round.optimum_of_any() } else { None }
    }

    fn boxed_clone(&self) -> Box<dyn Questioner> {
        Box::new(self.clone())
    }
}
