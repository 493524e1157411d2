//! Probes of a convex problem: the best design in a straight direction of metric space, and what that proves.

use std::sync::Arc;
use std::time::Instant;

use super::inside::Inside;
use crate::base::lanes::LANES;
use crate::base::rational::{Rat, RatExt};
use crate::claim::half_space::HalfSpace;
use crate::optimize::lp::{self, Need, Solved};
use crate::problem::evidence::Evidence;
use crate::problem::lp::{Linear, Lp, Multipliers};
use crate::problem::relaxation::Certificate;
use crate::problem::{Design, Problem};
use crate::solver::Solver;
use crate::solver::highs::{Attempt, Hinter, Standing};
use crate::solver::interior;

pub struct Prober {
    problem: Arc<Problem>,
    pub lp: Arc<Lp>,
    /// Each metric, signed so that larger is better, and whether it is linear and so may be pushed the other way too.
    pub forms: Vec<(Linear, bool)>,
    is_hinted: bool,
    /// Only for a very large program that has the structure.
    pub inside: Option<Arc<Inside>>,
    /// One for each lane, made when it is first needed.
    hinters: Vec<Option<Hinter>>,
    probes: Vec<Arc<Probe>>,
}

/// What one probe showed: `weights · metrics <= bound` for every design.
struct Probe {
    weights: Vec<Rat>,
    bound: Rat,
    is_proved: bool,
    /// The multipliers that prove it, if they came free.
    proof: Option<Multipliers>,
    design: Arc<Design>,
    /// HiGHS's basis there, from which a probe in a nearby direction has little way to go.
    basis: Vec<Standing>,
}

impl Prober {
    pub fn new(
        problem: Arc<Problem>,
        lp: Lp,
        forms: Vec<(Linear, bool)>,
        is_hinted: bool,
        solver: &Solver,
    ) -> Self {
        let is_very_large = solver.hints && interior::is_worth_it(lp.columns.len() + lp.rows.len());
        let inside = is_very_large.then(|| Inside::new(&lp)).flatten().map(Arc::new);
        let hinters = (0..LANES).map(|_| None).collect();
        Self { problem, lp: Arc::new(lp), forms, is_hinted, inside, hinters, probes: Vec::new() }
    }

    /// A copy that shares no solver with this one.
    pub fn fork(&self) -> Self {
        Self {
            problem: self.problem.clone(),
            lp: self.lp.clone(),
            forms: self.forms.clone(),
            is_hinted: self.is_hinted,
            inside: self.inside.clone(),
            hinters: (0..LANES).map(|_| None).collect(),
            probes: self.probes.clone(),
        }
    }

    /// The best design for each of these weightings of the metrics.
    pub fn probe(&mut self, directions: &[Vec<Rat>], solver: &Solver) -> Vec<Option<Arc<Design>>> {
        let mut found: Vec<Option<Arc<Probe>>> = match &self.inside {
            Some(inside) => solver
                .lanes()
                .share(directions, |weights| self.probe_inside(inside, weights, solver).map(Arc::new)),
            None => vec![None; directions.len()],
        };
        self.probes.extend(found.iter().flatten().cloned());
        let mut hinters = std::mem::take(&mut self.hinters);
        let open: Vec<usize> = (0..found.len()).filter(|&at| found[at].is_none()).collect();
        for batch in open.chunks(LANES) {
            let tasks = hinters.iter_mut().zip(batch).collect();
            let probes = solver.lanes().each(tasks, |(hinter, &at): (&mut Option<Hinter>, &usize)| {
                self.probe_vertex(&directions[at], hinter, solver).map(Arc::new)
            });
            for (&at, probe) in batch.iter().zip(probes) {
                self.probes.extend(probe.clone());
                found[at] = probe;
            }
        }
        self.hinters = hinters;
        found.into_iter().map(|probe| Some(probe?.design.clone())).collect()
    }

