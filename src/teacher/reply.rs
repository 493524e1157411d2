//! What a teacher is, and what she may say.

use crate::base::error::{Error, Result};
use crate::learn::{Learner, Query};
use crate::preference::{Answer, Steer};

/// How many questions `go on` adds.
pub const FURTHER_QUESTIONS: usize = 5;

#[derive(Debug, Clone, PartialEq)]
pub enum Reply {
    Answer(Answer),
    Steer(Steer),
    GoOn,
    Undo,
    Stop,
}

impl Reply {
    pub fn parse(text: &str) -> Option<Self> {
        match text.trim().to_lowercase().as_str() {
            "undo" => Some(Self::Undo),
            "stop" => Some(Self::Stop),
            "go on" => Some(Self::GoOn),
            word => Answer::parse(word).map(Self::Answer).or_else(|| Steer::parse(text).map(Self::Steer)),
        }
    }
}

pub trait Teacher {
    fn ask(&mut self, learner: &Learner, query: &Query) -> Result<Reply>;

    /// Whether to think ahead while she does.
    fn takes_time(&self) -> bool {
        false
    }

    /// Hears why her steering was not taken, before she is asked the same again.
    fn refused(&mut self, cause: &Error) {
        log::warn!("{}", cause.message());
    }
}
