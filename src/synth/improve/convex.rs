//! Improve for convex problems. Their size decides the [`Method`].
//!
//! Z3 slows down sharply when an objective's bends meet a thousand holes. So a larger problem is asked only
//! for the best design in a straight direction of metric space. Each such *probe* gives a design, and a
//! half-space that contains every design. An objective is then optimised over mixtures of the designs, and
//! the half-spaces say where another probe could gain. They also bound the regret, at any size.

use std::sync::Arc;

use super::engine::{Candidate, Effort, Engine, best_for, undominated};
use super::half_space::HalfSpace;
use super::mixture::{Estimate, Mixture, on_grid};
use super::prober::Prober;
use super::whole;
use crate::base::lanes::LANES;
use crate::base::random::Rng;
use crate::base::rational::{Rat, RatExt, rounded};
use crate::optimize::lp::{self, Need};
use crate::problem::evidence::Evidence;
use crate::problem::lp::{Linear, Lp};
use crate::problem::objective::{Objective, Range};
use crate::problem::relaxation::Relaxation;
use crate::problem::term::Sort;
use crate::problem::{Design, Hole, Problem};
use crate::solver::Solver;
use crate::synth::tuning::{LARGE_PROGRAM, SPARE_ROUNDS, WHOLE_DIGITS, WHOLE_WORK, Z3_PROBES_WORK};

/// How much of a query Z3 is left to decide.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Method {
    /// The whole problem, with the objective as it is.
    Whole,
    /// The whole problem, with a linear objective.
    Probes,
    /// The same, on the face that HiGHS points to.
    HintedProbes,
}

/// How far one call searches.
struct Ration {
    rounds: usize,
    probes_per_round: usize,
    /// The gap that is not worth a probe, as a share of the ranges.
    tolerance: f64,
}

pub struct Convex {
    problem: Arc<Problem>,
    method: Method,
    /// How many more questions may have twice as many whole queries.
    spare_rounds: usize,
    prober: Prober,
    ranges: Vec<Range>,
    known: Vec<Arc<Design>>,
    /// The known designs' metrics, in units of their ranges.
    points: Vec<Vec<Rat>>,
}

impl Convex {
    /// `None` unless the problem is convex.
    pub fn new(problem: Arc<Problem>, solver: &Solver) -> Option<Self> {
        let (lp, forms) = convex_form(&problem)?;
        lp::warn_if_slow(&lp, solver);
        // Each further metric takes about as many queries again.
        let work = lp::z3_work(&lp) * forms.len();
        log::debug!("Z3's work on this convex problem would be {work}");
        let method = if solver.is_narrowed() && solver.has_highs() {
            Method::HintedProbes
        } else if work <= WHOLE_WORK {
            Method::Whole
        } else if work <= Z3_PROBES_WORK || !solver.has_highs() {
            Method::Probes
        } else {
            Method::HintedProbes
        };
        Some(Self {
            prober: Prober::new(problem.clone(), lp, forms, method == Method::HintedProbes, solver),
            problem,
            method,
            spare_rounds: if 2 * work <= WHOLE_WORK { SPARE_ROUNDS } else { 0 },
            ranges: Vec::new(),
            known: Vec::new(),
            points: Vec::new(),
        })
    }

    /// One whole query for each objective.
    fn improve_whole(
        &mut self,
        objectives: &[Objective],
        mixtures: &[Mixture],
        solver: &Solver,
    ) -> Vec<Candidate> {
        let found = solver.lanes().map(
            &objectives.iter().zip(mixtures).collect::<Vec<_>>(),
            |(objective, mixture)| {
                let near = if objective.uses_log() {
                    self.program(mixture.estimate(&self.points, solver).rough_mix()).holes()
                } else {
                    Vec::new()
                };
                whole::improve(&self.problem, &objective.abridged(WHOLE_DIGITS, &self.ranges), &near, solver)
            },
        );
        for design in found.into_iter().flatten() {
            self.keep(design);
        }
        let points: Vec<Vec<f64>> = self.known.iter().map(|design| design.point()).collect();
        let best = |objective| best_for(&undominated(objective, &self.problem, &self.ranges), &points);
        objectives.iter().map(|objective| Candidate::of(self.known[best(objective)].clone())).collect()
    }

