//! The SynObj query. Over the template's holes, Z3 Optimize is asked to
//!
//! ```text
//! maximize    nearness to a random draw, or the lead of one design over another
//! subject to  the template's assertions, and the answers
//! ```
//!
//! Thresholds keep their drawn values, which leaves the query linear.

use rand::RngExt;

use super::constraints::Constraints;
use super::prior::Prior;
use crate::base::random::Rng;
use crate::base::rational::{Rat, RatExt, rounded};
use crate::network::Network;
use crate::preference::{Preference, Relation, only};
use crate::problem::eval::evaluate;
use crate::problem::objective::{Objective, Range};
use crate::problem::term::{Id, Term};
use crate::problem::{Formula, Hole, Sense};
use crate::solver::{Role, SmtQuery, Solver};
use crate::synth::tuning::{CLEAR_LEAD, MARGIN, SYN_OBJ_RLIMIT};

impl Constraints<'_> {
    /// The hole values nearest to `draw` that fit the `kept` answers by `margin`.
    pub fn syn_obj(&self, draw: &[f64], kept: &[bool], margin: f64, solver: &Solver) -> Option<Vec<Rat>> {
        self.query(draw, kept, margin, None, solver)
    }

    /// The hole values, among those that fit, under which `running_best` fares worst against `design`.
    /// It is `None` unless they prefer `design`. No sampler can tell that, since the corner may be tiny.
    pub fn syn_obj_against(
        &self,
        running_best: &[Rat],
        design: &[Rat],
        draw: &[f64],
        kept: &[bool],
        solver: &Solver,
    ) -> Option<Vec<Rat>> {
        let mut constraints = self.clone();
        let lead = constraints.gap(design, running_best);
        let holes = constraints.query(draw, kept, MARGIN, Some(lead), solver)?;
        let values = evaluate(&constraints.formula.terms, &holes, &[], &Network::default());
        (values.get(lead).float() > CLEAR_LEAD * self.prior.unit).then_some(holes)
    }

    /// Like [`Self::syn_obj`], but a draw that fits as it is needs no query.
    pub fn fitted(&self, draw: &[f64], kept: &[bool], margin: f64, solver: &Solver) -> Option<Vec<Rat>> {
        let holes = self.prior.exact(draw);
        let (formula, required) = self.required(kept, margin);
        let values = evaluate(&formula.terms, &holes, &[], &Network::default());
        if required.iter().all(|&condition| values.holds(condition)) {
            return Some(holes);
        }
        self.syn_obj(draw, kept, margin, solver)
    }

    fn required(&self, kept: &[bool], margin: f64) -> (Formula, Vec<Id>) {
        let (mut formula, conditions) = self.conditions(margin);
        let mut required = only(&conditions, kept);
        required.push(self.base(&mut formula));
        (formula, required)
    }

    /// Maximises `lead`, or without one the nearness to `draw`.
    fn query(
        &self,
        draw: &[f64],
        kept: &[bool],
        margin: f64,
        lead: Option<Id>,
        solver: &Solver,
    ) -> Option<Vec<Rat>> {
        let draw = self.prior.exact(draw);
        let (formula, required) = self.required(kept, margin);

        // Each hole is its draw plus a step up less a step down. Z3 starts from zero, and so from the draw.
        let mut moved = Formula::default();
        let mut holes = Vec::new();
        let mut steps = Vec::new();
        for (at, (hole, drawn)) in formula.holes.iter().zip(&draw).enumerate() {
            if self.prior.thresholds[at] {
                holes.push(moved.terms.fixed(hole.sort, drawn));
                continue;
            }
            let [up, down] = [&hole.upper, &hole.lower].map(|end| {
                let room = end.as_ref().map(|end| (end - drawn).magnitude());
                moved.add_hole(Hole { sort: hole.sort, lower: Some(Rat::ZERO), upper: room })
            });
            steps.extend([up, down].map(|step| (step, -rounded(1.0 / self.prior.width(at), 2))));
            holes.push(moved.terms.sum(drawn.clone(), [(up, Rat::ONE), (down, Rat::NEG_ONE)]));
        }
        let copies = formula.terms.copy(required.iter().copied().chain(lead), &mut moved, |_, _, term, _| {
            if let Term::Hole(at, _) = *term { Some(holes[at]) } else { None }
        });
        let hard: Vec<Id> = required.iter().map(|&condition| copies[condition]).collect();
        let goal = match lead {
            Some(lead) => copies[lead],
            None => moved.terms.sum(Rat::ZERO, steps),
        };

        let query = SmtQuery { goals: &[goal], rlimit: Some(SYN_OBJ_RLIMIT), ..SmtQuery::new(&moved, &hard) };
        let model = solver.serving(Role::SynObj).optimize(query).model()?;
        let values = evaluate(&moved.terms, &model, &[], &Network::default());
        Some(holes.into_iter().map(|hole| values.get(hole).clone()).collect())
    }
}

/// What `hidden` says of pairs drawn evenly from `ranges`, for measuring a fit.
pub fn random_pairs(hidden: &Objective, ranges: &[Range], count: usize, rng: &mut Rng) -> Vec<Preference> {
    let mut draw =
        |range: &Range| range.toward_best(Sense::Maximize, f64::from(rng.random_range(0..10_000)) / 1e4);
    let pair = |_| {
        let mut both: [Vec<Rat>; 2] = [(); 2].map(|()| ranges.iter().map(&mut draw).collect());
        both.sort_by_key(|metrics| hidden.value(metrics));
        let [second, first] = both;
        Preference { first, relation: Relation::Better, second }
    };
    (0..count).map(pair).collect()
}

/// Objectives drawn from the prior. SynObj mends a draw that misses the template's assertions.
pub fn random_objectives(prior: &Prior, count: usize, rng: &mut Rng, solver: &Solver) -> Vec<Objective> {
    let constraints = Constraints::new(prior, &[]);
    let holes = |draw: Vec<f64>| constraints.fitted(&draw, &[], MARGIN, solver);
    prior
        .clone()
        .draws(count, rng)
        .into_iter()
        .filter_map(holes)
        .map(|holes| prior.template.instantiate(&holes))
        .collect()
}
