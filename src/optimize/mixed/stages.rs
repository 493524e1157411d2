//! The order in which Z3, the hints and the tree get their turn.

use super::hint::Guess;
use super::program::{Program, exact, size};
use super::propagate::Propagator;
use super::search::Search;
use crate::base::rational::Rat;
use crate::optimize::goal::{Bound, Goal, Optimum};
use crate::optimize::lp::z3_work;
use crate::optimize::omt::{self, Task};
use crate::optimize::tuning::{
    BRANCHING_SIZE, FIRST_TREE_WORK, FULL_TREE_WORK, HIGHS_NODES, SLOW_SIZE, TREE_ALONE_ENTRIES,
    Z3_ALONE_WORK, Z3_FIRST_RLIMIT, Z3_FIRST_SIZE, Z3_PROOF_RLIMIT, Z3_PROOF_SIZE,
};
use crate::problem::mixed::{Encoding, encode};
use crate::solver::Solver;
use crate::solver::highs::Branching;

/// A good design, soon and with no proof. There is none if the goal seems to have no limit.
/// A hint makes the choices of the design `known` unless it finds better ones.
pub fn find(goal: Goal, known: Option<&[Rat]>, solver: &Solver) -> Option<Vec<Rat>> {
    let mut optimum = Optimum::default();
    first_design(&mut Program::new(goal, solver)?, known, &mut optimum, solver);
    Some(optimum.best?.0)
}

/// Whether [`find`] takes a large part of a second.
pub fn is_large(goal: Goal) -> bool {
    encode(goal.formula, goal.conditions, goal.term, Encoding::Tight).is_some_and(|mixed| size(&mixed) >= SLOW_SIZE)
}

/// Z3 Optimize on the whole problem where it is small, and a hint if that does not finish.
fn first_design(program: &mut Program, known: Option<&[Rat]>, optimum: &mut Optimum, solver: &Solver) {
    let goal = program.goal;
    let mut unfinished = None;
    let is_small = size(&program.mixed) <= Z3_FIRST_SIZE && z3_work(&program.mixed.lp) <= Z3_ALONE_WORK;
    if is_small || !solver.has_highs() {
        let task =
            Task { rlimit: Some(Z3_FIRST_RLIMIT), ..Task::new(goal.formula, goal.conditions, goal.term) };
        let found = omt::maximize(task, solver);
        if matches!(found.bound, Bound::Infinite | Bound::Infeasible) {
            return;
        }
        unfinished = found.best;
        if found.is_finished
            && let Some((holes, _)) = unfinished.take()
        {
            return optimum.offer(goal, holes);
        }
    }
    let mut known = known.and_then(|holes| program.completed(&program.point_of(holes), solver));
    let start = known.as_ref().map(|known| known.point.clone());
    let quick = Branching { nodes: HIGHS_NODES[0], is_long: false, start: start.as_deref() };
    let dives_first = size(&program.mixed) > BRANCHING_SIZE;
    for is_dive in [dives_first, !dives_first].into_iter().filter(|_| solver.has_highs()) {
        let mut points = if is_dive {
            dive_and_thin(program, known.take(), solver).unwrap_or_default()
        } else {
            Vec::from_iter(program.branch(None, &quick, solver))
        };
        if points.is_empty() {
            points.extend(start.clone());
        }
        for point in points {
            program.realise(&exact(&point), optimum, solver);
        }
        if optimum.best.is_some() {
            break;
        }
    }
    if let Some((holes, _)) = unfinished.filter(|_| optimum.best.is_some() || !goal.formula.has_open_hole()) {
        optimum.offer(goal, holes);
    }
}

/// Our own guesses at the whole columns. The last may break a row within HiGHS's tolerance, so each is to be tried.
/// It leaves the program probed.
fn dive_and_thin(program: &mut Program, known: Option<Guess>, solver: &Solver) -> Option<Vec<Vec<f64>>> {
    let propagator = &mut Propagator::new(&program.mixed);
    let root = program.probe(propagator)?;
    let to_beat = known.as_ref().map_or(f64::NEG_INFINITY, |known| known.value);
    let relaxed = program.relaxed(&root, solver);
    let dived = relaxed.clone().and_then(|relaxed| program.dive(&root, relaxed, to_beat, propagator, solver));
    let best = program.thinned(&root, dived.or(known)?, propagator, solver);
    let nearby = relaxed.and_then(|relaxed| program.search_near(&root, &relaxed, &best, solver));
    Some([best.point].into_iter().chain(nearby).collect())
}

