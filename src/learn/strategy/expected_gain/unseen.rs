//! The parts of the front that she has not seen. They test the template, when its particles want nothing more.

use crate::learn::round::Round;
use crate::learn::tuning::{FINALISTS, LEANING_STEP, UNSEEN, UNSEEN_DESIGNS};
use crate::synth::improve::{Candidate, Effort};
use crate::synth::syn_prog::{across_gaps, scores_at, syn_prog};

/// New designs are sought only if no known one will do.
pub fn unseen(round: &mut Round) -> Option<Candidate> {
    let mut found = furthest(round, Vec::new()).or_else(|| neighbour(round));
    for _ in 0..UNSEEN_DESIGNS / FINALISTS {
        if found.is_none() {
            let random = syn_prog(round.improver, FINALISTS, Effort::Shown, round.rng, round.solver);
            found = furthest(round, random);
        }
    }
    found
}

/// On a front with gaps, the next design after the running best in some metric. It may be near one that she has
/// refused, and still be the better by far.
fn neighbour(round: &mut Round) -> Option<Candidate> {
    let best = round.running_best.point();
    across_gaps(round.improver, &best, LEANING_STEP).chunks(FINALISTS).find_map(|objectives| {
        let found = round.improve(objectives, Effort::Shown);
        found.into_iter().find(|candidate| round.is_worth_asking(&candidate.point, &best))
    })
}

/// Of these and the known designs, the one that is furthest from all that she has seen, if it is far.
fn furthest(round: &Round, mut candidates: Vec<Candidate>) -> Option<Candidate> {
    candidates.extend(round.improver.known());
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
