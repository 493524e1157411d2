//! The candidates in the order of what a proposal of each promises.

use super::committee::Committee;
use crate::learn::round::Round;
use crate::learn::tuning::{EXPLORING_ANSWERS, FORESIGHT, LATER_CHOICES, ON_FRONT, WORTH_DOUBTING};
use crate::synth::improve::Candidate;

pub struct Ranked {
    pub candidate: Candidate,
    /// For each member, how much better than the running best it is. It is negative where it is worse.
    pub changes: Vec<f64>,
    /// For each member, its weight times the chance that the teacher accepts the candidate.
    pub acceptance: Vec<f64>,
    /// The mean change in the running best, wrong answers included.
    gain: f64,
    /// The gain, blended with what the answer would be worth to a later choice.
    promise: f64,
}

/// The most promising comes first.
#[derive(Default)]
pub struct Ranking(pub Vec<Ranked>);

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(first, second)| first * second).sum()
}

impl Ranking {
    /// Takes in those of `candidates` that are worth asking about.
    pub fn add(&mut self, candidates: Vec<Candidate>, committee: &mut Committee, round: &Round) {
        let best = round.running_best.point();
        let to_beat = committee.rewards(&best);
        for candidate in candidates {
            let point = &candidate.point;
            if self.0.iter().any(|other| other.candidate.point == *point)
                || !round.is_worth_asking(point, &best)
                || round.nudge.is_some_and(|nudge| !nudge.is_granted(point, &best))
            {
                continue;
            }
            let changes: Vec<f64> =
                committee.rewards(point).iter().zip(&to_beat).map(|(reward, best)| reward - best).collect();
            let chances = committee.chances(point, &best);
            let acceptance: Vec<f64> = committee
                .members
                .iter()
                .zip(chances)
                .map(|(member, chance)| member.weight * chance)
                .collect();
            let gain = dot(&acceptance, &changes);
            self.0.push(Ranked { candidate, changes, acceptance, gain, promise: gain });
        }
        self.0.sort_by(|first, second| second.gain.total_cmp(&first.gain));
        let earlier = round.belief.hypotheses.iter().map(|hypothesis| hypothesis.earlier.len()).max();
        if !round.is_last && round.steps.len() + earlier.unwrap_or(0) < EXPLORING_ANSWERS {
            self.look_ahead(committee);
        }
    }

    /// An answer also helps to choose among the other candidates. Under noise a clear question does that best.
    fn look_ahead(&mut self, committee: &Committee) {
        let choices = &self.0[..self.0.len().min(LATER_CHOICES)];
        let means: Vec<f64> = choices.iter().map(|choice| committee.mean(&choice.changes)).collect();
        let mut promises = Vec::new();
        for ranked in &self.0 {
            // The best later choice after a yes, and after a no. Keeping the running best is worth 0.
            let (mut after_yes, mut after_no) = (0.0_f64, 0.0_f64);
            for (choice, mean) in choices.iter().zip(&means) {
                let with_yes = dot(&ranked.acceptance, &choice.changes);
                (after_yes, after_no) = (after_yes.max(with_yes), after_no.max(mean - with_yes));
            }
            promises.push((1.0 - FORESIGHT) * ranked.gain + FORESIGHT * (after_yes + after_no));
        }
        for (ranked, promise) in self.0.iter_mut().zip(promises) {
            ranked.promise = promise;
        }
        self.0.sort_by(|first, second| second.promise.total_cmp(&first.promise));
    }

    /// Puts first the best candidate that is known to be on the front, if it promises nearly as much as any.
    pub fn prefer(&mut self, is_on_front: impl Fn(&Candidate) -> bool) {
        let found = self.0.iter().position(|ranked| is_on_front(&ranked.candidate));
        if let Some(at) = found.filter(|&at| self.0[at].promise > ON_FRONT * self.0[0].promise) {
            self.0[..=at].rotate_right(1);
        }
    }

    /// The most promising candidate, if the committee wants any of them.
    pub fn leader(&self, committee: &Committee) -> Option<&Candidate> {
        let is_wanted = |ranked: &Ranked| {
            ranked.gain >= WORTH_DOUBTING
                || ranked
                    .changes
                    .iter()
                    .zip(&committee.members)
                    .any(|(change, member)| member.fits && *change > 1e-9)
        };
        let first = self.0.first()?;
        (first.promise > 0.0 && self.0.iter().any(is_wanted)).then_some(&first.candidate)
    }
}
