//! One run, from the first design to the conclusion.

use std::sync::Arc;
use std::time::Instant;

use super::ahead::Ahead;
use super::ensemble::Ensemble;
use super::hypothesis::{Hypothesis, hypotheses};
use super::options::{LearnOptions, Recovery, Strategy};
use super::query::{Answer, Query, QueryKind, Step, Stop};
use super::round::{Carried, Round, Wish};
use super::steer::Steered;
use super::strategy::{baselines, expected_gain, voting};
use super::{regret, support};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::random::{self, Rng, Stream};
use crate::problem::Design;
use crate::problem::objective::Objective;
use crate::sketch::Sketch;
use crate::solver::{Calls, Solver};
use crate::synth::improve::mixture::WithinCuts;
use crate::synth::improve::{Effort, Improver};
use crate::synth::syn_obj::preference::{MetricScale, Preference, left_out, only};
use crate::synth::syn_obj::sampler::Trust;
use crate::synth::syn_obj::space::Space;
use crate::synth::syn_obj::templates::find_template;
use crate::synth::syn_prog::syn_prog;

/// Asks a teacher which of two designs is better until it has one that is near her optimum.
///
/// Call [`next_query`](Self::next_query) and [`answer`](Self::answer) in turn, then [`finish`](Self::finish).
pub struct Learner {
    pub(crate) sketch: Sketch,
    pub(crate) options: LearnOptions,
    pub(super) solver: Solver,
    /// For the sketch, and then one more for each `need`.
    pub(super) improvers: Vec<Improver>,
    pub(super) hypotheses: Arc<[Hypothesis]>,
    pub(super) state: State,
    /// The state before each answer.
    pub(super) history: Vec<(State, Vec<Improver>)>,
    pub(super) waiting_since: Instant,
    pub(super) ahead: Ahead<Box<Learner>>,
}

/// With the improvers, all that the next question depends on.
#[derive(Clone)]
pub(super) struct State {
    rng: Rng,
    space: Space,
    /// A space of one of the wider tastes, while that explains answers that the template does not.
    wider: Option<Space>,
    ensemble: Ensemble,
    preferences: Vec<Preference>,
    pub steps: Vec<Step>,
    pub steered: Vec<Steered>,
    /// What `more` and `less` said of her objective. They sway the questions, and bind nothing.
    pub leanings: Vec<Preference>,
    /// What the next proposal must have more or less of.
    pub wish: Option<Wish>,
    pub running_best: Arc<Design>,
    pub carried: Carried,
    /// The open question, with how long it took and the queries behind it.
    pub pending: Option<(Query, f64, Calls)>,
    pub stop: Option<Stop>,
}

/// What a run has come to.
pub(crate) struct Conclusion {
    pub objective: Objective,
    /// The questions, counted from 1, whose answers the objective does not explain.
    pub set_aside: Vec<usize>,
    /// With its proof.
    pub regret: Option<(f64, Vec<WithinCuts>)>,
    pub template_grew: bool,
    pub stop: Stop,
    pub was_cut_short: bool,
}

impl Learner {
    /// Finds the metrics' ranges and a first design.
    ///
    /// It fails with [`ErrorKind::Refused`](crate::ErrorKind::Refused) if the sketch has no design or a metric is unbounded.
    pub fn new(sketch: &Sketch, options: &LearnOptions) -> Result<Self> {
        let waiting_since = Instant::now();
        options.check()?;
        let senses = sketch.problem.senses();
        let template = find_template(options.template.as_deref(), &sketch.templates, &senses)?;
        let solver = Solver::new(&options.solver)?;
        solver.warm_up();
        let mut rng = random::seeded(options.seed, Stream::Learner);
        let mut improver = Improver::new(sketch.problem.clone(), &solver)?;
        let metric_scale = MetricScale { senses, ranges: improver.ranges.clone() };
        let space = Space::new(template, &metric_scale, &mut rng, &solver.within(solver.budget.renewed()))?;
        let first = syn_prog(&mut improver, 1, Effort::Known, &mut rng, &solver).pop();
        let running_best =
            first.map_or(Ok(improver.anchors[0].clone()), |program| program.design(&sketch.problem))?;
        for metric in space.prior.ignored_metrics() {
            let name = &sketch.problem.metrics[metric].name;
            log::warn!(
                "the template `{}` all but ignores `{name}`, whose units are small beside the others'; write it with `norm`",
                space.prior.template.name
            );
        }
        if improver.has_no_trade_off() && sketch.problem.metrics.len() > 1 {
            let has_gravity = sketch.problem.network.origin.has_gravity_demands;
            let cause = if has_gravity {
                "; the default traffic may be too light, and the option `load` (--load) raises it"
            } else {
                ""
            };
            log::warn!(
                "one design is the best found in every metric, so there seems to be nothing to trade off{cause}"
            );
        }
        let hypotheses = hypotheses(&sketch.problem, &space.prior, options, &mut rng, &solver)?.into();
        let state = State {
            rng,
            space,
            wider: None,
            steered: vec![],
            leanings: vec![],
            wish: None,
            ensemble: Ensemble::default(),
            preferences: vec![],
            steps: vec![],
            running_best,
            carried: Carried::default(),
            pending: None,
            stop: None,
        };
        let mut learner = Self {
            sketch: sketch.clone(),
            options: options.clone(),
            solver,
            improvers: vec![improver],
            hypotheses,
            state,
            history: Vec::new(),
            waiting_since,
            ahead: Ahead::default(),
        };
        learner.choose_first_design()?;
        for claim in &options.needs {
            learner.need(claim, false).map_err(|error| error.about("needs"))?;
        }
        Ok(learner)
    }

