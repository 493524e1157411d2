//! Proposes the design that promises the largest mean improvement, given how noisy the teacher seems to be.
//!
//! Candidates come from SynProg, SynObj and Improve. The mean is taken over a [`committee`] of particles, each scaled
//! to its own range. When they want nothing more, the [`spare`] questions go to a harder search.

mod committee;
mod ranking;
mod spare;

use super::questioner::Questioner;
use crate::base::error::Result;
use crate::learn::query::Query;
use crate::learn::round::Round;
use crate::learn::tuning::{
    CARRIED, FINALISTS, INFORMED_OBJECTIVES, NEW_OBJECTIVES, RANDOM_DESIGNS, RIVALS, WIDER_OBJECTIVES,
};
use crate::problem::objective::Objective;
use crate::synth::improve::{Candidate, Effort};
use crate::synth::syn_prog::syn_prog;
use committee::Committee;
use ranking::Ranking;

#[derive(Clone, Default)]
pub struct ExpectedGain {
    /// The last question's best candidates.
    carried: Vec<Candidate>,
    /// How likely each hypothesis was then.
    shares: Vec<f64>,
}

impl Questioner for ExpectedGain {
    /// The design that does best on average.
    fn start(&mut self, round: &mut Round) -> Option<Candidate> {
        let mut committee = self.committee(round);
        let mut candidates = self.generate_more(round, &committee, true);
        // Earlier answers already say where on the front to look, and the known designs are too coarse for that.
        if round.belief.hypotheses.iter().any(|hypothesis| !hypothesis.earlier.is_empty()) {
            let objectives = committee.objectives(round, INFORMED_OBJECTIVES, 0);
            candidates.extend(round.improve(&objectives, Effort::Shown));
        }
        committee.calibrate(&candidates);
        let first = committee.favourite(&candidates)?;
        let everyone: Vec<f64> = committee.members.iter().map(|member| member.weight).collect();
        let objectives: Vec<Objective> = committee
            .mean_objective(round.belief, &everyone)
            .into_iter()
            .chain([round.through(&first.point)])
            .collect();
        let mut finalists = round.improve(&objectives, Effort::Opening);
        finalists.extend((!first.is_mixture()).then_some(first));
        let best = committee.favourite(&finalists);
        candidates.extend(finalists);
        self.carried = candidates;
        best
    }

    fn ask(&mut self, round: &mut Round) -> Result<Option<Query>> {
        let mut committee = self.committee(round);
        let candidates = self.generate_more(round, &committee, false);
        committee.calibrate(&candidates);
        let mut ranking = Ranking::default();
        ranking.add(candidates, &mut committee, round);
        refine(round, &mut committee, &mut ranking);
        ranking.0.truncate(CARRIED);
        self.carried = ranking.0.iter().map(|ranked| ranked.candidate.clone()).collect();

        let mut chosen = ranking.leader(&committee).cloned().or_else(|| spare::search(round, &self.carried));
        if round.is_last || chosen.is_none() {
            chosen = spare::closing(round, chosen)?;
        }
        chosen.map(|candidate| round.propose(&candidate)).transpose()
    }

    fn has_wider_tastes(&self) -> bool {
        true
    }

    fn boxed_clone(&self) -> Box<dyn Questioner> {
        Box::new(self.clone())
    }
}

impl ExpectedGain {
    fn committee(&mut self, round: &mut Round) -> Committee {
        let committee = Committee::new(round, &self.shares);
        self.shares = committee.shares.clone();
        committee
    }

    /// Particles stand for the likely objectives. SynObj adds those under which the running best fares worst,
    /// against the last leader and against a random design.
    fn generate_more(&mut self, round: &mut Round, committee: &Committee, is_start: bool) -> Vec<Candidate> {
        let effort = if is_start { Effort::Glance } else { Effort::Variety };
        let mut candidates = syn_prog(round.improver, RANDOM_DESIGNS, effort, round.rng, round.solver);
        let best = round.running_best.point();
        let last_leader = self.carried.iter().find(|candidate| !round.look_alike(&candidate.point, &best));
        let rivals = last_leader.into_iter().chain(&candidates).take(RIVALS);
        let held = committee.members.iter().filter(|member| member.hypothesis == round.belief.held);
        let draws = held.rev().cycle().map(|member| &member.particle.holes[..]);
        let mut objectives: Vec<Objective> =
            round.challenges(&rivals.zip(draws).collect::<Vec<_>>()).into_iter().flatten().collect();
        // Where searches are dear only the first objectives get one, so one of each kind leads.
        let lead = objectives.len().min(1);
        objectives.splice(lead..lead, committee.objectives(round, NEW_OBJECTIVES, 0));
        candidates
            .extend(round.improve(&objectives, if is_start { Effort::Glance } else { Effort::Question }));
        let wider = committee.objectives(round, 0, WIDER_OBJECTIVES);
        candidates.extend(round.improve(&wider, Effort::Known));
        candidates.append(&mut self.carried);
        candidates.extend(round.improver.known());
        candidates
    }
}

/// Looks closer around the leader. Among those who would accept it, the best design for their mean gains more still.
/// A mean misses the corners of the front, where many objectives have their optimum, so one of them speaks for itself.
fn refine(round: &mut Round, committee: &mut Committee, ranking: &mut Ranking) {
    let mut objectives = Vec::new();
    if let Some(leader) = ranking.0.first() {
        objectives.extend(committee.mean_objective(round.belief, &leader.acceptance));
        objectives.extend(committee.any_supporter(round, &leader.changes));
    }
    objectives.extend(committee.objectives(round, FINALISTS - objectives.len(), 0));
    let found =
        round.improve(&objectives, if round.steps.is_empty() { Effort::Opening } else { Effort::Shown });
    let points: Vec<Vec<f64>> = found.iter().map(|candidate| candidate.point.clone()).collect();
    ranking.add(found, committee, round);
    // Any other mixture may lie a little behind the front.
    ranking.prefer(|candidate| !candidate.is_mixture() || points.contains(&candidate.point));
}