    fn cost(&self, weights: &[Rat]) -> Linear {
        let signs = self.problem.metrics.iter().map(|metric| metric.sense.sign());
        let signed: Vec<Rat> = weights.iter().zip(signs).map(|(weight, sign)| weight * sign).collect();
        Linear::combination(self.forms.iter().map(|(form, _)| form).zip(&signed))
    }

    fn probe_inside(&self, inside: &Inside, weights: &[Rat], solver: &Solver) -> Option<Probe> {
        let cost = self.cost(weights);
        let (mut columns, bound) = inside.maximize(&cost, solver)?;
        let (is_proved, bound) = (bound.is_some(), bound.unwrap_or_else(|| cost.value(&columns)));
        columns.truncate(self.problem.formula.holes.len());
        let design = self.problem.replay(columns);
        log::debug!("a probe inside found {:?}", design.as_ref().map(Design::point));
        let design = Arc::new(design.ok()?);
        Some(Probe { weights: weights.to_vec(), bound, is_proved, proof: None, design, basis: Vec::new() })
    }

    fn probe_vertex(&self, weights: &[Rat], hinter: &mut Option<Hinter>, solver: &Solver) -> Option<Probe> {
        let cost = self.cost(weights);
        let reach = |probe: &&Arc<Probe>| {
            weights
                .iter()
                .zip(probe.design.point())
                .map(|(weight, value)| weight.float() * value)
                .sum::<f64>()
        };
        let started = Instant::now();
        if hinter.is_none() && self.is_hinted {
            *hinter = solver.hinter(&self.lp);
        }
        let attempt = hinter.as_mut().map_or(Attempt::Failed, |hinter| {
            // Before the ranges are known, the earlier probes are far away and a cold start is quicker.
            if let Some(nearest) = self
                .probes
                .iter()
                .filter(|_| self.probes.len() >= weights.len())
                .max_by(|a, b| reach(a).total_cmp(&reach(b)))
            {
                hinter.start_from(&nearest.basis);
            }
            hinter.maximize(&cost, &solver.budget)
        });
        let hinted = started.elapsed();
        let (mut columns, is_proved, proof) =
            match lp::maximize(&self.lp, &cost, &attempt, Need::Solution, solver) {
                Solved::Optimal(columns, proof) => (columns, true, proof),
                Solved::Feasible(columns) => (columns, false, None),
                _ => return None,
            };
        log::debug!(
            "the probe {:?} took {hinted:.2?} to hint and {:.2?} to solve exactly",
            weights.iter().map(RatExt::float).collect::<Vec<_>>(),
            started.elapsed() - hinted
        );
        let bound = cost.value(&columns);
        columns.truncate(self.problem.formula.holes.len());
        let basis =
            attempt.hint().into_iter().flat_map(|hint| hint.basis).map(|(standing, _)| standing).collect();
        Some(Probe {
            weights: weights.to_vec(),
            bound,
            is_proved,
            proof,
            design: Arc::new(self.problem.replay(columns).ok()?),
            basis,
        })
    }

    pub fn has_probed(&self, weights: &[Rat]) -> bool {
        self.probes.iter().any(|probe| probe.weights == weights)
    }

    /// Each probe's half-space, and whether it is proved.
    pub fn half_spaces(&self) -> impl Iterator<Item = (HalfSpace, bool)> {
        self.probes.iter().map(|probe| (HalfSpace::new(&probe.weights, &probe.bound), probe.is_proved))
    }

    pub fn evidence(&self, weights: &[Rat]) -> Option<Evidence> {
        // A metric that is not linear adds rows, which a checker would number in another order.
        let is_numbered_alike = self.forms.iter().all(|(_, is_linear)| *is_linear);
        let proof = self.probes.iter().find(|probe| probe.weights == weights)?.proof.as_ref()?;
        is_numbered_alike.then(|| Evidence::Dual(Certificate::new(Vec::new(), proof.clone())))
    }
}
