//! Proposes the design with the largest mean improvement over the running best.
//!
//! Candidates come from SynObj and Improve. The mean is taken over the whole population of walkers
//! that SynObj's draws come from, each scaled to its own range.

use super::query::Query;
use super::round::{Request, Round};
use crate::base::error::Result;
use crate::base::lanes::LANES;
use crate::base::random;
use crate::base::rational::RatExt;
use crate::problem::tape::Tape;
use crate::synth::designs::{Effort, Program};
use crate::synth::objective::fitting::{Fitting, MARGIN};
use crate::synth::objective::preference::only;
use crate::synth::objective::walk::{self, Trust, Walk, Walker};

const WALKERS_PER_LANE: usize = 300;
/// New objectives before each question, and new random designs.
const OBJECTIVES: usize = 6;
const RANDOM_DESIGNS: usize = 2;
/// If every walker contradicts this many answers that do fit together, the walk has missed a small region.
const LOST: usize = 3;
/// Where only Z3 can meet the template's assertions or find that region, it makes this many walkers.
const PROJECTED: usize = 48;
/// The best candidates are kept for the next question.
const CARRIED: usize = 40;
/// When only doubt speaks for a question, it must promise this much gain.
const WORTH_DOUBTING: f64 = 0.002;
/// Further searches before the run stops early.
const RETRIES: usize = 4;
/// Designs that Z3 is asked about directly before the run stops early.
const LAST_CHANCES: usize = 16;

/// No walker's range counts as less than this share of its scale.
const FLATTEST: f64 = 0.02;
const SOFTENING: f64 = 1e-4;

/// The walkers, and what they make of designs.
struct Committee {
    walkers: Vec<Walker>,
    tape: Tape,
    /// For each walker, its best reward among the candidates, and how far below that its worst lies.
    spans: Vec<(f64, f64)>,
}

impl Committee {
    fn new(round: &mut Round, trust: Trust) -> Self {
        let (prior, kept) = (&round.space.prior, round.kept());
        let (all, kept) = (Fitting::new(prior, round.preferences), Fitting::new(prior, &kept));
        let fitting = if trust == Trust::Doubt { &all } else { &kept };
        let rngs = (0..LANES).map(|_| random::fork(round.rng)).collect();
        let walks = round
            .solver
            .lanes()
            .each(rngs, |mut rng| Walk::new(fitting).run(trust, WALKERS_PER_LANE, 2, &mut rng));
        // Each walker is judged against all the answers, whichever it was drawn under.
        let mut judge = Walk::new(&all);
        let mut draws: Vec<Vec<f64>> = walks.into_iter().flatten().map(|walker| walker.holes).collect();
        let mut kept_judge = Walk::new(&kept);
        let is_lost =
            |holes: &Vec<f64>| kept_judge.walker(holes.clone()).is_none_or(|walker| walker.misses() >= LOST);
        if !prior.can_sample || draws.iter().all(is_lost) {
            let (kept, solver) = (&round.space.subset.kept, round.solver);
            draws.truncate(PROJECTED);
            let projected = round.solver.lanes().map(&draws, |draw| all.syn_obj(draw, kept, MARGIN, solver));
            draws = projected
                .into_iter()
                .flatten()
                .map(|holes| holes.iter().map(RatExt::float).collect())
                .collect();
        }
        draws.push(round.space.subset.witness.clone());
        let walkers = draws.into_iter().filter_map(|holes| judge.walker(holes)).collect();
        Self {
            walkers,
            tape: Tape::new(&prior.template.formula.terms, &[prior.template.value]),
            spans: Vec::new(),
        }
    }

    /// Finds each walker's range over `programs`. It is at most its scale, so that no jump in an objective hides the rest.
    fn calibrate(&mut self, programs: &[Program]) {
        let span = |walker: &Walker| {
            let rewards = programs.iter().map(|program| self.tape.run(&walker.holes, &program.point));
            let (worst, best) =
                rewards.fold((f64::MAX, f64::MIN), |(low, high), reward| (low.min(reward), high.max(reward)));
            (best, (best - worst).clamp(FLATTEST * walker.scale, walker.scale))
        };
        self.spans = self.walkers.iter().map(span).collect();
    }

    /// What `point` is worth to each walker: 0 for its best candidate, and about -1 for its worst.
    ///
    /// An objective is flat near its optimum, so the share of designs that beat `point` goes as the
    /// square root of the regret. The root is softened at 0, where rounding would otherwise count.
    fn rewards(&mut self, point: &[f64]) -> Vec<f64> {
        let worth = |(walker, (best, range)): (&Walker, &(f64, f64))| {
            let regret = (best - self.tape.run(&walker.holes, point)) / range;
            -((regret.abs() + SOFTENING).sqrt() - SOFTENING.sqrt()).copysign(regret)
        };
        self.walkers.iter().zip(&self.spans).map(worth).collect()
    }