    fn ration(&self, effort: Effort) -> Ration {
        let is_slow = self.method == Method::Probes || self.prober.lp.entries() > LARGE_PROGRAM;
        let (rounds, probes_per_round, tolerance) = match effort {
            Effort::Known | Effort::Glance => (0, 0, 0.0),
            // These have time for one round before a question, and Z3 alone is not left out of it.
            Effort::Question if self.is_slow() || self.method == Method::Probes => (0, 0, 0.0),
            Effort::Shown if self.method == Method::Probes => (1, LANES, -1.0),
            Effort::Question if is_slow => (1, LANES, 1e-2),
            Effort::Question => (1, 2 * LANES, 5e-4),
            Effort::Shown | Effort::Bound if is_slow => (1, LANES, 5e-4),
            Effort::Shown | Effort::Bound => (3, LANES, 1e-5),
            Effort::Thorough if is_slow => (8, 4 * LANES, 2e-4),
            Effort::Thorough => (12, 8 * LANES, 2e-5),
        };
        Ration { rounds, probes_per_round, tolerance }
    }

    fn program(&self, mix: Vec<(Rat, usize)>) -> Candidate {
        Candidate::mixing(mix.into_iter().map(|(share, point)| (share, self.known[point].clone())).collect())
    }

    fn keep(&mut self, design: Arc<Design>) {
        let point: Vec<Rat> = design
            .point()
            .iter()
            .zip(&self.ranges)
            .map(|(value, range)| on_grid((value - range.low) / range.width()))
            .collect();
        if !self.points.contains(&point) {
            self.points.push(point);
            self.known.push(design);
        }
    }

    /// An estimate's direction with unit length, never against a metric that is not linear.
    fn direction(&self, estimate: &Estimate) -> Option<Vec<f64>> {
        let allowed = |(at, &slope): (usize, &f64)| {
            if self.prober.forms[at].1 || slope * self.problem.metrics[at].sense.sign().float() > 0.0 {
                slope
            } else {
                0.0
            }
        };
        let direction: Vec<f64> = estimate.direction.iter().enumerate().map(allowed).collect();
        let length: f64 = direction.iter().map(|slope| slope.abs()).sum();
        length.is_normal().then(|| direction.iter().map(|slope| slope / length).collect())
    }

    /// Probes where the half-spaces leave most room beyond the estimates. It is false if none leaves enough.
    fn probe_gaps(&mut self, estimates: &[Estimate], tolerance: f64, most: usize, solver: &Solver) -> bool {
        let mut outer = Lp { columns: vec![Hole::free(Sort::Real); self.ranges.len()], rows: Vec::new() };
        for (half_space, _) in self.prober.half_spaces() {
            outer.at_most_zero(half_space.in_units(&self.ranges));
        }
        let mut hinter = solver.hinter(&outer);
        let gap = |estimate: &Estimate| {
            let direction = self.direction(estimate)?;
            let cost = Linear::new(Rat::ZERO, direction.iter().map(|&slope| on_grid(slope)).enumerate());
            let furthest = lp::estimate(&outer, &cost, &mut hinter, Need::Solution, solver);
            let gap = furthest.map_or(f64::INFINITY, |furthest| {
                cost.float_value(&furthest.columns) - cost.float_value(&estimate.place)
            });
            (gap > tolerance).then_some((gap, direction))
        };
        let mut gaps: Vec<(f64, Vec<f64>)> = estimates.iter().filter_map(gap).collect();
        gaps.sort_by(|left, right| right.0.total_cmp(&left.0));
        let mut chosen: Vec<Vec<f64>> = Vec::new();
        for (gap, direction) in gaps {
            // One probe closes most of the gap of a direction that is this near to its own.
            let is_new = |other: &Vec<f64>| {
                other.iter().zip(&direction).map(|(a, b)| (a - b).abs()).sum::<f64>() > gap.min(0.1)
            };
            if chosen.len() < most && chosen.iter().all(is_new) {
                chosen.push(direction);
            }
        }
        let digits = if self.method == Method::Probes { WHOLE_DIGITS } else { 5 };
        let weights = |direction: &Vec<f64>| {
            direction
                .iter()
                .zip(&self.ranges)
                .map(
                    |(slope, range)| {
                        if slope.abs() < 1e-7 { Rat::ZERO } else { rounded(slope / range.width(), digits) }
                    },
                )
                .collect()
        };
        let mut directions: Vec<Vec<Rat>> = chosen.iter().map(weights).collect();
        directions.retain(|weights| !self.prober.has_probed(weights));
        let found: Vec<Arc<Design>> = self.prober.probe(&directions, solver).into_iter().flatten().collect();
        let has_probed = !found.is_empty();
        for design in found {
            self.keep(design);
        }
        has_probed
    }
}

