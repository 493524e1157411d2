//! A face of a linear program: some columns fixed at a bound, some rows held tight.

use super::eliminate::{Elimination, substituted};
use super::price::z3_price;
use super::solved::Solved;
use crate::base::rational::Rat;
use crate::optimize::tuning::{FEW_EQUATIONS, LAZY_ROUNDS, SHORT_EQUATION, Z3_TRY};
use crate::problem::Formula;
use crate::problem::lp::{Linear, Lp, Row};
use crate::problem::term::Id;
use crate::solver::highs::{Hint, Standing};
use crate::solver::{Outcome, SmtQuery, Solver, Supremum};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Hold {
    Tight,
    Stated,
    /// Left out of the query, and checked afterwards.
    Assumed,
}

#[derive(Clone)]
pub struct Face {
    /// A constant form for each fixed column.
    pub fixed: Vec<Option<Linear>>,
    pub rows: Vec<Hold>,
}

impl Face {
    pub fn whole(lp: &Lp) -> Self {
        let hold = |row: &Row| if row.is_equation { Hold::Tight } else { Hold::Stated };
        Self { fixed: vec![None; lp.columns.len()], rows: lp.rows.iter().map(hold).collect() }
    }

    /// The hint's basis, with the `released` columns and rows that it cares least about let go.
    pub fn hinted(lp: &Lp, hint: &Hint, released: usize) -> Self {
        let mut face = Self { fixed: vec![None; lp.columns.len()], rows: vec![Hold::Assumed; lp.rows.len()] };
        let mut held: Vec<(usize, &(Standing, f64))> =
            hint.basis.iter().enumerate().filter(|(_, (standing, _))| *standing != Standing::Basic).collect();
        if released > 0 {
            held.sort_by(|(_, (_, left)), (_, (_, right))| left.total_cmp(right));
        }
        for (rank, (at, (standing, _))) in held.into_iter().enumerate() {
            match at.checked_sub(lp.columns.len()) {
                Some(row) => {
                    face.rows[row] =
                        if rank < released && !lp.rows[row].is_equation { Hold::Stated } else { Hold::Tight }
                }
                None if rank < released => {}
                None => {
                    let range = &lp.columns[at];
                    let end = if *standing == Standing::AtUpper { &range.upper } else { &range.lower };
                    face.fixed[at] =
                        Some(Linear::new(end.clone().unwrap_or_else(|| range.resting_value()), []));
                }
            }
        }
        face
    }

