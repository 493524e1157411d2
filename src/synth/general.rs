//! Improve for problems with integers or branches: one direct Z3 Optimize query per objective.

use std::sync::Arc;

use super::designs::{Effort, Engine, Program, best_for, undominated};
use super::direct::{self, Bound, Task};
use crate::base::random::Rng;
use crate::base::rational::Rat;
use crate::problem::objective::{Objective, Range};
use crate::problem::{Design, Problem};
use crate::solver::Solver;

/// Z3's steps for one query: about a quarter of a second. The best model by then is used.
const EFFORT: u32 = 1_500_000;

pub struct General {
    problem: Arc<Problem>,
    ranges: Vec<Range>,
    known: Vec<Arc<Design>>,
}

impl General {
    pub fn new(problem: Arc<Problem>) -> Self {
        Self { problem, ranges: Vec::new(), known: Vec::new() }
    }

    fn maximize(
        &self,
        objective: &Objective,
        needs_bound: bool,
        effort: u32,
        solver: &Solver,
    ) -> (Option<Arc<Design>>, Bound) {
        let (formula, goal) = objective.over_holes(&self.problem);
        let conditions = self.problem.conditions();
        let found = direct::maximize(
            Task { needs_bound, effort: Some(effort), ..Task::new(&formula, &conditions, goal) },
            solver,
        );
        (found.best.and_then(|(holes, _)| self.problem.replay(holes).ok()).map(Arc::new), found.bound)
    }
}

impl Engine for General {
    fn extremes(&mut self, weights: &[Vec<Rat>], solver: &Solver) -> Vec<Option<Arc<Design>>> {
        solver.lanes().map(weights, |weights| {
            let (design, bound) =
                self.maximize(&Objective::linear(weights.clone()), true, 8 * EFFORT, solver);
            design.filter(|_| bound != Bound::Infinite)
        })
    }

    fn anchor(&mut self, anchors: &[Arc<Design>], ranges: &[Range]) {
        (self.known, self.ranges) = (anchors.to_vec(), ranges.to_vec());
    }

    fn improve(
        &mut self,
        objectives: &[Objective],
        effort: Effort,
        _: &mut Rng,
        solver: &Solver,
    ) -> Vec<Program> {
        let objectives: Vec<Objective> =
            objectives.iter().map(|objective| undominated(objective, &self.problem, &self.ranges)).collect();
        let is_careful = matches!(effort, Effort::Shown | Effort::Thorough);
        let found = solver.lanes().map(&objectives, |objective| {
            self.maximize(objective, is_careful, if is_careful { 4 * EFFORT } else { EFFORT }, solver).0
        });
        for design in found.into_iter().flatten() {
            if self.known.iter().all(|known| known.metrics() != design.metrics()) {
                self.known.push(design);
            }
        }
        let points: Vec<Vec<f64>> = self.known.iter().map(|design| design.point()).collect();
        objectives
            .iter()
            .map(|objective| Program::of(self.known[best_for(objective, &points)].clone()))
            .collect()
    }

    fn bounds(&mut self, objectives: &[Objective], solver: &Solver) -> Vec<Option<Rat>> {
        solver.lanes().map(objectives, |objective| {
            match self.maximize(objective, true, 4 * EFFORT, solver).1 {
                Bound::At(bound) => Some(bound),
                _ => None,
            }
        })
    }

    fn known(&self) -> &[Arc<Design>] {
        &self.known
    }
}
