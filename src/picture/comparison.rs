//! Two designs' metrics in words and numbers that a person can weigh.

use itertools::Itertools;

use crate::base::rational::show_digits;
use crate::problem::{Problem, Sense};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Side {
    A,
    B,
}

pub struct Row {
    pub name: String,
    pub sense: Sense,
    pub a: String,
    pub b: String,
    pub better: Option<Side>,
    /// How A differs from B, as in `+12%`.
    pub difference: String,
}

pub fn compare(problem: &Problem, a: &[f64], b: &[f64]) -> Vec<Row> {
    let row = |(metric, &a, &b): (&crate::problem::Metric, &f64, &f64)| {
        // Enough digits to show a difference that there is, within reason.
        let digits = (5..=8).find(|&digits| show_digits(a, digits) != show_digits(b, digits));
        let better =
            digits.map(|_| if (a > b) == (metric.sense == Sense::Maximize) { Side::A } else { Side::B });
        let sign = if a > b { "+" } else { "" };
        let difference = match digits {
            None => "the same".into(),
            Some(_) if b <= 0.0 || a < 0.0 || a > 10.0 * b => format!("{sign}{}", show_digits(a - b, 3)),
            Some(_) => format!("{sign}{}%", show_digits(100.0 * (a - b) / b, 2)),
        };
        let [a, b] = [a, b].map(|value| show_digits(value, digits.unwrap_or(5)));
        Row { name: metric.name.clone(), sense: metric.sense, a, b, better, difference }
    };
    itertools::izip!(&problem.metrics, a, b).map(row).collect()
}

pub fn set_aside_notice(questions: &[usize]) -> Option<String> {
    match questions {
        [] => None,
        [only] => {
            Some(format!("The answer to question {only} does not fit with the others, so it is set aside."))
        }
        _ => Some(format!(
            "The answers to questions {} do not fit with the others, so they are set aside.",
            questions.iter().join(", ")
        )),
    }
}
