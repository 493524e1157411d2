//! The paper's recovery from contradictions: backups that each drop some answers at random.

use rand::RngExt;

use crate::base::random::Rng;
use crate::learn::tuning::{BACKUPS, DROP_CHANCE};
use crate::preference::{Preference, only};
use crate::solver::Solver;
use crate::synth::syn_obj::max_smt::Subset;
use crate::synth::syn_obj::space::Space;

/// For each backup, the answers that it has kept.
#[derive(Clone)]
pub struct Ensemble(Vec<Vec<bool>>);

impl Default for Ensemble {
    fn default() -> Self {
        Self(vec![Vec::new(); BACKUPS])
    }
}

impl Ensemble {
    /// Takes in the last of `preferences`. If the primary's answers no longer fit, the largest backup that does takes over.
    pub fn record(&mut self, space: &mut Space, preferences: &[Preference], rng: &mut Rng, solver: &Solver) {
        for backup in self.0.iter_mut() {
            backup.push(rng.random::<f64>() >= DROP_CHANCE);
        }
        let mut backups = self.0.clone();
        backups.sort_by_key(|backup| backup.iter().filter(|kept| !**kept).count());
        let primary = [&space.subset.kept[..], &[true]].concat();
        let mut contenders = itertools::Itertools::unique([primary].into_iter().chain(backups));
        let constraints = |kept: Vec<bool>| {
            Some(Subset {
                witness: space.witness(&only(preferences, &kept), rng, solver)?,
                kept,
                is_largest: false,
            })
        };
        match contenders.find_map(constraints) {
            Some(subset) => space.subset = subset,
            None => space.subset.kept.push(false),
        }
    }
}
