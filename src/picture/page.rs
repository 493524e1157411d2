//! Whole pages: a question, and a result. A result's page is also the report, and needs no other file.

use std::fmt::Write;

use super::comparison::{Reading, Side, compare, readings, set_aside_notice};
use super::decisions::{contrast, discrete_groups};
use super::map::Map;
use super::{escape, trade_off};
use crate::base::rational::{Rat, RatExt, show, show_digits};
use crate::learn::{Learner, Query};
use crate::preference::QueryKind;
use crate::problem::objective::Range;
use crate::problem::{Metric, Sense};
use crate::result::design::{Design, Named, float, read_exact};
use crate::result::learned::{Learned, question_number};
use crate::result::solution::Solution;
use crate::result::table::{Table, groups};
use crate::sketch::Sketch;

pub const SCRIPT: &str = include_str!("keys.js");
const STYLE: &str = include_str!("style.css");

/// A table on a page has at most this many rows.
const MOST_ROWS: usize = 2000;

pub struct Pages {
    sketch: Sketch,
    map: Option<Map>,
}

fn document(title: &str, head: &str, body: &str) -> String {
    let meta = r#"<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">"#;
    format!(
        "<!doctype html>\n<html lang=\"en\"><head>{meta}<title>{title} · compsynth</title><style>{STYLE}</style>{head}</head>\n<body><main>{body}</main></body></html>\n"
    )
}

