//! Proposes the design with the largest mean improvement over the running best.
//!
//! Candidates come from SynProg, SynObj and Improve. The mean is taken over a [`committee`] of particles, each scaled
//! to its own range. When they want nothing more, the parts of the front that she has not seen get their turn.

mod committee;
mod unseen;

use crate::base::error::Result;
use crate::learn::query::Query;
use crate::learn::round::Round;
use crate::learn::tuning::{
    CARRIED, CLOSE_CALL, FINALISTS, INFORMED_OBJECTIVES, LAST_CHANCES, NEW_OBJECTIVES, ON_FRONT,
    RANDOM_DESIGNS, RIVALS, WIDER_OBJECTIVES, WORTH_DOUBTING, WRONG_ANSWER,
};
use crate::problem::objective::Objective;
use crate::synth::improve::{Candidate, Effort};
use crate::synth::syn_obj::sampler::Trust;
use crate::synth::syn_prog::syn_prog;
use committee::{Committee, objective};
use unseen::unseen;

struct Ranked {
    candidate: Candidate,
    /// Each member's gain, which is zero where it prefers the running best.
    gains: Vec<f64>,
    /// The mean gain, less what a wrong answer would lose.
    promise: f64,
}

/// Adds the candidates that are worth asking about to `ranked`, the most promising first.
fn rank(committee: &mut Committee, round: &Round, candidates: Vec<Candidate>, ranked: &mut Vec<Ranked>) {
    let best = round.running_best.point();
    let to_beat = committee.rewards(&best);

    for candidate in candidates {
        let is_new = ranked.iter().all(|other| other.candidate.point != candidate.point);
        if is_new
            && round.is_worth_asking(&candidate.point, &best)
            && round.wish.is_none_or(|wish| wish.is_granted(&candidate.point, &best))
        {
            let changes: Vec<f64> = committee
                .rewards(&candidate.point)
                .iter()
                .zip(&to_beat)
                .map(|(reward, best)| reward - best)
                .collect();

            let outcome = |&change: &f64| {
                if change > 0.0 { change } else { change * WRONG_ANSWER * libm::exp(change / CLOSE_CALL) }
            };
            let promise = committee.mean(&changes.iter().map(outcome).collect::<Vec<_>>());
            ranked.push(Ranked {
                candidate,
                gains: changes.iter().map(|change| change.max(0.0)).collect(),
                promise,
            });
        }
    }
    ranked.sort_by(|first, second| second.promise.total_cmp(&first.promise));
}

/// Particles stand for the likely objectives. SynObj adds those under which the running best fares worst,
/// against the last leader and against a random design.
fn generate_more(round: &mut Round, committee: &Committee, is_start: bool) -> Vec<Candidate> {
    let effort = if is_start { Effort::Glance } else { Effort::Variety };
    let mut candidates = syn_prog(round.improver, RANDOM_DESIGNS, effort, round.rng, round.solver);
    let carried = std::mem::take(&mut round.carried.programs);
    let best = round.running_best.point();
    let rivals = carried
        .iter()
        .filter(|candidate| !round.look_alike(&candidate.point, &best))
        .take(1)
        .chain(&candidates)
        .take(RIVALS);
    let draws = committee
        .members
        .iter()
        .filter(|member| member.hypothesis == 0)
        .rev()
        .cycle()
        .map(|member| &member.particle.holes[..]);
    let mut objectives: Vec<Objective> =
        round.challenges(&rivals.zip(draws).collect::<Vec<_>>()).into_iter().flatten().collect();
    // Where searches are dear only the first objectives get one, so one of each kind leads.
    let lead = objectives.len().min(1);
    objectives.splice(lead..lead, committee.objectives(round, NEW_OBJECTIVES, 0));
    candidates.extend(round.improve(&objectives, if is_start { Effort::Glance } else { Effort::Question }));
    let wider = committee.objectives(round, 0, WIDER_OBJECTIVES);
    candidates.extend(round.improve(&wider, Effort::Known));
    candidates.extend(carried);
    candidates.extend(round.improver.known());
    candidates
}

