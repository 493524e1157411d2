//! The order in which the paths, the search, the bound and Z3 get their turn.

use std::time::{Duration, Instant};

use super::anneal::Annealer;
use super::deploy::Deployer;
use super::free_weights::{FreeWeights, floats};
use super::neighbourhood::{self, Reach};
use super::paths::{self, Finding};
use super::{encode, flow_bound, starts};
use crate::base::budget::Budget;
use crate::base::lanes::LANES;
use crate::base::random::{self, Rng, Stream};
use crate::base::rational::simplest_near;
use crate::base::rational::{Rat, RatExt};
use crate::optimize::goal::Bound;
use crate::optimize::goal::{Goal, Optimum};
use crate::optimize::omt::{self, Task};
use crate::optimize::tuning::{
    FIRST_LOOK, FULL_SEARCH, UNHINTED_STEPS, WHOLE_PATHS_SIZE, WHOLE_ROUTING_RLIMIT, WHOLE_ROUTING_SIZE,
};
use crate::problem::evidence::Evidence;
use crate::problem::term::{Id, Term};
use crate::solver::Solver;
use itertools::Itertools;

pub fn is_routed(goal: Goal) -> bool {
    goal.problem.has_routing() || goal.formula.terms.iter().any(|(_, term)| matches!(term, Term::Ecmp { .. }))
}

pub fn maximize(goal: Goal, solver: &Solver) -> Optimum {
    let rng = random::seeded(0, Stream::Search);
    let mut run = Run {
        goal,
        free_weights: FreeWeights::new(goal),
        solver,
        rng,
        optimum: Optimum::default(),
        hint: Vec::new(),
        near_today: None,
        loaded: 0,
        realising: Duration::ZERO,
    };
    run.run();
    run.optimum
}

struct Run<'a> {
    goal: Goal<'a>,
    free_weights: FreeWeights,
    solver: &'a Solver,
    rng: Rng,
    optimum: Optimum,
    /// The most promising hole values so far, which may not be a design.
    hint: Vec<f64>,
    /// The best of a search that minded how much it changed.
    near_today: Option<Vec<f64>>,
    /// How many sets of loads the goal reads: one for each routing and matrix.
    loaded: usize,
    /// How long it took to make a design of a hint, which is set aside before a deadline.
    realising: Duration,
}

