//! Designs' metrics in words and numbers that a person can weigh.

use itertools::Itertools;

use crate::base::rational::{Rat, RatExt, show_digits};
use crate::base::text::printable;
use crate::problem::baseline::Baseline;
use crate::problem::{Design, Problem, Sense};
use crate::result::front::Front;

/// A `show` with more members than this belongs in a table.
const SMALL_FAMILY: usize = 8;
/// Two values count as the same if they agree in this many digits.
const MOST_DIGITS: usize = 12;

/// A metric or a `show`, and its value in each of some designs.
pub struct Reading {
    pub title: String,
    /// A `show` has none.
    pub sense: Option<Sense>,
    /// NaN where there is none.
    pub values: Vec<f64>,
    /// What the values are the indexes of, if they are members of a set.
    names: Vec<String>,
}

/// The metrics, and then the `show`s that are few enough to read. The `baseline`, if there is one, is the last design.
pub fn readings(problem: &Problem, designs: &[&Design], baseline: Option<&Baseline>) -> Vec<Reading> {
    let mut points: Vec<Vec<f64>> = designs.iter().map(|design| design.point()).collect();
    let mut shown: Vec<Vec<Option<Rat>>> =
        designs.iter().map(|design| problem.show(design.holes())).collect();
    if let Some(baseline) = baseline {
        points.push(baseline.point());
        let holes: Option<Vec<Rat>> = baseline.holes.iter().cloned().collect();
        shown.push(holes.map_or(vec![None; problem.shown.cells.len()], |holes| problem.show(&holes)));
    }
    let mut readings = Vec::new();
    for (at, metric) in problem.metrics.iter().enumerate() {
        let values = points.iter().map(|point| point[at]).collect();
        readings.push(Reading {
            title: metric.title.clone(),
            sense: Some(metric.sense),
            values,
            names: Vec::new(),
        });
    }
    for group in problem.shown.groups.iter().filter(|group| group.members.len() <= SMALL_FAMILY) {
        let names = group.kind.map(|kind| problem.member_names(kind)).unwrap_or_default();
        for (at, &cell) in group.members.iter().enumerate() {
            let values =
                shown.iter().map(|cells| cells[cell].as_ref().map_or(f64::NAN, Rat::float)).collect();
            readings.push(Reading {
                title: printable(&problem.title(group, at)),
                sense: None,
                values,
                names: names.clone(),
            });
        }
    }
    readings
}

impl Reading {
    pub fn direction(&self) -> &'static str {
        match self.sense {
            Some(Sense::Maximize) => "more is better",
            Some(Sense::Minimize) => "less is better",
            None => "",
        }
    }

    pub fn texts(&self) -> Vec<String> {
        if self.names.is_empty() {
            return told_apart(&self.values);
        }
        let name = |&index: &f64| self.names.get(index as usize).filter(|_| !index.is_nan());
        self.values.iter().map(|index| name(index).map_or("none".into(), |name| printable(name))).collect()
    }

    /// Whether the design at `first` is better here than the one at `second`. `None` if neither is.
    pub fn is_better(&self, first: usize, second: usize) -> Option<bool> {
        let (first, second) = (self.values[first], self.values[second]);
        let differs =
            !(first - second).is_nan() && show_digits(first, MOST_DIGITS) != show_digits(second, MOST_DIGITS);
        Some((first > second) == (self.sense? == Sense::Maximize)).filter(|_| differs)
    }

    /// How far two designs are apart, as in `2.5 ms`.
    pub fn distance(&self, first: usize, second: usize) -> String {
        let (_, unit) = name_and_unit(&self.title);
        let distance = (self.values[first] - self.values[second]).abs();
        match unit {
            "%" if show_digits(distance, 3) == "1" => "1 point".into(),
            "%" => amount(distance, "points"),
            _ => amount(distance, unit),
        }
    }

    /// As in `A better by 2.5 ms`, of the first two designs.
    pub fn verdict(&self) -> String {
        match self.is_better(0, 1) {
            Some(is_a) => format!("{} better by {}", if is_a { "A" } else { "B" }, self.distance(0, 1)),
            None if self.sense.is_some() => "the same".into(),
            None => String::new(),
        }
    }

    /// As in `worse by 2.5 ms`, of the design at `at` against the last.
    pub fn against_baseline(&self, at: usize) -> String {
        let last = self.values.len() - 1;
        match self.is_better(at, last) {
            Some(is_better) => {
                format!("{} by {}", if is_better { "better" } else { "worse" }, self.distance(at, last))
            }
            None if self.sense.is_some() && !self.values[last].is_nan() => "the same".into(),
            None => String::new(),
        }
    }
}

/// `values` in four digits, or in as many as tell apart those that differ.
pub fn told_apart(values: &[f64]) -> Vec<String> {
    let texts = |digits: usize| -> Vec<String> {
        values
            .iter()
            .map(|&value| if value.is_nan() { "none".into() } else { show_digits(value, digits) })
            .collect()
    };
    let distinct = |texts: &Vec<String>| texts.iter().unique().count();
    let most = texts(MOST_DIGITS);
    let wanted = distinct(&most);
    (4..MOST_DIGITS).map(texts).find(|texts| distinct(texts) == wanted).unwrap_or(most)
}

/// Takes the unit out of a title such as `Mean delay (ms)`.
pub fn name_and_unit(title: &str) -> (String, &str) {
    let parts = title.rsplit_once(" (").and_then(|(name, rest)| Some((name, rest.split_once(')')?)));
    match parts {
        // More words than one are a remark, and would not read well after a number.
        Some((name, (unit, rest))) if !unit.contains(' ') => (format!("{name}{rest}"), unit),
        _ => (title.to_owned(), ""),
    }
}

pub fn amount(value: f64, unit: &str) -> String {
    format!("{} {unit}", show_digits(value, 3)).trim_end().to_owned()
}

/// A header, and a row for each design of a front.
pub fn front_rows(front: &Front) -> Vec<Vec<String>> {
    let points = front.points();
    let mut rows: Vec<Vec<String>> = (0..=points.len()).map(|number| vec![number.to_string()]).collect();
    rows[0][0] = "#".into();
    for (at, metric) in front.sketch.problem.metrics.iter().enumerate() {
        let column = told_apart(&points.iter().map(|point| point[at]).collect_vec());
        for (row, cell) in rows.iter_mut().zip([metric.title.clone()].into_iter().chain(column)) {
            row.push(cell);
        }
    }
    rows
}
