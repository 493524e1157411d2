//! The paper's voting-guided strategy: its Algorithms 1 and 2.

use super::candidates::{CandidateSet, Choice};
use super::query::Query;
use super::round::{Carried, Request, Round, rewards};
use crate::base::error::Result;
use crate::base::rational::RatExt;
use crate::problem::tape::Tape;
use crate::synth::designs::{Effort, Program};

/// The paper repeats generate-more until a timeout. A count of batches keeps runs repeatable.
const BATCHES: usize = 3;
const SMALLEST_BATCH: usize = 4;
/// A gain below this share of the objective's scale is rounding.
const NO_GAIN: f64 = 1e-6;
/// Designs this close, as a share of each metric's range, are one candidate while any other is left.
/// A pool runs out of designs to Compare. Without this a continuum would not, and nothing would be proposed.
const ALIKE: f64 = 0.01;

pub fn next_query(round: &mut Round, thresh: usize) -> Result<Option<Query>> {
    let mut candidates = update(round);
    for batch in 0..BATCHES {
        let missing = thresh.saturating_sub(candidates.image().len());
        if batch == 0 || missing > 0 {
            let effort = if batch == 0 { Effort::Question } else { Effort::Shown };
            let alike = if batch > 0 && missing == thresh { 0.0 } else { ALIKE };
            generate_more(round, missing.max(SMALLEST_BATCH), effort, alike);
            candidates = update(round);
        }
    }
    let programs = &round.carried.programs;
    let query = |choice| match choice {
        Choice::Propose(program) => round.propose(&programs[program]),
        Choice::Compare(first, second) => round.compare(&programs[first], &programs[second]),
    };
    candidates.best_query().map(query).transpose()
}

/// Drops the objectives that contradict an answer, or prefer nothing to the running best.
fn update(round: &mut Round) -> CandidateSet {
    let (kept, yardstick, best) = (round.kept(), &round.space.prior.yardstick, round.running_best.point());
    let Carried { objectives, programs } = &mut *round.carried;
    let mut table = Vec::new();
    objectives.retain(|objective| {
        let rewards = rewards(objective, programs.iter().map(|program| &program.point).chain([&best]));
        let to_beat = rewards[programs.len()] + NO_GAIN * yardstick.scale(objective).float();
        let stays = rewards.iter().any(|&reward| reward > to_beat)
            && !yardstick.agreement(objective, &kept).contains(&false);
        table.extend(stays.then_some(rewards));
        stays
    });
    let signed = |point: &Vec<f64>| {
        point.iter().zip(&yardstick.senses).map(|(value, sense)| value * sense.sign().float()).collect()
    };
    CandidateSet::new(table, &programs.iter().map(|program| signed(&program.point)).collect::<Vec<_>>())
}

fn generate_more(round: &mut Round, count: usize, effort: Effort, alike: f64) {
    let designs = round.syn_prog(count);
    let (template, best) = (&round.space.prior.template, round.running_best.point());
    let mut tape = Tape::new(&template.formula.terms, &[template.value]);
    let mut draws = round.draws(count.max(200));
    // A draw that already prefers the design keeps the objective off the region's boundary.
    let request = |design: &Program| {
        let prefers = |draw: &Vec<f64>| tape.run(draw, &design.point) > tape.run(draw, &best);
        let at = draws.iter().position(prefers).unwrap_or(0);
        round.request(draws.swap_remove(at), Some(design))
    };
    let requests: Vec<Request> = designs.iter().map(request).collect();
    let found = round.syn_obj(&requests);
    let unpreferred = requests
        .into_iter()
        .zip(&found)
        .filter(|(_, found)| found.is_none())
        .map(|(request, _)| request.draw)
        .collect();
    let objectives: Vec<_> =
        found.into_iter().flatten().chain(round.consistent_objectives(unpreferred)).collect();
    for program in round.improve(&objectives, effort) {
        let differs = |known: &Program| {
            itertools::izip!(&known.point, &program.point, &round.designs.ranges)
                .any(|(known, new, range)| (known - new).abs() > alike * range.width())
        };
        if round.carried.programs.iter().all(differs) {
            round.carried.programs.push(program);
        }
    }
    round.carried.objectives.extend(objectives);
}
