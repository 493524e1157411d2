//! Which of the good designs to give an operator: one that a safe plan reaches, with little upheaval.

use itertools::Itertools;

use super::anneal::{Annealer, Score};
use super::free_weights::{FreeWeights, floats};
use super::neighbourhood::{self, Reach};
use super::{migration, starts};
use crate::base::budget::Budget;
use crate::base::lanes::LANES;
use crate::base::random::{self, Rng, Stream};
use crate::base::rational::{Rat, RatExt, rounded, show};
use crate::optimize::goal::{Goal, Optimum};
use crate::optimize::tuning::{CHANGE_WORK, CLEARLY, FIRST_LOOK, FULL_SEARCH, RETREATS};
use crate::problem::term::Id;
use crate::problem::{Design, Problem};
use crate::solver::Solver;

/// Hole values that meet the goal's conditions, and their value.
type Found = (Vec<Rat>, Rat);

pub struct Deployer<'a> {
    pub goal: Goal<'a>,
    pub free_weights: &'a FreeWeights,
    pub solver: &'a Solver,
}

impl Deployer<'_> {
    fn today(&self) -> Vec<f64> {
        self.free_weights.todays(&self.goal.problem.network)
    }

    /// Puts the design to deploy in place of the best. Unless the solver wants a safe plan, it is as good.
    /// `near_today` is the best of a search that minded its changes, if there was one.
    pub fn choose(&self, optimum: &mut Optimum, near_today: Option<Vec<f64>>, rng: &mut Rng) {
        let Some(best) = optimum.best.clone().filter(|_| optimum.ray.is_none()) else { return };
        let budget = &self.solver.budget;
        let today = self.today();
        let near_today = near_today.unwrap_or_else(|| self.search(&today, &budget.share(0.3), rng));
        let now = self.annealer().score(&today);
        // A proved optimum is worth keeping.
        let is_lenient = self.solver.wants_safe_plan && !optimum.is_settled();
        let slack = if is_lenient { clear_lead(best.1.float(), now) } else { 0.0 };
        let is_close = |found: &Found| (&best.1 - &found.1).float() <= slack;

        let mut candidates = vec![best.clone()];
        candidates.extend(self.realise(&near_today, rng).filter(|near| near.0 != best.0));
        candidates.sort_by(|first, second| {
            let rank = |found: &Found| (!is_close(found), self.upheaval(found));
            rank(first).partial_cmp(&rank(second)).unwrap_or(std::cmp::Ordering::Equal)
        });
        let polished = self.polish(&candidates[0], &budget.share(0.35), rng);
        if !self.solver.wants_safe_plan {
            optimum.best = Some(polished);
            return;
        }
        candidates[0] = polished;
        let checking = budget.grace().share(0.75);
        let is_safe = |found: &Found| self.has_safe_plan(found, &checking);
        let safe = self.solver.lanes().map(&candidates, is_safe).into_iter().position(|is_safe| is_safe);
        let chosen = match safe {
            Some(at) if is_close(&candidates[at]) => Some(candidates[at].clone()),
            _ => self.retreat(&candidates, safe.map(|at| candidates[at].clone()), is_close, rng),
        };
        match &chosen {
            Some(chosen) if is_close(chosen) => {}
            Some(chosen) => log::warn!(
                target: "compsynth::option::safe_plan",
                "other weights are better by {} in the objective, but no safe plan to them was found",
                show((&best.1 - &chosen.1).float())
            ),
            None if budget.is_spent() => log::warn!("no safe plan to these weights was found in time"),
            None => {
                log::warn!("no safe plan was found to these weights, or to any others that the sketch allows")
            }
        }
        optimum.best = chosen.or(Some(candidates.swap_remove(0)));
    }

    /// Goes as far toward each of `targets` as is safe, and searches on from the best place that a safe plan reaches.
    fn retreat(
        &self,
        targets: &[Found],
        mut safe: Option<Found>,
        is_close: impl Fn(&Found) -> bool,
        rng: &mut Rng,
    ) -> Option<Found> {
        let budget = &self.solver.budget;
        let mut targets = targets.to_vec();
        for round in 0..=RETREATS {
            for target in targets.drain(..) {
                let is_better = |found: &Found| safe.as_ref().is_none_or(|safe| found.1 > safe.1);
                let is_safe = |found: &Found| self.has_safe_plan(found, &budget.grace().share(0.3));
                if !is_better(&target) {
                    continue;
                }
                // The first targets have been asked about already.
                let whole = Some(target.clone()).filter(|target| round > 0 && is_safe(target));
                let found = whole.or_else(|| self.best_stop(&target, rng).filter(is_better).filter(is_safe));
                safe = found.or(safe);
            }
            if round == RETREATS || budget.is_spent() || safe.as_ref().is_some_and(&is_close) {
                break;
            }
            let start = safe.as_ref().map_or_else(|| self.today(), |safe| floats(&safe.0));
            let found = self.realise(&self.search(&start, &budget.share(0.3), rng), rng);
            targets.extend(found.map(|found| self.polish(&found, &budget.share(0.2), rng)));
        }
        safe
    }

    /// The best design on the safe part of the way to `target`.
    fn best_stop(&self, target: &Found, rng: &mut Rng) -> Option<Found> {
        let problem = self.goal.problem;
        let budget = &self.solver.budget.grace().share(0.3);
        let mut annealer = self.annealer();
        let mut scored = Vec::new();
        for stop in migration::safe_stops(problem, &target.0, &problem.main_weights(&target.0)?, budget) {
            let mut values = floats(&target.0);
            for group in &self.free_weights.groups {
                group.links.first().inspect(|&&link| group.set(&mut values, stop[link] as f64));
            }
            let score = annealer.score(&values);
            scored.push((values, score));
        }
        self.realise(&starts::best(scored)?.0, rng)
    }

    fn annealer(&self) -> Annealer<'_> {
        let mut annealer = Annealer::new(self.goal, self.free_weights, &[]);
        annealer.minds_changes = true;
        annealer
    }

    /// The work for a search of this much per link and node.
    fn work(&self, per_size: u64) -> u64 {
        let network = &self.goal.problem.network;
        (per_size * (network.nodes.len() * network.links.len()) as u64).min(FULL_SEARCH / 3)
    }

    fn on_lanes<R: Send>(&self, rng: &mut Rng, work: impl Fn(Annealer, &mut Rng) -> R + Sync) -> Vec<R> {
        let rngs = (0..LANES).map(|_| random::fork(rng)).collect();
        self.solver.lanes().each(rngs, |mut rng| work(self.annealer(), &mut rng))
    }

    fn search(&self, start: &[f64], budget: &Budget, rng: &mut Rng) -> Vec<f64> {
        let starts = [start.to_vec()];
        let found = self
            .on_lanes(rng, |mut annealer, rng| annealer.search(&starts, self.work(FIRST_LOOK), budget, rng));
        starts::best(found).map_or(start.to_vec(), |(values, _)| values)
    }

    /// A design that is as good, with as little upheaval as can be found.
    fn polish(&self, found: &Found, budget: &Budget, rng: &mut Rng) -> Found {
        if budget.is_spent() {
            return found.clone();
        }
        let mut start = floats(&found.0);
        if !self.free_weights.is_on_scale(&start) {
            start = self.annealer().shrink(&start, &budget.share(0.3));
        }
        let work = self.work(CHANGE_WORK);
        let polished =
            self.on_lanes(rng, |mut annealer, rng| annealer.keep_todays(&start, work, budget, rng));
        let realised = polished.iter().filter_map(|values| self.realise(values, rng)).collect_vec();
        let mut kindest = found.clone();
        for other in realised {
            if other.1 >= found.1 && self.upheaval(&other) < self.upheaval(&kindest) {
                kindest = other;
            }
        }
        kindest
    }

    /// The design with just these weights. Z3 chooses its real holes.
    fn realise(&self, values: &[f64], rng: &mut Rng) -> Option<Found> {
        let holes = if self.free_weights.groups.iter().all(|group| group.is_whole) {
            values.iter().map(|&value| rounded(value, 15)).collect()
        } else {
            let solver = &self.solver.within(self.solver.budget.grace().share(0.3));
            neighbourhood::search(self.goal, self.free_weights, values, Reach::FIXED, rng, solver)?
        };
        let mut own = Optimum::default();
        own.offer(self.goal, holes);
        own.best
    }

    /// Lower is kinder.
    fn upheaval(&self, (holes, _): &Found) -> (bool, f64) {
        let values = floats(holes);
        (!self.free_weights.is_on_scale(&values), self.free_weights.upheaval(&values, 0.0))
    }

    fn has_safe_plan(&self, (holes, _): &Found, budget: &Budget) -> bool {
        let problem = self.goal.problem;
        problem
            .main_weights(holes)
            .is_none_or(|weights| migration::has_safe_plan(problem, holes, &weights, budget))
    }
}

