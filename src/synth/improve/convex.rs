//! Improve for convex problems. Their size decides the [`Method`].
//!
//! Z3 slows down sharply when an objective's bends meet a thousand holes. So a larger problem is asked only
//! for the best design in a straight direction of metric space. Each such *probe* gives a design, and a
//! half-space that contains every design. An objective is then optimised over mixtures of the designs, and
//! the half-spaces say where another probe could gain. They also bound the regret, at any size.

use std::sync::Arc;
use std::time::Instant;

use super::engine::{Candidate, Effort, Engine, best_for, undominated};
use super::half_space::HalfSpace;
use super::inside::Inside;
use super::mixture::{Estimate, Mixture, on_grid};
use super::whole;
use crate::base::lanes::LANES;
use crate::base::random::Rng;
use crate::base::rational::{Rat, RatExt, rounded};
use crate::optimize::lp::{self, Need, Solved};
use crate::synth::tuning::VERY_LARGE_PROGRAM;

use crate::problem::evidence::Evidence;
use crate::problem::lp::{Linear, Lp, Multipliers};
use crate::problem::objective::{Objective, Range};
use crate::problem::relaxation::{Certificate, Relaxation};
use crate::problem::term::Sort;
use crate::problem::{Design, Hole, Problem};
use crate::solver::Solver;
use crate::solver::highs::{Hinter, Standing};
use crate::synth::tuning::{LARGE_PROGRAM, PROBING_WORK, WHOLE_DIGITS, WHOLE_WORK};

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
    /// Whether there is time for twice as many whole queries.
    is_light: bool,
    lp: Arc<Lp>,
    /// Only for a very large program that has the structure.
    inside: Option<Arc<Inside>>,
    /// Each metric, signed so that larger is better, and whether it may also be pushed the other way.
    forms: Vec<(Linear, bool)>,
    /// One for each lane, made when it is first needed.
    hinters: Vec<Option<Hinter>>,
    ranges: Vec<Range>,
    known: Vec<Arc<Design>>,
    /// The known designs' metrics, in units of their ranges.
    points: Vec<Vec<Rat>>,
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
        } else if work <= PROBING_WORK || !solver.has_highs() {
            Method::Probes
        } else {
            Method::HintedProbes
        };
        let is_very_large = solver.hints && lp.columns.len() + lp.rows.len() >= VERY_LARGE_PROGRAM;
        let inside = is_very_large.then(|| Inside::new(&lp)).flatten().map(Arc::new);
        Some(Self {
            problem,
            method,
            is_light: 2 * work <= WHOLE_WORK,
            inside,
            lp: Arc::new(lp),
            forms,
            hinters: (0..LANES).map(|_| None).collect(),
            ranges: Vec::new(),
            known: Vec::new(),
            points: Vec::new(),
            probes: Vec::new(),
        })
    }

    fn probe(&mut self, directions: &[Vec<Rat>], solver: &Solver) -> Vec<Option<Arc<Design>>> {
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
        if hinter.is_none() && self.method == Method::HintedProbes {
            *hinter = solver.hinter(&self.lp);
        }
        let hint = hinter.as_mut().and_then(|hinter| {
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
            match lp::maximize(&self.lp, &cost, hint.as_ref(), Need::Solution, solver) {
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
        let basis = hint.into_iter().flat_map(|hint| hint.basis).map(|(standing, _)| standing).collect();
        Some(Probe {
            weights: weights.to_vec(),
            bound,
            is_proved,
            proof,
            design: Arc::new(self.problem.replay(columns).ok()?),
            basis,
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
        let is_slow = self.method == Method::Probes || self.lp.entries() > LARGE_PROGRAM;
        let (rounds, probes_per_round, tolerance) = match effort {
            Effort::Known | Effort::Glance => (0, 0, 0.0),
            // Z3 alone has time for one round before a question, and is not left out of it.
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
            if self.forms[at].1 || slope * self.problem.metrics[at].sense.sign().float() > 0.0 {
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
        for probe in &self.probes {
            outer.at_most_zero(HalfSpace::new(&probe.weights, &probe.bound).in_units(&self.ranges));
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
        directions.retain(|weights| self.probes.iter().all(|probe| probe.weights != *weights));
        let found: Vec<Arc<Design>> = self.probe(&directions, solver).into_iter().flatten().collect();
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
        self.probe(weights, solver)
    }

    fn rough_units(&self) -> Option<Vec<f64>> {
        let inside = self.inside.as_ref()?;
        self.forms.iter().map(|(form, _)| inside.reach(form)).collect()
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
            let most = if is_small_batch || (self.is_light && effort == Effort::Question) {
                2 * LANES
            } else {
                LANES
            };
            let asked = objectives.len().min(most);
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
            self.probes
                .iter()
                .filter(|probe| probe.is_proved)
                .map(|probe| HalfSpace::new(&probe.weights, &probe.bound))
                .collect(),
        )
    }

    fn evidence(&self, weights: &[Rat]) -> Option<Evidence> {
        // A metric that is not linear adds rows, which a checker would number in another order.
        let is_numbered_alike = self.forms.iter().all(|(_, is_linear)| *is_linear);
        let proof = self.probes.iter().find(|probe| probe.weights == weights)?.proof.as_ref()?;
        is_numbered_alike.then(|| Evidence::Dual(Certificate::new(Vec::new(), proof.clone())))
    }

    fn is_slow(&self) -> bool {
        self.inside.is_some()
    }

    fn fork(&self) -> Box<dyn Engine> {
        Box::new(Self {
            problem: self.problem.clone(),
            method: self.method,
            is_light: self.is_light,
            lp: self.lp.clone(),
            inside: self.inside.clone(),
            forms: self.forms.clone(),
            hinters: (0..LANES).map(|_| None).collect(),
            ranges: self.ranges.clone(),
            known: self.known.clone(),
            points: self.points.clone(),
            probes: self.probes.clone(),
        })
    }

    fn known(&self) -> &[Arc<Design>] {
        &self.known
    }
}
