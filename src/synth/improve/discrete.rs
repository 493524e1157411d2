//! Improve for problems with integers or branches. Each search is the optimiser's, from the best known design. Every design is
//! kept, and serves later objectives too.

use std::sync::Arc;

use super::engine::{Candidate, Engine, best_among, undominated};
use super::pace::Ration;
use crate::base::budget::Work;
use crate::base::lanes::LANES;
use crate::base::random::Rng;
use crate::base::rational::{Rat, RatExt};
use crate::optimize::tuning::SEARCH_WORK;
use crate::optimize::{Bound, Experience, Optimizer, with_goal};
use crate::problem::intervals::intervals;
use crate::problem::mixed::conjuncts;
use crate::problem::objective::{Objective, Range};
use crate::problem::term::Id;
use crate::problem::{Design, Problem};
use crate::solver::Solver;

#[derive(Clone)]
pub struct Discrete {
    problem: Arc<Problem>,
    ranges: Vec<Range>,
    known: Vec<Arc<Design>>,
    experience: Experience,
}

impl Discrete {
    pub fn new(problem: Arc<Problem>) -> Self {
        Self { problem, ranges: Vec::new(), known: Vec::new(), experience: Experience::default() }
    }

    /// The best design that is found for each objective, unless that may have no limit.
    fn search(&mut self, objectives: &[Objective], work: Work, solver: &Solver) -> Vec<Option<Arc<Design>>> {
        let mut designs = Vec::new();
        for round in objectives.chunks(LANES) {
            for (design, experience) in
                solver.lanes().map(round, |objective| self.find(objective, work, solver))
            {
                self.experience.merge(experience);
                if let Some(design) = &design
                    && self.known.iter().all(|known| known.metrics() != design.metrics())
                {
                    self.known.push(design.clone());
                }
                designs.push(design);
            }
        }
        designs
    }

    fn find(&self, objective: &Objective, work: Work, solver: &Solver) -> (Option<Arc<Design>>, Experience) {
        with_goal(&self.problem, objective, |goal| {
            let known = best_among(objective, &self.known).map(|design| design.holes());
            let mut optimizer = Optimizer::new(goal, known, self.experience);
            optimizer.find(work, solver);
            let optimum = &optimizer.optimum;
            // Once the ranges are known, so is that every metric has a limit.
            let has_limit = matches!(optimum.bound, Bound::At(_))
                || optimum.seems_best
                || !self.ranges.is_empty()
                || !goal.formula.has_open_hole();
            (optimum.design(&self.problem).filter(|_| has_limit), optimizer.experience)
        })
    }
}

impl Engine for Discrete {
    fn extremes(&mut self, weights: &[Vec<Rat>], solver: &Solver) -> Vec<Option<Arc<Design>>> {
        self.search(&weights.iter().cloned().map(Objective::linear).collect::<Vec<_>>(), SEARCH_WORK, solver)
    }

    fn rough_units(&self) -> Option<Vec<f64>> {
        let Problem { formula, metrics, .. } = &*self.problem;
        let terms: Vec<Id> = metrics.iter().map(|metric| metric.term).collect();
        let limits = intervals(formula, &conjuncts(&formula.terms, &self.problem.conditions()), &terms, true);
        let width = |term: &Id| {
            let limits = &limits[term.index()];
            Some((limits.high.as_ref()? - limits.low.as_ref()?).float()).filter(|width| width.is_normal())
        };
        terms.iter().map(width).collect()
    }

    fn anchor(&mut self, anchors: &[Arc<Design>], ranges: &[Range]) {
        (self.known, self.ranges) = (anchors.to_vec(), ranges.to_vec());
    }

    fn improve(
        &mut self,
        objectives: &[Objective],
        ration: &mut Ration,
        _: &mut Rng,
        solver: &Solver,
    ) -> Vec<Candidate> {
        let objectives: Vec<Objective> =
            objectives.iter().map(|objective| undominated(objective, &self.problem, &self.ranges)).collect();
        let searched = &objectives[..ration.searches.min(objectives.len())];
        let work = ration.work;
        ration.counted(searched.len(), solver, |solver| self.search(searched, work, solver));
        let best = objectives.iter().filter_map(|objective| best_among(objective, &self.known));
        best.cloned().map(Candidate::of).collect()
    }

    fn fork(&self) -> Box<dyn Engine> {
        Box::new(self.clone())
    }

    fn known(&self) -> &[Arc<Design>] {
        &self.known
    }
}
