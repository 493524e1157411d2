//! Optimising any formula in Z3 Optimize as it stands: integers, branches, logarithms and all.
//!
//! Optimize's claim of an optimum is never taken alone. A plain check that nothing is better
//! confirms it, since some versions of Z3 stop early under strict inequalities.

use std::collections::BTreeMap;

use super::goal::Bound;
use super::knots;
use crate::base::rational::{Rat, RatExt, power_of_ten, ratio};
use crate::network::Network;
use crate::optimize::tuning::{HASTY_OMT_ROUNDS, LOG_TOLERANCE, OMT_ROUNDS};
use crate::problem::eval::evaluate;
use crate::problem::relaxation::curvatures_with;
use crate::problem::term::{Id, Sort, Term};
use crate::problem::{Formula, Hole, logarithm};
use crate::solver::{Outcome, SmtQuery, Solver, Supremum};

#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub formula: &'a Formula,
    pub conditions: &'a [Id],
    pub goal: Id,
    /// To maximise among equally good models.
    pub tie_break: Option<Id>,
    /// A value that is already reached elsewhere. Only better models are wanted.
    pub to_beat: Option<&'a Rat>,
    pub needs_bound: bool,
    pub rlimit: Option<u32>,
}

impl<'a> Task<'a> {
    pub fn new(formula: &'a Formula, conditions: &'a [Id], goal: Id) -> Self {
        Self { formula, conditions, goal, tie_break: None, to_beat: None, needs_bound: false, rlimit: None }
    }
}

#[derive(Debug, Default)]
pub struct Found {
    /// Hole values that satisfy the conditions, and their goal's value.
    pub best: Option<(Vec<Rat>, Rat)>,
    /// [`Bound::Infinite`] is only what Optimize says, and needs a ray to confirm it.
    pub bound: Bound,
    /// Whether Optimize came to an end by itself.
    pub is_finished: bool,
    /// Whether a query reached its limit, so that a higher one might show more.
    pub was_stopped: bool,
}

pub fn maximize(task: Task, solver: &Solver) -> Found {
    let logarithms = task.formula.terms.reachable(task.conditions.iter().copied().chain([task.goal]));
    let knots = logarithms
        .filter(|(_, term)| matches!(term, Term::Log(_)))
        .map(|(id, _)| (id, vec![Rat::ONE]))
        .collect();
    let mut search = Search { task, solver, knots, found: Found::default() };
    search.run();
    search.found
}

struct Search<'a> {
    task: Task<'a>,
    solver: &'a Solver,
    /// For each logarithm, where its bounds touch it.
    knots: BTreeMap<Id, Vec<Rat>>,
    found: Found,
}

/// The task with each logarithm replaced by a hole between its chords and its tangents.
struct Linearised {
    formula: Formula,
    hard: Vec<Id>,
    goals: Vec<Id>,
}

impl Linearised {
    fn with(&mut self, threshold: Option<&Rat>, strictly: bool) -> Vec<Id> {
        let beyond = threshold.map(|threshold| {
            let threshold = self.formula.terms.number(threshold.clone());
            let terms = &mut self.formula.terms;
            if strictly { terms.lt(threshold, self.goals[0]) } else { terms.le(threshold, self.goals[0]) }
        });
        self.hard.iter().copied().chain(beyond).collect()
    }
}

