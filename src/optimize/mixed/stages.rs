//! The order in which Z3, the hints and the tree get their turn. It follows from the work that each has taken on this problem.

use std::time::Duration;

use super::program::{Program, exact};
use super::tree_search::TreeSearch;
use crate::base::budget::Work;
use crate::base::rational::{Rat, RatExt};
use crate::optimize::goal::{Bound, Goal, Optimum};
use crate::optimize::lp::z3_price;
use crate::optimize::omt::{self, Task};
use crate::optimize::tuning::{FULL_WORK, GROWTH, LONG_BRANCHING, SEARCH_WORK, SHORT_TREE, STALLED, Z3_TRY};
use crate::solver::highs::Branching;
use crate::solver::{Solver, rlimit_for};

/// What the searches of one run have shown about its problem, so that a stage that failed is not paid for again.
#[derive(Debug, Clone, Copy, Default)]
pub struct Experience {
    z3_has_failed: bool,
    /// Whether HiGHS's search has ever finished or found a better design, and whether it has ever done neither.
    branching_has_paid: bool,
    branching_has_failed: bool,
    /// The most work that a linear relaxation has taken.
    pub relaxation: Work,
}

impl Experience {
    /// Adds what another lane has learned.
    pub fn merge(&mut self, other: Self) {
        self.z3_has_failed |= other.z3_has_failed;
        self.branching_has_paid |= other.branching_has_paid;
        self.branching_has_failed |= other.branching_has_failed;
        self.relaxation = self.relaxation.max(other.relaxation);
    }
}

pub struct Stages<'a> {
    goal: Goal<'a>,
    tree: TreeSearch<'a>,
    /// What the root's relaxation took.
    relaxation: Work,
    z3_price: Work,
    /// The work of the next round of [`Self::prove`].
    round: Work,
    /// Whether Z3 has said all that it can.
    is_z3_done: bool,
}

impl<'a> Stages<'a> {
    /// Z3's try, the relaxation, and a dive from it. `None` if the goal routes traffic.
    pub fn begin(
        goal: Goal<'a>,
        optimum: &mut Optimum,
        experience: &mut Experience,
        solver: &Solver,
    ) -> Option<Self> {
        let mut program = Program::new(goal, optimum, solver)?;
        let z3_price = z3_price(&program.mixed.lp);
        if !solver.has_highs() {
            try_z3(goal, solver.budget.work_left(), optimum, solver);
        } else if !experience.z3_has_failed && z3_price <= Z3_TRY {
            try_z3(goal, Z3_TRY, optimum, solver);
            experience.z3_has_failed = !optimum.seems_best;
        }
        let counted = solver.allowing(Work::MAX);
        program.settle_tangents(&counted);
        let mut tree = TreeSearch::new(program, optimum, &counted);
        let relaxation = counted.budget.work_done();
        experience.relaxation = experience.relaxation.max(relaxation);
        if solver.has_highs() && !optimum.seems_best && !tree.is_finished(optimum) {
            let to_beat = optimum.value().map_or(f64::NEG_INFINITY, Rat::float);
            if let Some(point) = tree.program.dive(to_beat, relaxation, solver) {
                tree.program.realise(&exact(&point), optimum, solver);
            }
        }
        Some(Self { goal, tree, relaxation, z3_price, round: SEARCH_WORK, is_z3_done: false })
    }

    /// Looks for a better design with the work that is left: by HiGHS's search where that can take the program, and else by our own.
    pub fn find(&mut self, optimum: &mut Optimum, experience: &mut Experience, solver: &Solver) {
        optimum.seems_best |= self.tree.is_all_but_closed(optimum);
        let is_open = solver.has_highs() && !optimum.seems_best;
        let may_pay = (experience.branching_has_paid || !experience.branching_has_failed)
            && self.can_begin_branching(solver.budget.work_left());
        if is_open && (may_pay || optimum.best.is_none()) {
            let before = optimum.value().cloned();
            match self.tree.program.brancher(solver) {
                Some(brancher) => {
                    let start = self.start(optimum);
                    let found =
                        brancher.run(&Branching { is_long: false, start: start.as_deref() }, &solver.budget);
                    self.tree.program.take(found, optimum, solver);
                }
                None => self.tree.run(optimum, solver),
            }
            optimum.seems_best |= self.tree.is_all_but_closed(optimum);
            let has_paid = optimum.seems_best || optimum.value() > before.as_ref();
            experience.branching_has_paid |= has_paid;
            experience.branching_has_failed |= !has_paid;
        }
        self.tree.conclude(optimum);
    }

    /// HiGHS's search must solve the relaxation again before it can begin.
    fn can_begin_branching(&self, work: Work) -> bool {
        work / 2 > self.relaxation
    }

    fn start(&self, optimum: &Optimum) -> Option<Vec<f64>> {
        optimum.best.as_ref().map(|(holes, _)| self.tree.program.point_of(holes))
    }

