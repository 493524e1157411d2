//! Exact linear programs, and the bound that a set of row multipliers proves.

use super::eval::dot;
use super::formula::Hole;
use crate::base::rational::{Rat, RatExt};

/// `constant + Σ multiple * column`, sorted by column.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Linear {
    pub constant: Rat,
    pub parts: Vec<(usize, Rat)>,
}

impl Linear {
    pub fn new(constant: Rat, parts: impl IntoIterator<Item = (usize, Rat)>) -> Self {
        let mut parts = parts.into_iter().collect();
        super::term::collect_like_terms(&mut parts);
        Self { constant, parts }
    }

    pub fn column(column: usize) -> Self {
        Self { constant: Rat::ZERO, parts: vec![(column, Rat::ONE)] }
    }

    /// `Σ by * form`.
    pub fn combination<'a>(forms: impl IntoIterator<Item = (&'a Linear, &'a Rat)>) -> Self {
        let mut sum = Self::default();
        for (form, by) in forms.into_iter().filter(|(_, by)| !by.is_zero()) {
            sum.constant += &form.constant * by;
            sum.parts.extend(form.parts.iter().map(|(column, multiple)| (*column, multiple * by)));
        }
        super::term::collect_like_terms(&mut sum.parts);
        sum
    }

    /// The multiple whose coefficients are integers, if they are small ones. Z3 then has no fractions to reduce.
    pub fn in_small_integers(self) -> Self {
        let mut factor = Rat::ONE;
        for (_, by) in &self.parts {
            factor = &factor * Rat::from((by * &factor).denominator().clone());
            if factor.bits() > 40 {
                return self;
            }
        }
        if factor.is_one() { self } else { Self::combination([(&self, &factor)]) }
    }

    pub fn value(&self, columns: &[Rat]) -> Rat {
        &self.constant + dot(self.parts.iter().map(|(column, by)| (&columns[*column], by)))
    }

    pub fn float_value(&self, columns: &[f64]) -> f64 {
        self.constant.float()
            + self.parts.iter().map(|(column, by)| columns[*column] * by.float()).sum::<f64>()
    }
}

/// `form <= 0`, or `form == 0`.
#[derive(Debug, Clone)]
pub struct Row {
    pub form: Linear,
    pub is_equation: bool,
}

impl Row {
    pub fn holds(&self, columns: &[Rat]) -> bool {
        let value = self.form.value(columns);
        value.is_zero() || (value.is_negative() && !self.is_equation)
    }
}

#[derive(Debug, Clone, Default)]
pub struct Lp {
    /// All real.
    pub columns: Vec<Hole>,
    pub rows: Vec<Row>,
}

/// Multipliers for some rows, by row.
pub type Multipliers = Vec<(usize, Rat)>;

impl Lp {
    pub fn add_column(&mut self, range: Hole) -> usize {
        self.columns.push(range);
        self.columns.len() - 1
    }

    pub fn at_most_zero(&mut self, form: Linear) {
        self.rows.push(Row { form, is_equation: false });
    }

    pub fn equal_to_zero(&mut self, form: Linear) {
        self.rows.push(Row { form, is_equation: true });
    }

    /// What is left of `cost` after subtracting the multiplied rows: a constant, and a multiple of each column.
    pub fn reduced_cost(&self, cost: &Linear, multipliers: &[(usize, Rat)]) -> (Rat, Vec<Rat>) {
        let mut by_column = vec![Vec::new(); self.columns.len()];
        for (row, by) in multipliers.iter().filter(|(_, by)| !by.is_zero()) {
            for (column, multiple) in self.rows[*row].form.parts.iter() {
                by_column[*column].push((multiple, by));
            }
        }
        let mut reduced: Vec<Rat> = by_column.into_iter().map(|pairs| -dot(pairs)).collect();
        for (column, by) in cost.parts.iter() {
            reduced[*column] += by;
        }
        (
            &cost.constant - dot(multipliers.iter().map(|(row, by)| (&self.rows[*row].form.constant, by))),
            reduced,
        )
    }

    /// The same program with one more column, the last, by which every row may be missed.
    /// Each of its rows comes with the row that it was and that row's sign.
    pub fn elastic(&self) -> (Self, Vec<(usize, Rat)>) {
        let mut elastic = Self { columns: self.columns.clone(), rows: Vec::new() };
        let miss = Linear::column(elastic.add_column(Hole::non_negative()));
        let mut origins = Vec::new();
        for (at, row) in self.rows.iter().enumerate() {
            for sign in [Rat::ONE, Rat::NEG_ONE].into_iter().take(1 + usize::from(row.is_equation)) {
                elastic.at_most_zero(Linear::combination([(&row.form, &sign), (&miss, &Rat::NEG_ONE)]));
                origins.push((at, sign));
            }
        }
        (elastic, origins)
    }

    pub fn entries(&self) -> usize {
        self.rows.iter().map(|row| row.form.parts.len()).sum()
    }

    /// The steps that one pass over it takes.
    pub fn size(&self) -> u64 {
        (self.columns.len() + self.rows.len() + self.entries()) as u64
    }

    /// Weak duality: the bound on `cost` over all solutions that `multipliers` prove, if they prove one.
    pub fn dual_bound(&self, cost: &Linear, multipliers: &[(usize, Rat)]) -> Option<Rat> {
        let valid = |(row, by): &(usize, Rat)| {
            self.rows.get(*row).is_some_and(|row| row.is_equation || !by.is_negative())
        };
        if !multipliers.iter().all(valid) {
            return None;
        }
        let (constant, reduced) = self.reduced_cost(cost, multipliers);
        let moving = reduced.iter().zip(&self.columns).filter(|(by, _)| !by.is_zero());
        let ends = moving.map(|(by, range)| {
            Some((by, if by.is_positive() { &range.upper } else { &range.lower }.as_ref()?))
        });
        Some(constant + dot(ends.collect::<Option<Vec<_>>>()?))
    }
}
