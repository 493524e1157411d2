//! Branch and bound, best node first. The tree is a proof of some bound whenever it is stopped.

use std::collections::BinaryHeap;
use std::time::{Duration, Instant};

use super::leaf::Leaf;
use super::program::Program;
use crate::base::rational::{Exact, Rat, RatExt, decimal, rounded, show};
use crate::optimize::goal::{Bound, Optimum};
use crate::optimize::knots;
use crate::optimize::tuning::{
    FIRST_REPORT, INTEGRALITY, LEAST_VISITS, LOG_TOLERANCE, MOST_MULTIPLIERS, SMALL_GAP,
};
use crate::problem::evidence::Evidence;
use crate::problem::mixed::tree::{Limit, Node, Tree};
use crate::problem::mixed::{Implication, Logarithm};
use crate::problem::{Hole, logarithm};
use crate::solver::Solver;

struct Entry {
    /// With whether this is on its upper side.
    parent: Option<(usize, bool)>,
    /// The column, the place, and the first of the two children.
    split: Option<(usize, Rat, usize)>,
    leaf: Leaf,
}

pub struct TreeSearch<'a> {
    pub program: Program<'a>,
    entries: Vec<Entry>,
    /// The leaves that may hold a better design. Those with no bound come first, then the highest, then the newest.
    open: BinaryHeap<(bool, Option<Limit>, usize)>,
    /// For each column and side, how much splitting it has lowered the bound for each unit, and how often.
    losses: Vec<[(f64, f64); 2]>,
    multipliers: usize,
    /// The gap that the logarithms' tolerance leaves, and that no split could close.
    log_slack: Rat,
    /// When the search began, and how long after that it next says how far it is.
    report: Option<(Instant, Duration)>,
}

fn target(optimum: &Optimum) -> Limit {
    optimum.value().cloned().map_or(Limit::NoDesign, Limit::At)
}

fn is_tie(value: f64, optimum: &Optimum) -> bool {
    optimum.value().map(Rat::float).is_some_and(|best| value <= best + INTEGRALITY * best.abs().max(1e-3))
}

impl Leaf {
    fn limit(&self) -> Option<&Limit> {
        self.proof.as_ref().map(|(_, limit)| limit)
    }

    fn is_closed(&self, optimum: &Optimum) -> bool {
        self.limit().is_some_and(|limit| *limit <= target(optimum))
    }

    fn size(&self) -> usize {
        match &self.proof {
            Some((Node::Bound(multipliers) | Node::Empty(multipliers) | Node::Thin(multipliers), _)) => {
                multipliers.len()
            }
            _ => 0,
        }
    }
}

impl<'a> TreeSearch<'a> {
    pub fn new(program: Program<'a>, optimum: &Optimum, solver: &Solver) -> Self {
        let losses = vec![[(0.0, 0.0); 2]; program.root.len()];
        let mixed = &program.mixed;
        let is_log = |(column, _): &&(usize, Rat)| mixed.logarithms.iter().any(|log| log.column == *column);
        let weight: f64 = mixed.cost.parts.iter().filter(is_log).map(|(_, by)| by.float().abs()).sum();
        let mut search = Self {
            log_slack: rounded(2.0 * LOG_TOLERANCE * weight, 2),
            program,
            entries: Vec::new(),
            open: BinaryHeap::new(),
            losses,
            multipliers: 0,
            report: None,
        };
        search.add(None, optimum, solver);
        search
    }

    pub fn report_progress(&mut self) {
        self.report.get_or_insert((Instant::now(), FIRST_REPORT));
    }

    pub fn is_finished(&self, optimum: &Optimum) -> bool {
        let enough = optimum.value().map_or(Limit::NoDesign, |value| Limit::At(value + &self.log_slack));
        let is_closed = |(_, limit, _): &(bool, Option<Limit>, usize)| {
            limit.as_ref().is_some_and(|limit| *limit <= enough)
        };
        optimum.ray.is_some() || self.open.peek().is_none_or(is_closed)
    }

    /// Whether floating point sees nothing better than the design in hand.
    pub fn is_all_but_closed(&self, optimum: &Optimum) -> bool {
        match self.open.peek() {
            Some((_, Some(Limit::At(bound)), _)) => optimum.all_but_reaches(bound.float()),
            _ => false,
        }
    }

