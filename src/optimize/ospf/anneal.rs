//! Simulated annealing over a routed goal, in floating point. It only hints where Z3 should look.
//!
//! It knows nothing of what is being optimised: it runs the sketch's own assertions and objective.

use std::ops::Range;
use std::time::Duration;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::free_weights::{FreeWeights, TiedHoles};
use super::routers::Routers;
use crate::base::budget::Budget;
use crate::base::random::{Rng, exponential, normal};
use crate::network::ecmp::incremental::IncrementalEcmp;
use crate::optimize::goal::Goal;
use crate::optimize::tuning::{
    AIMED_MOVES, CHANGE_PRICE, CHANGE_SIZE, COOLING_STEP, FIRST_ROUTINGS, HEAT, IDLE_MOVES, MOVES_PER_SCALE,
    PAIRED_MOVES, PENALTY, RETURNING_MOVES, SMALL_WEIGHT, SOFTNESS,
};
use crate::problem::float_eval::{FloatEval, Values};
use crate::problem::term::Id;

/// How good some hole values are.
#[derive(Debug, Clone, Copy)]
pub struct Score {
    /// Zero when every assertion holds.
    pub violation: f64,
    pub value: f64,
}

impl Score {
    pub fn beats(self, other: Self) -> bool {
        self.violation < other.violation
            || (self.violation == other.violation && self.value > other.value + 1e-11 * other.value.abs())
    }
}

pub struct Annealer<'a> {
    pub(super) free_weights: &'a FreeWeights,
    evaluator: FloatEval,
    conditions: usize,
    /// Whether any design will do.
    pub(super) has_no_aim: bool,
    pub(super) routers: Routers<'a>,
    pub(super) values: Vec<f64>,
    /// Whether it keeps near today's weights, by a price on changes that falls with the heat.
    pub minds_changes: bool,
    softness: f64,
    /// Each routing's place when they are ranked by how much their loads count. A move meets the first ones first.
    ranks: Vec<usize>,
    /// The evaluator's values before the move in hand.
    settled: Values,
    evaluations: u64,
}

impl<'a> Annealer<'a> {
    /// `watched` are terms whose values [`Self::anneal`] reports as it goes.
    pub fn new(goal: Goal<'a>, free_weights: &'a FreeWeights, watched: &[Id]) -> Self {
        let evaluator =
            FloatEval::new(&goal.formula.terms, &[&[goal.term], goal.conditions, watched].concat());
        Self {
            free_weights,
            conditions: goal.conditions.len(),
            has_no_aim: goal.formula.terms.constant(goal.term).is_some(),
            routers: Routers::new(&goal.problem.network, &evaluator),
            values: Vec::new(),
            minds_changes: false,
            softness: SOFTNESS.first,
            ranks: (0..evaluator.routings.len()).collect(),
            settled: Values::default(),
            evaluator,
            evaluations: 0,
        }
    }

    /// Roughly nanoseconds, counted without a clock so that a run can be repeated.
    pub(super) fn work(&self) -> u64 {
        let nodes: u64 = self.routers.live.iter().map(|live| live.work).sum();
        60 * nodes + 8 * self.evaluator.work + 300 * self.evaluations
    }

    /// How far a search is that began at `first` with `time` left. Unlimited `work` goes by the clock.
    pub(super) fn progress(&self, first: u64, work: u64, time: Option<Duration>, budget: &Budget) -> f64 {
        match time.zip(budget.remaining()) {
            _ if budget.is_spent() => 1.0,
            Some((all, left)) if work == u64::MAX => 1.0 - left.as_secs_f64() / all.as_secs_f64(),
            _ => (self.work() - first) as f64 / work as f64,
        }
    }

