//! HiGHS, kept warm between solves.

use std::ffi::{CStr, c_char, c_int, c_void};

use highs_sys::*;

use super::hint::{Attempt, Hint, Standing};
use super::scaling::{column_units, power_of_two};
use crate::base::budget::{Budget, Work};
use crate::base::rational::RatExt;
use crate::problem::lp::{Linear, Lp, Row};
use crate::solver::interior::{FloatLp, FloatRow, Point, is_worth_it};

// We rely on when HiGHS calls back and on what it counts, which its interface does not promise.
const _: () = assert!(
    HIGHS_VERSION_MAJOR == 1 && HIGHS_VERSION_MINOR == 16,
    "compsynth has been checked only with HiGHS 1.16, and pkg-config found another; build with `make`"
);

const DUAL_SIMPLEX: HighsInt = 1;
const PRIMAL_SIMPLEX: HighsInt = 4;
/// Crossover starts this near to the optimum, as a share of its value.
const CROSSOVER_GAP: f64 = 1e-8;
/// Pivots after which solving again within new ranges is given up.
const MOST_PIVOTS: HighsInt = 200_000;

pub struct Hinter {
    pub(super) highs: *mut c_void,
    is_scaled: bool,
    pub(super) column_units: Vec<f64>,
    row_units: Vec<f64>,
    /// Whether the last basis is still feasible, which the primal simplex can use.
    is_feasible: bool,
    has_basis: bool,
    presolves: bool,
    /// The unit of the cost that was last set.
    cost_unit: Option<f64>,
    /// What HiGHS was given, while it is large and has not been solved.
    copy: Option<FloatLp>,
    costs: Vec<f64>,
}

// SAFETY: a HiGHS instance is tied to no thread, and `&mut self` gives one user at a time.
unsafe impl Send for Hinter {}
// SAFETY: no public method takes `&self`, so a shared reference cannot reach the instance.
unsafe impl Sync for Hinter {}

impl Drop for Hinter {
    fn drop(&mut self) {
        // SAFETY: the instance is ours, and is not used again.
        unsafe { Highs_destroy(self.highs) }
    }
}

// SAFETY, for the calls below: `self.highs` is alive, and every array is as long as the count passed with it.
impl Hinter {
    /// The columns `whole` must be integers.
    pub(super) fn new(lp: &Lp, whole: &[usize]) -> Option<Self> {
        let units = column_units(lp);
        let mut hinter = Self {
            highs: unsafe { Highs_create() },
            is_scaled: units.is_some(),
            column_units: units.unwrap_or_else(|| vec![1.0; lp.columns.len()]),
            row_units: Vec::new(),
            is_feasible: false,
            has_basis: false,
            presolves: true,
            cost_unit: None,
            copy: None,
            costs: Vec::new(),
        };
        for &column in whole {
            hinter.column_units[column] = 1.0;
        }
        unsafe {
            Highs_setBoolOptionValue(hinter.highs, c"output_flag".as_ptr(), 0);
            Highs_setDoubleOptionValue(hinter.highs, c"small_matrix_value".as_ptr(), 1e-12);
            // Tight, so that the basis is nearly always exactly optimal too.
            for tolerance in [c"primal_feasibility_tolerance", c"dual_feasibility_tolerance"] {
                Highs_setDoubleOptionValue(hinter.highs, tolerance.as_ptr(), 1e-9);
            }
        }
        hinter.set(c"threads", 1);
        let scaled = |(column, unit): (usize, &f64)| {
            let (low, high) = lp.columns[column].float_range();
            (low / unit, high / unit)
        };
        let (lower, upper): (Vec<f64>, Vec<f64>) = hinter.column_units.iter().enumerate().map(scaled).unzip();
        let status =
            unsafe { Highs_addVars(hinter.highs, lower.len() as HighsInt, lower.as_ptr(), upper.as_ptr()) };
        for &column in whole {
            unsafe { Highs_changeColIntegrality(hinter.highs, column as HighsInt, kHighsVarTypeInteger) };
        }
        let is_large = is_worth_it(lp.columns.len() + lp.rows.len()) && whole.is_empty();
        hinter.copy = is_large
            .then(|| FloatLp { ranges: lower.iter().copied().zip(upper).collect(), rows: Vec::new() });
        hinter.add_rows(lp);
        (status != STATUS_ERROR && !lower.is_empty()).then_some(hinter)
    }

