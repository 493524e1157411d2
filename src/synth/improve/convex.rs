//! Improve for convex problems. What they would cost Z3 decides the [`Method`].
//!
//! Z3 slows down sharply when an objective's bends meet a thousand holes. So a larger problem is asked only
//! for the best design in a straight direction of metric space. Each such *probe* gives a design, and a
//! half-space that contains every design. An objective is then optimised over mixtures of the designs, and
//! the half-spaces say where another probe could gain. They also bound the regret, at any size.

use std::sync::Arc;

use super::engine::{Candidate, Engine, best_among, undominated};
use super::mixture::{Estimate, Mixture, on_grid};
use super::pace::Ration;
use super::prober::Prober;
use super::whole;
use crate::base::budget::Work;
use crate::base::lanes::LANES;
use crate::base::random::Rng;
use crate::base::rational::{Rat, RatExt, rounded};
use crate::claim::half_space::HalfSpace;
use crate::optimize::lp::{self, Need};
use crate::optimize::tuning::Z3_TRY;
use crate::problem::evidence::Evidence;
use crate::problem::lp::{Linear, Lp};
use crate::problem::objective::{Objective, Range};
use crate::problem::relaxation::convex_form;
use crate::problem::term::Sort;
use crate::problem::{Design, Hole, Problem};
use crate::solver::Solver;
use crate::synth::tuning::{BENDS, PROBES_AT_ONCE, WHOLE_DIGITS};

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

pub struct Convex {
    problem: Arc<Problem>,
    method: Method,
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
        // Z3 keeps the problem if it can find a lane's share of the anchors with the work of its try.
        let price = lp::z3_price(&lp) * forms.len() as Work / LANES as Work;
        log::debug!("Z3's price for this convex problem is {price}");
        let method = if solver.has_highs() && (solver.is_narrowed() || price > Z3_TRY) {
            Method::HintedProbes
        } else if price * BENDS <= Z3_TRY {
            Method::Whole
        } else {
            Method::Probes
        };
        Some(Self {
            prober: Prober::new(problem.clone(), lp, forms, method == Method::HintedProbes, solver),
            problem,
            method,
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
        let best = |objective| best_among(&undominated(objective, &self.problem, &self.ranges), &self.known);
        objectives.iter().filter_map(best).cloned().map(Candidate::of).collect()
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

    /// Probes where the half-spaces leave most room beyond the estimates. It is false if none leaves enough, or the ration is used up.
    fn probe_gaps(&mut self, estimates: &[Estimate], ration: &mut Ration, solver: &Solver) -> bool {
        let most = ration.searches.min(PROBES_AT_ONCE);
        // Unhinted probes are dear, and the only queries that Z3 gets. So they are made just when a design is to be shown.
        let is_unhinted = self.method == Method::Probes && !ration.needs_bounds;
        if most == 0 || (is_unhinted && ration.is_rough) {
            return false;
        }
        let tolerance = if is_unhinted { -1.0 } else { ration.tolerance };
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
        ration.searches = ration.searches.saturating_sub(directions.len().next_multiple_of(LANES));
        let found = ration.counted(directions.len(), solver, |solver| self.prober.probe(&directions, solver));
        let found: Vec<Arc<Design>> = found.into_iter().flatten().collect();
        let has_probed = !found.is_empty();
        for design in found {
            self.keep(design);
        }
        has_probed
    }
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
        ration: &mut Ration,
        _: &mut Rng,
        solver: &Solver,
    ) -> Vec<Candidate> {
        let mixtures: Vec<Mixture> =
            objectives.iter().map(|objective| Mixture::new(objective, &self.ranges)).collect();
        let estimate = |mixtures: &[Mixture], points: &[Vec<Rat>]| {
            solver.lanes().map(mixtures, |mixture| mixture.estimate(points, solver))
        };
        if self.method == Method::Whole && !ration.needs_bounds {
            // Only the first get a query, and the others choose among the designs so far.
            let asked = objectives.len().min(ration.searches);
            let mut programs = ration
                .counted(asked, solver, |solver| self.improve_whole(&objectives[..asked], &mixtures, solver));
            let others = estimate(&mixtures[asked..], &self.points);
            programs.extend(others.iter().map(|estimate| self.program(estimate.rough_mix())));
            return programs;
        }
        let mut estimates = estimate(&mixtures, &self.points);
        while self.probe_gaps(&estimates, ration, solver) {
            estimates = estimate(&mixtures, &self.points);
        }
        // Where the probes are hinted and may be none, the last word on a mixture that may be shown is Z3's.
        let is_hinted = self.method == Method::HintedProbes;
        let solver = &if is_hinted { solver.narrowed() } else { solver.clone() };
        let tasks: Vec<_> = mixtures.iter().zip(&estimates).enumerate().collect();
        solver.lanes().map(&tasks, |&(at, (mixture, estimate))| {
            let is_exact = if estimate.is_concave() {
                is_hinted && at < ration.exact_mixtures
            } else {
                ration.exact_mixtures > 0
            };
            self.program(if is_exact {
                mixture.improve(&self.problem, &self.points, estimate, solver)
            } else {
                estimate.rough_mix()
            })
        })
    }

    fn is_unhinted(&self) -> bool {
        self.method != Method::HintedProbes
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

    fn fork(&self) -> Box<dyn Engine> {
        Box::new(Self {
            problem: self.problem.clone(),
            method: self.method,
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
