//! The paper's strategy: Algorithm 1 is [`Voting::ask`], and Algorithm 2 is its two
//! subroutines, [`Voting::generate_more`] and [`Voting::update`].
//!
//! Its preferences R are those of `round.belief`, and its r_best is `round.running_best`.

mod informativeness;

use super::questioner::Questioner;
use crate::base::error::Result;
use crate::base::rational::RatExt;
use crate::learn::query::Query;
use crate::learn::round::{Request, Round, rewards};
use crate::learn::tuning::{CANDIDATE_DRAWS, GENERATE_BATCHES, NO_GAIN, SAME_CANDIDATE, SMALLEST_BATCH};
use crate::problem::float_eval::FloatEval;
use crate::problem::objective::Objective;
use crate::synth::improve::{Candidate, Effort};
use informativeness::{CandidateSet, Choice};

/// With the paper's Pareto candidate set G.
#[derive(Clone)]
pub struct Voting {
    thresh: usize,
    objectives: Vec<Objective>,
    programs: Vec<Candidate>,
}

impl Questioner for Voting {
    /// Algorithm 1, voting-guided-learn: one turn of its loop, from a response to the next query.
    ///
    /// The learner returns to its caller at MakeQuery (line 8), so the loop is cut there. What every strategy
    /// shares is in `Run`: `new` finds the first r_best (line 3; ours is a random objective's optimum), and
    /// `answer` extends R, moves r_best and counts the query (lines 10, 13, 15 and 16).
    fn ask(&mut self, round: &mut Round) -> Result<Option<Query>> {
        // Lines 10, 12 and 15: G keeps the objectives that fit R and prefer something to r_best.
        let mut candidates = self.update(round);

        // Lines 5 and 6: if |image(G)| < Thresh, generate-more. With no pool, one batch runs in any case.
        for batch in 0..GENERATE_BATCHES {
            let missing = self.thresh.saturating_sub(candidates.image().len());
            if batch > 0 && missing == 0 {
                break;
            }
            let is_last_resort = batch > 0 && missing == self.thresh;
            let alike = if is_last_resort { 0.0 } else { SAME_CANDIDATE };
            self.generate_more(round, missing.max(SMALLEST_BATCH), alike);
            candidates = self.update(round);
        }

        // Line 7: BestQuery(G). Line 17: the run ends when G is empty.
        let programs = &self.programs;
        match candidates.best_query() {
            Some(Choice::Propose(c)) => round.propose(&programs[c]).map(Some),
            Some(Choice::Compare(c1, c2)) => round.compare(&programs[c1], &programs[c2]).map(Some),
            None => Ok(None),
        }
    }

    fn boxed_clone(&self) -> Box<dyn Questioner> {
        Box::new(self.clone())
    }
}

impl Voting {
    pub fn new(thresh: usize) -> Self {
        Self { thresh, objectives: Vec::new(), programs: Vec::new() }
    }

    /// Algorithm 2, generate-more, `count` turns of its loop side by side.
    ///
    /// A design within the share `alike` of every range from a known one counts as that one.
    fn generate_more(&mut self, round: &mut Round, count: usize, alike: f64) {
        // c <- SynProg(P, M)
        let designs = round.syn_prog(count);

        // O <- SynObj(R and c > r_best)
        let requests = requests_preferring(round, &designs);
        let mut objectives = Vec::new();
        let mut unpreferred = Vec::new();
        for (found, request) in round.syn_obj(&requests).into_iter().zip(requests) {
            match found {
                Some(objective) => objectives.push(objective),
                None => unpreferred.push(request.draw),
            }
        }
        // If there is none, O <- SynObj(R)
        objectives.extend(round.consistent_objectives(unpreferred));

        // c <- Improve(O), and G <- G + (O, c). The paper's Improve starts from c, and Optimize needs no start.
        for program in round.improve(&objectives, Effort::Shown) {
            let differs = |known: &Candidate| {
                itertools::izip!(&known.point, &program.point, &round.improver.ranges)
                    .any(|(known, new, range)| (known - new).abs() > alike * range.width())
            };
            if self.programs.iter().all(differs) {
                self.programs.push(program);
            }
        }
        self.objectives.extend(objectives);
    }

    /// Algorithm 2's update, once `Run::answer` has extended R: G loses the objectives that contradict R, and those that
    /// prefer nothing to r_best. Gives the votes of those that are left.
    fn update(&mut self, round: &mut Round) -> CandidateSet {
        let answers = round.belief.kept();
        let scale = &round.belief.space.prior.metric_scale;
        let running_best = round.running_best.point();
        let Self { objectives, programs, .. } = self;
        let mut table = Vec::new();
        for objective in std::mem::take(objectives) {
            let rewards =
                rewards(&objective, programs.iter().map(|program| &program.point).chain([&running_best]));
            let to_beat = rewards[programs.len()] + NO_GAIN * scale.scale(&objective).float();
            let prefers_another = rewards.iter().any(|&reward| reward > to_beat);
            if prefers_another && !scale.agreement(&objective, &answers).contains(&false) {
                table.push(rewards);
                objectives.push(objective);
            }
        }
        let signed = |program: &Candidate| {
            program
                .point
                .iter()
                .zip(&scale.senses)
                .map(|(value, sense)| value * sense.sign().float())
                .collect()
        };
        CandidateSet::new(table, &programs.iter().map(signed).collect::<Vec<_>>())
    }
}

/// For each design, a request for an objective that prefers it to r_best. It starts from a draw that
/// already does where there is one, since Z3 would otherwise answer on the boundary of the region.
fn requests_preferring(round: &mut Round, designs: &[Candidate]) -> Vec<Request> {
    let template = &round.belief.space.prior.template;
    let mut evaluator = FloatEval::new(&template.formula.terms, &[template.value]);
    let running_best = round.running_best.point();
    let mut draws = round.draws(designs.len().max(CANDIDATE_DRAWS));
    let mut requests = Vec::new();
    for design in designs {
        let prefers =
            |draw: &Vec<f64>| evaluator.run(draw, &design.point) > evaluator.run(draw, &running_best);
        let at = draws.iter().position(prefers).unwrap_or(0);
        requests.push(round.request(draws.swap_remove(at), Some(design)));
    }
    requests
}
