//! What every strategy works with while it chooses one question.

use std::sync::Arc;

use super::query::{Query, QueryKind, Step};
use crate::base::error::Result;
use crate::base::random::Rng;
use crate::base::rational::rounded;
use crate::problem::Design;
use crate::problem::objective::Objective;
use crate::problem::tape::Tape;
use crate::solver::Solver;
use crate::synth::designs::{Designs, Effort, Program};
use crate::synth::objective::fitting::{Fitting, MARGIN};
use crate::synth::objective::preference::{Preference, Relation, only};
use crate::synth::objective::space::Space;

/// Two designs look alike unless some metric differs by this share of its range, and by this share of its size.
const VISIBLE: (f64, f64) = (0.002, 0.0002);

/// The candidates that one question leaves to the next.
#[derive(Clone, Default)]
pub struct Carried {
    pub objectives: Vec<Objective>,
    pub programs: Vec<Program>,
}

pub struct Round<'a> {
    pub designs: &'a mut Designs,
    pub solver: &'a Solver,
    pub rng: &'a mut Rng,
    pub space: &'a Space,
    pub preferences: &'a [Preference],
    pub steps: &'a [Step],
    pub running_best: &'a Arc<Design>,
    pub carried: &'a mut Carried,
}

/// What SynObj is asked for.
pub struct Request {
    pub draw: Vec<f64>,
    /// The answers that it must fit.
    pub kept: Vec<bool>,
    /// The metrics of a design that it must prefer to the running best.
    pub preferring: Option<Vec<f64>>,
}

impl Round<'_> {
    pub fn kept(&self) -> Vec<Preference> {
        only(self.preferences, &self.space.subset.kept)
    }

    /// `count` draws among the objectives that fit the kept answers.
    pub fn draws(&mut self, count: usize) -> Vec<Vec<f64>> {
        let walkers = self.space.walkers(&self.kept(), self.rng);
        let mut draws: Vec<Vec<f64>> = walkers.into_iter().map(|walker| walker.holes).take(count).collect();
        draws.resize(count, draws.first().unwrap_or(&self.space.subset.witness).clone());
        draws
    }

    pub fn request(&self, draw: Vec<f64>, preferring: Option<&Program>) -> Request {
        Request {
            draw,
            kept: self.space.subset.kept.clone(),
            preferring: preferring.map(|program| program.point.clone()),
        }
    }

    /// One SynObj query for each request.
    pub fn syn_obj(&self, requests: &[Request]) -> Vec<Option<Objective>> {
        let (prior, solver, best) = (&self.space.prior, self.solver, self.running_best.point());
        let fitting = Fitting::new(prior, self.preferences);
        solver.lanes().map(requests, |request| {
            let holes = match &request.preferring {
                None => fitting.syn_obj(&request.draw, &request.kept, MARGIN, solver),
                Some(point) => {
                    let mut fitting = fitting.clone();
                    let [point, best] = [point, &best]
                        .map(|point| point.iter().map(|&value| rounded(value, 13)).collect::<Vec<_>>());
                    fitting.add(&point, Relation::Better, &best);
                    fitting.syn_obj(
                        &request.draw,
                        &[&request.kept[..], &[true]].concat(),
                        1000.0 * MARGIN,
                        solver,
                    )
                }
            };
            Some(prior.template.instantiate(&holes?))
        })
    }

    /// An objective for each draw that fits the kept answers. One whose thresholds cannot takes the known fit's.
    pub fn consistent_objectives(&self, draws: Vec<Vec<f64>>) -> Vec<Objective> {
        let requests: Vec<Request> = draws.into_iter().map(|draw| self.request(draw, None)).collect();
        let mut found: Vec<Objective> = self.syn_obj(&requests).into_iter().flatten().collect();
        if found.is_empty() && !requests.is_empty() {
            found.extend(
                self.syn_obj(&[self.request(self.space.subset.witness.clone(), None)]).into_iter().flatten(),
            );
        }
        found
    }

    pub fn improve(&mut self, objectives: &[Objective], effort: Effort) -> Vec<Program> {
        self.designs.improve(objectives, effort, self.rng, self.solver)
    }

    pub fn syn_prog(&mut self, count: usize) -> Vec<Program> {
        self.designs.syn_prog(count, Effort::Reuse, self.rng, self.solver)
    }

    pub fn look_alike(&self, first: &[f64], second: &[f64]) -> bool {
        let mut metrics = first.iter().zip(second).zip(&self.designs.ranges);
        metrics.all(|((first, second), range)| {
            (first - second).abs()
                <= (VISIBLE.0 * range.width()).max(VISIBLE.1 * first.abs().min(100.0 * range.width()))
        })
    }

    /// Whether a person could tell the two apart, and has not been shown them before.
    pub fn is_worth_asking(&self, first: &[f64], second: &[f64]) -> bool {
        let repeats = |step: &Step| {
            let (a, b) = (step.query.a(), step.query.b());
            [(&a, &b), (&b, &a)]
                .into_iter()
                .any(|(a, b)| self.look_alike(first, a) && self.look_alike(second, b))
        };
        !self.look_alike(first, second) && !self.steps.iter().any(repeats)
    }

    pub fn propose(&self, program: &Program) -> Result<Query> {
        Ok(Query {
            kind: QueryKind::Propose,
            a: program.design(&self.designs.problem)?,
            b: self.running_best.clone(),
        })
    }

    pub fn compare(&self, first: &Program, second: &Program) -> Result<Query> {
        Ok(Query {
            kind: QueryKind::Compare,
            a: first.design(&self.designs.problem)?,
            b: second.design(&self.designs.problem)?,
        })
    }
}

/// What `objective` makes of each of `points`.
pub fn rewards<'p>(objective: &Objective, points: impl IntoIterator<Item = &'p Vec<f64>>) -> Vec<f64> {
    let mut tape = Tape::new(&objective.terms, &[objective.root]);
    points.into_iter().map(|point| tape.run(&[], point)).collect()
}
