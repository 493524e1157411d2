//! Requirements on paths, solved as a linear program with its walks added as they are needed.
//!
//! Paths, equal-cost sets and backup paths need nothing more. A disjunction needs a guess at its case, and a waypoint
//! a guess at the way to it. Guesses that the program's multipliers blame are made afresh. If they blame none, the
//! requirements clash, and a tree proves it.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use indexmap::IndexSet;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::walks::Walker;
use crate::base::random::{self, Rng, Stream, normal};
use crate::base::rational::{Rat, RatExt};
use crate::optimize::goal::{Bound, Goal, Optimum};
use crate::optimize::lp::{self, Need, Solved};
use crate::optimize::mixed;
use crate::optimize::tuning::{MISS_PRICE, PATH_GUESSES, PATH_TOLERANCE, WALK_ROUNDS};
use crate::problem::Hole;
use crate::problem::evidence::Evidence;
use crate::problem::float_eval::FloatEval;
use crate::problem::lp::{Linear, Lp};
use crate::problem::paths::{PathClash, Paths, Step, Walk};
use crate::problem::relaxation::Relaxation;
use crate::problem::term::{Id, Term};
use crate::solver::Solver;
use crate::solver::highs::{Attempt, Hinter};

pub enum Finding {
    /// Hole values near today's that meet the requirements, though the weights may be fractions.
    Weights(Vec<f64>),
    Clash(PathClash),
}

/// `None` if the goal has no requirement on paths, or nothing was found out.
pub fn solve(goal: Goal, solver: &Solver) -> Option<Finding> {
    let network = &*goal.problem.network;
    let paths = Paths::new(goal.formula, goal.conditions, network);
    if paths.distances.is_empty() && !paths.conditions.contains(&Id::FALSE) {
        return None;
    }
    let mut linear = Relaxation::new(&paths.formula, &[], network);
    let mut form = |term: Id| linear.is_affine(term).then(|| linear.cost(term, &Rat::ONE)).flatten();
    let weights =
        paths.routings.iter().map(|routing| routing.weights.iter().map(|&weight| form(weight)).collect());
    let walker = Walker::new(&paths, weights.collect::<Option<_>>()?);
    let mut comparisons = HashMap::new();
    for (id, term) in paths.formula.terms.reachable(paths.conditions.iter().copied()) {
        if let Term::AtMostZero(side) | Term::IsZero(side) = *term {
            comparisons.extend(form(side).map(|form| (id, form)));
        }
    }
    let search = Search {
        goal,
        paths: &paths,
        walker,
        comparisons,
        solver,
        rng: random::seeded(0, Stream::Search),
        walks: IndexSet::new(),
        cases: HashMap::new(),
        ways: BTreeMap::new(),
        suspects: BTreeSet::new(),
        suspect_walks: BTreeSet::new(),
    };
    search.run()
}

struct Search<'a> {
    goal: Goal<'a>,
    paths: &'a Paths<'a>,
    walker: Walker<'a>,
    /// The sides of those that are linear.
    comparisons: HashMap<Id, Linear>,
    solver: &'a Solver,
    rng: Rng,
    walks: IndexSet<Walk>,
    /// The case that is guessed for each disjunction.
    cases: HashMap<Id, Id>,
    /// The way that is guessed for a distance which must be short, by its hole.
    ways: BTreeMap<usize, Walk>,
    /// The conditions and walks that have had a part in some clash.
    suspects: BTreeSet<usize>,
    suspect_walks: BTreeSet<usize>,
}

/// The linear program for one set of guesses. Its rows are the requirements, the changes from today, and the walks.
struct Program {
    lp: Lp,
    hinter: Option<Hinter>,
    /// For each requirement's row, its condition and whether it rests on a guessed way.
    origins: Vec<(usize, bool)>,
    first_walk: usize,
    /// Less than zero by as much as the requirements are missed.
    misses: Linear,
    cost: Linear,
}

