//! One Z3 query: limits, interruption, and reading the answer back.

use std::ffi::CStr;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use z3::ast::{Ast, Dynamic};
use z3::{Context, Optimize, Params, SatResult, Statistics, StatisticsValue};

use super::encode::{Encoding, numeral};
use crate::base::budget::{Budget, Work};
use crate::base::lanes::LANES;
use crate::base::rational::Rat;
use crate::problem::Formula;
use crate::problem::term::Id;
use crate::solver::handle::Solver;

/// The limit of a query that names none: some minutes.
const MOST_STEPS: u32 = 2_000_000_000;
/// Z3 takes about this many of its own steps for each unit of work.
const STEPS_PER_WORK: Work = 3;
/// What setting up a query costs.
const QUERY: Work = 2000;

const UNBOUNDED_CURVE: &str = "optsmt_unbounded_curve";

/// The limit in Z3's own steps that stands for `work`.
pub fn rlimit_for(work: Work) -> u32 {
    work.saturating_mul(STEPS_PER_WORK).clamp(1, MOST_STEPS.into()) as u32
}

/// The steps that this thread's Z3 has taken so far.
fn steps(statistics: &Statistics) -> Work {
    match statistics.value("rlimit count") {
        Some(StatisticsValue::UInt(count)) => count.into(),
        Some(StatisticsValue::Double(count)) => count as Work,
        None => 0,
    }
}

#[derive(Clone, Copy)]
pub struct SmtQuery<'a> {
    pub formula: &'a Formula,
    pub hard: &'a [Id],
    /// As many of these as possible should hold. They come before the goals.
    pub soft: &'a [Id],
    /// To maximise, in order of priority.
    pub goals: &'a [Id],
    /// A limit in Z3's own steps. Unlike a time limit, it cuts at the same point on every run.
    pub rlimit: Option<u32>,
}

impl<'a> SmtQuery<'a> {
    pub fn new(formula: &'a Formula, hard: &'a [Id]) -> Self {
        Self { formula, hard, soft: &[], goals: &[], rlimit: None }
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
    /// Z3 takes a hundredth of a second to start on a thread. This has it do so on every lane meanwhile.
    pub fn warm_up(&self) {
        self.lanes().begin(LANES, start);
    }

    /// The same where only one lane will ask Z3.
    pub fn warm_up_one(&self) {
        self.lanes().begin(1, start);
    }

    /// A Z3 Optimize query.
    pub fn optimize(&self, query: SmtQuery) -> Outcome {
        if self.budget.is_spent() {
            return Outcome::Stopped(None);
        }
        self.count_call();
        self.lanes().one(|| {
            let encoding = query.encode();
            let optimize = Optimize::new();
            for range in encoding.ranges.iter() {
                optimize.assert(range);
            }
            for &hard in query.hard.iter() {
                optimize.assert(encoding.condition(hard));
            }
            for &soft in query.soft.iter() {
                optimize.assert_soft(&encoding.condition(soft), 1, None);
            }
            for &goal in query.goals.iter() {
                optimize.maximize(&encoding.number(goal));
            }
            self.emit(true, || format!("{optimize}"));
            let mut settings = settings(query.rlimit);
            if has_unbounded_curve() {
                // This test for unboundedness makes a linear query non-linear, and can then ignore every limit.
                settings.set_bool(UNBOUNDED_CURVE, false);
            }
            optimize.set_params(&settings);
            let before = steps(&optimize.get_statistics());
            let result = interruptible(&self.budget, || optimize.check(&[]));
            self.budget
                .charge(QUERY + steps(&optimize.get_statistics()).saturating_sub(before) / STEPS_PER_WORK);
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
    pub fn check(&self, query: SmtQuery) -> Outcome {
        self.check_tracked(query, &[]).0
    }

    /// Like [`Self::check`] with `tracked` required too. If there is no model, it also gives the
    /// places in `tracked` of conditions that are enough to clash.
    pub fn check_tracked(&self, query: SmtQuery, tracked: &[Id]) -> (Outcome, Vec<usize>) {
        if self.budget.is_spent() {
            return (Outcome::Stopped(None), Vec::new());
        }
        self.lanes().one(|| {
            let encoding = SmtQuery { soft: tracked, ..query }.encode();
            let solver = z3::Solver::new();
            for range in encoding.ranges.iter() {
                solver.assert(range);
            }
            for &hard in query.hard.iter() {
                solver.assert(encoding.condition(hard));
            }
            let labels: Vec<_> =
                (0..tracked.len()).map(|at| z3::ast::Bool::new_const(format!("a{at}"))).collect();
            for (label, &condition) in labels.iter().zip(tracked) {
                solver.assert(label.implies(encoding.condition(condition)));
            }
            self.emit(false, || match labels.is_empty() {
                true => format!("{solver}(check-sat)\n"),
                false => format!("{solver}(check-sat-assuming ({}))\n", itertools::join(&labels, " ")),
            });
            solver.set_params(&settings(query.rlimit));
            let before = steps(&solver.get_statistics());
            let result = interruptible(&self.budget, || solver.check_assumptions(&labels));
            self.budget
                .charge(QUERY + steps(&solver.get_statistics()).saturating_sub(before) / STEPS_PER_WORK);
            match result {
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

fn start() {
    drop(Context::thread_local());
}

/// Each query has its own. Z3's global settings belong to whoever else uses it in this process.
fn settings(rlimit: Option<u32>) -> Params {
    let mut params = Params::new();
    params.set_bool("ctrl_c", false);
    params.set_u32("rlimit", rlimit.unwrap_or(MOST_STEPS));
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
    let clearing = z3::Solver::new();
    clearing.set_params(&settings(None));
    clearing.check();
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

/// An older Z3 lacks the setting, and would refuse all that come with it.
fn has_unbounded_curve() -> bool {
    thread_local! {
        // Each lane asks for itself, so that all their contexts have the same history.
        static HAS_IT: bool = {
            let context = Context::thread_local().get_z3_context();
            // SAFETY: the context lives as long as the thread, and the text is read before any other call to Z3.
            unsafe {
                z3_sys::Z3_mk_optimize(context).is_some_and(|optimize| {
                    z3_sys::Z3_optimize_inc_ref(context, optimize);
                    let help = CStr::from_ptr(z3_sys::Z3_optimize_get_help(context, optimize));
                    let has_it = help.to_string_lossy().contains(UNBOUNDED_CURVE);
                    z3_sys::Z3_optimize_dec_ref(context, optimize);
                    has_it
                })
            }
        };
    }
    HAS_IT.with(|has_it| *has_it)
}

/// The Z3 that is linked, as in `5.4.1.0`.
pub fn z3_version() -> String {
    z3::full_version().trim_start_matches("Z3 ").to_owned()
}