    /// Rounds of growing length, in which the tree lowers the bound and HiGHS raises the design. Z3 has a turn when they stall.
    pub fn prove(&mut self, mut work: Work, optimum: &mut Optimum, solver: &Solver) {
        let is_unlimited = work == Work::MAX;
        if work >= FULL_WORK && solver.budget.remaining().is_none() {
            self.tree.report_progress();
        }
        while work > 0 && !self.is_done(optimum) && !solver.budget.is_spent() {
            let z3_may_prove = !self.is_z3_done && (self.z3_price <= self.round / 2 || !solver.has_highs());
            // HiGHS starts anew in each round, so a round that would leave too little time for the next takes it all.
            let next = Duration::from_micros(self.round.saturating_mul(GROWTH));
            let round = if solver.budget.remaining().is_some_and(|left| left < next) {
                work
            } else {
                self.round.min(work)
            };
            work -= round;
            self.round = self.round.saturating_mul(GROWTH);

            let gap = optimum.gap();
            self.grow(
                round,
                optimum,
                &solver.within(solver.budget.share(if z3_may_prove { 0.7 } else { 1.0 })),
            );
            let has_stalled = optimum.gap() >= STALLED * gap || self.tree.is_finished(optimum);
            if z3_may_prove && (has_stalled || work == 0) {
                self.ask_z3(round / 2, optimum, solver);
            }
        }
        // One side has given up, and the other may use what is left of the time.
        if is_unlimited {
            self.grow(Work::MAX, optimum, solver);
            self.ask_z3(Work::MAX, optimum, solver);
        }
    }

    pub fn certify(&mut self, optimum: &mut Optimum, solver: &Solver) {
        if can_grow_a_tree(&self.tree.program, solver) {
            self.tree.run(optimum, solver);
            self.tree.conclude(optimum);
        }
    }

    fn is_done(&self, optimum: &Optimum) -> bool {
        optimum.is_settled()
            || self.tree.has_succeeded(optimum)
            || (self.tree.is_finished(optimum) && self.is_z3_done)
    }

    /// The tree grows on one lane while HiGHS looks for a better design on the other.
    fn grow(&mut self, work: Work, optimum: &mut Optimum, solver: &Solver) {
        if self.is_done(optimum) || solver.budget.is_spent() || !can_grow_a_tree(&self.tree.program, solver) {
            return;
        }
        let start = self.start(optimum);
        let may_pay = !optimum.seems_best && self.can_begin_branching(work);
        let rival = if may_pay { self.tree.program.brancher(solver) } else { None };
        let mut found = None;
        let is_long = work / LONG_BRANCHING >= self.relaxation;
        let branching = Branching { is_long, start: start.as_deref() };
        let rivals_budget = solver.budget.branch().allowing(work);
        let tasks: Vec<Box<dyn FnOnce() + Send>> = vec![
            Box::new(|| {
                self.tree.run(optimum, &solver.allowing(work));
                if self.tree.has_succeeded(optimum) {
                    rivals_budget.cancel();
                }
            }),
            Box::new(|| found = rival.and_then(|rival| rival.run(&branching, &rivals_budget))),
        ];
        solver.lanes().each(tasks, |task| task());
        if !self.is_done(optimum) {
            self.tree.program.take(found, optimum, solver);
        }
        self.tree.conclude(optimum);
    }

    /// A better design or a bound from Z3 alone, with no certificate.
    fn ask_z3(&mut self, work: Work, optimum: &mut Optimum, solver: &Solver) {
        if self.is_z3_done || self.is_done(optimum) {
            return;
        }
        let goal = self.goal;
        let task = Task {
            to_beat: optimum.value(),
            needs_bound: true,
            rlimit: Some(rlimit_for(work)),
            ..Task::new(goal.formula, goal.conditions, goal.term)
        };
        let found = omt::maximize(task, &solver.allowing(work));
        self.is_z3_done = !found.was_stopped;
        if let Some((holes, _)) = found.best {
            optimum.offer(goal, holes);
        }
        optimum.tighten(found.bound, None);
    }
}

/// Z3 Optimize on the whole problem. What it says of the optimum is left for the tree to prove.
fn try_z3(goal: Goal, work: Work, optimum: &mut Optimum, solver: &Solver) {
    let task = Task { rlimit: Some(rlimit_for(work)), ..Task::new(goal.formula, goal.conditions, goal.term) };
    let found = omt::maximize(task, &solver.allowing(work));
    if let Some((holes, _)) = found.best {
        optimum.offer(goal, holes);
        optimum.seems_best = found.is_finished && found.bound != Bound::Infinite;
    }
}

/// Without HiGHS every node is a query to Z3. A linear program has only one.
fn can_grow_a_tree(program: &Program, solver: &Solver) -> bool {
    solver.has_highs() || program.whole.is_empty() || z3_price(&program.mixed.lp) <= SHORT_TREE
}

/// Whatever a short search for a tree proves, given the design that `optimum` may hold.
pub fn prove(goal: Goal, optimum: &mut Optimum, solver: &Solver) {
    let Some(program) = Program::new(goal, optimum, solver) else { return };
    if can_grow_a_tree(&program, solver) {
        let mut tree = TreeSearch::new(program, optimum, solver);
        tree.run(optimum, &solver.allowing(SHORT_TREE));
        tree.conclude(optimum);
    }
}
