//! One Z3 query: limits, interruption, and reading the answer back.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use z3::ast::{Ast, Dynamic};
use z3::{Context, Optimize, Params, SatResult};

use super::Solver;
use super::encode::{Encoding, numeral};
use crate::base::budget::Budget;
use crate::base::rational::Rat;
use crate::problem::Formula;
use crate::problem::term::Id;

#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub formula: &'a Formula,
    pub hard: &'a [Id],
    /// As many of these as possible should hold. They come before the goals.
    pub soft: &'a [Id],
    /// To maximise, in order of priority.
    pub goals: &'a [Id],
    /// A limit in Z3's own steps. Unlike a time limit, it cuts at the same point on every run.
    pub effort: Option<u32>,
}

impl<'a> Query<'a> {
    pub fn new(formula: &'a Formula, hard: &'a [Id]) -> Self {
        Self { formula, hard, soft: &[], goals: &[], effort: None }
    }

    fn encode(&self) -> Encoding<'a> {
        Encoding::new(self.formula, self.hard.iter().chain(self.soft).chain(self.goals).copied())
    }
}

#[derive(Debug)]
pub enum Outcome {
    /// A value for every hole, and how high Z3 says that the first goal can go.
    Sat(Vec<Rat>, Supremum),
    Unsat,
    /// A limit was reached. The model, if any, may be neither optimal nor feasible.
    Stopped(Option<Vec<Rat>>),
}

#[derive(Debug, PartialEq)]
pub enum Supremum {
    Finite(Rat),
    Infinite,
    Unstated,
}

impl Outcome {
    /// The model of a query that ran to its end.
    pub fn model(self) -> Option<Vec<Rat>> {
        if let Self::Sat(model, _) = self { Some(model) } else { None }
    }
}

impl Solver {
    /// A Z3 Optimize query.
    pub fn optimize(&self, query: Query) -> Outcome {
        if self.budget.is_spent() {
            return Outcome::Stopped(None);
        }
        self.count_call();
        self.lanes().one(|| {
            let (encoding, optimize) = (query.encode(), Optimize::new());
            encoding.ranges.iter().for_each(|range| optimize.assert(range));
            query.hard.iter().for_each(|&hard| optimize.assert(encoding.condition(hard)));
            query.soft.iter().for_each(|&soft| optimize.assert_soft(&encoding.condition(soft), 1, None));
            query.goals.iter().for_each(|&goal| optimize.maximize(&encoding.number(goal)));
            self.emit(true, || format!("{optimize}"));
            optimize.set_params(&limits(query.effort));
            let result = interruptible(&self.budget, || optimize.check(&[]));
            let model = || optimize.get_model().and_then(|model| encoding.read(&model));
            let has_bound = query.soft.is_empty() && !query.goals.is_empty();
            match result {
                SatResult::Unsat => Outcome::Unsat,
                SatResult::Unknown => Outcome::Stopped(model()),
                SatResult::Sat => model().map_or(Outcome::Stopped(None), |model| {
                    Outcome::Sat(
                        model,
                        has_bound
                            .then(|| optimize.get_upper(0))
                            .flatten()
                            .map_or(Supremum::Unstated, |upper| supremum(&upper)),
                    )
                }),
            }
        })
    }

    /// A plain satisfiability check of the hard constraints. It is sound under strict inequalities
    /// in every version of Z3, which Optimize is not.
    pub fn check(&self, query: Query) -> Outcome {
        self.check_tracked(query, &[]).0
    }

    /// Like [`Self::check`] with `tracked` required too. If there is no model, it also gives the
    /// places in `tracked` of conditions that are enough to clash.
    pub fn check_tracked(&self, query: Query, tracked: &[Id]) -> (Outcome, Vec<usize>) {
        if self.budget.is_spent() {
            return (Outcome::Stopped(None), Vec::new());
        }
        self.lanes().one(|| {
            let (encoding, solver) = (Query { soft: tracked, ..query }.encode(), z3::Solver::new());
            encoding.ranges.iter().for_each(|range| solver.assert(range));
            query.hard.iter().for_each(|&hard| solver.assert(encoding.condition(hard)));
            let labels: Vec<_> =
                (0..tracked.len()).map(|at| z3::ast::Bool::new_const(format!("a{at}"))).collect();
            labels
                .iter()
                .zip(tracked)
                .for_each(|(label, &condition)| solver.assert(label.implies(encoding.condition(condition))));
            self.emit(false, || match labels.is_empty() {
                true => format!("{solver}(check-sat)\n"),
                false => format!("{solver}(check-sat-assuming ({}))\n", itertools::join(&labels, " ")),
            });
            solver.set_params(&limits(query.effort));
            match interruptible(&self.budget, || solver.check_assumptions(&labels)) {
                SatResult::Unsat => {
                    let core = solver
                        .get_unsat_core()
                        .into_iter()
                        .filter_map(|label| label.decl().name()[1..].parse().ok());
                    (Outcome::Unsat, itertools::sorted(core).collect())
                }
                SatResult::Unknown => (Outcome::Stopped(None), Vec::new()),
                SatResult::Sat => {
                    let model = solver.get_model().and_then(|model| encoding.read(&model));
                    (
                        model.map_or(Outcome::Stopped(None), |model| Outcome::Sat(model, Supremum::Unstated)),
                        Vec::new(),
                    )
                }
            }
        })
    }
}

fn limits(effort: Option<u32>) -> Params {
    let mut params = Params::new();
    effort.into_iter().for_each(|effort| params.set_u32("rlimit", effort));
    params
}

/// Runs `check`, and interrupts it until it stops once the budget is spent. Z3's own timeout
/// strikes only once, and Optimize can forget it.
fn interruptible(budget: &Budget, check: impl FnOnce() -> SatResult) -> SatResult {
    let context = Context::thread_local();
    let handle = context.handle();
    let (done, waiting) = channel::<()>();
    let (result, was_interrupted) = std::thread::scope(|scope| {
        let watcher = scope.spawn(move || {
            let mut has_interrupted = false;
            while waiting.recv_timeout(Duration::from_millis(10)) == Err(RecvTimeoutError::Timeout) {
                if budget.is_spent() {
                    handle.interrupt();
                    has_interrupted = true;
                }
            }
            has_interrupted
        });
        let result = check();
        drop(done);
        (result, watcher.join().unwrap_or(true))
    });
    if !was_interrupted {
        return result;
    }
    // An interrupt that came just too late would hit whatever this context does next. A check clears it.
    z3::Solver::new().check();
    // Optimize may have taken an interrupted step for a finished one.
    SatResult::Unknown
}

/// Z3 writes a bound as a sum of a number, a multiple of `epsilon` and a multiple of `oo`.
fn supremum(upper: &Dynamic) -> Supremum {
    match numeral(upper) {
        Some(value) => Supremum::Finite(value),
        None if upper.to_string().contains("oo") => Supremum::Infinite,
        None if upper.decl().name() == "+" => {
            upper.children().iter().find_map(numeral).map_or(Supremum::Unstated, Supremum::Finite)
        }
        None => Supremum::Finite(Rat::ZERO),
    }
}