    /// The routings with other ranks keep their loads.
    fn evaluate(&mut self, ranks: Range<usize>) -> Score {
        self.evaluations += 1;
        let is_due = |routing: usize| ranks.contains(&self.ranks[routing]);
        self.evaluator.run_routed(&self.values, self.softness, is_due, &mut self.routers);
        let slacks = (1..=self.conditions).map(|root| self.evaluator.root(root)).filter(|&slack| slack < 0.0);
        Score {
            violation: slacks.fold(0.0, |sum, slack| sum + PENALTY - 4.0 * slack.max(-1e3)),
            value: self.evaluator.root(0),
        }
    }

    /// Scores the move in hand a few routings at a time, and keeps it if it `passes` each time. Most bad moves
    /// fail under the failures that decide the objective, and never meet the rest. `passes` is told when it has met all.
    pub(super) fn try_move(
        &mut self,
        before: &[f64],
        mut passes: impl FnMut(&Self, Score, bool) -> bool,
    ) -> bool {
        let is_staged = self.ranks.len() > FIRST_ROUTINGS;
        let mut ranks = 0..FIRST_ROUTINGS;
        let keep = loop {
            let score = self.evaluate(ranks.clone());
            let is_whole = ranks.end >= self.ranks.len();
            let keep = passes(self, score, is_whole);
            if is_whole || !keep {
                break keep;
            }
            ranks = ranks.end..4 * ranks.end;
        };
        for live in &mut self.routers.live {
            if keep { live.commit() } else { live.undo() }
        }
        if !keep {
            self.values.copy_from_slice(before);
        }
        if is_staged && keep {
            self.settled.copy_from(&self.evaluator.values);
        } else if is_staged && ranks.start > 0 {
            self.evaluator.values.copy_from(&self.settled);
        }
        keep
    }

    pub fn score(&mut self, values: &[f64]) -> Score {
        // Routing anew is quicker than following a change to most weights, one at a time.
        if 2 * values.iter().zip(&self.values).filter(|(new, old)| new != old).count() > values.len() {
            self.routers.live.clear();
        }
        self.values = values.to_vec();
        let score = self.evaluate(0..usize::MAX);
        self.routers.live.iter_mut().for_each(IncrementalEcmp::commit);
        self.settled.copy_from(&self.evaluator.values);
        score
    }

    /// The routings, with those first whose loads count most at the values last scored.
    pub fn rank_routings(&mut self) -> Vec<Id> {
        let count = self.ranks.len();
        let mut harm = vec![0.0; count];
        for routing in (0..count).filter(|_| count > FIRST_ROUTINGS) {
            let only = self.ranks[routing]..self.ranks[routing] + 1;
            for (inflated, sign) in [(Some(routing), 1.0), (None, -1.0)] {
                self.routers.inflated = inflated;
                let score = self.evaluate(only.clone());
                harm[routing] += sign * self.energy(score, score.value.abs().max(1e-9));
            }
        }
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by(|&first, &second| harm[second].total_cmp(&harm[first]));
        for (rank, &routing) in order.iter().enumerate() {
            self.ranks[routing] = rank;
        }
        order.into_iter().map(|routing| self.evaluator.routings[routing].term).collect()
    }

    /// The watched terms at the values last scored.
    pub fn watched(&self, count: usize) -> Vec<f64> {
        (0..count).map(|at| self.evaluator.root(1 + self.conditions + at)).collect()
    }

    /// A large change in the objective, judged by what single moves from `start` do to it.
    /// Its value would be no guide, since an objective may carry any constant.
    pub fn scale(&mut self, start: &[f64], budget: &Budget, rng: &mut Rng) -> f64 {
        self.softness = SOFTNESS.first;
        self.score(start);
        let movable = self.movable();
        let here = self.evaluator.smooth_root(0);
        let mut changes = Vec::new();
        for _ in (0..100).take_while(|_| !movable.is_empty() && !budget.is_spent()) {
            self.propose(&movable, f64::INFINITY, rng);
            self.try_move(start, |this, _, is_whole| {
                changes.extend(is_whole.then(|| (this.evaluator.smooth_root(0) - here).abs()));
                !is_whole
            });
        }
        changes.retain(|&change| change > 1e-9 * here.abs());
        changes.sort_by(f64::total_cmp);
        changes.get(changes.len() * 3 / 4).map_or(here.abs().max(1.0), |change| MOVES_PER_SCALE * change)
    }