impl Run<'_> {
    fn run(&mut self) {
        let goal = self.goal;
        let solver = self.solver;
        let network = &self.goal.problem.network;
        let mut trees = Vec::new();
        for (_, term) in goal.formula.terms.reachable(goal.conditions.iter().copied().chain([goal.term])) {
            match *term {
                Term::Distance { routing, to, .. } | Term::Delay { routing, to, .. } => {
                    trees.push((routing, to))
                }
                Term::Uses { routing, flow, .. } | Term::Visits { routing, flow, .. } => {
                    trees.push((routing, network.flows[flow].dst))
                }
                _ => {}
            }
        }
        self.loaded = neighbourhood::loads_read(goal);
        let size = network.nodes.len() * network.links.len();
        let is_small = self.loaded * size <= WHOLE_ROUTING_SIZE
            && trees.into_iter().unique().count() * network.links.len() <= WHOLE_PATHS_SIZE;
        if let Some(value) = goal.formula.terms.constant(goal.term) {
            self.optimum.bound = Bound::At(value.clone());
        }
        let mut starts = self.free_weights.starts(network);
        match paths::solve(goal, &solver.within(solver.budget.share(0.5))) {
            Some(Finding::Clash(clash)) => {
                (self.optimum.bound, self.optimum.evidence) =
                    (Bound::Infeasible, Some(Evidence::Paths(clash)));
                return;
            }
            Some(Finding::Weights(holes)) => {
                let mut whole = self.roundings(&holes);
                whole.append(&mut starts);
                starts = whole;
            }
            None => {}
        }
        self.first_look(&starts, (FIRST_LOOK * size as u64).min(FULL_SEARCH / 8));
        if self.optimum.best.is_none() && !self.optimum.is_settled() {
            self.refute_cheaply();
        }
        if let Some((holes, _)) = &self.optimum.best
            && let Some(ray) = neighbourhood::ray(goal, &self.free_weights, holes, solver)
        {
            self.optimum.offer_ray(goal, ray);
        }
        if !self.optimum.is_settled() && is_small {
            if solver.hints {
                self.search(4 * FIRST_LOOK * size as u64, &solver.budget.share(0.15));
            }
            self.whole(&solver.within(solver.budget.share(0.85)));
        }
        if !self.optimum.is_settled() && solver.hints {
            let shares = match &self.optimum.best {
                None => &[0.6][..],
                // One lane keeps near today's weights, so the other gets its second try in a second round.
                Some(_) if self.keeps_todays() => &[0.35, 0.52],
                Some(_) => &[0.93],
            };
            let work = solver.budget.remaining().map_or(FULL_SEARCH / shares.len() as u64, |_| u64::MAX);
            for &share in shares {
                self.search(work, &self.before_realising(share));
            }
            self.bound_critical_routings();
        } else if !self.optimum.is_settled() {
            log::warn!(
                "without hints Z3 moves a few weights at a time; with hints on it finds better weights much sooner"
            );
            self.walk();
        }
        if !self.optimum.is_settled() && self.optimum.best.is_none() && !is_small {
            self.whole(solver);
        }
        if self.keeps_todays() && goal.formula.terms.constant(goal.term).is_none() {
            let solver = &solver.within(self.before_realising(0.95));
            let deployer = Deployer { goal, free_weights: &self.free_weights, solver };
            deployer.choose(&mut self.optimum, self.near_today.take(), &mut self.rng);
        }
    }

    fn keeps_todays(&self) -> bool {
        self.free_weights.largest.is_some() && self.solver.hints
    }

    /// This share of the time that is left, less what it takes to finish.
    fn before_realising(&self, share: f64) -> Budget {
        let budget = &self.solver.budget;
        budget.remaining().map_or(budget.clone(), |left| {
            budget.within(left.saturating_sub(3 * self.realising).mul_f64(share))
        })
    }

    /// Ways to make fractional weights whole: as they are, and multiplied, which changes no route.
    fn roundings(&self, holes: &[f64]) -> Vec<Vec<f64>> {
        let simple = self.with_whole_weights(holes.iter().map(|&value| simplest_near(value, 1e-7)).collect());
        let mut roundings = vec![holes.to_vec(), simple];
        for factor in [10.0, 100.0] {
            let mut scaled = holes.to_vec();
            for index in self.free_weights.weights() {
                scaled[index] *= factor;
            }
            roundings.push(scaled);
        }
        for values in &mut roundings {
            for group in &self.free_weights.groups {
                let value = group.get(values);
                group.set(values, value);
            }
        }
        roundings
    }

    /// Where there are too many routings to price them all, prices those that hold the best weights back.
    fn bound_critical_routings(&mut self) {
        if self.optimum.is_settled()
            || self.solver.budget.is_spent()
            || self.loaded <= flow_bound::most_priced(&self.goal.problem.network)
        {
            return;
        }
        let mut annealer = Annealer::new(self.goal, &self.free_weights, &[]);
        annealer.score(&self.hint);
        let solver = self.solver.within(self.before_realising(if self.keeps_todays() { 0.45 } else { 0.6 }));
        let found = flow_bound::flow_bound(self.goal, &annealer.rank_routings(), &solver);
        self.optimum.tighten(found.bound, found.evidence);
    }

    /// The bound on one lane, and a short search on the other.
    fn first_look(&mut self, starts: &[Vec<f64>], work: u64) {
        let goal = self.goal;
        let solver = self.solver;
        let brief = solver.within(solver.budget.share(0.25));
        // Which of many routings are worth pricing shows only once the weights are good.
        let is_priced = self.loaded <= flow_bound::most_priced(&goal.problem.network) || !solver.hints;
        let looks =
            self.solver.lanes().each(vec![None, Some(random::fork(&mut self.rng))], |rng| match rng {
                None => (is_priced.then(|| flow_bound::flow_bound(goal, &[], &brief)), None),
                Some(_) if !solver.hints => (None, Some(starts[0].clone())),
                Some(mut rng) => (
                    None,
                    Some(
                        Annealer::new(goal, &self.free_weights, &[])
                            .search(starts, work, &brief.budget, &mut rng)
                            .0,
                    ),
                ),
            });
        for (bounded, hint) in looks {
            if let Some(bounded) = bounded.filter(|bounded| bounded.bound != Bound::Unknown) {
                self.optimum = bounded;
            }
            if let Some(hint) = hint.filter(|_| self.optimum.bound != Bound::Infeasible) {
                self.realise(hint);
            }
        }
    }

    fn search(&mut self, work: u64, budget: &Budget) {
        if budget.is_spent() || self.optimum.is_settled() {
            return;
        }
        let (goal, free_weights) = (self.goal, &self.free_weights);
        let mut starts = vec![(self.hint.clone(), false); LANES];
        if self.keeps_todays() {
            let today = || free_weights.todays(&goal.problem.network);
            starts[0] = (self.near_today.clone().unwrap_or_else(today), true);
        }
        let lanes = starts.into_iter().map(|start| (start, random::fork(&mut self.rng))).collect();
        let found = self.solver.lanes().each(lanes, |((start, minds_changes), mut rng)| {
            let mut annealer = Annealer::new(goal, free_weights, &[]);
            annealer.minds_changes = minds_changes;
            annealer.search(&[start], work, budget, &mut rng)
        });
        self.near_today = self.keeps_todays().then(|| found[0].0.clone());
        if let Some((hint, _)) = starts::best(found) {
            self.realise(hint);
        }
    }

    /// Has Z3 turn a hint into a design, repairing it if it must. Weights are made small unless today's are to be kept.
    fn realise(&mut self, hint: Vec<f64>) {
        let solver = &self.solver.within(self.solver.budget.grace());
        let centre = if solver.hints && !self.keeps_todays() && !self.solver.budget.is_spent() {
            Annealer::new(self.goal, &self.free_weights, &[]).shrink(&hint, &solver.budget.share(0.3))
        } else {
            hint.clone()
        };
        let began = Instant::now();
        let mut own = Optimum::default();
        if let Some(holes) = neighbourhood::as_it_stands(self.goal, &self.free_weights, &centre, solver) {
            own.offer(self.goal, holes);
        }
        for reach in [Reach::NEAR, Reach::FIXED, Reach::WIDE, Reach::WIDE] {
            if own.best.is_some() || solver.budget.is_spent() {
                break;
            }
            let solver = &solver.within(solver.budget.share(0.5));
            if let Some(holes) =
                neighbourhood::search(self.goal, &self.free_weights, &centre, reach, &mut self.rng, solver)
            {
                own.offer(self.goal, holes);
            }
        }
        log::debug!("a hint became a design of value {:?}", own.value().map(Rat::float));
        if own.value() >= self.optimum.value() {
            self.optimum.best = own.best;
        }
        self.realising = began.elapsed();
        self.hint = hint;
    }

    /// Z3 alone, from neighbourhood to neighbourhood.
    fn walk(&mut self) {
        let steps = if self.solver.budget.remaining().is_some() { usize::MAX } else { UNHINTED_STEPS };
        for _ in (0..steps).take_while(|_| !self.solver.budget.is_spent()) {
            let centre = self.optimum.best.as_ref().map_or(self.hint.clone(), |(holes, _)| floats(holes));
            let rngs = (0..LANES).map(|_| random::fork(&mut self.rng)).collect();
            let found = self.solver.lanes().each(rngs, |mut rng| {
                neighbourhood::search(
                    self.goal,
                    &self.free_weights,
                    &centre,
                    Reach::WIDE,
                    &mut rng,
                    self.solver,
                )
            });
            for holes in found.into_iter().flatten() {
                self.optimum.offer(self.goal, holes);
            }
            if self.optimum.is_settled() {
                break;
            }
        }
    }

    /// Looks for a clash among the assertions that say nothing of loads, which are cheap on any network.
    fn refute_cheaply(&mut self) {
        let terms = &self.goal.formula.terms;
        let mut on_loads = vec![false; terms.len()];
        for (id, term) in terms.iter() {
            on_loads[id.index()] = matches!(term, Term::Load { .. });
            term.for_each_part(|part| on_loads[id.index()] |= on_loads[part.index()]);
        }
        let conditions: Vec<Id> =
            self.goal.conditions.iter().copied().filter(|condition| !on_loads[condition.index()]).collect();
        let goal = Goal { conditions: &conditions, term: Id::ZERO, ..self.goal };
        let Some(expanded) = encode::expand(goal, goal.formula.holes.clone(), &self.solver.budget) else {
            return;
        };
        let task = Task {
            rlimit: Some(WHOLE_ROUTING_RLIMIT / 20),
            ..Task::new(&expanded.formula, &expanded.conditions, expanded.goal)
        };
        let found = omt::maximize(task, &self.solver.within(self.solver.budget.share(0.3)));
        match found.best {
            Some((holes, _)) => self.realise(floats(&holes[..self.goal.formula.holes.len()])),
            None if found.bound == Bound::Infeasible => self.optimum.tighten(Bound::Infeasible, None),
            None => {}
        }
    }

    /// The whole problem in Z3: with real weights first, and with integers if those do not carry over.
    fn whole(&mut self, solver: &Solver) {
        let goal = self.goal;
        let needs_integers = goal.formula.terms.iter().any(|(_, term)| matches!(term, Term::Rem(..)));
        for holes in [self.free_weights.with_real_weights(), goal.formula.holes.clone()]
            .into_iter()
            .skip(usize::from(needs_integers))
        {
            if self.optimum.is_settled() || solver.budget.is_spent() {
                return;
            }
            let Some(expanded) = encode::expand(goal, holes, &solver.budget) else { return };
            let rlimit = solver.budget.remaining().is_none().then_some(WHOLE_ROUTING_RLIMIT);
            let task = Task {
                to_beat: self.optimum.value(),
                needs_bound: true,
                rlimit,
                ..Task::new(&expanded.formula, &expanded.conditions, expanded.goal)
            };
            let found = omt::maximize(task, solver);
            if let Some((mut holes, _)) = found.best {
                holes.truncate(goal.formula.holes.len());
                self.optimum.offer(goal, holes.clone());
                self.realise(self.with_whole_weights(holes));
            }
            if found.bound == Bound::Unknown {
                return;
            }
            self.optimum.tighten(found.bound, None);
        }
    }

    /// Multiplying every weight by one number changes no route.
    fn with_whole_weights(&self, mut holes: Vec<Rat>) -> Vec<f64> {
        let factor = self.free_weights.weights().fold(Rat::ONE, |factor, index| {
            &factor * Rat::from((&holes[index] * &factor).denominator().clone())
        });
        for index in self.free_weights.weights() {
            holes[index] *= &factor;
        }
        holes.iter().map(Rat::float).collect()
    }
}
