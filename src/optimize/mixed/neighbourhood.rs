//! Wins back what a dive lost to rounding, by a short search among the columns that the relaxation cares least about.
//!
//! It is the heuristic known as RINS, with the neighbourhood widened by reduced costs.

use super::hint::Guess;
use super::program::Program;
use super::propagate::Ranges;
use crate::optimize::tuning::{INTEGRALITY, LOOSENED_COLUMNS, NEIGHBOURHOOD_NODES, NEIGHBOURHOOD_PARTS};
use crate::solver::Solver;
use crate::solver::highs::Branching;

impl Program<'_> {
    /// A whole solution that seems better than `best`, given `relaxed`, the root's solution. There is none if the
    /// neighbourhood is so much of the program that its search would not be short.
    pub fn search_near(
        &mut self,
        root: &Ranges,
        relaxed: &Guess,
        best: &Guess,
        solver: &Solver,
    ) -> Option<Vec<f64>> {
        let agrees = |column: &usize| (relaxed.point[*column] - best.point[*column]).abs() <= INTEGRALITY;
        let agreed: Vec<usize> = self.whole.iter().copied().filter(agrees).collect();
        let open = self.whole.len() - agreed.len() + LOOSENED_COLUMNS;
        let has_lost = relaxed.value - best.value > INTEGRALITY * best.value.abs();
        if !has_lost || open * NEIGHBOURHOOD_PARTS > self.whole.len() {
            return None;
        }
        // Basic columns stay free, to make up for those that move.
        let mut held: Vec<(f64, usize)> =
            agreed.into_iter().filter_map(|column| Some((relaxed.reduced_costs[column]?, column))).collect();
        held.sort_by(|first, second| first.0.total_cmp(&second.0));
        let mut ranges = root.clone();
        for &(_, column) in held.iter().skip(LOOSENED_COLUMNS) {
            ranges[column] = (best.point[column].round(), best.point[column].round());
        }
        let short = Branching { nodes: NEIGHBOURHOOD_NODES, is_long: true, start: Some(&best.point) };
        let found = self.branch(Some(&ranges), &short, solver)?;
        (self.mixed.cost.float_value(&found) > best.value).then_some(found)
    }
}