    pub(super) fn movable(&self) -> Vec<usize> {
        (0..self.free_weights.groups.len())
            .filter(|&at| self.free_weights.groups[at].low < self.free_weights.groups[at].high)
            .collect()
    }

    /// The best values seen while cooling from `start`, until `work` is done or the budget ends.
    /// `scale` is a large change in the objective. `visit` sees every feasible state.
    pub fn anneal(
        &mut self,
        start: &[f64],
        scale: f64,
        work: u64,
        budget: &Budget,
        rng: &mut Rng,
        mut visit: impl FnMut(&Self, &[f64]),
    ) -> (Vec<f64>, Score) {
        let mut best = (start.to_vec(), self.score(start));
        let movable = self.movable();
        let largest = self.largest_weight(start, 1.5).floor();
        let first = self.work();
        let time = budget.remaining();
        let mut heat = 0.0;
        let mut energy = 0.0;
        let mut before = Vec::new();
        let mut cooled = -1.0;
        let mut moves = 0_u64;
        while !movable.is_empty() && !budget.is_spent() {
            if moves.is_multiple_of(32) {
                let progress = self.progress(first, work, time, budget);
                if progress >= 1.0 {
                    break;
                }
                if progress >= cooled + COOLING_STEP {
                    if (10.0 * progress).floor() > (10.0 * cooled).floor() {
                        log::debug!(
                            "annealing, {:.0}% done after {moves} moves: {:?}",
                            100.0 * progress,
                            best.1
                        );
                    }
                    (cooled, heat, self.softness) = (progress, HEAT.at(progress), SOFTNESS.at(progress));
                    let score = self.score(&self.values.clone());
                    energy = self.energy(score, scale);
                    self.rank_routings();
                }
            }
            moves += 1;
            before.clone_from(&self.values);
            if self.minds_changes && rng.random::<f64>() < RETURNING_MOVES {
                self.take_back(0.0, rng);
            } else {
                self.propose(&movable, largest, rng);
            }
            if self.values == before {
                self.evaluations += 1;
                continue;
            }
            let mut most = energy + heat * exponential(rng);
            if self.minds_changes {
                most -= heat
                    * CHANGE_PRICE
                    * self.free_weights.added_upheaval(&before, &self.values, CHANGE_SIZE);
            }
            let follows_idle_move = rng.random::<f64>() < IDLE_MOVES;
            let mut proposed = energy;
            let keep = self.try_move(&before, |this, score, is_whole| {
                if is_whole && score.violation == 0.0 {
                    visit(this, &this.values);
                }
                if is_whole && score.beats(best.1) {
                    best = (this.values.clone(), score);
                }
                proposed = this.energy(score, scale);
                let is_idle = !is_whole && score.violation == 0.0 && proposed == energy;
                proposed <= most && (!is_idle || follows_idle_move)
            });
            if keep {
                energy = proposed;
            }
        }
        best
    }

    /// How far weights may rise from `start`: to this many times its largest, but not off today's scale.
    pub(super) fn largest_weight(&self, start: &[f64], times: f64) -> f64 {
        let reached = self.free_weights.weights().map(|index| start[index]).fold(1.0, f64::max);
        let on_scale = self.free_weights.largest.filter(|_| self.free_weights.is_on_scale(start));
        (times * reached).max(SMALL_WEIGHT).min(on_scale.unwrap_or(f64::INFINITY))
    }

    fn energy(&self, score: Score, scale: f64) -> f64 {
        score.violation - self.evaluator.smooth_root(0) / scale
    }