    /// The best solution of the whole program that lies on this face.
    pub fn maximize(mut self, lp: &Lp, cost: &Linear, solver: &Solver) -> Solved {
        let tight = lp.rows.iter().zip(&self.rows).filter(|(_, hold)| **hold == Hold::Tight);
        let mut elimination =
            Elimination::new(lp.columns.len(), tight.map(|(row, _)| substituted(&row.form, &self.fixed)));
        elimination.run(SHORT_EQUATION, FEW_EQUATIONS, &solver.budget);
        // Where Z3 could not finish even the equations that are left, they are solved here too.
        let rows = elimination.remaining().map(|form| Row { form, is_equation: true }).collect();
        if z3_price(&Lp { columns: Vec::new(), rows }) > Z3_TRY {
            elimination.run(usize::MAX, 0, &solver.budget);
        }
        if solver.budget.is_spent() {
            return Solved::Stopped;
        }
        let mut definitions = elimination.definitions();
        for (definition, fixed) in
            definitions.iter_mut().zip(&self.fixed).filter(|(_, fixed)| fixed.is_some())
        {
            definition.clone_from(fixed);
        }
        let is_relaxed = self.rows.contains(&Hold::Assumed);
        let mut query = FaceQuery::new(lp, definitions);
        for form in elimination.remaining() {
            query.require(&form, true);
        }
        // A solved column's range is one more row, to be assumed like the others.
        let mut ranges_stated = vec![false; lp.columns.len()];
        let mut violated_columns: Vec<usize> =
            if is_relaxed { Vec::new() } else { (0..lp.columns.len()).collect() };
        let mut violated_rows: Vec<usize> =
            (0..lp.rows.len()).filter(|&row| self.rows[row] == Hold::Stated).collect();
        let goal = query.term(cost);
        for round in 1.. {
            for row in violated_rows {
                query.require(&lp.rows[row].form, lp.rows[row].is_equation);
                self.rows[row] = Hold::Stated;
            }
            for column in violated_columns {
                query.require_range(column, lp);
                ranges_stated[column] = true;
            }
            let (model, is_optimal) = match solver
                .optimize(SmtQuery { goals: &[goal], ..SmtQuery::new(&query.formula, &query.hard) })
            {
                Outcome::Unsat => return Solved::Infeasible(None),
                Outcome::Stopped(None) => return Solved::Stopped,
                Outcome::Stopped(model) => (model, false),
                Outcome::Sat(_, Supremum::Infinite) => (None, true),
                Outcome::Sat(model, _) => (Some(model), true),
            };
            let columns = model.map(|model| query.columns(&model));
            let checked = columns.as_ref().filter(|_| round <= LAZY_ROUNDS || !is_optimal);
            violated_rows = (0..lp.rows.len())
                .filter(|&row| {
                    checked.map_or(self.rows[row] == Hold::Assumed, |columns| !lp.rows[row].holds(columns))
                })
                .collect();
            violated_columns = (0..lp.columns.len())
                .filter(|&at| {
                    checked.map_or(!ranges_stated[at], |columns| !lp.columns[at].admits(&columns[at]))
                })
                .collect();
            match (columns, violated_rows.is_empty() && violated_columns.is_empty()) {
                (None, true) => return Solved::Unbounded,
                (Some(columns), true) if is_optimal => return Solved::Optimal(columns, None),
                (Some(columns), true) => return Solved::Feasible(columns),
                _ if !is_optimal => break,
                _ => {}
            }
        }
        Solved::Stopped
    }
}

/// A Z3 query whose holes are the columns that have no definition.
struct FaceQuery {
    formula: Formula,
    hard: Vec<Id>,
    definitions: Vec<Option<Linear>>,
    holes: Vec<usize>,
}

impl FaceQuery {
    fn new(lp: &Lp, definitions: Vec<Option<Linear>>) -> Self {
        let mut formula = Formula::default();
        let mut holes = vec![0; lp.columns.len()];
        for column in (0..lp.columns.len()).filter(|&column| definitions[column].is_none()) {
            holes[column] = formula.holes.len();
            formula.add_hole(lp.columns[column].clone());
        }
        Self { formula, hard: Vec::new(), definitions, holes }
    }

    /// A positive multiple of `form`.
    fn term(&mut self, form: &Linear) -> Id {
        let Linear { constant, parts } = substituted(form, &self.definitions).in_small_integers();
        let parts: Vec<(Id, Rat)> =
            parts.into_iter().map(|(column, by)| (self.formula.hole(self.holes[column]), by)).collect();
        self.formula.terms.sum(constant, parts)
    }

    fn require(&mut self, form: &Linear, is_equation: bool) {
        let term = self.term(form);
        let terms = &mut self.formula.terms;
        let holds = if is_equation { terms.eq(term, Id::ZERO) } else { terms.le(term, Id::ZERO) };
        self.hard.extend((holds != Id::TRUE).then_some(holds));
    }

    fn require_range(&mut self, column: usize, lp: &Lp) {
        let range = &lp.columns[column];
        for (end, sign) in [(&range.lower, Rat::NEG_ONE), (&range.upper, Rat::ONE)] {
            if let (Some(end), Some(_)) = (end, &self.definitions[column]) {
                self.require(&Linear::new(-end * &sign, [(column, sign)]), false);
            }
        }
    }

    /// Z3's model, extended by the definitions.
    fn columns(&self, model: &[Rat]) -> Vec<Rat> {
        let own = |(definition, &hole): (&Option<Linear>, &usize)| {
            if definition.is_none() { model[hole].clone() } else { Rat::ZERO }
        };
        let own: Vec<Rat> = self.definitions.iter().zip(&self.holes).map(own).collect();
        self.definitions
            .iter()
            .zip(&own)
            .map(|(definition, value)| {
                definition.as_ref().map_or_else(|| value.clone(), |form| form.value(&own))
            })
            .collect()
    }
}
