//! A mixed-integer program in hand: its exact form, and HiGHS's copy, kept within the same ranges.

use crate::base::rational::{Exact, Rat, RatExt, decimal};
use crate::optimize::goal::{Goal, Optimum};
use crate::optimize::knots;
use crate::optimize::lp::{self, Need, Solved};
use crate::optimize::tuning::{ENCODING, FLOAT_MARGIN, LOG_TOLERANCE, MARGINS, TANGENT_ROUNDS};
use crate::problem::mixed::{Encoding, Logarithm, Mixed, encode};
use crate::problem::term::Sort;
use crate::problem::{Hole, logarithm};
use crate::solver::Solver;
use crate::solver::highs::{Attempt, Branched, Brancher, Hinter};

pub struct Program<'a> {
    pub goal: Goal<'a>,
    /// Its columns have the ranges that were last entered.
    pub mixed: Mixed,
    pub root: Vec<Hole>,
    pub whole: Vec<usize>,
    pub tangents: Vec<(usize, Exact)>,
    pub hinter: Option<Hinter>,
}

impl<'a> Program<'a> {
    /// `None` if the goal routes traffic. The first tangents lie around the design that `optimum` may hold.
    pub fn new(goal: Goal<'a>, optimum: &Optimum, solver: &Solver) -> Option<Self> {
        let mixed = encode(goal.formula, goal.conditions, goal.term, Encoding::Tight)?;
        solver.budget.charge(ENCODING * mixed.lp.size());
        let whole = (0..mixed.is_whole.len()).filter(|&column| mixed.is_whole[column]).collect();
        let mut program =
            Self { goal, root: mixed.lp.columns.clone(), mixed, whole, tangents: Vec::new(), hinter: None };
        if !program.mixed.logarithms.is_empty() {
            let highest = program.root.iter().map(|range| range.float_range().1).collect();
            program
                .seed_tangents(&optimum.best.as_ref().map_or(highest, |(holes, _)| program.point_of(holes)));
        }
        program.hinter = solver.hinter(&program.mixed.lp);
        Some(program)
    }

    /// The solution that a design extends to.
    pub fn point_of(&self, holes: &[Rat]) -> Vec<f64> {
        floats(&self.mixed.solution(holes))
    }

    fn knots(&self, which: usize) -> Vec<Rat> {
        self.tangents.iter().filter(|(own, _)| *own == which).map(|(_, knot)| knot.0.clone()).collect()
    }

    fn add_tangent(&mut self, which: usize, knot: Rat) {
        if self.mixed.logarithms[which].pushed[0] && !self.knots(which).contains(&knot) {
            self.mixed.add_tangent(which, &knot);
            self.tangents.push((which, Exact(knot)));
            if let Some(hinter) = &mut self.hinter {
                hinter.add_rows(&self.mixed.lp);
            }
        }
    }

    /// Adds tangents around `point`, and tells whether any was new.
    pub fn seed_tangents(&mut self, point: &[f64]) -> bool {
        let before = self.tangents.len();
        for which in 0..self.mixed.logarithms.len() {
            for knot in knots::around(point[self.mixed.logarithms[which].argument]) {
                self.add_tangent(which, knot);
            }
        }
        self.tangents.len() > before
    }

    /// Adds a tangent wherever `point` overrates a logarithm, and tells whether it added any.
    pub fn refine(&mut self, point: &[f64]) -> bool {
        let before = self.tangents.len();
        for which in 0..self.mixed.logarithms.len() {
            let Logarithm { column, argument, .. } = self.mixed.logarithms[which];
            if point[column] > logarithm::log_float(point[argument])
                && let Some(knot) =
                    knots::closer(&self.knots(which), point[argument], point[column], LOG_TOLERANCE)
            {
                self.add_tangent(which, knot);
            }
        }
        self.tangents.len() > before
    }

    /// Makes the tangents tight at the relaxation's solution and around it, where the best designs are likely to be.
    pub fn settle_tangents(&mut self, solver: &Solver) {
        if self.mixed.logarithms.is_empty() {
            return;
        }
        for _ in 0..TANGENT_ROUNDS {
            let Some(hint) = self.attempt(solver).hint() else { return };
            if !self.refine(&hint.columns) {
                self.seed_tangents(&hint.columns);
                return;
            }
        }
    }

