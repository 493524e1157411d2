//! HiGHS's own branch and bound, held to counted work and to the clock.

use std::ffi::{c_char, c_int, c_void};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use highs_sys::*;

use super::hint::{Branched, Branching};
use super::instance::Hinter;
use crate::base::budget::{Budget, Work};
use crate::problem::lp::{Linear, Lp, Row};

/// It stops this near to the optimum, as a share of its value, and takes a row or an integer as met this nearly.
const TOLERANCE: f64 = 1e-7;
/// The work that goes with each pivot, propagation and all.
const PIVOT: Work = 110;
/// The work between two looks for an interrupt. At the root there is a round of cuts between them too.
const CHECK: Work = 100;
/// How long it may take to notice a stop.
const PATIENCE: Duration = Duration::from_millis(100);

pub struct Brancher {
    hinter: Hinter,
    /// The work of presolve, which HiGHS does not count.
    presolve: Work,
    /// Likewise for a round of cuts.
    round_of_cuts: Work,
}

/// What HiGHS reports as it goes.
struct Watch {
    budget: Budget,
    allowed: Work,
    columns: usize,
    round_of_cuts: Work,
    progress: Mutex<Progress>,
}

#[derive(Default)]
struct Progress {
    checks: Work,
    root_checks: Work,
    work: Work,
    best: Option<Vec<f64>>,
}

// SAFETY, for the calls below: the instance is alive, and every array is as long as the program has columns.
impl Brancher {
    pub(super) fn new(lp: &Lp, is_whole: &[bool], cost: &Linear) -> Option<Self> {
        let whole: Vec<usize> = (0..is_whole.len()).filter(|&column| is_whole[column]).collect();
        let mut hinter = Hinter::new(lp, &whole)?;
        let reals = |row: &Row| row.form.parts.iter().filter(|(column, _)| !is_whole[*column]).count();
        let widest = lp.rows.iter().map(reals).max().unwrap_or(0) as Work;
        // Cuts are made from sums of rows, which a row with many real columns makes long.
        let round_of_cuts = lp.size() / 2 + (lp.rows.len() as Work * widest).saturating_mul(widest) / 50_000;
        hinter.set_cost(cost)?;
        Some(Self { hinter, presolve: 8 * lp.size(), round_of_cuts })
    }

    /// The best solution that it finds with the budget's work, unless there is no optimum to find.
    ///
    /// HiGHS does not look for an interrupt during a linear program or a search within the search. So it has a thread of its
    /// own, and once the time is up it is left to end there.
    pub fn run(self, branching: &Branching, budget: &Budget) -> Option<Branched> {
        self.configure(branching, budget);
        budget.charge(self.presolve);
        let units = self.hinter.column_units.clone();
        let watch = Arc::new(Watch {
            budget: budget.clone(),
            allowed: budget.work_left(),
            columns: units.len(),
            round_of_cuts: self.round_of_cuts,
            progress: Mutex::default(),
        });
        let (sender, ended) = channel();
        let watched = watch.clone();
        let thread = std::thread::Builder::new().stack_size(64 << 20);
        thread.spawn(move || sender.send(self.search(&watched))).ok()?;
        let outcome = loop {
            match ended.recv_timeout(Duration::from_millis(10)) {
                Err(RecvTimeoutError::Timeout) if !budget.is_spent() => {}
                Err(RecvTimeoutError::Timeout) => break ended.recv_timeout(PATIENCE),
                outcome => break outcome,
            }
        };
        let mut progress = watch.progress.lock().unwrap_or_else(PoisonError::into_inner);
        budget.charge(progress.work);
        outcome.unwrap_or_else(|_| {
            let columns = progress.best.take()?.iter().zip(units).map(|(value, unit)| value * unit).collect();
            Some(Branched { columns, is_finished: false })
        })
    }

    fn configure(&self, branching: &Branching, budget: &Budget) {
        let (highs, units) = (self.hinter.highs, &self.hinter.column_units);
        unsafe {
            for slow in [
                c"mip_allow_restart",
                c"mip_heuristic_run_rins",
                c"mip_heuristic_run_rens",
                c"mip_heuristic_run_root_reduced_cost",
                c"mip_heuristic_run_feasibility_jump",
            ] {
                Highs_setBoolOptionValue(highs, slow.as_ptr(), branching.is_long.into());
            }
            if !branching.is_long {
                // Strong branching pays for itself only in a large tree.
                Highs_setIntOptionValue(highs, c"mip_pscost_minreliable".as_ptr(), 0);
            }
            if let Some(start) = branching.start.filter(|start| start.len() == units.len()) {
                let start: Vec<f64> = start.iter().zip(units).map(|(value, unit)| value / unit).collect();
                let none = std::ptr::null();
                Highs_setSolution(highs, start.as_ptr(), none, none, none);
            }
            if let Some(left) = budget.remaining() {
                Highs_setDoubleOptionValue(highs, c"time_limit".as_ptr(), (left + PATIENCE).as_secs_f64());
            }
            Highs_setDoubleOptionValue(highs, c"mip_rel_gap".as_ptr(), TOLERANCE);
            Highs_setDoubleOptionValue(highs, c"mip_feasibility_tolerance".as_ptr(), TOLERANCE);
        }
    }

    fn search(self, watch: &Watch) -> Option<Branched> {
        let highs = self.hinter.highs;
        let status = unsafe {
            Highs_setCallback(highs, Some(report), std::ptr::from_ref(watch).cast_mut().cast());
            Highs_startCallback(highs, kHighsCallbackMipInterrupt);
            Highs_startCallback(highs, kHighsCallbackMipImprovingSolution);
            Highs_run(highs);
            Highs_getModelStatus(highs)
        };
        let is_unbounded =
            [kHighsModelStatusUnbounded, kHighsModelStatusUnboundedOrInfeasible].contains(&status);
        let has_solution =
            self.hinter.count(c"primal_solution_status") == kHighsSolutionStatusFeasible as Work;
        (has_solution && !is_unbounded).then(|| Branched {
            columns: self.hinter.read(1.0).columns,
            is_finished: status == kHighsModelStatusOptimal,
        })
    }
}

unsafe extern "C" fn report(
    event: c_int,
    _: *const c_char,
    output: *const HighsCallbackDataOut,
    input: *mut HighsCallbackDataIn,
    watch: *mut c_void,
) {
    // SAFETY: HiGHS calls this only while `search` borrows the watch, and its own arguments live as long as the call.
    let (Some(output), Some(watch)) = (unsafe { (output.as_ref(), watch.cast::<Watch>().as_ref()) }) else {
        return;
    };
    let mut progress = watch.progress.lock().unwrap_or_else(PoisonError::into_inner);
    if event == kHighsCallbackMipImprovingSolution {
        if output.mip_solution_size as usize == watch.columns {
            progress.best =
                Some(unsafe { std::slice::from_raw_parts(output.mip_solution, watch.columns) }.to_vec());
        }
        return;
    }
    progress.checks += 1;
    progress.root_checks += Work::from(output.mip_node_count == 0);
    let pivots = output.mip_total_lp_iterations.max(0) as Work;
    progress.work = PIVOT * pivots + CHECK * progress.checks + watch.round_of_cuts * progress.root_checks;
    if let Some(input) = unsafe { input.as_mut() } {
        input.user_interrupt = c_int::from(progress.work >= watch.allowed || watch.budget.is_spent());
    }
}
