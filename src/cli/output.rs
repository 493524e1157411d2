//! Printing results.

use std::cmp::Reverse;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::base::error::{Error, Result};
use crate::base::rational::{Rat, RatExt};
use crate::picture::comparison::readings;
use crate::picture::decisions::{chosen, sort_of, value_text};
use crate::problem::term::Sort;
use crate::result::design::Design;
use crate::sketch::Sketch;

/// An array with up to this many values that are not zero is printed in full.
const LISTED: usize = 60;
/// Of a longer array of reals, only the largest are.
const LARGEST: usize = 5;

/// The program's exit status.
#[derive(Clone, Copy, PartialEq)]
pub enum Exit {
    Result = 0,
    No = 1,
    BadInput = 2,
    Unknown = 3,
}

static HAS_PRINTED: AtomicBool = AtomicBool::new(false);

pub fn has_printed() -> bool {
    HAS_PRINTED.load(Relaxed)
}

/// A reader that has gone away, as `head` does, is no error.
pub fn print(text: &str) -> Result<()> {
    HAS_PRINTED.store(true, Relaxed);
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::input(format!("cannot write the result: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Prints `value` as a line of JSON if `json`, and else the text for people.
pub fn report(json: bool, value: &impl serde::Serialize, text: impl FnOnce() -> String) -> Result<()> {
    print(&if json { serde_json::to_string(value).expect("a report is plain data") + "\n" } else { text() })
}

/// Names and values, one pair a line.
pub fn fields<'a>(rows: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let rows: Vec<(&str, String)> = rows.into_iter().collect();
    let width = rows.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    rows.iter().map(|(name, value)| format!("{name:width$}  {value}\n")).collect()
}

/// A design's metrics, its small `show`s, and its decisions by name.
pub fn design(sketch: &Sketch, design: &Design) -> String {
    let problem = &sketch.problem;
    let Ok(design) = design.replay(problem) else { return String::new() };
    let indented = |by: usize, rows: Vec<(String, String)>| -> String {
        let lines = fields(rows.iter().map(|(name, value)| (name.as_str(), value.clone())));
        lines.lines().map(|line| format!("{:by$}{}\n", "", line.trim_end())).collect()
    };
    let readings =
        readings(problem, &design).into_iter().map(|reading| (reading.title.clone(), reading.text(5)));
    let mut decisions = String::new();
    for group in &problem.hole_groups {
        let sort = sort_of(problem, group);
        if group.shape.is_empty() {
            decisions +=
                &format!("  {}  {}\n", group.title(), value_text(sort, &design.holes()[group.members[0]]));
            continue;
        }
        let mut chosen = chosen(problem, group, &[&design]);
        let listed = if sort == Sort::Real && chosen.len() > LISTED { LARGEST } else { LISTED };
        let mut rest = String::new();
        if chosen.len() > listed {
            chosen.sort_by_key(|(_, values)| Reverse(values[0].magnitude()));
            rest = format!(
                "    and {} more; `export --table {}` writes them all from the JSON\n",
                chosen.len() - listed,
                group.name
            );
        }
        let text = |value: &Rat| if sort == Sort::Bool { String::new() } else { value_text(sort, value) };
        let rows: Vec<_> =
            chosen.into_iter().take(listed).map(|(name, values)| (name, text(values[0]))).collect();
        let none = if rows.is_empty() { "  none" } else { "" };
        decisions += &format!("  {}{none}\n{}{rest}", group.title(), indented(4, rows));
    }
    let section =
        |title: &str, lines: String| if lines.is_empty() { lines } else { format!("{title}\n{lines}") };
    section("metrics", indented(2, readings.collect())) + &section("decisions", decisions)
}
