//! A person at the terminal. Questions go to standard error, which leaves standard output to the result.

use std::sync::mpsc::Receiver;

use super::reply::{FURTHER_QUESTIONS, Reply, Teacher};
use super::waiting::{lines_of, wait_for};
use crate::base::error::{Error, Result};
use crate::base::table::write_aligned;
use crate::learn::{Learner, Query};
use crate::picture::comparison::{Side, compare, set_aside_notice};
use crate::picture::decisions::{Contrast, contrast};
use crate::preference::{Answer, QueryKind};

const HELP: &str = "Type a or b for the design you prefer, or tie if it is too close to call.\nundo takes back your last answer; stop ends the run with your best design so far.\nTo steer, type `more METRIC`, `less METRIC`, or a condition such as `need METRIC >= 5`.";

pub struct Terminal {
    lines: Receiver<String>,
    has_greeted: bool,
    set_aside: Vec<usize>,
}

impl Terminal {
    pub fn new() -> Self {
        Self { lines: lines_of(std::io::stdin()), has_greeted: false, set_aside: Vec::new() }
    }
}

impl Teacher for Terminal {
    fn ask(&mut self, learner: &Learner, query: &Query) -> Result<Reply> {
        if !std::mem::replace(&mut self.has_greeted, true) {
            eprintln!("\n{HELP}\nThe metrics are {}.", learner.sketch().metric_names().join(", "));
        }
        if std::mem::replace(&mut self.set_aside, learner.questions_set_aside()) != self.set_aside
            && let Some(notice) = set_aside_notice(&self.set_aside)
        {
            eprintln!("\n{notice}");
        }
        eprint!("\n{}", question(learner, query));
        if learner.answered() + 1 == learner.options().queries {
            eprintln!("This is the last question. Type `go on` for {FURTHER_QUESTIONS} more.");
        }
        loop {
            eprint!("a, b, tie, undo or stop? ");
            let Some(line) = wait_for(&self.lines, &learner.options().solver.budget) else {
                eprintln!();
                return Ok(Reply::Stop);
            };
            let reply = Reply::parse(&line).or(match line.to_lowercase().as_str() {
                "t" | "=" => Some(Reply::Answer(Answer::Tie)),
                "u" => Some(Reply::Undo),
                "s" | "q" | "quit" | "exit" => Some(Reply::Stop),
                _ => None,
            });
            match reply {
                Some(Reply::Undo) if learner.answered() == 0 => {
                    eprintln!("There is no answer to take back yet.")
                }
                Some(reply) => return Ok(reply),
                None => eprintln!("{HELP}"),
            }
        }
    }

    fn refused(&mut self, cause: &Error) {
        eprintln!("\n{cause}");
    }
}

fn question(learner: &Learner, query: &Query) -> String {
    let (a, b) = if query.kind == QueryKind::Propose { ("A (new)", "B (best so far)") } else { ("A", "B") };
    let mut rows = vec![["", a, b, "A against B"].map(String::from).to_vec()];
    let problem = &learner.sketch().problem;
    for row in compare(problem, &query.a, &query.b) {
        let marked =
            |side: Side, text: &str| format!("{text} {}", if row.better == Some(side) { '*' } else { ' ' });
        let title = match row.reading.wish() {
            "" => format!("  {}", row.reading.title),
            wish => format!("{} ({wish})", row.reading.title),
        };
        rows.push(vec![title, marked(Side::A, &row.a), marked(Side::B, &row.b), row.difference.clone()]);
    }
    let mut decisions = String::new();
    for Contrast { title, a, b, both } in contrast(problem, &query.a, &query.b) {
        decisions += &format!("  {title}\n");
        for (side, names) in [("A", a), ("B", b), ("both", both)] {
            if side != "both" || !names.is_empty() {
                decisions += &format!("    {side:4}  {}\n", if names.is_empty() { "-" } else { &names });
            }
        }
    }
    let number = learner.answered() + 1;
    let total = learner.options().queries;
    format!(
        "Question {number} of {total}: which design do you prefer? (* marks the better value)\n{}{decisions}",
        write_aligned(&rows)
    )
}
