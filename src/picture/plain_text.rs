//! Questions and designs for a terminal.

use std::cmp::Reverse;

use super::comparison::{Reading, readings};
use super::decisions::{Difference, changes, chosen, differences, known_holes, sort_of, value_text};
use super::scene::Scene;
use crate::base::rational::{Rat, RatExt};
use crate::base::table::write_aligned;
use crate::learn::{Learner, Query};
use crate::preference::QueryKind;
use crate::problem::baseline::Baseline;
use crate::problem::term::Sort;
use crate::problem::{Design, Problem};

/// The characters of a scale.
const SCALE: usize = 17;
/// A question lists this many members of each group, so that its metrics stay on the screen.
const IN_A_QUESTION: usize = 6;
/// An array with up to this many values that are not zero is printed in full.
const LISTED: usize = 60;
/// Of a longer array of reals, only the largest are.
const LARGEST: usize = 5;

pub fn question(learner: &Learner, query: &Query) -> String {
    let problem = &learner.sketch().problem;
    let scene = Scene::of_question(learner, query);
    let baseline = scene.baseline.as_ref();
    let mut names = vec!["A", "B"];
    names.extend(baseline.map(|baseline| baseline.name));
    let mut rows = vec![row("", &names)];
    rows[0].push(format!("worse{:>1$}", "better", SCALE - "worse".len()));
    for (at, reading) in readings(problem, &[&query.a, &query.b], baseline).iter().enumerate() {
        let title =
            if reading.sense.is_some() { reading.title.clone() } else { format!("  {}", reading.title) };
        let mut cells = row(&title, &reading.texts());
        if reading.sense.is_some() {
            cells.extend([scale(at, reading, &scene), reading.verdict()]);
        }
        rows.push(cells);
    }
    let (number, total) = (learner.answered() + 1, learner.options().queries);
    let roles = if query.kind == QueryKind::Propose { " A (new) or B (best so far)?" } else { "" };
    let mut text =
        format!("Question {number} of {total}: which design do you prefer?{roles}\n{}", write_aligned(&rows));

    let mut holes = vec![known_holes(&query.a), known_holes(&query.b)];
    if let Some(baseline) = baseline {
        holes.push(baseline.holes.clone());
        let counts = [("A", &query.a), ("B", &query.b)].map(|(name, design)| changes(name, design, baseline));
        if let [Some(a), Some(b)] = counts {
            text += &format!("  Against {}: {a} {b}\n", baseline.name.to_lowercase());
        }
    }
    text + &difference_table(&differences(problem, &holes), &names, IN_A_QUESTION)
}

fn row(first: &str, others: &[impl AsRef<str>]) -> Vec<String> {
    [first].into_iter().chain(others.iter().map(AsRef::as_ref)).map(String::from).collect()
}

/// A line with A and B on it. A bar is the baseline, and `=` is A and B in one place.
fn scale(metric: usize, reading: &Reading, scene: &Scene) -> String {
    let mut line = ['-'; SCALE];
    let place = |value: f64| (scene.score(metric, value) * (SCALE - 1) as f64).round() as usize;
    if let Some(own) = reading.values.get(2).filter(|own| !own.is_nan()) {
        line[place(*own)] = '|';
    }
    let (a, b) = (place(reading.values[0]), place(reading.values[1]));
    (line[a], line[b]) = if a == b { ('=', '=') } else { ('A', 'B') };
    line.iter().collect()
}

/// At most `listed` members of each group, under the designs' `names`.
fn difference_table(differences: &[Difference], names: &[&str], listed: usize) -> String {
    let mut table = Vec::new();
    for Difference { title, is_legible, count, rows } in differences {
        let listed = if *is_legible { rows.len().min(listed) } else { 0 };
        table.push(row(&format!("{title}: {count}"), if listed > 0 { names } else { &[] }));
        table.extend(rows[..listed].iter().map(|cells| row(&format!("  {}", cells[0]), &cells[1..])));
        if (1..rows.len()).contains(&listed) {
            table.push(vec![format!("  and {} more", rows.len() - listed)]);
        }
    }
    write_aligned(&table)
}

/// A design's metrics and its small `show`s, and how they stand against `baseline`.
pub fn metrics(problem: &Problem, design: &Design, baseline: Option<&Baseline>) -> String {
    let mut rows = Vec::from_iter(baseline.map(|baseline| row("", &["Result", baseline.name])));
    for reading in readings(problem, &[design], baseline) {
        let mut cells = reading.texts();
        cells.extend(baseline.map(|_| reading.against_baseline(0)));
        rows.push(row(&reading.title, &cells));
    }
    section("metrics", write_aligned(&rows)) + &impact(problem, design)
}

/// For link weights, today's beside the design's.
pub fn impact(problem: &Problem, design: &Design) -> String {
    section(
        "on the network",
        problem.impact(design).map_or(String::new(), |impact| write_aligned(&impact.rows())),
    )
}

/// What a design changes against `baseline`.
pub fn changes_against(problem: &Problem, design: &Design, baseline: &Baseline) -> String {
    let differences = differences(problem, &[known_holes(design), baseline.holes.clone()]);
    let table = difference_table(&differences, &["Result", baseline.name], LISTED);
    let count = changes("The result", design, baseline).map_or(String::new(), |count| format!("  {count}\n"));
    section(&format!("against {}", baseline.name.to_lowercase()), count + &table)
}

/// A design's decisions by name.
pub fn decisions(problem: &Problem, design: &Design) -> String {
    let mut text = String::new();
    for group in &problem.hole_groups {
        let (sort, written) = (sort_of(problem, group), value_text(problem, group));
        if group.shape.is_empty() {
            text += &format!("  {}  {}\n", group.title(), written(&design.holes()[group.members[0]]));
            continue;
        }
        let mut chosen = chosen(problem, group, design);
        let listed = if sort == Sort::Real && chosen.len() > LISTED { LARGEST } else { LISTED };
        let mut rest = String::new();
        if chosen.len() > listed {
            chosen.sort_by_key(|(_, value)| Reverse(value.magnitude()));
            rest = format!(
                "    and {} more; `export` writes the whole table `{}`\n",
                chosen.len() - listed,
                group.name
            );
        }
        let cell = |value: &Rat| if sort == Sort::Bool { String::new() } else { written(value) };
        let rows: Vec<_> =
            chosen.iter().take(listed).map(|(name, value)| vec![format!("  {name}"), cell(value)]).collect();
        let none = if rows.is_empty() { "  none" } else { "" };
        text += &format!("  {}{none}\n{}{rest}", group.title(), write_aligned(&rows));
    }
    section("decisions", text)
}

pub fn section(title: &str, lines: String) -> String {
    if lines.is_empty() { lines } else { format!("{title}\n{lines}") }
}