    fn set(&mut self, option: &CStr, value: HighsInt) {
        unsafe { Highs_setIntOptionValue(self.highs, option.as_ptr(), value) };
    }

    /// Adds the rows that `lp` has gained.
    pub fn add_rows(&mut self, lp: &Lp) {
        let mut lower = vec![];
        let mut upper = vec![];
        let mut starts = vec![];
        let mut columns = vec![];
        let mut values = vec![];
        for Row { form, is_equation } in &lp.rows[self.row_units.len()..] {
            let constant = form.constant.float();
            let parts: Vec<(usize, f64)> =
                form.parts.iter().map(|(column, by)| (*column, by.float())).collect();
            let start = values.len();
            starts.push(start as HighsInt);
            columns.extend(parts.iter().map(|(column, _)| *column as HighsInt));
            values.extend(parts.iter().map(|(column, by)| by * self.column_units[*column]));
            let largest =
                values[start..].iter().fold(0.0, |largest: f64, value: &f64| largest.max(value.abs()));
            let unit = if self.is_scaled || largest > 1e9 { power_of_two(largest) } else { 1.0 };
            for value in values[start..].iter_mut() {
                *value /= unit;
            }
            upper.push(-constant / unit);
            lower.push(if *is_equation { -constant / unit } else { f64::NEG_INFINITY });
            self.row_units.push(unit);
            if let Some(copy) = &mut self.copy {
                let parts =
                    parts.iter().zip(&values[start..]).map(|((column, _), by)| (*column, *by)).collect();
                copy.rows.push(FloatRow { parts, limit: -constant / unit, is_equation: *is_equation });
            }
        }
        if !starts.is_empty() {
            self.is_feasible = false;
            // The next solve must find out if HiGHS refused them.
            self.cost_unit = None;
            let rows = starts.len() as HighsInt;
            let entries = values.len() as HighsInt;
            unsafe {
                Highs_addRows(
                    self.highs,
                    rows,
                    lower.as_ptr(),
                    upper.as_ptr(),
                    entries,
                    starts.as_ptr(),
                    columns.as_ptr(),
                    values.as_ptr(),
                )
            };
        }
    }

    /// Adds a non-negative column with these entries, by row.
    pub fn add_column(&mut self, entries: &[(usize, f64)]) {
        let (rows, values): (Vec<HighsInt>, Vec<f64>) =
            entries.iter().map(|&(row, value)| (row as HighsInt, value / self.row_units[row])).unzip();
        self.column_units.push(1.0);
        self.copy = None;
        unsafe {
            Highs_addCol(
                self.highs,
                0.0,
                0.0,
                f64::INFINITY,
                rows.len() as HighsInt,
                rows.as_ptr(),
                values.as_ptr(),
            )
        };
    }

    /// Starts the next solve from a basis that was optimal for another cost.
    pub fn start_from(&mut self, basis: &[Standing]) {
        let status = |standing: &Standing| match standing {
            Standing::Basic => kHighsBasisStatusBasic,
            Standing::AtLower => kHighsBasisStatusLower,
            Standing::AtUpper => kHighsBasisStatusUpper,
        };
        if basis.len() == self.column_units.len() + self.row_units.len() {
            let statuses: Vec<HighsInt> = basis.iter().map(status).collect();
            let (columns, rows) = statuses.split_at(self.column_units.len());
            self.is_feasible =
                unsafe { Highs_setBasis(self.highs, columns.as_ptr(), rows.as_ptr()) } == STATUS_OK;
            self.has_basis |= self.is_feasible;
        }
    }

    /// An optimal basis, if HiGHS finds one in time.
    pub fn maximize(&mut self, cost: &Linear, budget: &Budget) -> Attempt {
        if let Some(copy) = self.copy.take().filter(|_| !self.has_basis)
            && self.set_cost(cost).is_some()
        {
            self.has_basis = self.cross_over(&copy, budget).is_some();
        }
        self.maximize_alone(cost, budget)
    }