/// The first running best: the design that does best on average.
pub fn start(round: &mut Round) -> Option<Candidate> {
    let mut committee = Committee::new(round, Trust::Doubt);
    let mut candidates = generate_more(round, &committee, true);
    // Earlier answers already say where on the front to look, and the known designs are too coarse for that.
    if round.hypotheses.iter().any(|hypothesis| !hypothesis.earlier.is_empty()) {
        let objectives = committee.objectives(round, INFORMED_OBJECTIVES, 0);
        candidates.extend(round.improve(&objectives, Effort::Shown));
    }
    committee.calibrate(&candidates);
    let first = committee.favourite(&candidates)?;
    let everyone = vec![1.0; committee.members.len()];
    let objectives: Vec<Objective> =
        committee.mean_supporter(round, &everyone).into_iter().chain([round.through(&first.point)]).collect();
    let mut finalists = round.improve(&objectives, Effort::Opening);
    finalists.extend((!first.is_mixture()).then_some(first));
    let best = committee.favourite(&finalists);
    candidates.extend(finalists);
    round.carried.programs = candidates;
    best
}

pub fn next_query(round: &mut Round, trust: Trust) -> Result<Option<Query>> {
    let mut committee = Committee::new(round, trust);
    let candidates = generate_more(round, &committee, false);
    committee.calibrate(&candidates);
    let mut ranked = Vec::new();
    rank(&mut committee, round, candidates, &mut ranked);
    refine(round, &mut committee, &mut ranked);
    ranked.truncate(CARRIED);
    round.carried.programs = ranked.iter().map(|ranked| ranked.candidate.clone()).collect();

    // A quick search that is not exhaustive may do better on another try.
    if leader(&committee, &ranked).is_none() {
        let fitting = committee.members.iter().filter(|member| member.fits).take(FINALISTS);
        let others: Vec<Objective> =
            fitting.map(|member| objective(round, member.hypothesis, &member.particle.holes)).collect();
        let found = round.improve(&others, Effort::Question);
        rank(&mut committee, round, found, &mut ranked);
    }
    if let Some(leader) = leader(&committee, &ranked) {
        return round.propose(leader).map(Some);
    }
    if let Some(unseen) = unseen(round) {
        return round.propose(&unseen).map(Some);
    }
    // The particles may have missed a corner of the region, which Z3 would not.
    let draws = round.draws(LAST_CHANCES);
    let rivals: Vec<(&Candidate, &[f64])> =
        ranked.iter().zip(&draws).map(|(ranked, draw)| (&ranked.candidate, &draw[..])).collect();
    round
        .challenges(&rivals)
        .iter()
        .position(Option::is_some)
        .map(|at| round.propose(&ranked[at].candidate))
        .transpose()
}

/// The most promising candidate, if the committee wants any of them.
fn leader<'r>(committee: &Committee, ranked: &'r [Ranked]) -> Option<&'r Candidate> {
    let is_wanted = |ranked: &Ranked| {
        committee.mean(&ranked.gains) >= WORTH_DOUBTING
            || ranked.gains.iter().zip(&committee.members).any(|(gain, member)| member.fits && *gain > 1e-9)
    };
    let first = ranked.first()?;
    (first.promise > 0.0 && ranked.iter().any(is_wanted)).then_some(&first.candidate)
}

/// Looks closer around the leader. Among those who would accept it, the best design for their mean gains more still.
/// A mean misses the corners of the front, where many objectives have their optimum, so one of them speaks for itself.
fn refine(round: &mut Round, committee: &mut Committee, ranked: &mut Vec<Ranked>) {
    let mut objectives = Vec::new();
    if let Some(leader) = ranked.first() {
        objectives.extend(committee.mean_supporter(round, &leader.gains));
        objectives.extend(committee.any_supporter(round, &leader.gains));
    }
    objectives.extend(committee.objectives(round, FINALISTS - objectives.len(), 0));
    let found =
        round.improve(&objectives, if round.steps.is_empty() { Effort::Opening } else { Effort::Shown });
    let points: Vec<Vec<f64>> = found.iter().map(|candidate| candidate.point.clone()).collect();
    rank(committee, round, found, ranked);

    // Any other mixture may lie a little behind the front.
    let is_on_front =
        |ranked: &Ranked| !ranked.candidate.is_mixture() || points.contains(&ranked.candidate.point);
    if let Some(at) =
        ranked.iter().position(is_on_front).filter(|&at| ranked[at].promise > ON_FRONT * ranked[0].promise)
    {
        ranked[..=at].rotate_right(1);
    }
}
