//! How many searches a request gets. The learner says what the designs are for, and this decides from the work that searches
//! have taken so far in this run.

use crate::base::budget::Work;
use crate::base::lanes::LANES;
use crate::optimize::tuning::SEARCH_WORK;
use crate::solver::Solver;
use crate::synth::tuning::{
    DIMINISHING, GAP_PER_WORK, GAPS, GLANCE_WORTH, OPENING_SEARCHES, OPENING_WORK, QUESTION_WORTH, ROUGH_GAP,
    THOROUGH_SEARCHES, THOROUGH_WORK,
};

/// What the designs are wanted for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Effort {
    /// The best of the known designs will do.
    Known,
    /// To vary the candidates. Where designs can be mixed, the mixtures do that.
    Variety,
    /// Worth a search only if that costs next to nothing.
    Glance,
    /// To be candidates for the next question.
    Question,
    /// To be shown in the first question, for which the teacher has already waited.
    Opening,
    /// To be shown. Each objective gets a search, whatever it costs.
    Shown,
    /// To tighten the bounds on these objectives.
    Bound,
    /// For a reference, which nobody waits for.
    Thorough,
}

/// What one request may spend, and what it has spent.
#[derive(Default)]
pub struct Ration {
    /// The first objectives are served first.
    pub searches: usize,
    /// For each, where it can be stopped early.
    pub work: Work,
    /// The gap that is not worth a search, as a share of the ranges.
    pub tolerance: f64,
    /// For how many of the objectives a mixture is worked out exactly.
    pub exact_mixtures: usize,
    /// Whether the designs are only candidates.
    pub is_rough: bool,
    /// Whether each search must also bound the objectives near its own.
    pub needs_bounds: bool,
    spent: Work,
    made: usize,
}

impl Ration {
    /// Runs `searches`, which are `count` in number, and notes their work.
    pub fn counted<R>(&mut self, count: usize, solver: &Solver, searches: impl FnOnce(&Solver) -> R) -> R {
        let solver = solver.allowing(Work::MAX);
        let found = searches(&solver);
        self.spent += solver.budget.work_done();
        self.made += count;
        found
    }
}

#[derive(Debug, Clone, Default)]
pub struct Pace {
    /// The work of one search, with the latest counting most.
    cost: Work,
    searches: usize,
    spent: Work,
    can_mix: bool,
}

impl Pace {
    pub fn new(can_mix: bool) -> Self {
        Self { can_mix, ..Self::default() }
    }

    pub fn record(&mut self, ration: &Ration) {
        if ration.made > 0 {
            let earlier = self.searches.min(2 * LANES);
            self.cost = (self.cost * earlier as Work + ration.spent) / (earlier + ration.made) as Work;
            self.searches += ration.made;
            self.spent += ration.spent;
            log::debug!("{} searches took {} units of work", ration.made, ration.spent);
        }
    }

    /// Whether the teacher can be kept waiting for `count` more searches before the first question.
    pub fn has_time_for(&self, count: usize) -> bool {
        self.spent + count as Work * self.cost <= OPENING_WORK
    }

    /// Whether `effort` gets any search at all.
    pub fn affords(&self, effort: Effort) -> bool {
        self.ration(effort, 1).searches > 0
    }

    pub fn ration(&self, effort: Effort, objectives: usize) -> Ration {
        let each = objectives.next_multiple_of(LANES).max(self.worth(QUESTION_WORTH));
        let searches = match effort {
            Effort::Known => return Ration::default(),
            Effort::Variety if self.can_mix => return Ration::default(),
            Effort::Variety | Effort::Glance => self.worth(GLANCE_WORTH),
            Effort::Question => self.worth(QUESTION_WORTH),
            Effort::Opening if !self.has_time_for(each) && self.searches + each > OPENING_SEARCHES => 0,
            Effort::Opening | Effort::Shown | Effort::Bound => each,
            Effort::Thorough => THOROUGH_SEARCHES.max((THOROUGH_WORK / self.cost.max(1)) as usize),
        };
        let is_rough = matches!(effort, Effort::Variety | Effort::Glance | Effort::Question);
        // The dearer a search, the more it must promise.
        let tolerance = (GAP_PER_WORK * self.cost as f64).clamp(GAPS[0], GAPS[1]);
        Ration {
            searches,
            work: if is_rough { QUESTION_WORTH } else { SEARCH_WORK },
            tolerance: if is_rough { ROUGH_GAP * tolerance } else { tolerance },
            exact_mixtures: if is_rough { LANES } else { objectives },
            is_rough,
            needs_bounds: matches!(effort, Effort::Bound | Effort::Thorough),
            ..Ration::default()
        }
    }

    /// Searches run side by side in rounds, for as long as a round is worth its work. Each is worth less than the last.
    fn worth(&self, mut worth: Work) -> usize {
        let mut searches = 0;
        while worth > self.cost {
            searches += LANES;
            worth /= DIMINISHING;
        }
        searches
    }
}