    /// Whether it is finished with next to no gap. A gap remains where the optimum is not attained or is irrational, and a wide
    /// one where some leaf could not be solved.
    pub fn has_succeeded(&self, optimum: &Optimum) -> bool {
        let room = |value: &Rat| (value.magnitude() + Rat::ONE) * decimal(SMALL_GAP) + &self.log_slack;
        let enough = optimum.value().map_or(Limit::NoDesign, |value| Limit::At(value + room(value)));
        let mut leaves = self.entries.iter().filter(|entry| entry.split.is_none());
        self.is_finished(optimum)
            && leaves.all(|entry| entry.leaf.limit().is_some_and(|limit| *limit <= enough))
    }

    /// Goes on until it is finished, or the work is used up.
    pub fn run(&mut self, optimum: &mut Optimum, solver: &Solver) {
        for visits in 0.. {
            let is_out_of_work = visits >= LEAST_VISITS && solver.budget.work_left() == 0;
            if is_out_of_work
                || self.is_finished(optimum)
                || self.multipliers >= MOST_MULTIPLIERS
                || solver.budget.is_spent()
            {
                break;
            }
            let Some((_, limit, at)) = self.open.pop() else { break };
            if let Some((began, wait)) = self.report.filter(|(began, wait)| began.elapsed() > *wait) {
                let value = optimum.value().map_or("none".into(), |value| show(value.float()));
                let bound =
                    if let Some(Limit::At(bound)) = limit { show(bound.float()) } else { "none".into() };
                log::warn!(
                    "after {} s, as a maximum: value {value}, bound {bound}",
                    began.elapsed().as_secs()
                );
                self.report = Some((began, 2 * wait));
            }
            self.visit(at, optimum, solver);
        }
    }

    fn ranges(&self, mut parent: Option<(usize, bool)>) -> Vec<Hole> {
        let mut ranges = self.program.root.clone();
        while let Some((at, is_upper_side)) = parent {
            let (column, place, _) = self.entries[at].split.as_ref().expect("a parent is split");
            self.program.mixed.split(&mut ranges, *column, place, is_upper_side);
            parent = self.entries[at].parent;
        }
        ranges
    }

    fn add(&mut self, parent: Option<(usize, bool)>, optimum: &Optimum, solver: &Solver) {
        self.program.enter(self.ranges(parent));
        if let Some(((parent, _), hinter)) = parent.zip(self.program.hinter.as_mut()) {
            hinter.start_from(&self.entries[parent].leaf.basis);
        }
        let is_close =
            |value: f64, limit: Option<&Limit>| is_tie(value, optimum) && limit > Some(&target(optimum));
        let leaf = self.program.estimate(is_close, solver);
        // A parent's multipliers hold for its children too.
        let proof = parent
            .filter(|_| leaf.proof.is_none())
            .and_then(|(parent, _)| self.entries[parent].leaf.proof.clone());
        self.entries.push(Entry { parent, split: None, leaf: Leaf { proof, ..Leaf::default() } });
        self.replace(self.entries.len() - 1, leaf);
        self.reopen(self.entries.len() - 1);
    }

    /// Takes what is new in `leaf`, and keeps the better of the two proofs.
    fn replace(&mut self, at: usize, mut leaf: Leaf) {
        let old = std::mem::take(&mut self.entries[at].leaf);
        self.multipliers = self.multipliers.saturating_sub(old.size());
        leaf.proof = leaf.proof.into_iter().chain(old.proof).min_by(|first, second| first.1.cmp(&second.1));
        self.multipliers += leaf.size();
        self.entries[at].leaf = leaf;
    }

    fn reopen(&mut self, at: usize) {
        let limit = self.entries[at].leaf.limit().cloned();
        self.open.push((limit.is_none(), limit, at));
    }

    fn solve_exactly(&mut self, at: usize, solver: &Solver) {
        self.program.enter(self.ranges(self.entries[at].parent));
        let leaf = self.program.solve_exactly(solver);
        self.replace(at, leaf);
        self.reopen(at);
    }

