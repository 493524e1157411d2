//! The designs seen so far, on two metrics at a time. An arrow points from a design to the one preferred.

use std::fmt::Write;

use super::escape;
use crate::base::rational::show_digits;
use crate::preference::Answer;
use crate::problem::{Metric, Sense};

const SIZE: (f64, f64) = (440.0, 290.0);
/// Left, top, right and bottom of the frame.
const FRAME: [f64; 4] = [70.0, 12.0, 425.0, 245.0];
/// In characters, along the shorter side of the frame.
const LONGEST_TITLE: usize = 40;
const MOST_PLOTS: usize = 4;

/// A question's number, its two designs' metrics and the answer.
pub type Answered = (usize, Vec<f64>, Vec<f64>, Answer);
/// A design to stand out: its class in the style sheet, its label and its metrics.
pub type Marked<'a> = (&'a str, &'a str, Vec<f64>);

pub fn draw(metrics: &[Metric], answered: &[Answered], marked: &[Marked]) -> String {
    let axes = (0..metrics.len())
        .step_by(2)
        .filter(|_| metrics.len() > 1)
        .take(MOST_PLOTS)
        .map(|x| [x, (x + 1) % metrics.len()]);
    axes.map(|axes| plot(metrics, axes, answered, marked)).collect()
}

fn plot(metrics: &[Metric], axes: [usize; 2], answered: &[Answered], marked: &[Marked]) -> String {
    let points =
        || answered.iter().flat_map(|(_, a, b, _)| [a, b]).chain(marked.iter().map(|(.., point)| point));
    let ends = axes.map(|axis| {
        let (low, high) = points()
            .fold((f64::MAX, f64::MIN), |(low, high), point| (low.min(point[axis]), high.max(point[axis])));
        let room = if high > low { 0.12 * (high - low) } else { 0.05 * high.abs().max(1e-9) };
        (low - room, high + room)
    });
    let [left, top, right, bottom] = FRAME;
    let share = |axis: usize, value: f64| (value - ends[axis].0) / (ends[axis].1 - ends[axis].0);
    let place = |point: &[f64]| {
        (left + share(0, point[axes[0]]) * (right - left), bottom - share(1, point[axes[1]]) * (bottom - top))
    };
    let title = |axis: usize| {
        let metric = &metrics[axes[axis]];
        let wish = if metric.sense == Sense::Maximize { "more" } else { "less" };
        let whole = format!("{} ({wish} is better)", metric.title);
        let fitting = if whole.chars().count() <= LONGEST_TITLE { &whole } else { &metric.title };
        escape(&fitting.chars().take(LONGEST_TITLE).collect::<String>())
    };

    let mut svg = format!(
        r#"<svg class="plot" viewBox="0 0 {} {}" role="img" aria-label="Trade-off plot"><path class="frame" d="M{left} {top}V{bottom}H{right}"/>"#,
        SIZE.0, SIZE.1
    );
    for (axis, ends) in ends.into_iter().enumerate() {
        for value in ticks(ends) {
            let label = show_digits(value, 6);
            let at = share(axis, value);
            let _ = match (axis, left + at * (right - left), bottom - at * (bottom - top)) {
                (0, x, _) => write!(
                    svg,
                    r#"<path class="grid" d="M{x:.1} {top}V{bottom}"/><text x="{x:.1}" y="{}">{label}</text>"#,
                    bottom + 15.0
                ),
                (_, _, y) => write!(
                    svg,
                    r#"<path class="grid" d="M{left} {y:.1}H{right}"/><text class="end" x="{}" y="{:.1}">{label}</text>"#,
                    left - 5.0,
                    y + 4.0
                ),
            };
        }
    }
    let _ = write!(svg, r#"<text x="{}" y="{}">{}</text>"#, (left + right) / 2.0, SIZE.1 - 8.0, title(0));
    let _ = write!(
        svg,
        r#"<text transform="translate(12 {}) rotate(-90)">{}</text>"#,
        (top + bottom) / 2.0,
        title(1)
    );
    for (number, a, b, answer) in answered {
        let (from, to) = if *answer == Answer::A { (place(b), place(a)) } else { (place(a), place(b)) };
        let class = if *answer == Answer::Tie { "tie" } else { "step" };
        let _ = write!(
            svg,
            r#"<g class="{class}"><title>Question {number}: {}</title><path d="M{:.1} {:.1}L{:.1} {:.1}"/>"#,
            answer.word(),
            from.0,
            from.1,
            to.0,
            to.1
        );
        if *answer != Answer::Tie {
            let angle = libm::atan2(to.1 - from.1, to.0 - from.0).to_degrees();
            let _ = write!(
                svg,
                r#"<polygon points="-4,-3.5 4,0 -4,3.5" transform="translate({:.1} {:.1}) rotate({angle:.0})"/>"#,
                (from.0 + to.0) / 2.0,
                (from.1 + to.1) / 2.0
            );
        }
        let _ = write!(
            svg,
            r#"<circle cx="{:.1}" cy="{:.1}" r="3"/><circle cx="{:.1}" cy="{:.1}" r="3"/></g>"#,
            from.0, from.1, to.0, to.1
        );
    }
    for (at, (class, label, point)) in marked.iter().enumerate() {
        let (x, y) = place(point);
        let offset = if at == 0 { -11.0 } else { 20.0 };
        let _ = write!(
            svg,
            r#"<g class="mark {class}"><circle cx="{x:.1}" cy="{y:.1}" r="6"/><text x="{x:.1}" y="{:.1}">{label}</text></g>"#,
            y + offset
        );
    }
    svg + "</svg>"
}

/// A few round values between the ends.
fn ticks((low, high): (f64, f64)) -> impl Iterator<Item = f64> {
    let power = libm::exp10(libm::log10((high - low) / 5.0).floor());
    let step = [1.0, 2.0, 5.0, 10.0]
        .into_iter()
        .map(|times| times * power)
        .find(|step| (high - low) / step <= 5.0)
        .unwrap_or(10.0 * power);
    (0..6).map(move |at| ((low / step).ceil() + f64::from(at)) * step).filter(move |value| *value <= high)
}
