//! That a run's design follows from its answers and its steering.

use std::sync::Arc;

use super::verifier::{Checked, Verifier, agree, require};
use crate::base::rational::Rat;
use crate::preference::{Answer, Preference, QueryKind, Steer, Strategy, metric_called};
use crate::problem::{Design, Problem};
use crate::result::design::{Named, plain_metrics, read_exact};
use crate::result::learned::{LearnRecord, Pareto, SteerRecord};

/// A walk through the steps and the steering, in the order in which they came.
struct Walk<'a> {
    record: &'a LearnRecord,
    /// The designs that the result carries, if it carries any.
    shown: Option<&'a [Arc<Design>]>,
    needs: Vec<&'a str>,
    /// The problem with those needs.
    narrowed: Arc<Problem>,
    /// Unknown before the first question.
    running_best: Option<Vec<Rat>>,
    /// Whether it won a proposal, or else is the strategy's own pick.
    has_won: bool,
}

impl Walk<'_> {
    /// For each carried design with these metrics, whether it meets the needs so far.
    fn meet_needs(&self, metrics: &[Rat]) -> Vec<bool> {
        let same = self.shown.into_iter().flatten().filter(|design| design.metrics() == metrics);
        same.map(|design| self.needs.is_empty() || self.narrowed.replay(design.holes().to_vec()).is_ok())
            .collect()
    }
}

impl Verifier<'_> {
    /// What the answers say, and the problem with every `need`.
    pub fn dialogue(
        &mut self,
        record: &LearnRecord,
        design: &Design,
        shown: Option<&[Arc<Design>]>,
    ) -> Checked<(Vec<Preference>, Arc<Problem>)> {
        let afters = record.steering.iter().map(|steered| steered.after);
        require(
            afters.chain([record.steps.len()]).is_sorted(),
            "the steering is out of order, or comes after the last question",
        )?;
        let mut walk = Walk {
            record,
            shown,
            needs: Vec::new(),
            narrowed: self.sketch.problem.clone(),
            running_best: None,
            has_won: false,
        };
        let mut preferences = Vec::new();
        for (number, step) in (1..).zip(&record.steps) {
            let metrics = |exact: &Named, plain: &Named| {
                let metrics = read_exact(&self.problem.metric_groups, exact)?;
                agree(&format!("step {number}'s metric"), plain, &plain_metrics(self.problem, &metrics))
                    .map(|()| metrics)
            };
            let a = metrics(&step.exact.a, &step.plain.a)?;
            let b = metrics(&step.exact.b, &step.plain.b)?;
            let best = metrics(&step.exact.best, &step.plain.best)?;
            self.steering(&mut walk, number - 1, Some(&a))?;
            let before = walk.running_best.take();
            walk.has_won =
                step.kind == QueryKind::Propose || (walk.has_won && before.as_ref() == Some(&best));
            let follows = match step.kind {
                QueryKind::Propose => {
                    before.is_none_or(|before| before == b)
                        && best == *if step.answer == Answer::A { &a } else { &b }
                }
                QueryKind::Compare => {
                    record.strategy == Strategy::ObjectiveFirst || before.is_none_or(|before| before == best)
                }
            };
            require(follows, format!("the running best at step {number} does not follow from the answers"))?;
            let exist = [&a, &b].iter().all(|metrics| walk.meet_needs(metrics).contains(&true));
            require(
                shown.is_none() || exist,
                format!("a design of step {number} does not exist, or does not meet the needs before it"),
            )?;
            preferences.push(step.answer.preference(step.kind, &a, &b));
            walk.running_best = Some(best);
        }
        self.steering(&mut walk, record.steps.len(), None)?;
        require(
            walk.running_best.is_none_or(|best| best == design.metrics()),
            "the design is not the last running best",
        )?;
        if walk.has_won {
            self.found.checked.push("the design is the running best that the answers lead to".into());
        } else if !record.steps.is_empty() && record.pareto != Pareto::Proved {
            self.claim("the design, which won no proposal, is what the strategy picked", None)?;
        }
        self.claim("every design that was shown exists", shown.map(|_| true))?;
        for need in walk.needs {
            let meeting = self.sketch.meeting(&[need]).map_err(|cause| cause.to_string())?;
            require(
                meeting.replay(design.holes().to_vec()).is_ok(),
                format!("the design does not meet `need {need}`"),
            )?;
            self.found.checked.push(format!("the design meets `need {need}`"));
        }
        Ok((preferences, walk.narrowed))
    }

    /// Takes in the steering after this many questions. `proposed` is the next question's first design.
    fn steering(&mut self, walk: &mut Walk, after: usize, proposed: Option<&[Rat]>) -> Checked {
        let mut nudge = None;
        for SteerRecord { steer, best, at_start, .. } in
            walk.record.steering.iter().filter(|steered| steered.after == after)
        {
            require(
                !at_start || (after == 0 && steer.claim().is_some()),
                format!("`{steer}` cannot have come with the options"),
            )?;
            let best = read_exact(&self.problem.metric_groups, best)?;
            let replaced =
                walk.running_best.replace(best.clone()).filter(|before| *before != best && !at_start);
            match steer {
                Steer::More(name) | Steer::Less(name) => {
                    require(replaced.is_none(), format!("`{steer}` cannot change the running best"))?;
                    nudge =
                        Some((steer, metric_called(self.problem, name).map_err(|cause| cause.to_string())?));
                }
                Steer::Need(claim) => {
                    nudge = None;
                    self.sketch.claim("a need", claim).map_err(|cause| cause.to_string())?;
                    walk.needs.push(claim);
                    walk.narrowed = self.sketch.meeting(&walk.needs).map_err(|cause| cause.to_string())?;
                    if let Some(before) = replaced {
                        walk.has_won = false;
                        let meets = walk.meet_needs(&before);
                        let is_ruled_out = (!meets.is_empty()).then(|| meets.contains(&false));
                        self.claim(
                            &format!("`{steer}` ruled out the running best that it replaced"),
                            is_ruled_out,
                        )?;
                    }
                }
            }
        }
        if let (Some((steer, at)), Some(proposed), Some(best)) = (nudge, proposed, &walk.running_best) {
            let is_granted = if matches!(steer, Steer::More(_)) {
                proposed[at] > best[at]
            } else {
                proposed[at] < best[at]
            };
            require(is_granted, format!("the proposal after `{steer}` does not grant it"))?;
        }
        Ok(())
    }
}