fn clear_lead(best: f64, today: Score) -> f64 {
    let gain = if today.violation == 0.0 { best - today.value } else { best };
    CLEARLY * best.abs().min(gain.abs())
}

/// A design with exactly the metrics of `design`, and weights that are easier to reach. `None` where today's are not known.
pub fn equivalent(problem: &Problem, design: &Design, solver: &Solver) -> Option<Design> {
    problem.chosen_weights().filter(|_| problem.network.origin.has_weights && solver.hints)?;
    let mut formula = problem.formula.clone();
    let mut conditions = problem.conditions();
    for (metric, value) in problem.metrics.iter().zip(design.metrics()) {
        // The search is in floating point, so it needs a little room.
        let room = value.magnitude() * rounded(1e-11, 1);
        let [low, high] = [value - &room, value + &room].map(|end| formula.terms.number(end));
        conditions.extend([formula.terms.le(low, metric.term), formula.terms.le(metric.term, high)]);
    }
    let goal = Goal { problem, formula: &formula, conditions: &conditions, term: Id::ZERO };
    let deployer = Deployer { goal, free_weights: &FreeWeights::new(goal), solver };
    let (budget, rng) = (&solver.budget, &mut random::seeded(0, Stream::Search));
    let given = (design.holes().to_vec(), Rat::ZERO);
    let mut tried = Vec::new();
    for _ in 0..RETREATS / 2 {
        tried.push(deployer.polish(&given, &budget.share(0.5), rng));
        if deployer.has_safe_plan(&tried[tried.len() - 1], budget) {
            tried.reverse();
            break;
        }
    }
    problem.replay(tried.swap_remove(0).0).ok().filter(|same| same.metrics() == design.metrics())
}