    pub fn enter(&mut self, mut ranges: Vec<Hole>) {
        self.mixed.settle(&mut ranges);
        if let Some(hinter) = &mut self.hinter {
            for (column, (new, old)) in ranges.iter().zip(&self.mixed.lp.columns).enumerate() {
                if new.lower != old.lower || new.upper != old.upper {
                    hinter.set_range(column, new.float_range());
                }
            }
        }
        self.mixed.lp.columns = ranges;
    }

    pub fn attempt(&mut self, solver: &Solver) -> Attempt {
        self.hinter
            .as_mut()
            .map_or(Attempt::Failed, |hinter| hinter.attempt(&self.mixed.cost, &solver.budget))
    }

    /// The root's ranges, with a margin that floating point can see.
    pub fn with_margin(&self) -> Vec<Hole> {
        let mut ranges = self.root.clone();
        if let Some(margin) = self.mixed.margin {
            ranges[margin].lower = Some(decimal(FLOAT_MARGIN));
        }
        ranges
    }

    /// HiGHS's own branch and bound. It cannot take a row that has no limit in one case.
    pub fn brancher(&mut self, solver: &Solver) -> Option<Brancher> {
        if !self.mixed.implications.is_empty() {
            return None;
        }
        self.enter(self.with_margin());
        solver.brancher(&self.mixed.lp, &self.mixed.is_whole, &self.mixed.cost)
    }

    /// Offers the design that HiGHS's search suggests.
    pub fn take(&mut self, found: Option<Branched>, optimum: &mut Optimum, solver: &Solver) {
        let Some(Branched { columns, is_finished }) = found else { return };
        let value = self.mixed.cost.float_value(&columns);
        if !optimum.all_but_reaches(value) {
            self.realise(&exact(&columns), optimum, solver);
        }
        // HiGHS's solution may break a row within its tolerance, or lean on a loose tangent.
        optimum.seems_best |= is_finished && optimum.all_but_reaches(value);
    }

    /// Offers the best design whose whole columns are as in `point`. Z3 Optimize solves for the others.
    pub fn realise(&mut self, point: &[Rat], optimum: &mut Optimum, solver: &Solver) {
        // A suggestion in hand is worth finishing, even after a stop.
        let solver = &solver.narrowed().within(solver.budget.grace());
        let mut ranges = self.root.clone();
        for &column in &self.whole {
            let value = ranges[column].clamp(point[column].round().into());
            ranges[column] = Hole::between(Sort::Real, value.clone(), value);
        }
        // A logarithm that counts against the goal is only known where its argument is.
        for logarithm in self.mixed.logarithms.iter().filter(|logarithm| logarithm.pushed[1]) {
            let range = &mut ranges[logarithm.argument];
            let value = &point[logarithm.argument];
            range.lower = Some(range.clamp(value - value.magnitude() * decimal(LOG_TOLERANCE)));
        }
        for margin in [0.0].into_iter().chain(MARGINS) {
            if let Some(column) = self.mixed.margin {
                ranges[column].lower = Some(decimal(margin));
            }
            self.enter(ranges.clone());
            let Some(columns) = self.solve(solver) else { continue };
            let mut own = Optimum::default();
            let reach = self.mixed.cost.value(&columns);
            own.offer(self.goal, columns.clone());
            optimum.offer(self.goal, columns);
            let is_attained = own.value().is_some_and(|value| margin > 0.0 || *value >= reach);
            if is_attained || self.mixed.margin.is_none() {
                return;
            }
        }
    }

    /// The best solution within the present ranges, with the tangents made tight there.
    fn solve(&mut self, solver: &Solver) -> Option<Vec<Rat>> {
        let mut found = None;
        for _ in 0..TANGENT_ROUNDS {
            let attempt = self.attempt(solver);
            match &attempt {
                Attempt::Optimal(hint) if self.refine(&hint.columns) => continue,
                Attempt::Infeasible(_) if self.mixed.margin.is_none() => break,
                _ => {}
            }
            match lp::maximize(&self.mixed.lp, &self.mixed.cost, &attempt, Need::Solution, solver) {
                Solved::Optimal(columns, _) | Solved::Feasible(columns) => {
                    if !self.refine(&floats(found.insert(columns))) {
                        break;
                    }
                }
                _ => break,
            }
        }
        found
    }
}

pub fn floats(columns: &[Rat]) -> Vec<f64> {
    columns.iter().map(Rat::float).collect()
}

pub fn exact(point: &[f64]) -> Vec<Rat> {
    point.iter().map(|&value| if value == 0.0 { Rat::ZERO } else { decimal(value) }).collect()
}
