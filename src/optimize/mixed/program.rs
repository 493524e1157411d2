//! A mixed-integer program in hand: its exact form, and HiGHS's copy, kept within the same ranges.

use crate::base::rational::{Exact, Rat, RatExt, decimal};
use crate::optimize::goal::{Goal, Optimum};
use crate::optimize::lp::{self, Need, Solved};
use crate::optimize::tuning::{FIRST_TANGENTS, HINT_GRACE, LOG_TOLERANCE, MARGINS, TANGENT_ROUNDS};
use crate::problem::mixed::{Encoding, Mixed, encode};
use crate::problem::term::Sort;
use crate::problem::{Hole, logarithm};
use crate::solver::Solver;
use crate::solver::highs::{Attempt, Hint, Hinter};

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
    /// `None` if the goal routes traffic.
    pub fn new(goal: Goal<'a>, solver: &Solver) -> Option<Self> {
        let mixed = encode(goal.formula, goal.conditions, goal.term, Encoding::Tight)?;
        let whole = (0..mixed.is_whole.len()).filter(|&column| mixed.is_whole[column]).collect();
        let mut program =
            Self { goal, root: mixed.lp.columns.clone(), mixed, whole, tangents: Vec::new(), hinter: None };
        for (which, logarithm) in program
            .mixed
            .logarithms
            .clone()
            .into_iter()
            .enumerate()
            .filter(|(_, logarithm)| logarithm.pushed[0])
        {
            let (low, high) = program.root[logarithm.argument].float_range();
            let first = if high.is_finite() { high } else { 1e3 * low.max(1.0) };
            let knots = (0..FIRST_TANGENTS.0).map(|step| first * FIRST_TANGENTS.1.powi(step));
            for knot in knots.take_while(|&knot| knot >= low * FIRST_TANGENTS.1).chain([first]) {
                program.add_tangent(which, knot, 2);
            }
        }
        program.hinter = solver.relaxer(&program.mixed.lp);
        Some(program)
    }

    /// A copy with a solver of its own, for another lane.
    pub fn fork(&self, solver: &Solver) -> Self {
        let (mixed, root) = (self.mixed.clone(), self.root.clone());
        Self {
            hinter: solver.relaxer(&mixed.lp),
            mixed,
            root,
            whole: self.whole.clone(),
            tangents: self.tangents.clone(),
            goal: self.goal,
        }
    }

    /// The solution that a design extends to.
    pub fn point_of(&self, holes: &[Rat]) -> Vec<f64> {
        floats(&self.mixed.solution(holes))
    }

    /// It is false if there is that tangent already.
    pub fn add_tangent(&mut self, which: usize, near: f64, digits: usize) -> bool {
        let tangent = (which, Exact(logarithm::knot(near, digits)));
        if self.tangents.contains(&tangent) {
            return false;
        }
        self.mixed.add_tangent(which, &tangent.1.0);
        self.tangents.push(tangent);
        if let Some(hinter) = &mut self.hinter {
            hinter.add_rows(&self.mixed.lp);
        }
        true
    }

    /// Adds a tangent wherever `point` overrates a logarithm, and tells whether it added any.
    pub fn refine(&mut self, point: &[f64]) -> bool {
        let mut has_added = false;
        for (which, logarithm) in self.mixed.logarithms.clone().into_iter().enumerate() {
            let argument = point[logarithm.argument];
            if logarithm.pushed[0] && point[logarithm.column] - logarithm::log_float(argument) > LOG_TOLERANCE
            {
                has_added |= self.add_tangent(which, argument, 4);
            }
        }
        has_added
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

    pub fn hint(&mut self, solver: &Solver) -> Option<Hint> {
        if let Attempt::Optimal(hint) = self.attempt(solver) { Some(hint) } else { None }
    }

    /// Offers the best design whose whole columns are as in `point`. Z3 Optimize solves for the others.
    pub fn realise(&mut self, point: &[Rat], optimum: &mut Optimum, solver: &Solver) {
        // A suggestion in hand is worth finishing, even after a stop.
        let solver = &solver.narrowed().within(solver.budget.grace(HINT_GRACE));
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
            let hint = self.hint(solver);
            if hint.as_ref().is_some_and(|hint| self.refine(&hint.columns)) {
                continue;
            }
            match lp::maximize(&self.mixed.lp, &self.mixed.cost, hint.as_ref(), Need::Solution, solver) {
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

/// How hard a program is to search, as its entries times its whole columns.
pub fn size(mixed: &Mixed) -> usize {
    mixed.lp.entries() * mixed.is_whole.iter().filter(|is_whole| **is_whole).count().max(1)
}

pub fn floats(columns: &[Rat]) -> Vec<f64> {
    columns.iter().map(Rat::float).collect()
}

pub fn exact(point: &[f64]) -> Vec<Rat> {
    point.iter().map(|&value| if value == 0.0 { Rat::ZERO } else { decimal(value) }).collect()
}
