//! The questions that are left when the particles want nothing more, and the check before the run ends.

use crate::base::error::Result;
use crate::base::rational::{RatExt, decimal};
use crate::claim::dominance::{Ceiling, beaten, openness};
use crate::learn::round::{Round, rewards};
use crate::learn::tuning::{LAST_CHANCES, OPENNESS_DIGITS, SPARE_WORK, UNSEEN, VISIBLE_SHARE_OF_RANGE};
use crate::problem::term::Sort;
use crate::synth::improve::{Candidate, Effort};
use crate::synth::syn_prog::scores_at;

/// A design that some objective may still prefer to the running best. Each search is dearer than the one before.
pub fn search(round: &mut Round, carried: &[Candidate]) -> Option<Candidate> {
    furthest(round).or_else(|| preferred_in_a_corner(round, carried)).or_else(|| not_ruled_out(round))
}

/// What to propose when no question will follow. A design that dominates the running best comes first, and one that
/// dominates `chosen` takes its place.
pub fn closing(round: &mut Round, chosen: Option<Candidate>) -> Result<Option<Candidate>> {
    let mut designs = vec![round.running_best.clone()];
    designs.extend(chosen.as_ref().map(|candidate| candidate.design(&round.improver.problem)).transpose()?);
    let (improver, solver) = (&*round.improver, round.solver);
    let better = solver.lanes().map(&designs, |design| {
        improver.passing(
            &Ceiling::pareto(&improver.problem, &improver.ranges, design.metrics()),
            design,
            0,
            solver,
        )
    });
    let mut better = better.into_iter().flatten().map(Candidate::of);
    Ok(better.find(|candidate| !round.has_asked(&candidate.point, &round.running_best.point())).or(chosen))
}

/// The particles may have missed a corner of the region that fits the answers, which Z3 would not.
fn preferred_in_a_corner(round: &mut Round, candidates: &[Candidate]) -> Option<Candidate> {
    let draws = round.draws(LAST_CHANCES);
    let rivals: Vec<(&Candidate, &[f64])> = candidates.iter().zip(draws.iter().map(Vec::as_slice)).collect();
    round.challenges(&rivals).iter().position(Option::is_some).map(|at| candidates[at].clone())
}

/// The design that lies furthest outside all that the answers rule out. No range limits this search.
fn not_ruled_out(round: &mut Round) -> Option<Candidate> {
    let (problem, best) = (round.improver.problem.clone(), round.running_best);
    let beaten = beaten(best.metrics(), &round.belief.preferences, true);
    let mut openness = openness(round.belief.metric_scale(), best.metrics(), &beaten);
    // Among real holes there is always a design a little further on, and exact metrics are long enough to stall Z3.
    let has_reals = problem.formula.holes.iter().any(|hole| hole.sort == Sort::Real);
    if has_reals {
        openness = openness.abridged(OPENNESS_DIGITS, &round.improver.ranges);
    }
    let mut ceiling = Ceiling::closed(&problem, &openness);
    if has_reals {
        ceiling.tolerance = decimal(VISIBLE_SHARE_OF_RANGE);
    }
    let found = round.improve(std::slice::from_ref(&openness), Effort::Shown).pop();
    found
        .filter(|found| rewards(&openness, [&found.point])[0] > ceiling.tolerance.float())
        .or_else(|| round.improver.passing(&ceiling, best, SPARE_WORK, round.solver).map(Candidate::of))
        .filter(|found| !round.has_asked(&found.point, &best.point()))
}

/// The known design that is furthest from all that were shown, if it is far. It tests whether the objective is concave at all.
fn furthest(round: &Round) -> Option<Candidate> {
    let candidates: Vec<Candidate> = round.improver.known().collect();
    let best = round.running_best.point();
    let points = round.steps.iter().flat_map(|step| [step.query.a(), step.query.b()]).chain([best.clone()]);
    let seen: Vec<Vec<f64>> = points.map(|point| scores_at(round.improver, &point)).collect();
    let scores: Vec<Vec<f64>> =
        candidates.iter().map(|candidate| scores_at(round.improver, &candidate.point)).collect();
    let novelty = |own: &Vec<f64>| {
        let lead =
            |other: &Vec<f64>| own.iter().zip(other).map(|(own, other)| own - other).fold(f64::MIN, f64::max);
        let is_dominated = scores.iter().any(|other| other != own && lead(other) <= 0.0);
        let distance = |other: &Vec<f64>| {
            own.iter().zip(other).map(|(own, other)| (own - other).abs()).fold(0.0, f64::max)
        };
        if is_dominated { 0.0 } else { seen.iter().map(distance).fold(f64::MAX, f64::min) }
    };
    let far = candidates
        .into_iter()
        .zip(scores.iter().map(novelty))
        .filter(|(candidate, novelty)| *novelty >= UNSEEN && round.is_worth_asking(&candidate.point, &best));
    far.max_by(|first, second| first.1.total_cmp(&second.1)).map(|(candidate, _)| candidate)
}