    /// Splits a leaf, or learns more of it and opens it again. A leaf that is not opened again keeps its bound.
    fn visit(&mut self, at: usize, optimum: &mut Optimum, solver: &Solver) {
        let ranges = self.ranges(self.entries[at].parent);
        let leaf = &self.entries[at].leaf;
        if leaf.is_unbounded {
            return self.visit_unbounded(at, ranges, optimum, solver);
        }
        let Some(point) = leaf.point.clone() else {
            if !leaf.is_exact {
                self.solve_exactly(at, solver);
            }
            return;
        };
        let Some(solution) = leaf.solution.clone() else {
            let is_sure =
                leaf.proof.is_some() && !is_tie(self.program.mixed.cost.float_value(&point), optimum);
            let is_fractional = |column: usize| (point[column] - point[column].round()).abs() > INTEGRALITY;
            let column = self.choose(&point, is_fractional).filter(|_| is_sure);
            // Floating point may stray from a range, and a split there would leave one side as it was.
            let place = column.map(|column| (column, decimal(point[column].floor())));
            return match place.filter(|(column, place)| {
                ranges[*column].admits(place) && ranges[*column].admits(&(place + Rat::ONE))
            }) {
                Some((column, place)) => self.split(at, column, place, optimum, solver),
                None => self.solve_exactly(at, solver),
            };
        };
        if let Some(column) = self.choose(&point, |column| !solution[column].is_int()) {
            return self.split(at, column, solution[column].floor().into(), optimum, solver);
        }
        let is_broken = |implication: &&Implication| {
            solution[implication.switch] == Rat::from(u8::from(implication.value))
                && !solution[implication.slack].is_zero()
        };
        if let Some(switch) =
            self.program.mixed.implications.iter().find(is_broken).map(|implication| implication.switch)
        {
            return self.split(at, switch, Rat::ZERO, optimum, solver);
        }
        optimum.offer(self.program.goal, solution.clone());
        if self.entries[at].leaf.is_closed(optimum) {
            return;
        }
        if self.program.refine(&point) {
            return self.solve_exactly(at, solver);
        }
        if let Some((column, place)) = self.underrated_logarithm(&point, &ranges) {
            return self.split(at, column, place, optimum, solver);
        }
        if self.program.mixed.margin.is_some() {
            self.visit_edge(at, &solution, ranges, optimum, solver);
        }
    }

    /// The solution is whole, and may be no design only because it lies on the edge of a strict comparison.
    fn visit_edge(
        &mut self,
        at: usize,
        solution: &[Rat],
        ranges: Vec<Hole>,
        optimum: &mut Optimum,
        solver: &Solver,
    ) {
        self.program.enter(ranges.clone());
        if let proof @ Some(_) = self.program.thinness(solver) {
            return self.replace(at, Leaf { proof, ..Leaf::default() });
        }
        self.program.realise(solution, optimum, solver);
        let slack = if self.program.mixed.logarithms.is_empty() { 0.0 } else { 10.0 * LOG_TOLERANCE };
        let value = self.program.mixed.cost.value(solution).float();
        if is_tie(value - slack - 1e-6 * value.abs().max(1.0), optimum) {
            return;
        }
        // The truths come last among the columns, and are the likelier cause.
        let is_open = |column: &&usize| {
            ranges[**column].lower.is_none() || ranges[**column].lower != ranges[**column].upper
        };
        if let Some(&column) = self.program.whole.iter().rev().find(is_open) {
            let is_at_top = ranges[column].upper.as_ref() == Some(&solution[column]);
            self.split(at, column, &solution[column] - Rat::from(u8::from(is_at_top)), optimum, solver);
        }
    }

    fn visit_unbounded(&mut self, at: usize, ranges: Vec<Hole>, optimum: &mut Optimum, solver: &Solver) {
        let is_open = |column: &usize| ranges[*column].lower != ranges[*column].upper;
        let mut switches = self.program.mixed.implications.iter().map(|implication| implication.switch);
        if let Some(switch) = switches.rfind(is_open) {
            return self.split(at, switch, Rat::ZERO, optimum, solver);
        }
        self.program.enter(ranges.clone());
        if let proof @ Some(_) = self.program.thinness(solver) {
            return self.replace(at, Leaf { proof, ..Leaf::default() });
        }
        let ray = self.program.ray(solver);
        let has_solution = ray.is_some();
        if ray.is_some_and(|ray| optimum.offer_ray(self.program.goal, ray)) {
            return;
        }
        let furthest = self.program.tangents.iter().map(|(_, knot)| knot.0.float()).fold(1.0, f64::max);
        let is_flatter = has_solution
            && knots::further(furthest)
                .is_some_and(|guess| self.program.seed_tangents(&vec![guess; ranges.len()]));
        let is_short = |column: &&usize| {
            is_open(column) && ranges[**column].lower.is_some() && ranges[**column].upper.is_some()
        };
        if is_flatter {
            self.solve_exactly(at, solver);
        } else if let Some(&column) = self.program.whole.iter().rev().find(is_short) {
            let (low, high) = ranges[column].float_range();
            self.split(at, column, decimal(low.midpoint(high).floor()), optimum, solver);
        }
    }