    pub(super) fn round(&mut self) -> Round<'_> {
        let State { rng, space, preferences, steps, running_best, carried, leanings, wish, .. } =
            &mut self.state;
        let improver = self.improvers.last_mut().expect("the sketch's own improver stays");
        Round {
            improver,
            solver: &self.solver,
            rng,
            space,
            hypotheses: &self.hypotheses,
            preferences,
            leanings,
            wish: *wish,
            steps,
            running_best,
            carried,
        }
    }

    /// SynProg's design stands only if this finds none. The paper's theorems want the first design drawn as the candidates are.
    pub(super) fn choose_first_design(&mut self) -> Result<()> {
        let is_ours = self.options.strategy == Strategy::ExpectedGain;
        let round = &mut self.round();
        if let Some(candidate) = if is_ours { expected_gain::start(round) } else { round.optimum_of_any() } {
            self.state.running_best = candidate.design(&self.sketch.problem)?;
        }
        Ok(())
    }

    /// The open question, or a new one after generate-more, or `None` when the run is over.
    pub fn next_query(&mut self) -> Result<Option<Query>> {
        if self.state.pending.is_none() && self.state.stop.is_none() {
            match self.choose()? {
                Ok(query) => {
                    self.state.pending =
                        Some((query, self.waiting_since.elapsed().as_secs_f64(), self.solver.take_calls()))
                }
                Err(stop) => self.state.stop = Some(stop),
            }
        }
        Ok(self.open_query().cloned())
    }

    pub(crate) fn open_query(&self) -> Option<&Query> {
        self.state.pending.as_ref().map(|(query, ..)| query)
    }

    fn choose(&mut self) -> Result<Result<Query, Stop>> {
        let LearnOptions { queries, strategy, thresh, recovery, until_regret, .. } = self.options;
        if self.answered() >= queries {
            return Ok(Err(Stop::Queries));
        }
        let kept = self.state.space.subset.kept.clone();
        if until_regret
            .is_some_and(|enough| self.regret_bound(&kept).is_some_and(|(bound, _)| bound <= enough))
        {
            return Ok(Err(Stop::Regret));
        }
        let round = &mut self.round();
        let query = match strategy {
            _ if round.solver.budget.is_spent() => None,
            Strategy::ExpectedGain => expected_gain::next_query(
                round,
                if recovery == Recovery::Maxsmt { Trust::Doubt } else { Trust::Full },
            )?,
            Strategy::Voting => voting::voting_guided_learn(round, thresh)?,
            Strategy::NoPrune => baselines::no_prune(round)?,
            Strategy::ObjectiveFirst => baselines::objective_first(round)?,
        };
        let query = round.granting_wish(query)?;
        Ok(if self.solver.budget.is_spent() { Err(Stop::Interrupted) } else { query.ok_or(Stop::Converged) })
    }

    /// Starts to work out the next question for each answer to the open one, on other threads, and returns at once.
    ///
    /// Call it when the teacher is slow. The questions are the same as without it.
    pub fn think_ahead(&mut self) {
        if self.state.pending.is_none() || !self.ahead.is_idle() || self.options.solver.emit_smt2.is_some() {
            return;
        }
        let mut ahead = std::mem::take(&mut self.ahead);
        ahead.start(&self.solver.budget, |answer, budget| {
            let (state, improvers) = self.snapshot();
            let mut twin = Box::new(Self {
                sketch: self.sketch.clone(),
                options: self.options.clone(),
                solver: self.solver.within(budget),
                improvers,
                hypotheses: self.hypotheses.clone(),
                state,
                history: self.history.iter().map(|(state, _)| (state.clone(), Vec::new())).collect(),
                waiting_since: self.waiting_since,
                ahead: Ahead::default(),
            });
            move || {
                twin.answer(answer).and_then(|()| twin.next_query()).ok()?;
                (!twin.solver.budget.was_cut_short()).then_some(twin)
            }
        });
        self.ahead = ahead;
    }

    /// Whether the next question is still being worked out for `a` or for `b`.
    pub(crate) fn is_thinking(&self) -> bool {
        self.ahead.is_busy()
    }

    pub(super) fn snapshot(&self) -> (State, Vec<Improver>) {
        (self.state.clone(), self.improvers.iter().map(Improver::fork).collect())
    }

    /// Drops the solvers' own memory, so that what follows depends on the snapshot alone, whoever works it out.
    pub(super) fn start_afresh(&mut self) -> Result<()> {
        self.ahead.abandon();
        self.solver = self.solver.afresh()?;
        self.solver.warm_up();
        self.improvers = self.improvers.iter().map(Improver::fork).collect();
        Ok(())
    }

    /// Goes on under another budget, also when the run has ended because the last one did.
    pub fn set_budget(&mut self, budget: &Budget) {
        self.options.solver.budget = budget.clone();
        self.solver = self.solver.within(budget.clone());
        self.state.stop = self.state.stop.filter(|stop| *stop != Stop::Interrupted);
    }

    /// Answers the open question. It is an error if there is none.
    pub fn answer(&mut self, answer: Answer) -> Result<()> {
        let (query, seconds, calls) =
            self.state.pending.clone().ok_or_else(|| Error::input("there is no open question to answer"))?;
        self.waiting_since = Instant::now();
        if let Some(twin) = self.ahead.take(answer, &self.solver.budget) {
            self.history.push(self.snapshot());
            self.solver = twin.solver.within(self.solver.budget.clone());
            (self.state, self.improvers) = (twin.state, twin.improvers);
            if let Some((_, waited, _)) = &mut self.state.pending {
                *waited = self.waiting_since.elapsed().as_secs_f64();
            }
            return Ok(());
        }
        self.start_afresh()?;
        self.history.push(self.snapshot());
        self.state.pending = None;

        let solver = self.solver.within(self.solver.budget.renewed());
        let State { rng, space, wider, ensemble, preferences, running_best, wish, .. } = &mut self.state;
        *wish = None;
        preferences.push(answer.preference(query.kind, query.a.metrics(), query.b.metrics()));
        match self.options.recovery {
            Recovery::Maxsmt if self.options.strategy == Strategy::ExpectedGain && !space.is_clia() => {
                *wider = None;
                if !(space.admit(preferences, rng, &solver) && space.explains_all()) {
                    let tastes = self
                        .hypotheses
                        .iter()
                        .filter(|hypothesis| hypothesis.earlier.is_empty())
                        .filter_map(|hypothesis| hypothesis.taste.as_ref());
                    let explaining =
                        tastes.filter_map(|taste| Space::explaining(&taste.prior, preferences, rng, &solver));
                    *wider = explaining
                        .max_by(|first, second| first.1.total_cmp(&second.1))
                        .map(|(space, _)| space);
                    if wider.is_none() {
                        space.reconcile_quickly(preferences, rng, &solver);
                    }
                }
            }
            Recovery::Maxsmt => space.reconcile_quickly(preferences, rng, &solver),
            Recovery::Ensemble => ensemble.record(space, preferences, rng, &solver),
        }
        if query.kind == QueryKind::Propose && answer == Answer::A {
            *running_best = query.a.clone();
        }
        if self.options.strategy == Strategy::ObjectiveFirst {
            self.choose_first_design()?;
        }
        self.state.steps.push(Step { query, answer, best: self.state.running_best.clone(), seconds, calls });
        Ok(())
    }

    /// Takes back the last answer, so that its question is open again. It is false if there is none.
    pub fn undo(&mut self) -> bool {
        let Some(before) = self.history.pop() else { return false };
        self.ahead.abandon();
        (self.state, self.improvers) = before;
        true
    }

    /// Raises the limit on questions by `more`, also when the run has ended on it.
    pub fn go_on(&mut self, more: usize) {
        self.ahead.abandon();
        self.options.queries = self.options.queries.saturating_add(more);
        self.state.stop = self.state.stop.filter(|stop| *stop != Stop::Queries);
    }

    /// How many answers have been given, steering among them.
    pub fn answered(&self) -> usize {
        self.history.len()
    }

    pub(crate) fn steered(&self) -> &[Steered] {
        &self.state.steered
    }

    pub(super) fn needs(&self) -> Vec<&str> {
        self.state.steered.iter().filter_map(|steered| steered.steer.claim()).collect()
    }

    /// Makes `query` the open question, whatever the learner would have asked.
    pub(crate) fn impose(&mut self, query: Query) -> Result<()> {
        for design in [&query.a, &query.b].into_iter().filter(|_| self.improvers.len() > 1) {
            let narrowed = &self.improvers[self.improvers.len() - 1].problem;
            narrowed.replay(design.holes().to_vec()).map_err(|_| Error::input("the journal has a design that does not meet what is needed now; to keep its taste, start from its answers").about("answers_from"))?;
        }
        self.ahead.abandon();
        if query.kind == QueryKind::Propose {
            self.state.running_best = query.b.clone();
        }
        (self.state.pending, self.state.stop) = (Some((query, 0.0, Calls::default())), None);
        Ok(())
    }

    /// Makes `best` the running best that the last steering led to.
    pub(crate) fn impose_steered_best(&mut self, best: Arc<Design>) {
        if let Some(steered) = self.state.steered.last_mut() {
            steered.best = best.clone();
        }
        self.state.running_best = best;
    }

    pub(crate) fn steps(&self) -> &[Step] {
        &self.state.steps
    }

    pub(crate) fn running_best(&self) -> &Arc<Design> {
        &self.state.running_best
    }

    pub(crate) fn space(&self) -> &Space {
        &self.state.space
    }

    /// The questions, counted from 1, whose answers contradict the rest.
    pub(crate) fn set_aside(&self) -> Vec<usize> {
        left_out(&self.state.wider.as_ref().unwrap_or(&self.state.space).subset.kept)
    }

    /// CLIA has no bound, since it could always grow. Nor has a run that has left its template, or narrowed its sketch.
    pub(crate) fn can_bound_regret(&self) -> bool {
        let State { space, wider, .. } = &self.state;
        !space.is_clia()
            && !space.prior.thresholds.contains(&true)
            && wider.is_none()
            && self.improvers.len() == 1
    }

    fn regret_bound(&mut self, kept: &[bool]) -> Option<(f64, Vec<WithinCuts>)> {
        let State { space, preferences, running_best, .. } = &self.state;
        if !self.can_bound_regret() {
            return None;
        }
        regret::regret_bound(
            &mut self.improvers[0],
            &space.prior,
            &only(preferences, kept),
            running_best,
            &self.solver,
        )
    }

    pub(crate) fn support(&mut self, regret: Vec<WithinCuts>) -> Option<support::Support> {
        support::Support::new(&mut self.improvers[0], &self.state.steps, regret, &self.solver)
    }

    pub(crate) fn conclude(&mut self) -> Conclusion {
        self.ahead.abandon();
        let stop = self.state.stop.unwrap_or(if self.solver.budget.is_spent() {
            Stop::Interrupted
        } else {
            Stop::Teacher
        });
        let solver = &self.solver.within(self.solver.budget.renewed());
        let State { rng, space, wider, preferences, .. } = &self.state;
        let rng = &mut rng.clone();
        let mut space = wider.as_ref().unwrap_or(space).clone();
        let mut has_left_template = wider.is_some();
        if !space.explains_all()
            && self.options.strategy == Strategy::ExpectedGain
            && self.options.recovery == Recovery::Maxsmt
        {
            // One condition may be what she had in mind. More would only learn her mistakes by heart.
            let clia = Space::new(None, &space.prior.metric_scale, rng, solver).ok().map(|mut clia| {
                clia.reconcile(preferences, rng, solver);
                clia
            });
            if let Some(clia) =
                clia.filter(|clia| clia.is_plain_clia(1) && clia.subset.size() > space.subset.size() + 1)
            {
                (space, has_left_template) = (clia, true);
            }
        }
        let centre = space.centre(preferences, rng, solver);
        let objective = space.readable(&centre, preferences);
        let kept = space.prior.metric_scale.agreement(&objective, preferences);
        Conclusion {
            objective,
            set_aside: left_out(&kept),
            regret: if has_left_template { None } else { self.regret_bound(&kept) },
            template_grew: has_left_template || space.has_grown(),
            stop,
            was_cut_short: self.solver.budget.was_cut_short(),
        }
    }
}
