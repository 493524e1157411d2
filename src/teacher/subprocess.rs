//! A teacher that is another program: a JSON line out for each question, a word back.

use std::io::Write;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use super::descendants;
use super::reply::{Reply, Teacher};
use super::waiting::{lines_of, wait_for};
use crate::base::error::{Error, Result};
use crate::learn::{Learner, Query};
use crate::result::design::plain_metrics;

/// How long the program gets to end by itself once its input is closed.
const FAREWELL: Duration = Duration::from_secs(2);

/// A program that is refused this often in a row would never stop asking.
const MOST_IDLE: usize = 10;

pub struct Subprocess {
    child: Child,
    questions: Option<Sender<String>>,
    replies: Receiver<String>,
    has_replied: bool,
    /// Why its last reply was not taken, which the next question tells it.
    refusal: Option<String>,
    /// Replies since the last one that counted as an answer, and how many had by then.
    idle: (usize, usize),
}

impl Subprocess {
    pub fn start(command: &str) -> Result<Self> {
        descendants::adopt();
        let started =
            Command::new("sh").args(["-c", command]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child =
            started.map_err(|cause| Error::input(format!("the teacher command could not start: {cause}")))?;
        let (mut input, output) = child.stdin.take().zip(child.stdout.take()).expect("both were piped");
        // On a thread, since a program that answers without reading would fill the pipe.
        let (questions, queue) = channel::<String>();
        std::thread::spawn(move || {
            queue.into_iter().try_for_each(|question| input.write_all(question.as_bytes()))
        });
        Ok(Self {
            child,
            questions: Some(questions),
            replies: lines_of(output),
            has_replied: false,
            refusal: None,
            idle: (0, 0),
        })
    }

    /// Closes its input, and gives its status if it then ends in time.
    fn farewell(&mut self) -> Option<ExitStatus> {
        self.questions = None;
        let waiting = Instant::now();
        while matches!(self.child.try_wait(), Ok(None)) && waiting.elapsed() < FAREWELL {
            std::thread::sleep(Duration::from_millis(2));
        }
        self.child.try_wait().ok().flatten()
    }
}

impl Teacher for Subprocess {
    fn ask(&mut self, learner: &Learner, query: &Query) -> Result<Reply> {
        let [a, b] =
            [&query.a, &query.b].map(|design| plain_metrics(&learner.sketch().problem, design.metrics()));
        let mut question = serde_json::json!({ "kind": query.kind, "a": a, "b": b });
        if let Some(refusal) = self.refusal.take() {
            question["refused"] = refusal.into();
        }
        self.idle = (if self.idle.1 == learner.answered() { self.idle.0 + 1 } else { 0 }, learner.answered());
        for questions in self.questions.iter() {
            drop(questions.send(format!("{question}\n")));
        }
        let budget = &learner.options().solver.budget;
        let trouble =
            match std::iter::from_fn(|| wait_for(&self.replies, budget)).find(|line| !line.is_empty()) {
                Some(line) => {
                    self.has_replied = true;
                    match Reply::parse(&line) {
                        _ if self.idle.0 > MOST_IDLE => {
                            format!("gave no answer that counts in {MOST_IDLE} replies")
                        }
                        Some(Reply::Undo) if learner.answered() == 0 => {
                            "said undo with no answer to take back".into()
                        }
                        Some(reply) => return Ok(reply),
                        None => format!(
                            "said {:?}, which is not a, b, tie, stop or steering",
                            line.chars().take(60).collect::<String>()
                        ),
                    }
                }
                None if budget.is_spent() => return Ok(Reply::Stop),
                None => match self.farewell() {
                    Some(status) if !status.success() && !self.has_replied => {
                        return Err(Error::input(format!(
                            "the teacher command failed before its first answer ({status})"
                        )));
                    }
                    _ => "ended without an answer".into(),
                },
            };
        log::warn!(
            "the teacher command {trouble}, at question {}; the run ends with the best design so far",
            learner.answered() + 1
        );
        Ok(Reply::Stop)
    }

    fn refused(&mut self, cause: &Error) {
        log::warn!("{}", cause.message());
        self.refusal = Some(cause.message().to_owned());
    }
}

impl Drop for Subprocess {
    fn drop(&mut self) {
        self.farewell();
        descendants::end_all();
        // In case no list of processes could be had.
        if matches!(self.child.try_wait(), Ok(None)) {
            self.child.kill().and_then(|()| self.child.wait()).ok();
        }
    }
}