impl Search<'_> {
    fn run(&mut self) {
        let Task { to_beat, needs_bound, rlimit, .. } = self.task;
        let (mut target, mut step): (Option<Rat>, Rat) = (None, Rat::ONE);
        for round in 0..if rlimit.is_some() && !needs_bound { HASTY_OMT_ROUNDS } else { OMT_ROUNDS } {
            if round > 0 && self.solver.budget.is_exhausted() {
                self.found.was_stopped = true;
                return;
            }
            let mut linear = self.linearised();
            if round == 0 && needs_bound && to_beat.is_none() {
                // A first model, so that there is an answer whenever the optimiser is stopped.
                match self.solver.check(SmtQuery { rlimit, ..SmtQuery::new(&linear.formula, &linear.hard) }) {
                    Outcome::Unsat => {
                        self.found.bound = Bound::Infeasible;
                        return;
                    }
                    outcome => self.consider_any(outcome.model()),
                }
            }
            let hard = linear.with(target.as_ref().or(to_beat), target.is_none());
            match self.solver.optimize(SmtQuery {
                goals: &linear.goals,
                rlimit,
                ..SmtQuery::new(&linear.formula, &hard)
            }) {
                Outcome::Stopped(model) => {
                    self.found.was_stopped = true;
                    return self.consider_any(model);
                }
                Outcome::Unsat => match target.take() {
                    Some(target) => self.found.bound = Bound::At(target),
                    None => {
                        self.found.bound = match to_beat {
                            Some(value) => Bound::At(value.clone()), // Nothing beats it, so it is the optimum.
                            None => Bound::Infeasible,
                        };
                        return;
                    }
                },
                Outcome::Sat(model, supremum) => {
                    if supremum == Supremum::Infinite {
                        self.consider(model);
                        if self.widen_knots() {
                            continue;
                        }
                        // A logarithm that counts against the goal has no chord to stand for it that far out.
                        let Task { formula, goal, .. } = self.task;
                        if self.knots.is_empty()
                            || curvatures_with(&formula.terms, |_, _, _| None)[goal.index()].concave
                        {
                            self.found.bound = Bound::Infinite;
                        }
                        return;
                    }
                    let (model, claimed) = self.attained(&mut linear, model, supremum, target.as_ref());
                    let was_refined = self.consider(model);
                    self.found.is_finished = !was_refined;
                    if needs_bound && !self.confirm(&mut linear, claimed.clone()) {
                        self.found.was_stopped = true;
                        return;
                    }
                    if was_refined {
                        continue;
                    }
                    if !needs_bound || (!self.knots.is_empty() && self.found.bound == Bound::At(claimed)) {
                        return;
                    }
                }
            }
            // The optimum is not attained, or was misjudged: close in on it by thresholds.
            let Some(best) = self.found.best.as_ref().map(|(_, value)| value).or(to_beat) else { return };
            let tolerance = (best.magnitude() + Rat::ONE) * power_of_ten(-7);
            step *= Rat::from(4);
            target = Some(match &self.found.bound {
                Bound::At(bound) if bound - best <= tolerance => return,
                Bound::At(bound) if round == 0 => bound - tolerance * ratio(1, 2),
                Bound::At(bound) => (bound + best) * ratio(1, 2),
                _ => best + &step,
            });
        }
    }

    /// A model, and the optimum that Optimize claims. Under strict inequalities its own model can fall short of
    /// the claim or break a constraint. Then a plain check looks for one that reaches the claim, or else `target`.
    fn attained(
        &self,
        linear: &mut Linearised,
        model: Vec<Rat>,
        supremum: Supremum,
        target: Option<&Rat>,
    ) -> (Vec<Rat>, Rat) {
        let values = evaluate(&linear.formula.terms, &model, &[], &Network::default());
        let reached = values.get(linear.goals[0]).clone();
        let is_model = linear.hard.iter().all(|&hard| values.holds(hard));
        let claimed = if let Supremum::Finite(claimed) = supremum { claimed } else { reached.clone() };
        if is_model && reached >= claimed {
            return (model, reached);
        }
        let better = [&claimed].into_iter().chain(target).find_map(|threshold| {
            let hard = linear.with(Some(threshold), false);
            self.solver
                .check(SmtQuery { rlimit: self.task.rlimit, ..SmtQuery::new(&linear.formula, &hard) })
                .model()
        });
        (better.unwrap_or(model), claimed)
    }

    /// Checks that nothing beats `claimed`. It is false if the check was stopped.
    fn confirm(&mut self, linear: &mut Linearised, claimed: Rat) -> bool {
        let hard = linear.with(Some(&claimed), true);
        match self
            .solver
            .check(SmtQuery { rlimit: self.task.rlimit, ..SmtQuery::new(&linear.formula, &hard) })
        {
            Outcome::Unsat => self.found.bound = Bound::At(claimed),
            Outcome::Sat(model, _) => self.consider_any(Some(model)),
            Outcome::Stopped(_) => return false,
        }
        true
    }

    fn linearised(&self) -> Linearised {
        let Task { formula: original, conditions, goal, tie_break, .. } = self.task;
        let mut formula = Formula { terms: Default::default(), holes: original.holes.clone() };
        let mut hard = Vec::new();
        let goals = || std::iter::once(goal).chain(tie_break);
        let copies = original.terms.copy(
            conditions.iter().copied().chain(goals()),
            &mut formula,
            |formula, id, term, copies| {
                let Term::Log(argument) = *term else { return None };
                let stand_in = formula.add_hole(Hole::free(Sort::Real));
                let terms = &mut formula.terms;
                let mut at = |line: logarithm::Line| terms.sum(line.offset, [(copies[argument], line.slope)]);
                let tangents: Vec<Id> =
                    self.knots[&id].iter().map(|knot| at(logarithm::tangent(knot))).collect();
                let chords: Vec<Id> = logarithm::chords(&self.knots[&id]).into_iter().map(at).collect();
                hard.extend(tangents.into_iter().map(|tangent| terms.le(stand_in, tangent)));
                let above: Vec<Id> = chords.into_iter().map(|chord| terms.le(chord, stand_in)).collect();
                hard.push(terms.or(above));
                Some(stand_in)
            },
        );
        hard.extend(conditions.iter().map(|&condition| copies[condition]));
        Linearised { formula, hard, goals: goals().map(|goal| copies[goal]).collect() }
    }

    /// Keeps the model if it is the best so far. Adds a knot wherever it misjudges a logarithm, and tells if it did.
    fn consider(&mut self, mut model: Vec<Rat>) -> bool {
        let Task { formula, conditions, goal, to_beat, .. } = self.task;
        let stand_ins = model.split_off(formula.holes.len());
        let values = evaluate(&formula.terms, &model, &[], &Network::default());
        let is_feasible = conditions.iter().all(|&condition| values.holds(condition))
            && formula.holes.iter().zip(&model).all(|(hole, value)| hole.admits(value));
        let is_better = to_beat.is_none_or(|to_beat| values.get(goal) > to_beat)
            && self.found.best.as_ref().is_none_or(|(_, best)| values.get(goal) >= best);
        if is_feasible && is_better {
            self.found.best = Some((model, values.get(goal).clone()));
        }
        let mut was_refined = false;
        for ((&id, knots), stand_in) in self.knots.iter_mut().zip(stand_ins) {
            let Term::Log(argument) = formula.terms[id] else { continue };
            let knot = knots::closer(knots, values.get(argument).float(), stand_in.float(), LOG_TOLERANCE);
            was_refined |= knot.is_some();
            knots.extend(knot);
        }
        was_refined
    }

    fn consider_any(&mut self, model: Option<Vec<Rat>>) {
        if let Some(model) = model {
            self.consider(model);
        }
    }

    /// Adds a flatter tangent to each logarithm, and tells whether there was room for one.
    fn widen_knots(&mut self) -> bool {
        let mut has_widened = false;
        for knots in self.knots.values_mut() {
            let further = knots::further(knots.iter().map(Rat::float).fold(1.0, f64::max));
            has_widened |= further.is_some();
            knots.extend(further.map(|further| logarithm::knot(further, 1)));
        }
        has_widened
    }
}