/// A page that only says something, and perhaps asks to be loaded again.
pub fn notice(text: &str, is_temporary: bool) -> String {
    let (head, bar) = if is_temporary {
        (r#"<meta http-equiv="refresh" content="0">"#, "<progress></progress>")
    } else {
        ("", "")
    };
    document(text, head, &format!("<h1>{text}</h1>{bar}"))
}

fn form(turn: u64, buttons: &str) -> String {
    format!(
        r#"<form method="post" action="answer"><input type="hidden" name="turn" value="{turn}">{buttons}</form>"#
    )
}

impl Pages {
    pub fn new(sketch: &Sketch) -> Self {
        Self { sketch: sketch.clone(), map: Map::new(sketch) }
    }

    /// With the `turn` that it is served for, it has the forms to answer by.
    pub fn question(
        &self,
        learner: &Learner,
        query: &Query,
        turn: Option<u64>,
        refusal: Option<String>,
    ) -> String {
        let ranges = learner.ranges();
        let title = format!("Question {} of {}", learner.answered() + 1, learner.options().queries);
        let mut body = format!(
            "<h1>{title}: which design do you prefer?</h1>{}{}",
            paragraph(refusal.map(|cause| format!("Not taken: {cause}.")))
                + &paragraph(set_aside_notice(&learner.questions_set_aside())),
            self.pair(query, ranges)
        );
        let button = |reply: &str, key: &str, label: &str| {
            let disabled = if reply == "undo" && learner.answered() == 0 { " disabled" } else { "" };
            format!(
                r#"<button class="{reply}" name="reply" value="{reply}" data-key="{key}"{disabled}>{label} <kbd>{key}</kbd></button>"#
            )
        };
        let buttons = [
            button("a", "a", "Prefer A"),
            button("tie", "t", "Too close to call"),
            button("b", "b", "Prefer B"),
            button("undo", "u", "Undo"),
            button("stop", "s", "Stop"),
            if learner.answered() + 1 == learner.options().queries {
                button("go on", "g", "Go on after this")
            } else {
                String::new()
            },
        ];
        let answered: Vec<_> = learner
            .question_numbers()
            .into_iter()
            .zip(learner.steps())
            .map(|(number, step)| (number, step.query.a(), step.query.b(), step.answer))
            .collect();
        let plots = self.plots(&answered, &[("a", "A", query.a()), ("b", "B", query.b())]);
        let Some(turn) = turn else { return document(&title, "", &(body + &plots)) };
        body += &(self.steering(learner, turn) + &plots + &form(turn, &buttons.concat()));
        document(&title, r#"<script src="keys.js" defer></script>"#, &body)
    }

    /// Forms for `more`, `less` and `need`.
    fn steering(&self, learner: &Learner, turn: u64) -> String {
        let metrics = &self.sketch.problem.metrics;
        let lean = |metric: &Metric| {
            let word = if metric.sense == Sense::Maximize { "more" } else { "less" };
            format!(
                r#"<button name="reply" value="{word} {}">{word}: {}</button>"#,
                escape(&metric.name),
                escape(&metric.title)
            )
        };
        let example = escape(&format!(
            "{} {} 5",
            metrics[0].name,
            if metrics[0].sense == Sense::Maximize { ">=" } else { "<=" }
        ));
        let need = format!(
            r#"<input name="claim" required aria-label="A condition" placeholder="{example}"><button name="reply" value="need">Need this</button>"#
        );
        let said: String = learner
            .steered()
            .iter()
            .map(|steered| {
                paragraph(steered.steer.claim().map(|claim| format!("Every design meets {claim}.")))
            })
            .collect();
        let (leans, names) =
            (metrics.iter().map(lean).collect::<String>(), escape(&self.sketch.metric_names().join(", ")));
        format!(
            r#"<section class="card steer"><h2>Or steer <small>from your best so far; the metrics are {names}</small></h2>{said}{}{}</section>"#,
            form(turn, &leans),
            form(turn, &need)
        )
    }

    /// The two designs of a question, side by side.
    fn pair(&self, query: &Query, ranges: &[Range]) -> String {
        let problem = &self.sketch.problem;
        let rows = compare(problem, &query.a, &query.b);
        let contrasts = contrast(problem, &query.a, &query.b);
        let (maps, legend) = self.map.as_ref().map(|map| map.draw(&[&query.a, &query.b])).unwrap_or_default();
        let mut cards = String::new();
        let sides = [(Side::A, &query.a, "a", "A", "new"), (Side::B, &query.b, "b", "B", "your best so far")];
        for (at, (side, design, class, name, role)) in sides.into_iter().enumerate() {
            let role = if query.kind == QueryKind::Propose { role } else { "" };
            let _ = write!(
                cards,
                r#"<section class="card {class}"><h2>Design {name} <small>{role}</small></h2>"#
            );
            let point = design.point();
            for (at, row) in rows.iter().enumerate() {
                let text = if side == Side::A {
                    format!("{} <small>{}</small>", row.a, row.difference)
                } else {
                    row.b.clone()
                };
                cards += &bar(
                    &row.reading,
                    &text,
                    point.get(at).copied().zip(ranges.get(at)),
                    row.better == Some(side),
                    false,
                );
            }
            cards += maps.get(at).map_or("", String::as_str);
            for contrast in &contrasts {
                let own = if side == Side::A { &contrast.a } else { &contrast.b };
                let mut parts = Vec::from_iter((!own.is_empty()).then(|| format!("<b>{}</b>", escape(own))));
                parts.extend(
                    (!contrast.both.is_empty())
                        .then(|| format!("<small>in both:</small> {}", escape(&contrast.both))),
                );
                let parts = if parts.is_empty() { "none".into() } else { parts.join("; ") };
                let _ = write!(cards, r#"<p class="decided">{}: {parts}</p>"#, escape(&contrast.title));
            }
            cards += "</section>";
        }
        format!(r#"<div class="pair">{cards}</div>{legend}"#)
    }

    fn plots(&self, answered: &[trade_off::Answered], marked: &[trade_off::Marked]) -> String {
        match trade_off::draw(&self.sketch.problem.metrics, answered, marked) {
            plots if plots.is_empty() => plots,
            plots => format!(
                r#"<section class="card"><h2>The trade-off <small>arrows point to the design you preferred</small></h2><div class="plots">{plots}</div></section>"#
            ),
        }
    }

    /// With `served`, the turn and the files to offer.
    pub fn learned(&self, learned: &Learned, served: Option<(u64, &[&str])>) -> String {
        let record = &learned.record;
        let regret =
            record.regret_in_words().map(|words| format!("Another design could be better by {words}."));
        let summary = format!(
            "{}; {}.",
            crate::base::text::count(record.steps.len(), "answer"),
            record.stopped.explanation()
        );
        let pareto = format!("As for other designs, {}.", record.pareto_in_words());
        let notes = [Some(summary), set_aside_notice(&record.questions_set_aside()), Some(pareto), regret];
        let objective = match &record.objective {
            Some(objective) => format!(r#"<pre id="objective">{}</pre>"#, escape(objective)),
            None => paragraph(Some("There is none, since no question was answered.".into())),
        };
        let mut body = format!(
            r#"<h1>Your design</h1><section class="card"><h2>Your objective <small>larger is better</small></h2>{objective}{}"#,
            notes.map(paragraph).concat()
        );
        if let Some((_, files)) = served {
            let links: Vec<String> =
                files.iter().map(|file| format!(r#"<a href="{file}" download>{file}</a>"#)).collect();
            let _ = write!(body, "<p>Download: {}</p>", links.join(" · "));
        }
        let point = |exact: &Named| {
            read_exact(&self.sketch.problem.metric_groups, exact)
                .unwrap_or_default()
                .iter()
                .map(Rat::float)
                .collect::<Vec<f64>>()
        };
        let answered: Vec<_> = (1..)
            .zip(&record.steps)
            .map(|(at, step)| {
                (
                    question_number(at, &record.steering),
                    point(&step.exact.a),
                    point(&step.exact.b),
                    step.answer,
                )
            })
            .collect();
        let plots = self.plots(&answered, &[("b", "yours", point(&record.design.exact.metrics))]);
        let _ = write!(
            body,
            r#"</section><div class="pair">{}{plots}</div>{}"#,
            self.design(&record.design, &record.ranges, record.proved_ends.as_deref().unwrap_or_default()),
            self.tables(&record.design)
        );
        body.extend(
            served.map(|(turn, _)| form(turn, r#"<button name="reply" value="close">Close</button>"#)),
        );
        document(
            "Your design",
            if served.is_some() { r#"<script src="keys.js" defer></script>"# } else { "" },
            &body,
        )
    }

    pub fn solution(&self, solution: &Solution) -> String {
        let record = &solution.record;
        let numbers = [("Value", record.value), ("Proved bound", record.bound)]
            .map(|(name, number)| paragraph(number.map(|number| format!("{name}: {}", show(number)))));
        let clashes: String = record
            .conflict_details
            .iter()
            .flatten()
            .map(|detail| paragraph(Some(format!("Clashes: {detail}"))))
            .collect();
        let design = record.design.as_ref().map_or(String::new(), |design| {
            self.design(design, record.ranges.as_deref().unwrap_or_default(), &[])
        });
        let status = format!("{:?}", record.status);
        let objective = escape(&record.objective);
        let card = format!(
            r#"<section class="card"><h2>{:?}</h2><pre>{objective}</pre>{}{clashes}</section>"#,
            record.sense,
            numbers.concat()
        );
        let tables = record.design.as_ref().map_or(String::new(), |design| self.tables(design));
        document(&status, "", &format!(r#"<h1>{status}</h1><div class="pair">{card}{design}</div>{tables}"#))
    }

    fn design(&self, design: &Design, ranges: &[Range], proved_ends: &[bool]) -> String {
        let Ok(design) = design.replay(&self.sketch.problem) else { return String::new() };
        let mut card = String::from(r#"<section class="card b"><h2>The design</h2>"#);
        for (at, reading) in readings(&self.sketch.problem, &design).iter().enumerate() {
            card += &bar(
                reading,
                &reading.text(5),
                Some(reading.value).zip(ranges.get(at)),
                false,
                proved_ends.get(at) == Some(&true),
            );
        }
        let (maps, legend) = self.map.as_ref().map(|map| map.draw(&[&design])).unwrap_or_default();
        format!("{card}{}{legend}</section>", maps.concat())
    }

    /// Every hole and `show` by name. Zeros are left out of the holes, and discrete decisions start unfolded.
    fn tables(&self, design: &Design) -> String {
        let problem = &self.sketch.problem;
        let mut html = String::new();
        for (group, values) in
            groups(problem, design).filter(|(group, _)| !design.metrics.contains_key(&group.name))
        {
            let table = Table::new(problem, group, values);
            let keeps_zeros = group.shape.is_empty() || design.shown.contains_key(&group.name);
            let kept: Vec<_> =
                table.rows.iter().filter(|(_, value)| keeps_zeros || float(value) != 0.0).collect();
            let open = if discrete_groups(problem).any(|discrete| discrete.name == group.name) {
                " open"
            } else {
                ""
            };
            let size = if keeps_zeros {
                String::new()
            } else {
                format!("{} of {} are not zero", kept.len(), table.rows.len())
            };
            let _ = write!(
                html,
                "<details{open}><summary>{} <small>{size}</small></summary><table><tr>",
                escape(group.title())
            );
            html.extend(table.columns().iter().map(|name| format!("<th>{}</th>", escape(name))));
            for (keys, value) in kept.iter().take(MOST_ROWS) {
                html += "</tr><tr>";
                html.extend(keys.iter().map(|key| format!("<td>{}</td>", escape(key))));
                let _ = write!(
                    html,
                    "<td>{}</td>",
                    if value.is_f64() { show(float(value)) } else { value.to_string() }
                );
            }
            html += "</tr></table>";
            html += &paragraph((kept.len() > MOST_ROWS).then(|| {
                format!("These are the first {MOST_ROWS}. `export` writes the whole table `{}`.", group.name)
            }));
            html += "</details>";
        }
        format!(r#"<section class="card"><h2>The decisions</h2>{html}</section>"#)
    }
}

fn paragraph(text: Option<String>) -> String {
    text.map_or(String::new(), |text| format!("<p>{}</p>", escape(&text)))
}

/// A metric with a range gets a bar, which shows where its value lies between the ends.
fn bar(
    reading: &Reading,
    text: &str,
    place: Option<(f64, &Range)>,
    is_better: bool,
    is_end_proved: bool,
) -> String {
    let tick = if is_better { r#"<span class="better">better</span> "# } else { "" };
    let bar = place.map_or(String::new(), |(value, range)| {
        let width = 2.0 + 98.0 * ((value - range.low) / range.width()).clamp(0.0, 1.0);
        let label = if is_end_proved { " (best)" } else { " (better)" };
        let (left, right) = if reading.sense == Some(Sense::Maximize) { ("", label) } else { (label, "") };
        let [low, high] = [range.low, range.high].map(|end| show_digits(end, 4));
        format!(r#"<div class="bar"><i style="width:{width:.1}%"></i></div><small class="ends"><span>{low}{left}</span><span>{high}{right}</span></small>"#)
    });
    let class = if reading.sense.is_some() { "metric" } else { "metric shown" };
    format!(
        r#"<div class="{class}"><span>{} <small>{}</small></span><b>{tick}{text}</b>{bar}</div>"#,
        escape(&reading.title),
        reading.wish()
    )
}