    /// The walker, among those that fit, that thinks most of `point` beside `best`.
    fn keenest(&mut self, point: &[f64], best: &[f64], fits: &[bool]) -> Option<Walker> {
        let leanings =
            self.rewards(point).into_iter().zip(self.rewards(best)).map(|(point, best)| point - best);
        let fitting = itertools::izip!(leanings, &self.walkers, fits).filter(|(.., fits)| **fits);
        fitting.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, walker, _)| walker.clone())
    }

    /// Adds the programs that are worth asking about to `ranked`, largest mean gain first. Each comes with
    /// every walker's gain from it, which is zero where the walker prefers the running best.
    fn rank(
        &mut self,
        round: &Round,
        programs: Vec<Program>,
        mut ranked: Vec<(Vec<f64>, Program)>,
    ) -> Vec<(Vec<f64>, Program)> {
        let best = round.running_best.point();
        let to_beat = self.rewards(&best);
        for program in programs {
            if round.is_worth_asking(&program.point, &best)
                && ranked.iter().all(|(_, other)| other.point != program.point)
            {
                let gains = self
                    .rewards(&program.point)
                    .iter()
                    .zip(&to_beat)
                    .map(|(reward, best)| (reward - best).max(0.0))
                    .collect();
                ranked.push((gains, program));
            }
        }
        // The bits of a float that is not negative sort as it does.
        ranked.sort_by_cached_key(|(gains, _)| std::cmp::Reverse(mean(gains).abs().to_bits()));
        ranked
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

/// The best design for each walker, as far as it agrees with the kept answers.
fn optima(round: &mut Round, walkers: &[Walker], effort: Effort) -> Vec<Program> {
    let request =
        |walker: &Walker| Request { draw: walker.holes.clone(), kept: walker.agreement(), preferring: None };
    let objectives: Vec<_> =
        round.syn_obj(&walkers.iter().map(request).collect::<Vec<_>>()).into_iter().flatten().collect();
    round.improve(&objectives, effort)
}

fn generate_more(round: &mut Round, committee: &Committee) -> Vec<Program> {
    let mut programs =
        optima(round, &committee.walkers[..OBJECTIVES.min(committee.walkers.len())], Effort::Question);
    programs.extend(round.syn_prog(RANDOM_DESIGNS));
    programs.extend(std::mem::take(&mut round.carried.programs));
    programs.extend(round.designs.known());
    programs
}

/// The first running best: the design that does best on average before any answer.
pub fn start(round: &mut Round) -> Option<Program> {
    let mut committee = Committee::new(round, Trust::Full);
    let mut programs = generate_more(round, &committee);
    programs.extend(optima_of_means(round, vec![walk::mean(&committee.walkers)]));
    committee.calibrate(&programs);
    let means: Vec<f64> = programs.iter().map(|program| mean(&committee.rewards(&program.point))).collect();
    let best = itertools::Itertools::position_max_by(means.iter(), |a, b| a.total_cmp(b))
        .map(|at| programs[at].clone());
    round.carried.programs = programs;
    best
}

fn optima_of_means(round: &mut Round, means: Vec<Option<Vec<f64>>>) -> Vec<Program> {
    let fitting = Fitting::new(&round.space.prior, round.preferences);
    let walkers: Vec<Walker> =
        means.into_iter().flatten().filter_map(|holes| Walk::new(&fitting).walker(holes)).collect();
    optima(round, &walkers, Effort::Shown)
}

pub fn next_query(round: &mut Round, trust: Trust) -> Result<Option<Query>> {
    let mut committee = Committee::new(round, trust);
    let programs = generate_more(round, &committee);
    committee.calibrate(&programs);
    let mut ranked = committee.rank(round, programs, Vec::new());

    // Among those who would accept a leading design, the best for their mean gains more still.
    let supporters = |gains: &Vec<f64>| {
        walk::mean(
            committee.walkers.iter().zip(gains).filter(|(_, gain)| **gain > 0.0).map(|(walker, _)| walker),
        )
    };
    let refined =
        optima_of_means(round, ranked.iter().take(LANES).map(|(gains, _)| supporters(gains)).collect());
    ranked = committee.rank(round, refined, ranked);
    ranked.truncate(CARRIED);
    round.carried.programs = ranked.iter().map(|(_, program)| program.clone()).collect();

    let kept = &round.space.subset.kept;
    let fits: Vec<bool> = committee
        .walkers
        .iter()
        .map(|walker| walker.agreement().iter().zip(kept).all(|(agrees, kept)| *agrees || !kept))
        .collect();
    let is_wanted = |gains: &Vec<f64>| {
        mean(gains) >= WORTH_DOUBTING || gains.iter().zip(&fits).any(|(gain, fits)| *fits && *gain > 1e-9)
    };
    if ranked.iter().any(|(gains, _)| is_wanted(gains)) {
        return round.propose(&ranked[0].1).map(Some);
    }
    // Before giving up, hear the walkers who lean furthest toward each anchor.
    let anchors: Vec<Vec<f64>> = round.designs.anchors.iter().map(|anchor| anchor.point()).collect();
    let leaning: Vec<Walker> = anchors
        .iter()
        .filter_map(|anchor| committee.keenest(anchor, &round.running_best.point(), &fits))
        .collect();
    // Then a few others, since a search that is not exhaustive may do better on another try.
    let others = only(&committee.walkers, &fits);
    for walkers in [&leaning[..]].into_iter().chain(others.rchunks(LANES).take(RETRIES)) {
        let found = optima(round, walkers, Effort::Shown);
        ranked = committee.rank(round, found, ranked);
        if let Some((_, program)) = ranked.iter().find(|(gains, _)| is_wanted(gains)) {
            return round.propose(program).map(Some);
        }
    }
    // The walkers may have missed a corner of the region, which Z3 would not.
    let draws = round.draws(LAST_CHANCES);
    let requests: Vec<Request> = draws
        .into_iter()
        .zip(&ranked)
        .map(|(draw, (_, program))| round.request(draw, Some(program)))
        .collect();
    round
        .syn_obj(&requests)
        .iter()
        .position(Option::is_some)
        .map(|at| round.propose(&ranked[at].1))
        .transpose()
}
