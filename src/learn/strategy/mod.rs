//! The ways of choosing the next question.

mod baselines;
mod expected_gain;
mod questioner;
mod voting;

use super::options::LearnOptions;
use crate::preference::Strategy;
pub use questioner::Questioner;

pub fn questioner(options: &LearnOptions) -> Box<dyn Questioner> {
    match options.strategy {
        Strategy::ExpectedGain => Box::new(expected_gain::ExpectedGain::default()),
        Strategy::Voting => Box::new(voting::Voting::new(options.thresh)),
        Strategy::NoPrune => Box::new(baselines::NoPrune),
        Strategy::ObjectiveFirst => Box::new(baselines::ObjectiveFirst),
    }
}
