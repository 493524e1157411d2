//! Sparse Gaussian elimination in exact arithmetic, cheapest pivot first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::base::budget::Budget;
use crate::base::rational::Rat;
use crate::problem::lp::Linear;

/// Rows longer than this are not searched for their best pivot until their turn comes.
const SHORT_ROW: usize = 12;

#[derive(Default)]
struct Equation {
    constant: Rat,
    parts: FxHashMap<usize, Rat>,
}

/// Equations `form == 0`, some of them solved for a column.
pub struct Elimination {
    equations: Vec<Option<Equation>>,
    /// The equations that each column has been in; it may have left some.
    seen_in: Vec<Vec<usize>>,
    counts: Vec<usize>,
    /// Each solved column as a form over the columns that were unsolved at the time.
    solved: Vec<(usize, Linear)>,
}

impl Elimination {
    pub fn new(columns: usize, forms: impl IntoIterator<Item = Linear>) -> Self {
        let mut elimination = Self {
            equations: Vec::new(),
            seen_in: vec![Vec::new(); columns],
            counts: vec![0; columns],
            solved: Vec::new(),
        };
        for (row, form) in forms.into_iter().enumerate() {
            for (column, _) in &form.parts {
                elimination.seen_in[*column].push(row);
                elimination.counts[*column] += 1;
            }
            elimination
                .equations
                .push(Some(Equation { constant: form.constant, parts: form.parts.into_iter().collect() }));
        }
        elimination
    }

    /// Solves equations of at most `longest` columns until only `keep` equations are left, or the time is up.
    pub fn run(&mut self, longest: usize, keep: usize, budget: &Budget) {
        let mut queue: BinaryHeap<_> =
            (0..self.equations.len()).filter_map(|row| self.entry(row, longest)).collect();
        while let Some(entry @ Reverse((_, row))) =
            queue.pop().filter(|_| self.equations.len() - self.solved.len() > keep && !budget.is_spent())
        {
            match self.entry(row, longest) {
                Some(now) if now < entry => queue.push(now),
                Some(Reverse((fill, _))) => {
                    budget.charge(1 + fill as u64 / 2);
                    queue.extend(self.pivot(row).into_iter().filter_map(|row| self.entry(row, longest)))
                }
                None => {}
            }
        }
    }

    /// A row with the fill that pivoting on it could cause (Markowitz's count).
    fn entry(&self, row: usize, longest: usize) -> Option<Reverse<(usize, usize)>> {
        let parts = &self.equations[row]
            .as_ref()
            .filter(|equation| (1..=longest).contains(&equation.parts.len()))?
            .parts;
        let rarest = if parts.len() > SHORT_ROW {
            parts.len()
        } else {
            parts.keys().map(|&column| self.counts[column]).min()?
        };
        Some(Reverse(((parts.len() - 1) * (rarest - 1), row)))
    }

    /// Solves `row` for its rarest column, and gives the rows that this changed.
    fn pivot(&mut self, row: usize) -> Vec<usize> {
        let Equation { constant, mut parts } = self.equations[row].take().unwrap_or_default();
        for &column in parts.keys() {
            self.counts[column] -= 1;
        }
        let column = parts
            .keys()
            .copied()
            .min_by_key(|&column| (self.counts[column], column))
            .expect("a queued row has a column");
        let factor = Rat::NEG_ONE / parts.remove(&column).unwrap_or(Rat::ONE);
        let definition =
            Linear::new(constant * &factor, parts.into_iter().map(|(other, by)| (other, by * &factor)));
        let mut changed = std::mem::take(&mut self.seen_in[column]);
        changed.retain(|&other| {
            let Some(equation) = &mut self.equations[other] else { return false };
            let Some(times) = equation.parts.remove(&column) else { return false };
            equation.constant += &definition.constant * &times;
            for (part, by) in &definition.parts {
                let multiple = equation.parts.entry(*part).or_insert_with(|| {
                    self.seen_in[*part].push(other);
                    self.counts[*part] += 1;
                    Rat::ZERO
                });
                *multiple += by * &times;
                if multiple.is_zero() {
                    equation.parts.remove(part);
                    self.counts[*part] -= 1;
                }
            }
            true
        });
        self.solved.push((column, definition));
        changed
    }

    /// The equations that are left, over the unsolved columns.
    pub fn remaining(&self) -> impl Iterator<Item = Linear> {
        self.equations
            .iter()
            .flatten()
            .map(|equation| Linear::new(equation.constant.clone(), equation.parts.clone()))
    }

    /// Each solved column as a form over the columns that are still unsolved.
    pub fn definitions(&self) -> Vec<Option<Linear>> {
        let mut definitions = vec![None; self.counts.len()];
        for (column, form) in self.solved.iter().rev() {
            definitions[*column] = Some(substituted(form, &definitions));
        }
        definitions
    }

    /// Fills in the solved columns from the values of the others.
    pub fn complete(&self, values: &mut [Rat]) {
        for (column, form) in self.solved.iter().rev() {
            values[*column] = form.value(values);
        }
    }
}

/// `form` with each column that has a definition replaced by it.
pub fn substituted(form: &Linear, definitions: &[Option<Linear>]) -> Linear {
    let mut constants = Vec::new();
    let mut parts = Vec::new();
    for (column, by) in &form.parts {
        match &definitions[*column] {
            Some(definition) => {
                constants.push((&definition.constant, by));
                parts.extend(definition.parts.iter().map(|(column, multiple)| (*column, multiple * by)));
            }
            None => parts.push((*column, by.clone())),
        }
    }
    Linear::new(&form.constant + crate::problem::eval::dot(constants), parts)
}
