//! What every strategy does.

use crate::base::error::Result;
use crate::learn::query::Query;
use crate::learn::round::Round;
use crate::preference::QueryKind;
use crate::synth::improve::Candidate;

/// A strategy, with whatever it carries from one question to the next.
pub trait Questioner: Send + Sync {
    /// The first running best. The paper's theorems want it drawn as the candidates are.
    fn start(&mut self, round: &mut Round) -> Option<Candidate> {
        round.optimum_of_any()
    }

    /// The next question, unless it finds none.
    fn ask(&mut self, round: &mut Round) -> Result<Option<Query>>;

    /// A new running best, once the belief has taken in the answer to a question of this kind.
    fn observe(&mut self, _kind: QueryKind, _round: &mut Round) -> Option<Candidate> {
        None
    }

    /// Whether it may conclude that the teacher's taste is one that the template lacks.
    fn has_wider_tastes(&self) -> bool {
        false
    }

    fn boxed_clone(&self) -> Box<dyn Questioner>;
}

impl Clone for Box<dyn Questioner> {
    fn clone(&self) -> Self {
        self.boxed_clone()
    }
}
