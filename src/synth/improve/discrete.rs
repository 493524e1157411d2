//! Improve for problems with integers or branches. Z3 Optimize takes each query whole where it can finish, and else
//! solves for what a hint leaves open. Every design is kept, and serves later objectives too.

use std::sync::Arc;

use super::engine::{Candidate, Effort, Engine, best_for, undominated};
use crate::base::lanes::LANES;
use crate::base::random::Rng;
use crate::base::rational::Rat;
use crate::optimize::{mixed, with_goal};
use crate::problem::objective::{Objective, Range};
use crate::problem::{Design, Problem};
use crate::solver::Solver;
use crate::synth::tuning::{FEW_HOLES, MANY_HOLES};

#[derive(Clone)]
pub struct Discrete {
    problem: Arc<Problem>,
    ranges: Vec<Range>,
    known: Vec<Arc<Design>>,
    is_slow: bool,
}

impl Discrete {
    pub fn new(problem: Arc<Problem>) -> Self {
        let every_metric = Objective::linear(problem.metrics.iter().map(|metric| metric.sense.sign()));
        let is_slow = with_goal(&problem, &every_metric, mixed::is_large);
        Self { problem, ranges: Vec::new(), known: Vec::new(), is_slow }
    }

    fn find_each(&mut self, objectives: &[Objective], solver: &Solver) -> Vec<Option<Arc<Design>>> {
        let found = solver.lanes().map(objectives, |objective| {
            let known = (!self.known.is_empty()).then(|| self.best_known(objective));
            let known = known.as_ref().map(|design| design.holes());
            let holes = with_goal(&self.problem, objective, |goal| mixed::find(goal, known, solver))?;
            self.problem.replay(holes).ok().map(Arc::new)
        });
        for design in found.iter().flatten() {
            if self.known.iter().all(|known| known.metrics() != design.metrics()) {
                self.known.push(design.clone());
            }
        }
        found
    }

    fn best_known(&self, objective: &Objective) -> Arc<Design> {
        let points: Vec<Vec<f64>> = self.known.iter().map(|design| design.point()).collect();
        self.known[best_for(objective, &points)].clone()
    }
}

impl Engine for Discrete {
    fn extremes(&mut self, weights: &[Vec<Rat>], solver: &Solver) -> Vec<Option<Arc<Design>>> {
        self.find_each(&weights.iter().cloned().map(Objective::linear).collect::<Vec<_>>(), solver)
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
    ) -> Vec<Candidate> {
        let objectives: Vec<Objective> =
            objectives.iter().map(|objective| undominated(objective, &self.problem, &self.ranges)).collect();
        let holes = self.problem.formula.holes.len();
        let solved = match effort {
            Effort::Known => 0,
            Effort::Thorough | Effort::Bound => objectives.len(),
            Effort::Glance | Effort::Question if self.is_slow => 0,
            _ if holes <= FEW_HOLES => objectives.len(),
            Effort::Glance if holes > MANY_HOLES => 0,
            _ => LANES,
        };
        self.find_each(&objectives[..solved.min(objectives.len())], solver);
        objectives.iter().map(|objective| Candidate::of(self.best_known(objective))).collect()
    }

    fn is_slow(&self) -> bool {
        self.is_slow
    }

    fn fork(&self) -> Box<dyn Engine> {
        Box::new(self.clone())
    }

    fn known(&self) -> &[Arc<Design>] {
        &self.known
    }
}