/// Whatever a short search for a tree proves, given the design that `optimum` may hold.
pub fn prove(goal: Goal, optimum: &mut Optimum, solver: &Solver) {
    if let Some(program) = Program::new(goal, solver).filter(|program| can_grow_a_tree(program, solver)) {
        let mut search = Search::new(program, optimum, solver);
        search.run(FIRST_TREE_WORK / 4, optimum, solver);
        search.conclude(optimum);
    }
}

pub fn maximize(goal: Goal, solver: &Solver) -> Optimum {
    let mut optimum = Optimum::default();
    let Some(program) = Program::new(goal, solver) else { return optimum };
    let size = size(&program.mixed);
    let share = |share: f64| solver.within(solver.budget.share(share));
    // Hints get a copy, since they may add rows that no proof can use.
    let mut rival = program.fork(solver);
    first_design(&mut rival, None, &mut optimum, &share(0.4));
    if !can_grow_a_tree(&program, solver) {
        ask_z3(goal, 10 * Z3_PROOF_RLIMIT, &mut optimum, solver);
        return optimum;
    }
    let mut search = Search::new(program, &optimum, solver);
    search.split_first_where_fixed(&rival.root);
    let has_deadline = solver.budget.remaining().is_some();
    if !has_deadline {
        search.report_progress();
    }
    search.run(
        if size > BRANCHING_SIZE { FIRST_TREE_WORK / 2 } else { FIRST_TREE_WORK },
        &mut optimum,
        &share(0.08),
    );

    // HiGHS looks for a better design on one lane while the tree grows on the other.
    let work = if has_deadline { usize::MAX } else { FULL_TREE_WORK };
    if !search.is_finished(&optimum) && size > Z3_FIRST_SIZE && solver.has_highs() {
        let start = optimum.best.as_ref().map(|(holes, _)| rival.point_of(holes));
        let long = Branching {
            nodes: if has_deadline { usize::MAX } else { HIGHS_NODES[1] },
            is_long: true,
            start: start.as_deref(),
        };
        let most = &share(0.97);
        let mut point = None;
        let tasks: Vec<Box<dyn FnOnce() + Send>> = vec![
            Box::new(|| search.run(work, &mut optimum, most)),
            Box::new(|| point = rival.branch(None, &long, most)),
        ];
        solver.lanes().each(tasks, |task| task());
        if let Some(point) = point.filter(|_| !search.is_finished(&optimum)) {
            search.realise(&point, &mut optimum, solver);
        }
    }
    let z3_may_prove = size <= Z3_PROOF_SIZE || !solver.has_highs();
    // A small program whose tree is still open mostly has integers without a limit, and would never close.
    search.run(
        if size <= Z3_FIRST_SIZE { 2 * FIRST_TREE_WORK } else { work },
        &mut optimum,
        &share(if z3_may_prove { 0.6 } else { 1.0 }),
    );
    if optimum.ray.is_none() {
        search.conclude(&mut optimum);
    }
    if z3_may_prove && !optimum.is_settled() && (!search.is_finished(&optimum) || optimum.evidence.is_none())
    {
        let rlimit = if size <= Z3_FIRST_SIZE { Z3_PROOF_RLIMIT / 10 } else { Z3_PROOF_RLIMIT };
        ask_z3(goal, rlimit, &mut optimum, solver);
    }
    optimum
}

/// Without HiGHS every node is a query to Z3, which is too slow for all but the smallest programs.
fn can_grow_a_tree(program: &Program, solver: &Solver) -> bool {
    solver.has_highs() || program.mixed.lp.entries() <= TREE_ALONE_ENTRIES
}

/// A better design or a bound from Z3 alone, with no certificate.
fn ask_z3(goal: Goal, rlimit: u32, optimum: &mut Optimum, solver: &Solver) {
    let task = Task {
        to_beat: optimum.value(),
        needs_bound: true,
        rlimit: Some(rlimit),
        ..Task::new(goal.formula, goal.conditions, goal.term)
    };
    let found = omt::maximize(task, solver);
    if let Some((holes, _)) = found.best {
        optimum.offer(goal, holes);
    }
    optimum.tighten(found.bound);
}