    /// A link beside one that is among the fullest, under a routing whose loads count. Changes there tell most often.
    fn near_crowded_link(&self, rng: &mut Rng) -> Option<usize> {
        let network = self.routers.network;
        let rank = rng.random_range(0..FIRST_ROUTINGS) % self.ranks.len().max(1);
        let routing = self.ranks.iter().position(|&own| own == rank)?;
        let matrices = self.evaluator.routings[routing].matrices.len();
        let links = (0..network.links.len() * matrices.min(2) / 3)
            .map(|_| (rng.random_range(0..network.links.len()), rng.random_range(0..matrices)));
        let fullness = links.map(|(link, matrix)| {
            (self.routers.live[routing].load(link, matrix) / network.links[link].capacity.max(1e-300), link)
        });
        let (_, mut link) = fullness.max_by(|first, second| first.0.total_cmp(&second.0))?;
        for _ in 0..rng.random_range(0..3) {
            let node = if rng.random() { network.links[link].src } else { network.links[link].dst };
            let beside =
                if rng.random() { &network.graph.outgoing[node] } else { &network.graph.incoming[node] };
            link = *beside.choose(rng)? as usize;
        }
        Some(link)
    }

    pub(super) fn propose(&mut self, movable: &[usize], largest: f64, rng: &mut Rng) {
        let groups = &self.free_weights.groups;
        let aimed = (rng.random::<f64>() < AIMED_MOVES).then(|| self.near_crowded_link(rng)).flatten();
        let aimed = aimed.and_then(|link| movable.iter().find(|&&at| groups[at].links.contains(&link)));
        let group = &groups[*aimed.unwrap_or(&movable[rng.random_range(0..movable.len())])];
        let value = group.get(&self.values);
        let choice = rng.random::<f64>();
        let sign = if rng.random() { 1.0 } else { -1.0 };
        let Some(&link) = group.links.first() else {
            let span = (group.high - group.low).min(2.0 * value.abs().max(SMALL_WEIGHT));
            let change = normal(rng) * span * libm::pow(1e-3, choice);
            return group.set(
                &mut self.values,
                value + if group.is_whole { sign * change.abs().ceil() } else { change },
            );
        };
        // Most moves aim at a tie, or just past one, since nothing happens in between.
        let tie = self
            .routers
            .live
            .first()
            .and_then(|live| live.break_even(link, *live.destinations().choose(rng)?));
        let change = match tie {
            Some(tie) if choice < 0.5 => tie as f64 + if tie == 0 || choice < 0.2 { sign } else { 0.0 },
            _ => sign * (exponential(rng) * (1.0 + value / 8.0)).ceil(),
        };
        self.set_weight(group, (value + change).max(1.0).min(largest.max(group.low)), rng);
        // Taking one change back while making another keeps within a limit on changes.
        if self.conditions > 0 && rng.random::<f64>() < 0.25 {
            self.take_back(0.0, rng);
        }
    }

    /// Moves some changed weight toward today's, and leaves this share of the change. Or its reverse gets the same.
    pub(super) fn take_back(&mut self, kept: f64, rng: &mut Rng) {
        let groups = &self.free_weights.groups;
        let changed: Vec<&TiedHoles> = groups.iter().filter(|group| group.is_changed(&self.values)).collect();
        let Some(group) = changed.choose(rng) else { return };
        let twin = group.twin.filter(|_| self.minds_changes && rng.random::<f64>() < PAIRED_MOVES);
        let weight = group.get(&self.values);
        match twin {
            Some(twin) => groups[twin].set(&mut self.values, weight),
            None => self.set_weight(group, group.today + kept * (weight - group.today), rng),
        }
    }

    fn set_weight(&mut self, group: &TiedHoles, weight: f64, rng: &mut Rng) {
        let twin = group.twin.filter(|_| self.minds_changes).map(|twin| &self.free_weights.groups[twin]);
        if let Some(twin) = twin {
            let is_symmetric = twin.get(&self.values) == group.get(&self.values);
            if rng.random::<f64>() < if is_symmetric { 1.0 - PAIRED_MOVES } else { PAIRED_MOVES } {
                twin.set(&mut self.values, weight);
            }
        }
        group.set(&mut self.values, weight);
    }
}