/// The problem as one linear program with a form for each metric, if that loses nothing.
pub fn convex_form(problem: &Problem) -> Option<(Lp, Vec<(Linear, bool)>)> {
    let mut relaxation = Relaxation::new(&problem.formula, &problem.conditions(), &problem.network);
    let form = |metric: &crate::problem::Metric| {
        Some((relaxation.cost(metric.term, &metric.sense.sign())?, relaxation.is_affine(metric.term)))
    };
    let forms = problem.metrics.iter().map(form).collect::<Option<_>>()?;
    relaxation.is_exact.then_some((relaxation.lp, forms))
}

impl Engine for Convex {
    fn extremes(&mut self, weights: &[Vec<Rat>], solver: &Solver) -> Vec<Option<Arc<Design>>> {
        self.prober.probe(weights, solver)
    }

    fn rough_units(&self) -> Option<Vec<f64>> {
        let inside = self.prober.inside.as_ref()?;
        self.prober.forms.iter().map(|(form, _)| inside.reach(form)).collect()
    }

    fn anchor(&mut self, anchors: &[Arc<Design>], ranges: &[Range]) {
        self.ranges = ranges.to_vec();
        for anchor in anchors.iter() {
            self.keep(anchor.clone());
        }
    }

    fn improve(
        &mut self,
        objectives: &[Objective],
        effort: Effort,
        _: &mut Rng,
        solver: &Solver,
    ) -> Vec<Candidate> {
        let mixtures: Vec<Mixture> =
            objectives.iter().map(|objective| Mixture::new(objective, &self.ranges)).collect();
        if effort == Effort::Known {
            return solver
                .lanes()
                .map(&mixtures, |mixture| self.program(mixture.estimate(&self.points, solver).rough_mix()));
        }
        if self.method == Method::Whole && !matches!(effort, Effort::Bound | Effort::Thorough) {
            // Of a large batch only the first get a query, and the others choose among the designs so far.
            let is_small_batch = effort != Effort::Glance && objectives.len() <= 2 * LANES;
            let has_spare = effort == Effort::Question && self.spare_rounds > 0;
            self.spare_rounds -= usize::from(has_spare);
            let asked = objectives.len().min(if is_small_batch || has_spare { 2 * LANES } else { LANES });
            let mut programs = self.improve_whole(&objectives[..asked], &mixtures, solver);
            programs.extend(solver.lanes().map(&mixtures[asked..], |mixture| {
                self.program(mixture.estimate(&self.points, solver).rough_mix())
            }));
            return programs;
        }
        let Ration { rounds, probes_per_round, tolerance } = self.ration(effort);
        let estimate =
            |points: &[Vec<Rat>]| solver.lanes().map(&mixtures, |mixture| mixture.estimate(points, solver));
        let mut estimates = estimate(&self.points);
        for _ in 0..rounds {
            if !self.probe_gaps(&estimates, tolerance, probes_per_round, solver) {
                break;
            }
            estimates = estimate(&self.points);
        }
        // Where the probes are hinted and may be none, the last word on a mixture that may be shown is Z3's.
        let is_hinted = self.method == Method::HintedProbes;
        let asked = if matches!(effort, Effort::Glance | Effort::Question) { LANES } else { usize::MAX };
        let solver = &if is_hinted { solver.narrowed() } else { solver.clone() };
        let tasks: Vec<_> = mixtures.iter().zip(&estimates).enumerate().collect();
        solver.lanes().map(&tasks, |&(at, (mixture, estimate))| {
            if (is_hinted && at < asked) || !estimate.is_concave() {
                self.program(mixture.improve(&self.points, estimate, solver))
            } else {
                self.program(estimate.rough_mix())
            }
        })
    }

    fn half_spaces(&self) -> Option<Vec<HalfSpace>> {
        Some(
            self.prober
                .half_spaces()
                .filter_map(|(half_space, is_proved)| is_proved.then_some(half_space))
                .collect(),
        )
    }

    fn evidence(&self, weights: &[Rat]) -> Option<Evidence> {
        self.prober.evidence(weights)
    }

    fn is_slow(&self) -> bool {
        self.prober.inside.is_some()
    }

    fn fork(&self) -> Box<dyn Engine> {
        Box::new(Self {
            problem: self.problem.clone(),
            method: self.method,
            spare_rounds: self.spare_rounds,
            prober: self.prober.fork(),
            ranges: self.ranges.clone(),
            known: self.known.clone(),
            points: self.points.clone(),
        })
    }

    fn known(&self) -> &[Arc<Design>] {
        &self.known
    }
}
