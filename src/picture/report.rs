//! A result as a page, which is also its report and needs no other file.

use super::comparison::{front_rows, readings};
use super::decisions::{differences, discrete_groups, known_holes};
use super::html::{KEYS, button, card, details, document, escape, form, paragraphs, table};
use super::metric_table::metric_table;
use super::pages::{MOST_ROWS, Pages, difference_tables};
use super::scene::Scene;
use super::summary::{Command, set_aside_notice};
use super::trade_off;
use crate::base::rational::show;
use crate::base::text::count;
use crate::preference::Preference;
use crate::problem::objective::Range;
use crate::problem::{self, Sense};
use crate::result::design::{Design, Named, float, point, read_exact};
use crate::result::front::Front;
use crate::result::learned::{LearnRecord, Learned, StepRecord};
use crate::result::solution::Solution;
use crate::result::table::{Table, groups};

/// What the last page of a run has beyond a report.
pub struct Served<'a> {
    pub turn: u64,
    /// Those that it offers.
    pub files: &'a [&'a str],
    pub can_undo: bool,
    /// Why her last reply was not taken.
    pub refusal: Option<String>,
}

impl Pages {
    /// With the `command` that gives the design again.
    pub fn learned(&self, learned: &Learned, command: Option<&Command>, served: Option<Served>) -> String {
        let (problem, record) = (&self.sketch.problem, &learned.record);
        let Ok(design) = record.design.replay(problem) else { return damaged() };
        let scene = self.scene_of_run(learned, &design);
        let is_proved_best = |at: usize| {
            let is_proved = record.proved_ends.as_ref().is_some_and(|ends| ends.get(at) == Some(&true));
            let is_the_end = |range: &Range| {
                let end = if problem.metrics[at].sense == Sense::Maximize { range.high } else { range.low };
                (scene.ends(at)[1] - end).abs() <= 1e-3 * range.width()
            };
            is_proved && record.ranges.get(at).is_some_and(is_the_end)
        };
        let metrics = metric_table(problem, &[(("b", "Result", ""), &design)], &scene, is_proved_best);
        let metrics = card("metrics", "The design", "", &(metrics + &needs(&learned.needs())));
        let plot = trade_off::draw(&problem.metrics, &scene, &[("b", "Result", design.point())]);

        let mut body = format!(
            r#"<h1>Your design</h1>{}<div class="top">{metrics}{}</div>"#,
            paragraphs(
                served
                    .as_ref()
                    .and_then(|served| served.refusal.as_ref())
                    .map(|cause| format!("Not taken: {cause}."))
            ),
            card("trade-off", "The trade-off", "", &plot)
        );
        body += &card(
            "exchange",
            "What your answers say",
            "",
            &paragraphs(learned.exchange_in_words().into_iter().chain(sureness(record))),
        );
        let mut objective = match &record.objective {
            Some(objective) => format!(r#"<pre id="objective">{}</pre>"#, escape(objective)),
            None => paragraphs(["There is none, since no question was answered.".into()]),
        };
        if let Some(Command { line, remark }) = command {
            objective += &paragraphs([(*remark).to_owned()]);
            objective += &format!(r#"<pre id="command">{}</pre>"#, escape(line));
        }
        if let Some(served) = &served {
            let links = served.files.iter().map(|file| format!(r#"<a href="{file}" download>{file}</a>"#));
            objective += &format!("<p>Download: {}</p>", itertools::join(links, " · "));
        }
        let hint = if learned.needs().is_empty() {
            "larger is better"
        } else {
            "larger is better, within your needs"
        };
        body += &card("formula", "Your objective", hint, &objective);
        if let Some(baseline) = &scene.baseline {
            let differences = differences(problem, &[known_holes(&design), baseline.holes.clone()]);
            body += &card(
                "changes",
                "What changes",
                "",
                &difference_tables(&differences, &["Result", baseline.name]),
            );
        }
        body += &self.decisions(&record.design, &design);
        let Some(Served { turn, can_undo, .. }) = served else { return document("Your design", "", &body) };
        let buttons = [
            button("undo", "u", "Undo", can_undo),
            button("go on", "g", "Go on", true),
            button("close", "x", "Close", true),
        ];
        document("Your design", KEYS, &(body + &form(turn, &buttons.concat())))
    }

    /// The designs that a result carries, so far as they meet its needs.
    fn scene_of_run(&self, learned: &Learned, design: &problem::Design) -> Scene {
        let (problem, record) = (&self.sketch.problem, &learned.record);
        let metrics = |exact: &Named| read_exact(&problem.metric_groups, exact).ok();
        let said = |step: &StepRecord| {
            Some(step.answer.preference(step.kind, &metrics(&step.exact.a)?, &metrics(&step.exact.b)?))
        };
        let mut found = vec![design.point()];
        if let Some((support, narrowed)) =
            record.support.as_ref().zip(self.sketch.meeting(&learned.needs()).ok())
        {
            let holes = support
                .shown
                .iter()
                .chain(&support.anchors)
                .filter_map(|holes| holes.values(problem.formula.holes.len()));
            found.extend(holes.filter_map(|holes| narrowed.replay(holes).ok()).map(|design| design.point()));
        } else {
            let last_need = record.steering.iter().rfind(|steered| steered.steer.claim().is_some());
            let since = record.steps.iter().skip(last_need.map_or(0, |need| need.after));
            found.extend(
                since.flat_map(|step| [&step.exact.a, &step.exact.b]).map(|exact| point(problem, exact)),
            );
        }
        let mut scene = Scene::new(problem, &found, &found[..1], learned.baseline());
        if record.ranges.len() == problem.metrics.len() {
            let preferences: Vec<Preference> = record.steps.iter().filter_map(said).collect();
            scene.rule_out(design.metrics(), &preferences, &record.ranges);
        }
        scene
    }

    pub fn solution(&self, solution: &Solution) -> String {
        let (problem, record) = (&self.sketch.problem, &solution.record);
        let numbers = [("Value", record.value), ("Proved bound", record.bound)];
        let numbers =
            numbers.into_iter().filter_map(|(name, number)| Some(format!("{name}: {}", show(number?))));
        let clashes = record.conflict_details.iter().flatten().map(|detail| format!("Clashes: {detail}"));
        let goal = format!(
            "<pre>{}</pre>{}{}",
            escape(&record.objective),
            needs(&self.sketch.needs),
            paragraphs(numbers.chain(clashes))
        );
        let status = format!("{:?}", record.status);
        let mut body =
            format!("<h1>{status}</h1>{}", card("goal", &format!("{:?}", record.sense), "", &goal));
        if let Some(saved) = &record.design {
            let Ok(design) = saved.replay(problem) else { return damaged() };
            let rows = readings(problem, &[&design], None)
                .into_iter()
                .map(|reading| [vec![reading.title.clone()], reading.texts()].concat());
            let rows: Vec<Vec<String>> = [Vec::new()].into_iter().chain(rows).collect();
            body += &(card("metrics", "The design", "", &table(&rows)) + &self.decisions(saved, &design));
        }
        document(&status, "", &body)
    }

    pub fn front(&self, front: &Front) -> String {
        let problem = &self.sketch.problem;
        let plot = trade_off::draw(&problem.metrics, &Scene::new(problem, &front.points(), &[], None), &[]);
        let summary = paragraphs([front.summary()]);
        let cards = [
            card("trade-off", "The trade-off", "", &plot),
            card("designs", "The designs", "", &table(&front_rows(front))),
        ];
        document(
            "The front",
            "",
            &format!(r#"<h1>The Pareto front</h1>{summary}<div class="top">{}</div>"#, cards.concat()),
        )
    }

    /// The map, and every hole and `show` by name. Zeros are left out of the holes, and discrete decisions start unfolded.
    fn decisions(&self, saved: &Design, design: &problem::Design) -> String {
        let problem = &self.sketch.problem;
        let impact =
            problem.impact(design).map(|impact| card("impact", "On the network", "", &table(&impact.rows())));
        let mut html = String::new();
        for (group, values) in
            groups(problem, saved).filter(|(group, _)| !saved.metrics.contains_key(&group.name))
        {
            let whole = Table::new(problem, group, values);
            let keeps_zeros =
                group.shape.is_empty() || group.kind.is_some() || saved.shown.contains_key(&group.name);
            let kept: Vec<_> =
                whole.rows.iter().filter(|(_, value)| keeps_zeros || float(value) != 0.0).collect();
            let mut rows = vec![whole.columns().to_vec()];
            for (keys, value) in kept.iter().take(MOST_ROWS) {
                let value = match value.as_str() {
                    Some(name) => name.to_owned(),
                    None if value.is_f64() => show(float(value)),
                    None => value.to_string(),
                };
                rows.push([&keys[..], &[value]].concat());
            }
            let size = if keeps_zeros {
                String::new()
            } else {
                format!("{} of {} are not zero", kept.len(), whole.rows.len())
            };
            let cut = (kept.len() > MOST_ROWS).then(|| {
                format!("These are the first {MOST_ROWS}. `export` writes the whole table `{}`.", group.name)
            });
            let is_discrete = discrete_groups(problem).any(|discrete| discrete.name == group.name);
            html += &details(is_discrete, group.title(), &size, &(table(&rows) + &paragraphs(cut)));
        }
        let map = self.map.as_ref().map_or(String::new(), |map| map.of_result(design));
        impact.unwrap_or_default()
            + &card("maps", "The network", "", &map)
            + &card("decisions", "The decisions", "", &html)
    }
}

fn needs(needs: &[impl AsRef<str>]) -> String {
    paragraphs(needs.iter().map(|need| format!("You need {}.", need.as_ref())))
}

fn sureness(record: &LearnRecord) -> Vec<String> {
    let mut sentences =
        vec![format!("{}; {}.", count(record.steps.len(), "answer"), record.stopped.explanation())];
    sentences.extend(set_aside_notice(&record.questions_set_aside()));
    sentences.push(format!("As for other designs, {}.", record.pareto_in_words()));
    sentences
        .extend(record.regret_in_words().map(|words| format!("Another design could be better by {words}.")));
    sentences
}

fn damaged() -> String {
    super::html::notice("This result is damaged: its design does not meet its sketch.")
}