impl Program {
    fn maximize(&mut self, cost: &Linear, solver: &Solver) -> Option<(Vec<f64>, Vec<f64>)> {
        if let Some(hinter) = &mut self.hinter {
            hinter.add_rows(&self.lp);
            return hinter.maximize(cost, &solver.budget).hint().map(|hint| (hint.columns, hint.multipliers));
        }
        let Solved::Optimal(columns, Some(proof)) =
            lp::maximize(&self.lp, cost, &Attempt::Failed, Need::Certificate, solver)
        else {
            return None;
        };
        let mut multipliers = vec![0.0; self.lp.rows.len()];
        for (row, by) in proof {
            multipliers[row] = by.float();
        }
        Some((columns.iter().map(Rat::float).collect(), multipliers))
    }
}

impl Search<'_> {
    fn run(mut self) -> Option<Finding> {
        if let Some(at) = self.paths.conditions.iter().position(|&condition| condition == Id::FALSE) {
            self.suspects.insert(at);
            return self.prove().map(Finding::Clash);
        }
        for round in (0..PATH_GUESSES).take_while(|_| !self.solver.budget.is_spent()) {
            let mut program = self.program();
            let (holes, actual) = self.add_walks(&mut program)?;
            let mut wrong = self.missed(&actual);
            log::debug!(
                "paths, guess {round}: {} walks, and {} requirements are missed",
                self.walks.len(),
                wrong.len()
            );
            if wrong.is_empty() {
                return Some(Finding::Weights(holes[..self.goal.formula.holes.len()].to_vec()));
            }
            let clashes = program.misses.float_value(&holes) < -PATH_TOLERANCE;
            if clashes {
                let (_, multipliers) = program.maximize(&program.misses.clone(), self.solver)?;
                let blamed = |rows: std::ops::Range<usize>| {
                    rows.filter(|&row| multipliers[row].abs() > PATH_TOLERANCE)
                };
                let origins: Vec<(usize, bool)> =
                    blamed(0..program.origins.len()).map(|row| program.origins[row]).collect();
                wrong.extend(origins.iter().map(|(condition, _)| *condition));
                let known = self.suspects.len() + self.suspect_walks.len();
                self.suspects.extend(
                    origins.iter().filter(|(_, is_guessed)| !is_guessed).map(|(condition, _)| *condition),
                );
                self.suspect_walks.extend(
                    blamed(program.first_walk..program.lp.rows.len()).map(|row| row - program.first_walk),
                );
                let is_news = self.suspects.len() + self.suspect_walks.len() > known;
                if is_news
                    && origins.iter().all(|(_, is_guessed)| !is_guessed)
                    && let Some(clash) = self.prove()
                {
                    return Some(Finding::Clash(clash));
                }
            }
            for condition in wrong {
                self.guess(condition, &actual, clashes);
            }
            if self.cases.is_empty() && self.ways.is_empty() {
                break;
            }
        }
        None
    }

    /// The linear comparisons that a condition requires, given the cases so far, and the disjunctions on the way.
    fn required(&self, condition: usize) -> (Vec<Id>, Vec<Id>) {
        let (mut comparisons, mut disjunctions) = (Vec::new(), Vec::new());
        let mut pending = vec![self.paths.conditions[condition]];
        let mut seen = HashSet::new();
        while let Some(id) = pending.pop() {
            match &self.paths.formula.terms[id] {
                _ if !seen.insert(id) => {}
                Term::And(parts) => pending.extend(parts),
                Term::Or(_) => {
                    disjunctions.push(id);
                    pending.extend(self.cases.get(&id));
                }
                _ => comparisons.extend(self.comparisons.contains_key(&id).then_some(id)),
            }
        }
        (comparisons, disjunctions)
    }

    fn program(&self) -> Program {
        let mut lp = Lp { columns: self.paths.formula.holes.clone(), rows: Vec::new() };
        for column in &mut lp.columns {
            column.sort = crate::problem::term::Sort::Real;
        }
        let mut origins = Vec::new();
        let mut misses = Linear::default();
        for condition in 0..self.paths.conditions.len() {
            for comparison in self.required(condition).0 {
                let is_equation = matches!(self.paths.formula.terms[comparison], Term::IsZero(_));
                for sign in [Rat::ONE, Rat::NEG_ONE].iter().take(1 + usize::from(is_equation)) {
                    let side = Linear::combination([(&self.comparisons[&comparison], sign)]);
                    let miss = lp.add_column(Hole::non_negative());
                    misses.parts.push((miss, Rat::NEG_ONE));
                    let mut parts = vec![(Linear::column(miss), Rat::NEG_ONE)];
                    for (hole, by) in side.parts.iter().filter(|(_, by)| by.is_positive()) {
                        parts.extend(self.ways.get(hole).map(|way| (self.walker.excess(way), -by)));
                    }
                    origins.push((condition, parts.len() > 1));
                    parts.push((side, Rat::ONE));
                    lp.at_most_zero(Linear::combination(parts.iter().map(|(form, by)| (form, by))));
                }
            }
        }
        let mut cost = Linear::combination([(&misses, &Rat::from(MISS_PRICE))]);
        for (weight, link) in self.walker.weights.first().into_iter().flatten().zip(&self.paths.network.links)
        {
            let [more, less] = [(); 2].map(|()| lp.add_column(Hole::non_negative()));
            cost.parts.extend([(more, Rat::NEG_ONE), (less, Rat::NEG_ONE)]);
            let today = Linear::new(link.weight.into(), [(more, Rat::ONE), (less, Rat::NEG_ONE)]);
            lp.equal_to_zero(Linear::combination([(weight, &Rat::ONE), (&today, &Rat::NEG_ONE)]));
        }
        let first_walk = lp.rows.len();
        for walk in &self.walks {
            lp.at_most_zero(self.walker.excess(walk));
        }
        Program { hinter: self.solver.hinter(&lp), lp, origins, first_walk, misses, cost }
    }

    /// Solves until no walk is shorter than its distance. Gives the solution, and the same with the true distances.
    fn add_walks(&mut self, program: &mut Program) -> Option<(Vec<f64>, Vec<f64>)> {
        let cost = program.cost.clone();
        for _ in 0..WALK_ROUNDS {
            let (holes, _) = program.maximize(&cost, self.solver)?;
            let hole = |walk: &Walk| self.paths.distances[walk.distance].hole;
            let mut shortest = self.walker.shortest(&holes, false);
            let mut actual = holes.clone();
            for (walk, length) in &shortest {
                actual[hole(walk)] = *length;
            }
            let is_shorter = |(walk, length): &(Walk, f64)| {
                *length < holes[hole(walk)] - PATH_TOLERANCE && !self.walks.contains(walk)
            };
            shortest.retain(is_shorter);
            let is_met = program.misses.float_value(&holes) > -PATH_TOLERANCE;
            // Walks by way of other distances only serve to show a clash before any way is guessed.
            if shortest.is_empty() && is_met && self.ways.is_empty() && !self.missed(&actual).is_empty() {
                shortest = self.walker.shortest(&holes, true);
                shortest.retain(is_shorter);
            }
            if shortest.is_empty() {
                return Some((holes, actual));
            }
            for (walk, _) in shortest {
                program.lp.at_most_zero(self.walker.excess(&walk));
                self.walks.insert(walk);
            }
        }
        None
    }

    /// By how much each of `terms` is missed.
    fn misses(&self, terms: &[Id], holes: &[f64]) -> Vec<f64> {
        let mut evaluator = FloatEval::new(&self.paths.formula.terms, terms);
        evaluator.run(holes, &[]);
        (0..terms.len()).map(|at| (-evaluator.root(at)).max(0.0)).collect()
    }

    /// The conditions with a linear comparison or a disjunction that fails.
    fn missed(&self, holes: &[f64]) -> BTreeSet<usize> {
        let (mut owners, mut terms) = (Vec::new(), Vec::new());
        for condition in 0..self.paths.conditions.len() {
            let (comparisons, disjunctions) = self.required(condition);
            terms.extend(comparisons.into_iter().chain(disjunctions));
            owners.resize(terms.len(), condition);
        }
        if terms.is_empty() {
            return BTreeSet::new();
        }
        let misses = owners.into_iter().zip(self.misses(&terms, holes));
        misses.filter(|(_, miss)| *miss > PATH_TOLERANCE).map(|(condition, _)| condition).collect()
    }

    /// Makes the guesses that a condition lacks. After a clash it may make the others afresh.
    fn guess(&mut self, condition: usize, holes: &[f64], after_clash: bool) {
        let is_afresh = after_clash && self.rng.random();
        let (comparisons, disjunctions) = self.required(condition);
        for disjunction in disjunctions {
            let Term::Or(cases) = &self.paths.formula.terms[disjunction] else { continue };
            let case = match self.cases.get(&disjunction) {
                None => {
                    let misses = cases.iter().zip(self.misses(cases, holes));
                    misses.min_by(|first, second| first.1.total_cmp(&second.1)).map(|(case, _)| *case)
                }
                Some(_) if !is_afresh => None,
                Some(old) => cases
                    .iter()
                    .filter(|case| *case != old)
                    .collect::<Vec<_>>()
                    .choose(&mut self.rng)
                    .map(|case| **case),
            };
            self.cases.extend(case.map(|case| (disjunction, case)));
        }
        let first = self.goal.formula.holes.len();
        let mut guessed = HashSet::new();
        for comparison in comparisons {
            let side = &self.comparisons[&comparison];
            let short = side.parts.iter().filter(|(hole, by)| *hole >= first && by.is_positive());
            let short: Vec<usize> = short.map(|(hole, _)| *hole).collect();
            let is_guessed = short.iter().any(|hole| self.ways.contains_key(hole));
            let is_due =
                if after_clash { is_guessed && is_afresh } else { side.float_value(holes) > PATH_TOLERANCE };
            if is_due && guessed.insert(short.clone()) {
                self.guess_ways(short.into_iter().map(|hole| hole - first).collect(), holes, is_guessed);
            }
        }
    }

    /// Short ways for distances that add up to one path, so each keeps off the nodes of the others.
    fn guess_ways(&mut self, mut distances: Vec<usize>, holes: &[f64], is_shaken: bool) {
        let Paths { network, distances: all, .. } = self.paths;
        distances.shuffle(&mut self.rng);
        let mut taken: HashSet<usize> = distances.iter().flat_map(|&at| [all[at].from, all[at].to]).collect();
        for at in distances {
            let mut lengths = self.walker.lengths(all[at].routing, holes);
            let detour: f64 = lengths.iter().sum();
            for (length, link) in lengths.iter_mut().zip(&network.links) {
                *length *= if is_shaken { libm::exp(normal(&mut self.rng)) } else { 1.0 };
                *length += if taken.contains(&link.dst) { detour } else { 0.0 };
            }
            let way = self.walker.under(at, &lengths);
            for step in &way.steps {
                if let Step::Link(link) = step {
                    taken.insert(network.links[*link].dst);
                }
            }
            self.ways.insert(all[at].hole, way);
        }
    }

    fn prove(&self) -> Option<PathClash> {
        let suspects: Vec<usize> = self.suspects.iter().copied().collect();
        let walks: Vec<Walk> = self.suspect_walks.iter().map(|&at| self.walks[at].clone()).collect();
        let (formula, conditions) = self.paths.with_walks(&suspects, &walks)?;
        let mut optimum = Optimum::default();
        mixed::prove(
            Goal { formula: &formula, conditions: &conditions, term: Id::ZERO, ..self.goal },
            &mut optimum,
            self.solver,
        );
        match (optimum.bound, optimum.evidence) {
            (Bound::Infeasible, Some(Evidence::Tree(tree))) => {
                Some(PathClash { conditions: suspects, walks, tree })
            }
            _ => None,
        }
    }
}
