//! A ray along which a relaxation grows without end, as a candidate for proof that the goal does.

use super::program::Program;
use crate::base::rational::{Rat, RatExt};
use crate::optimize::lp::{self, Need, Solved};
use crate::optimize::tuning::Z3_TRY;
use crate::problem::evidence::Sparse;
use crate::problem::lp::{Linear, Lp, Row};
use crate::problem::ray::Ray;
use crate::problem::term::{Id, Sort};
use crate::problem::{Formula, Hole};
use crate::solver::{SmtQuery, Solver, rlimit_for};

impl Program<'_> {
    /// A solution within the present ranges, whole where it must be, and a step from it that keeps it so.
    pub fn ray(&self, solver: &Solver) -> Option<Ray> {
        let holes = self.goal.formula.holes.len();
        let step = self.step(solver)?;
        let start = self.any_solution(solver)?;
        Some(Ray { start: Sparse::new(&start[..holes]), step: Sparse::new(&step[..holes]) })
    }

    /// The steepest direction in which no row and no range ever binds.
    fn step(&self, solver: &Solver) -> Option<Vec<Rat>> {
        let room = |end: &Option<Rat>, open: Rat| if end.is_some() { Rat::ZERO } else { open };
        let direction = |range: &Hole| {
            Hole::between(Sort::Real, room(&range.lower, Rat::NEG_ONE), room(&range.upper, Rat::ONE))
        };
        let through_zero = |form: &Linear| Linear { constant: Rat::ZERO, parts: form.parts.clone() };
        let cone = Lp {
            columns: self.mixed.lp.columns.iter().map(direction).collect(),
            rows: self
                .mixed
                .lp
                .rows
                .iter()
                .map(|row| Row { form: through_zero(&row.form), ..*row })
                .collect(),
        };
        let cost = through_zero(&self.mixed.cost);
        let attempt = solver.attempt(&cone, &cost);
        let Solved::Optimal(step, _) = lp::maximize(&cone, &cost, &attempt, Need::Optimum, solver) else {
            return None;
        };
        let mut factor = Rat::ONE;
        for &column in &self.whole {
            factor = &factor * Rat::from((&step[column] * &factor).denominator().clone());
        }
        cost.value(&step).is_positive().then(|| step.iter().map(|by| by * &factor).collect())
    }

    fn any_solution(&self, solver: &Solver) -> Option<Vec<Rat>> {
        let mut formula = Formula::default();
        let mut columns = Vec::new();
        for (range, &is_whole) in self.mixed.lp.columns.iter().zip(&self.mixed.is_whole) {
            columns.push(
                formula
                    .add_hole(Hole { sort: if is_whole { Sort::Int } else { Sort::Real }, ..range.clone() }),
            );
        }
        let terms = &mut formula.terms;
        let mut hard = Vec::from_iter(self.mixed.margin.map(|margin| terms.lt(Id::ZERO, columns[margin])));
        for Row { form, is_equation } in &self.mixed.lp.rows {
            let side = terms.sum(
                form.constant.clone(),
                form.parts.iter().map(|(column, by)| (columns[*column], by.clone())),
            );
            hard.push(if *is_equation { terms.eq(side, Id::ZERO) } else { terms.le(side, Id::ZERO) });
        }
        let rlimit = (!self.whole.is_empty()).then_some(rlimit_for(Z3_TRY));
        solver.check(SmtQuery { rlimit, ..SmtQuery::new(&formula, &hard) }).model()
    }
}