    /// Gets a basis from a point that our own interior point method finds.
    fn cross_over(&mut self, lp: &FloatLp, budget: &Budget) -> Option<()> {
        let gains: Vec<f64> = self.costs.iter().map(|cost| -cost).collect();
        let Point { mut columns, multipliers, .. } = lp.maximize(&gains, CROSSOVER_GAP, 0.0, budget)?;
        let mut column_duals = self.costs.clone();
        for (row, by) in lp.rows.iter().zip(&multipliers) {
            row.parts.iter().for_each(|&(column, entry)| column_duals[column] += by * entry);
        }
        let row_duals: Vec<f64> = multipliers.iter().map(|by| -by).collect();
        // With over twice as many rows as columns HiGHS turns to the dual, for which it has no crossover from a given point.
        let own = columns.len();
        let padded = own.max(lp.rows.len().div_ceil(2));
        columns.resize(padded, 0.0);
        column_duals.resize(padded, 0.0);
        let started = std::time::Instant::now();
        let status = unsafe {
            for _ in own..padded {
                Highs_addVar(self.highs, 0.0, f64::INFINITY);
            }
            // Crossover needs this thread's scheduler, which only a solve sets up.
            let other = Highs_create();
            Highs_setBoolOptionValue(other, c"output_flag".as_ptr(), 0);
            Highs_setIntOptionValue(other, c"threads".as_ptr(), 1);
            Highs_addVar(other, 0.0, 1.0);
            Highs_run(other);
            Highs_destroy(other);
            // It also takes the matrix to be stored by columns, and scaling one is what makes it so.
            Highs_scaleCol(self.highs, 0, 1.0);
            Highs_crossover(
                self.highs,
                columns.len() as c_int,
                row_duals.len() as c_int,
                columns.as_ptr(),
                column_duals.as_ptr(),
                row_duals.as_ptr(),
            )
        };
        if padded > own {
            unsafe { Highs_deleteColsByRange(self.highs, own as HighsInt, padded as HighsInt - 1) };
        }
        log::debug!("crossover took {:.2?} and ended with {status}", started.elapsed());
        (status != STATUS_ERROR).then_some(())
    }

    /// The same with no help from us.
    pub fn maximize_alone(&mut self, cost: &Linear, budget: &Budget) -> Attempt {
        // Crossover leaves the interior point method with a basis too.
        let is_cold_and_large =
            !self.has_basis && is_worth_it(self.column_units.len() + self.row_units.len());
        let method = if is_cold_and_large { c"ipx" } else { c"choose" };
        unsafe { Highs_setStringOptionValue(self.highs, c"solver".as_ptr(), method.as_ptr()) };
        let Some(cost_unit) = self.set_cost(cost) else { return Attempt::Failed };
        self.solve(budget);
        self.has_basis |= self.is_feasible;
        self.outcome(cost_unit)
    }

    pub fn set_range(&mut self, column: usize, (low, high): (f64, f64)) {
        self.copy = None;
        let unit = self.column_units[column];
        unsafe { Highs_changeColBounds(self.highs, column as HighsInt, low / unit, high / unit) };
    }

    /// Solves by the dual simplex method. `cost` must be the same each time.
    pub fn attempt(&mut self, cost: &Linear, budget: &Budget) -> Attempt {
        self.is_feasible = false;
        self.set(c"simplex_iteration_limit", MOST_PIVOTS);

        let Some(cost_unit) = self.cost_unit.or_else(|| self.set_cost(cost)) else { return Attempt::Failed };
        self.solve(budget);
        self.outcome(cost_unit)
    }

    fn outcome(&mut self, cost_unit: f64) -> Attempt {
        if self.is_feasible {
            return Attempt::Optimal(self.read(cost_unit));
        }
        if unsafe { Highs_getModelStatus(self.highs) } != kHighsModelStatusInfeasible {
            return Attempt::Failed;
        }
        let mut has_ray = 0;
        let mut ray = vec![0.0; self.row_units.len().max(unsafe { Highs_getNumRow(self.highs) } as usize)];
        unsafe { Highs_getDualRay(self.highs, &raw mut has_ray, ray.as_mut_ptr()) };
        Attempt::Infeasible(ray.iter().zip(&self.row_units).map(|(by, unit)| -by / unit).collect())
    }

    /// Gives the unit that the cost was stated in.
    pub(super) fn set_cost(&mut self, cost: &Linear) -> Option<f64> {
        let columns = self.column_units.len();
        let rows = self.row_units.len();
        // HiGHS refuses numbers that are too large, which would leave its arrays shorter than ours.
        if unsafe { (Highs_getNumCol(self.highs), Highs_getNumRow(self.highs)) }
            != (columns as HighsInt, rows as HighsInt)
        {
            return None;
        }
        let mut costs = vec![0.0; columns];
        for (column, by) in &cost.parts {
            costs[*column] = -by.float() * self.column_units[*column];
        }
        let cost_unit =
            power_of_two(costs.iter().fold(0.0, |largest: f64, cost| largest.max(cost.abs())) / 16.0);
        for cost in costs.iter_mut() {
            *cost /= cost_unit;
        }
        unsafe { Highs_changeColsCostByRange(self.highs, 0, columns as HighsInt - 1, costs.as_ptr()) };
        (self.cost_unit, self.costs) = (Some(cost_unit), costs);
        self.cost_unit
    }

