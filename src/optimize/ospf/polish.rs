//! Among weights that score equally well, those that are kinder to an operator.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::anneal::{Annealer, Score};
use super::free_weights::TiedHoles;
use crate::base::budget::Budget;
use crate::base::random::{Rng, exponential};
use crate::optimize::tuning::{CHANGE_HEAT, CHANGE_SIZE};

impl Annealer<'_> {
    /// Makes the change and keeps it, unless it scores worse than `reached`.
    fn attempt(&mut self, reached: Score, change: impl FnOnce(&mut [f64])) -> bool {
        let before = self.values.clone();
        change(&mut self.values);
        self.values != before && self.try_move(&before, |_, score, _| !reached.beats(score))
    }

    /// Lowers the weights while that costs nothing: all together first, then one by one.
    pub fn shrink(&mut self, start: &[f64], budget: &Budget) -> Vec<f64> {
        let reached = self.score(start);
        self.rank_routings();
        let weights: Vec<&TiedHoles> =
            self.free_weights.groups.iter().filter(|group| !group.links.is_empty()).collect();
        let largest = weights.iter().map(|group| group.get(start)).fold(1.0, f64::max);
        for target in [1.0, 4.0, 16.0, 64.0, 256.0, 1024.0, 4096.0] {
            let scale_all = |values: &mut [f64]| {
                for group in &weights {
                    group.set(values, group.get(start) * target / largest);
                }
            };
            if 2.0 * target > largest || budget.is_spent() || self.attempt(reached, scale_all) {
                break;
            }
        }
        for (step, group) in
            itertools::iproduct!([0.5, 0.75, 0.0, 0.0], &weights).take_while(|_| !budget.is_spent())
        {
            self.attempt(reached, |values| {
                group.set(values, if step > 0.0 { step * group.get(values) } else { group.get(values) - 1.0 })
            });
        }
        self.values.clone()
    }

    /// Anneals toward today's weights, by moves that cost nothing, and gives the values with the fewest changes.
    pub fn keep_todays(&mut self, start: &[f64], work: u64, budget: &Budget, rng: &mut Rng) -> Vec<f64> {
        let network = self.routers.network;
        let today = self.free_weights.setting(|link| f64::from(network.links[link].weight));
        let now = self.score(&today);
        let reached = self.score(start);
        if !reached.beats(now) {
            return today;
        }
        self.rank_routings();
        let movable = self.movable();
        let weights: Vec<&TiedHoles> =
            self.free_weights.groups.iter().filter(|group| !group.links.is_empty()).collect();
        let is_changed = |group: &TiedHoles, values: &[f64]| group.get(values) != group.get(&today);
        let changes = |values: &[f64]| weights.iter().filter(|group| is_changed(group, values)).count();
        // A change that gets smaller is on its way to being none.
        let price = |group: &TiedHoles, values: &[f64]| {
            let gap = (group.get(values) - group.get(&today)).abs();
            if gap == 0.0 { 0.0 } else { 1.0 + CHANGE_SIZE * libm::log(gap) }
        };
        let largest =
            weights.iter().map(|group| 2.0 * group.get(start).max(group.get(&today))).fold(1.0, f64::max);
        let mut best = (start.to_vec(), changes(start));
        let (first, time) = (self.work(), budget.remaining());
        let mut heat = 0.0;
        for moves in (0_u64..).take_while(|_| !movable.is_empty() && !budget.is_spent()) {
            if moves.is_multiple_of(32) {
                let progress = self.progress(first, work, time, budget) + (200 * moves) as f64 / work as f64;
                if progress >= 1.0 {
                    break;
                }
                heat = CHANGE_HEAT.at(progress);
            }
            let before = self.values.clone();
            let choice = rng.random::<f64>();
            if choice < 0.6 {
                self.propose(&movable, &today, largest, rng);
            }
            let changed: Vec<&&TiedHoles> =
                weights.iter().filter(|group| is_changed(group, &before)).collect();
            if let Some(group) = changed.choose(rng).filter(|_| choice > 0.3) {
                let kept = if rng.random() { 0.0 } else { rng.random::<f64>() };
                group.set(
                    &mut self.values,
                    group.get(&today) + kept * (group.get(&before) - group.get(&today)),
                );
            }
            let moved = weights.iter().filter(|group| group.get(&self.values) != group.get(&before));
            let dearer: f64 = moved.map(|group| price(group, &self.values) - price(group, &before)).sum();
            if self.values == before || dearer > heat * exponential(rng) {
                self.values = before;
            } else if self.try_move(&before, |_, score, _| !reached.beats(score))
                && changes(&self.values) < best.1
            {
                best = (self.values.clone(), changes(&self.values));
            }
        }
        log::debug!("{} changes do as well as {}", best.1, changes(start));
        best.0
    }
}
