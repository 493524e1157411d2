//! Those who answer: an oracle, a person at a terminal or a page, or another program.

pub mod oracle;
pub mod pairs;
pub mod subprocess;
pub mod terminal;
pub mod web;

use std::io::BufRead;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::learn::journal::Journal;
use crate::learn::{Answer, Learner, Query};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Reply {
    Answer(Answer),
    Undo,
    Stop,
}

impl Reply {
    pub fn parse(text: &str) -> Option<Self> {
        match text.trim().to_lowercase().as_str() {
            "undo" => Some(Self::Undo),
            "stop" => Some(Self::Stop),
            word => Answer::parse(word).map(Self::Answer),
        }
    }
}

pub trait Teacher {
    fn ask(&mut self, learner: &Learner, query: &Query) -> Reply;
}

/// Puts the learner's questions to the teacher until one of them stops. Each answer is in the journal before the learner hears it.
pub fn teach(
    learner: &mut Learner,
    teacher: &mut dyn Teacher,
    mut journal: Option<&mut Journal>,
) -> Result<()> {
    while let Some(query) = learner.next_query()? {
        let written = match teacher.ask(learner, &query) {
            Reply::Stop => break,
            Reply::Undo if learner.steps().is_empty() => Ok(()),
            Reply::Undo => {
                let written = journal.as_mut().map_or(Ok(()), |journal| journal.record_undo());
                learner.undo();
                written
            }
            Reply::Answer(answer) => {
                let written = journal.as_mut().map_or(Ok(()), |journal| journal.record(&query, answer));
                learner.answer(answer)?;
                written
            }
        };
        if let Err(cause) = written {
            log::warn!(
                "{cause}; since answers can no longer be saved, the run ends with the best design so far"
            );
            break;
        }
    }
    Ok(())
}

/// Lines as they arrive, read on a thread so that waiting for one can be interrupted.
fn lines_of(input: impl std::io::Read + Send + 'static) -> Receiver<String> {
    const LONGEST_LINE: u64 = 10_000;
    let (sender, receiver) = sync_channel(0);
    std::thread::spawn(move || {
        let mut input = std::io::BufReader::new(input);
        loop {
            let mut line = Vec::new();
            let has_read = std::io::Read::take(&mut input, LONGEST_LINE)
                .read_until(b'\n', &mut line)
                .is_ok_and(|length| length > 0);
            if !has_read
                || sender
                    .send(String::from_utf8_lossy(&line).trim_start_matches('\u{feff}').trim().to_owned())
                    .is_err()
            {
                break;
            }
        }
    });
    receiver
}

/// The next message, unless its sender is gone or the budget ends first.
fn wait_for<T>(messages: &Receiver<T>, budget: &Budget) -> Option<T> {
    while !budget.is_spent() {
        match messages.recv_timeout(Duration::from_millis(50)) {
            Err(RecvTimeoutError::Timeout) => {}
            received => return received.ok(),
        }
    }
    None
}