    pub(super) fn count(&self, info: &CStr) -> Work {
        let mut count = 0;
        unsafe { Highs_getIntInfoValue(self.highs, info.as_ptr(), &raw mut count) };
        count.max(0) as Work
    }

    fn solve(&mut self, budget: &Budget) {
        self.run(budget);
        // Presolve helps only a cold start, and would hide the multipliers that show a program to have no solution.
        if std::mem::take(&mut self.presolves) {
            unsafe { Highs_setStringOptionValue(self.highs, c"presolve".as_ptr(), c"off".as_ptr()) };
            if !self.is_feasible && !budget.is_spent() {
                unsafe { Highs_clearSolver(self.highs) };
                self.run(budget);
            }
        }
    }

    fn run(&mut self, budget: &Budget) {
        self.set(c"simplex_strategy", if self.is_feasible { PRIMAL_SIMPLEX } else { DUAL_SIMPLEX });
        self.is_feasible = unsafe {
            Highs_setCallback(self.highs, Some(interrupt), std::ptr::from_ref(budget).cast_mut().cast());
            let events = [kHighsCallbackSimplexInterrupt, kHighsCallbackIpmInterrupt];
            for event in events {
                _ = Highs_startCallback(self.highs, event);
            }
            Highs_run(self.highs);
            for event in events {
                _ = Highs_stopCallback(self.highs, event);
            }
            Highs_getModelStatus(self.highs) == MODEL_STATUS_OPTIMAL
        };
        budget.charge(self.work());
    }

    /// What the last solve took. The weights were fitted to the times of the corpus's programs.
    fn work(&self) -> Work {
        let shape =
            unsafe { [Highs_getNumRow(self.highs), Highs_getNumCol(self.highs), Highs_getNumNz(self.highs)] };
        let [rows, columns, entries] = shape.map(|count| count as Work);
        let pivots = self.count(c"simplex_iteration_count") + self.count(c"crossover_iteration_count");
        let steps = self.count(c"ipm_iteration_count");
        80 + (rows + columns + entries) / 5
            + pivots * (15 + rows / 100 + entries / 1500)
            + steps * entries / 3
    }

    pub(super) fn read(&self, cost_unit: f64) -> Hint {
        let columns = self.column_units.len();
        let rows = self.row_units.len();
        let mut values = vec![0.0; columns + rows];
        let mut duals = vec![0.0; columns + rows];
        let mut statuses = vec![0; columns + rows];
        unsafe {
            let values = values.as_mut_ptr();
            let duals = duals.as_mut_ptr();
            let statuses = statuses.as_mut_ptr();
            Highs_getSolution(self.highs, values, duals, values.add(columns), duals.add(columns));
            Highs_getBasis(self.highs, statuses, statuses.add(columns));
        }
        let standing = |status: HighsInt| match status {
            _ if status == kHighsBasisStatusBasic => Standing::Basic,
            _ if status == kHighsBasisStatusUpper => Standing::AtUpper,
            _ => Standing::AtLower,
        };
        Hint {
            columns: values.iter().zip(&self.column_units).map(|(value, unit)| value * unit).collect(),
            multipliers: duals[columns..]
                .iter()
                .zip(&self.row_units)
                .map(|(dual, unit)| -dual * cost_unit / unit)
                .collect(),
            basis: statuses.into_iter().map(standing).zip(duals.iter().map(|dual| dual.abs())).collect(),
        }
    }
}

unsafe extern "C" fn interrupt(
    _: c_int,
    _: *const c_char,
    _: *const HighsCallbackDataOut,
    input: *mut HighsCallbackDataIn,
    budget: *mut c_void,
) {
    // SAFETY: the callback is active only while `solve` borrows the budget.
    if let (Some(input), Some(budget)) = unsafe { (input.as_mut(), budget.cast::<Budget>().as_ref()) } {
        input.user_interrupt = c_int::from(budget.is_spent());
    }
}