    /// A logarithm that counts against the goal is held up only by its argument's range, so that is split.
    fn underrated_logarithm(&self, point: &[f64], ranges: &[Hole]) -> Option<(usize, Rat)> {
        let error = |logarithm: &&Logarithm| {
            logarithm::log_float(point[logarithm.argument]) - point[logarithm.column]
        };
        let logarithms = self.program.mixed.logarithms.iter().filter(|logarithm| logarithm.pushed[1]);
        let worst = logarithms
            .max_by(|first, second| error(first).total_cmp(&error(second)))
            .filter(|worst| error(worst) > LOG_TOLERANCE)?;
        let (low, at) = (ranges[worst.argument].float_range().0, point[worst.argument]);
        let middle = if low > 0.0 {
            (low * at).sqrt()
        } else if at > logarithm::FLOOR {
            at / 16.0
        } else {
            low.max(at - 1.0).midpoint(at)
        };
        (low < middle).then(|| (worst.argument, rounded(middle, 9)))
    }

    /// The fractional column whose split promises to lower the bound most on both sides, by how splits have done so far.
    fn choose(&self, point: &[f64], is_fractional: impl Fn(usize) -> bool) -> Option<usize> {
        let mean = |side: usize| {
            let (loss, count) = self.program.whole.iter().fold((0.0, 0.0), |sum, &column| {
                (sum.0 + self.losses[column][side].0, sum.1 + self.losses[column][side].1)
            });
            if loss > 0.0 { loss / count } else { 1.0 }
        };
        let means = [mean(0), mean(1)];
        let promise = |column: &usize| {
            let fraction = point[*column] - point[*column].floor();
            let side = |side: usize, distance: f64| {
                let (loss, count) = self.losses[*column][side];
                (distance * if count > 0.0 { loss / count } else { means[side] }).max(1e-6 * means[side])
            };
            side(0, fraction) * side(1, 1.0 - fraction)
        };
        self.program
            .whole
            .iter()
            .copied()
            .filter(|&column| is_fractional(column))
            .max_by(|first, second| promise(first).total_cmp(&promise(second)))
    }

    fn split(&mut self, at: usize, column: usize, place: Rat, optimum: &Optimum, solver: &Solver) {
        let first = self.entries.len();
        self.entries[at].split = Some((column, place, first));
        for is_upper_side in [false, true] {
            self.add(Some((at, is_upper_side)), optimum, solver);
        }
        let parent = std::mem::take(&mut self.entries[at].leaf);
        self.multipliers = self.multipliers.saturating_sub(parent.size());
        let cost = &self.program.mixed.cost;
        for side in 0..2 {
            if let Some((before, after)) =
                parent.point.as_ref().zip(self.entries[first + side].leaf.point.as_ref())
            {
                let distance = (before[column] - after[column]).abs().clamp(1e-3, 1.0);
                let (loss, count) = &mut self.losses[column][side];
                *loss += (cost.float_value(before) - cost.float_value(after)).max(0.0) / distance;
                *count += 1.0;
            }
        }
    }

    /// Gives `optimum` the bound that the tree proves, unless some leaf has none.
    pub fn conclude(&self, optimum: &mut Optimum) {
        let mut tree = Tree {
            encoding: self.program.mixed.encoding,
            tangents: self.program.tangents.clone(),
            nodes: Vec::new(),
        };
        let mut limit = target(optimum);
        let mut waiting = vec![0];
        while let Some(at) = waiting.pop() {
            match &self.entries[at] {
                Entry { split: Some((column, place, first)), .. } => {
                    tree.nodes.push(Node::Split(*column, Exact(place.clone())));
                    waiting.extend([first + 1, *first]);
                }
                Entry { leaf: Leaf { proof: Some((node, own)), .. }, .. } => {
                    tree.nodes.push(node.clone());
                    limit = limit.max(own.clone());
                }
                _ => return,
            }
        }
        log::debug!("the tree has {} nodes and {} multipliers", tree.nodes.len(), self.multipliers);
        let bound = if let Limit::At(bound) = limit { Bound::At(bound) } else { Bound::Infeasible };
        // A finished tree is within the logarithms' tolerance of any bound that Z3 gave, and has a certificate.
        if !self.log_slack.is_zero() && self.has_succeeded(optimum) && !optimum.is_settled() {
            optimum.bound = Bound::Unknown;
        }
        optimum.tighten(bound, Some(Evidence::Tree(tree)));
    }
}
